"""Files from an address, fetched once into a cache and known by their checksum."""

import email.message
import gzip
import hashlib
import os
import re
import shutil
import time
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from ..._base.atomic import atomic, scratch
from ..._base.errors import CutlabError, notice
from ..._base.terminal import say

_TRIES, _FIRST_WAIT, _LONGEST_WAIT = 5, 0.25, 30.0
_PASSING = (408, 425, 429, 500, 502, 503, 504)


def cached_path(url: str, sha256: str) -> Path:
    """Where the file goes under its address's name, which may tell its format."""
    try:
        parts = urlsplit(url)
    except ValueError:
        parts = urlsplit("")
    if parts.scheme not in ("http", "https") or not parts.netloc:
        raise CutlabError(f"{url!r} is not an http or https address. For a path, use 'file'.")
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(os.environ.get("CUTLAB_CACHE") or Path(home, "cutlab", "graphs")).absolute()
    return folder / sha256 / _safe(unquote(parts.path))


def _safe(path: str) -> str:
    return re.sub(r"[^\w.-]", "_", re.split(r"[/\\]", path)[-1])[-100:].lstrip(".") or "graph"


def _checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def at_hand(url: str, sha256: str) -> Path | None:
    """The file in CUTLAB_DATA or in the cache, if it is there and whole."""
    usual, data = cached_path(url, sha256), os.environ.get("CUTLAB_DATA")
    own = [Path(data, usual.name).expanduser().absolute()] if data else []
    for path in (*own, *sorted(usual.parent.glob("[!.]*"))):
        with suppress(OSError):
            if _checksum(path) == sha256:
                return path
            if path in own:
                notice(f"{path} was passed over: its sha256 is not {sha256}. Fetch it again.")
    return None


def download(url: str, sha256: str) -> Path:
    """The file, under the name that its server gives it."""
    import requests
    import urllib3

    if found := at_hand(url, sha256):
        return found
    usual = cached_path(url, sha256)
    say(f"Downloading {url}. That happens once.")
    try:
        usual.parent.mkdir(parents=True, exist_ok=True)
        for left in reversed(range(_TRIES)):
            wait = _FIRST_WAIT * 2 ** (_TRIES - left - 1)
            plain = {"Accept-Encoding": "identity"}
            with requests.get(url, headers=plain, stream=True, timeout=(15, 60)) as reply:
                if left and reply.status_code in _PASSING:
                    asked = reply.headers.get("Retry-After", "")
                    wait = min(float(asked), _LONGEST_WAIT) if asked.isdecimal() else wait
                else:
                    reply.raise_for_status()
                    with suppress(urllib3.exceptions.HTTPError):  # cut short
                        return _keep(reply, url, sha256)
            time.sleep(wait * bool(left))
        raise OSError("it was cut short")
    except OSError as error:  # those of requests are among them
        cause = "no connection" if isinstance(error, requests.ConnectionError) else error
        data = os.environ.get("CUTLAB_DATA")
        raise CutlabError(
            f"{url} could not be downloaded ({str(cause)[:300]}). Check the address, the network "
            f"and the room in the cache; or fetch it elsewhere, and put {usual.name} in "
            + (f"{data}, which CUTLAB_DATA names." if data else "a folder that CUTLAB_DATA names.")
        ) from None
    finally:
        with suppress(OSError):
            usual.parent.rmdir()


def _keep(reply: Any, url: str, sha256: str) -> Path:
    """A server may call a .gz file gzip-encoded, or encode a plain one; the checksum tells."""
    header, path = email.message.Message(), cached_path(url, sha256)
    header["Content-Disposition"] = reply.headers.get("Content-Disposition", "")
    path = path.with_name(_safe(header.get_filename() or path.name))
    with scratch(path) as sent, scratch(path) as unpacked:
        with sent.open("wb") as stream:
            stream.writelines(reply.raw.stream(2**20, decode_content=False))
        found = _checksum(file := sent)
        if found != sha256 and "gzip" in reply.headers.get("Content-Encoding", ""):
            with suppress(gzip.BadGzipFile, EOFError, zlib.error):
                with gzip.open(sent) as packed, unpacked.open("wb") as stream:
                    shutil.copyfileobj(packed, stream)
                found = _checksum(file := unpacked)
        if found != sha256:
            raise CutlabError(
                f"{url} has the sha256 {found}, and not {sha256}. It may have changed or been "
                "cut short; correct the spec only if you trust the new file."
            )
        with atomic(path) as temporary:
            file.replace(temporary)
    return path
