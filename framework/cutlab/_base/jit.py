"""The decorator for compiled loops.

It leans on parts of numba that are not official: two options, three methods of a dispatcher, and
its cache's protocol. Each is looked for first, and without it a kernel is slower to compile or to
call, but the same.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, overload

import numba

from .kernel_cache import KernelCache, can_cache

F = TypeVar("F", bound=Callable[..., Any])

KERNELS: dict[str, Any] = {}  # by module and name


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
    options = {"nogil": True, "error_model": "numpy"}
    options |= _known(no_cfunc_wrapper=True, _nrt=allocates)
    compiled = KERNELS[f"{function.__module__}:{function.__qualname__}"] = _jit(function, options)
    if all(hasattr(compiled, name) for name in ("get_call_template", "get_overload")):
        _call_through(compiled, lambda: _jit(function, options | _known(no_cpython_wrapper=True)))
    return compiled


def _known(**options: Any) -> dict[str, Any]:
    try:
        declared = numba.core.registry.cpu_target.options
    except AttributeError:
        return {}
    return {name: value for name, value in options.items() if hasattr(declared, name)}


def _jit(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    compiled = numba.njit(**options)(function)
    if hasattr(compiled, "_cache") and can_cache():
        compiled._cache = KernelCache(function, options)
        return compiled
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # it has no file, or no folder can be written
        return compiled


def _call_through(compiled: Any, make: Callable[[], Any]) -> None:
    """Let other kernels call a twin that has no wrapper for Python, which takes long to compile.

    numba would also compile it again for each constant that they pass.
    """
    twin, plain = functools.cache(make), numba.types.unliteral
    compiled.get_call_template = lambda args, kws: twin().get_call_template(
        tuple(map(plain, args)), kws
    )
    compiled.get_overload = lambda signature: twin().get_overload(signature)
