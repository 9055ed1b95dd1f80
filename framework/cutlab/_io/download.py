"""Files from an address, fetched once into a cache and known by their checksum."""

import logging
import os
import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote, urlsplit

from .._base.errors import CutlabError
from .._base.terminal import say


def cached_path(url: str, sha256: str) -> Path:
    """Where the file is, or will be. It keeps its name, which may tell its format."""
    try:
        parts = urlsplit(url)
    except ValueError:
        parts = urlsplit("")
    if parts.scheme not in ("http", "https") or not parts.netloc:
        raise CutlabError(f"{url!r} is not an http or https address. For a path, use 'file'.")
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(os.environ.get("CUTLAB_CACHE") or Path(home, "cutlab", "graphs")).absolute()
    name = re.sub(r"[^\w.-]", "_", unquote(parts.path).rpartition("/")[2])[-100:].lstrip(".")
    return folder / sha256 / (name or "graph")


def download(url: str, sha256: str) -> None:
    """pooch checks a file that is there, and moves a new one into place only once it is right."""
    import pooch

    path, logger = cached_path(url, sha256), pooch.get_logger()
    if not path.exists():
        say(f"Downloading {url}. That happens once.")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        fetch = pooch.HTTPDownloader(timeout=60, chunk_size=2**20)
        pooch.retrieve(url, f"sha256:{sha256}", path.name, path.parent, downloader=fetch)
    except (OSError, ValueError) as error:  # those of requests are among the first kind
        with suppress(OSError):
            path.parent.rmdir()
        if found := re.search(r"but got (\w+)", str(error)):
            raise CutlabError(
                f"{url} has the sha256 {found[1]}, and not {sha256}. It may have changed or been "
                "cut short; correct the spec only if you trust the new file."
            ) from None
        raise CutlabError(
            f"{url} could not be downloaded ({str(error)[:300]}). Check the address, the network "
            "and the room in the cache; or fetch it yourself, and use 'file'."
        ) from None
    finally:
        logger.setLevel(level)
