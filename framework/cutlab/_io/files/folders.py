"""The files that a folder, a glob or a list of paths stands for."""

import glob
import os
import re
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

from ..._base.errors import CutlabError, notice
from .archives import BESIDE


class File(NamedTuple):
    path: Path
    within: str = ""  # its path below the table's own folder, which may hold columns


def in_parts(path: Path) -> bool:
    """Whether it is a folder or a glob."""
    return path.is_dir() or (not path.exists() and bool(re.search(r"[*?\[]", str(path))))


def files_of(source: Any) -> list[File]:
    if isinstance(source, list | tuple):
        if odd := [type(x).__name__ for x in source if not isinstance(x, str | os.PathLike)]:
            raise CutlabError(f"A list of paths cannot also hold {odd[0]}.")
        files = [file for item in source for file in files_of(item)]
        common = os.path.commonpath([os.path.abspath(file.path.parent) for file in files])
        return [
            File(x.path, x.within or Path(os.path.relpath(x.path, common)).as_posix())
            for x in files
        ]
    top = path = Path(source)
    if str(source) == "-" or (path.exists() and not path.is_dir()):
        return [File(path)]
    if path.is_dir():
        found = list(path.rglob("*"))
    else:
        top = Path(*takewhile(lambda part: not re.search(r"[*?\[]", part), path.parts))
        found = list(map(Path, glob.glob(str(source), recursive=True)))
    files = [File(f, f.relative_to(top).as_posix()) for f in sorted(found) if f.is_file()]
    # Cluster jobs leave markers such as _SUCCESS, and unfinished files in _temporary.
    files = [f for f in files if not re.search(r"(^|/)[._][^/=]*(/|$)", f.within)]
    if beside := [f for f in files if BESIDE.search(f.within)]:
        notice(f"{source}: left out {', '.join(f.path.name for f in beside[:5])}.")
    if not (files := [file for file in files if file not in beside]):
        raise CutlabError(f"{source}: there is no such file, or none in it. Check the path.")
    return files
