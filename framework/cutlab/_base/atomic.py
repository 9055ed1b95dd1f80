"""Files that appear whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import CutlabError


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` once the block has finished."""
    if path.is_char_device() or path.is_fifo():  # cannot be replaced, only written to
        yield path
        return
    target = path.resolve()
    temporary = target.with_name(f".{uuid.uuid4().hex[:8]}.{path.name[-200:]}")
    try:
        yield temporary
        with temporary.open("rb") as written:
            os.fsync(written.fileno())
        os.replace(temporary, target)
    except OSError as error:
        raise CutlabError(
            f"{path}: cannot be written ({error.strerror or error}). "
            "Check that its folder exists, is writable and has room."
        ) from error
    finally:
        if temporary.exists():
            temporary.unlink()
