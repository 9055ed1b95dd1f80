"""Files that appear whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import CutlabError


@contextmanager
def scratch(beside: Path) -> Iterator[Path]:
    """A hidden path with the same ending, which is gone after the block."""
    temporary = beside.with_name(f".{uuid.uuid4().hex[:8]}.{beside.name[-200:]}")
    try:
        yield temporary
    finally:
        if temporary.exists():
            temporary.unlink()


def sweep(*targets: Path) -> None:
    """Remove what a killed process left beside these. Nobody may be writing them."""
    for target in targets:
        for left in target.parent.glob(f".{'[0-9a-f]' * 8}.{target.name}"):
            with suppress(OSError):
                left.unlink()


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` once the block has finished."""
    if path.is_char_device() or path.is_fifo():  # cannot be replaced, only written to
        yield path
        return
    target = path.resolve()
    try:
        with scratch(target) as temporary:
            yield temporary
            with temporary.open("r+b") as written:  # Windows syncs only what is open for writing
                os.fsync(written.fileno())
            os.replace(temporary, target)
    except OSError as error:
        raise CutlabError(
            f"{path}: cannot be written ({error.strerror or error}). "
            "Check that its folder exists, is writable and has room."
        ) from error
