"""The decorator for compiled loops."""

import functools
import hashlib
import os
import stat
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, overload

import numba
from numba.extending import is_jitted

F = TypeVar("F", bound=Callable[..., Any])


@overload
def kernel(function: F, *, allocates: bool = True) -> F: ...
@overload
def kernel(*, allocates: bool) -> Callable[[F], F]: ...
def kernel(function: Any = None, *, allocates: bool = True) -> Any:
    """Compile a function on arrays with numba: GIL released, and cached on disk.

    Parameters
    ----------
    function : callable
        A function that numba can compile in nopython mode.
    allocates : bool
        False for a kernel that creates no arrays, which spares it reference counting.

    Returns
    -------
    callable
        The compiled function. Other kernels may call it.

    Notes
    -----
    The first call compiles, which takes up to a few seconds. The cache works in a read-only
    install, and sees an edit to a kernel that is imported by name from another file.

    Examples
    --------
    >>> @cutlab.kernel(allocates=False)
    ... def heaviest(w):
    ...     return max(w)
    >>> heaviest(np.array([1.0, 3.0, 2.0]))
    3.0
    """
    if function is None:
        return functools.partial(kernel, allocates=allocates)
    function.__qualname__ += _imported_digest(function)
    return _one_version_for_constants(_cached(function, allocates))


def _cached(function: Callable[..., Any], allocates: bool) -> Any:
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    options["_nrt"] = allocates
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        config: Any = numba.config
        before, config.CACHE_DIR = config.CACHE_DIR, _private_folder()
        try:
            return numba.njit(cache=bool(config.CACHE_DIR), **options)(function)
        except RuntimeError:  # it has no file, as at a prompt
            return numba.njit(**options)(function)
        finally:
            config.CACHE_DIR = before


def _one_version_for_constants(compiled: Any) -> Any:
    """numba compiles a callee again for each constant that a kernel passes; this stops it."""
    if template := getattr(compiled, "get_call_template", None):
        plain = numba.types.unliteral
        compiled.get_call_template = lambda args, kws: template(tuple(map(plain, args)), kws)
    return compiled


def _imported_digest(function: Callable[..., Any]) -> str:
    imported = sorted(
        f"{value.py_func.__qualname__}:{_file_digest(value.py_func.__code__.co_filename)}"
        for value in function.__globals__.values()
        if is_jitted(value) and value.py_func.__module__ != function.__module__
    )
    return "_" + hashlib.sha256("".join(imported).encode()).hexdigest()[:8] if imported else ""


@functools.cache
def _file_digest(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest() if os.path.isfile(path) else ""


def _private_folder() -> str:
    """A temporary folder that only this user can write to, since a cache holds code; or ""."""
    try:
        folder = Path(tempfile.gettempdir(), f"cutlab-kernels-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
    except (OSError, AttributeError):
        return ""
    mine = stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid()
    return str(folder) if mine and not found.st_mode & 0o022 else ""
