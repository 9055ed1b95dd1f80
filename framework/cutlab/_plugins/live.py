"""Plugins that exist only in memory, as in a notebook: a digest of each, and its way to a worker.

There is no file to go by, so the digest covers the function's code and all that the code names.
"""

import dataclasses
import functools
import hashlib
import inspect
import pickle
import sys
import sysconfig
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.errors import PACKAGE, CutlabError, cause_of
from .._base.kernel_cache import nested_code
from .._graph.graph import Graph

_INSTALLED = (str(PACKAGE), *(sysconfig.get_path(x) for x in ("stdlib", "purelib", "platlib")))
_PLAIN = (bool, int, float, complex, str, bytes, range, type(None), type(...), np.generic)
_BOOKKEEPING = ("__dict__", "__weakref__", "__doc__", "__firstlineno__", "__slotnames__", "_abc_")


def _is_own(module: str | None) -> bool:
    """Whether a module is the user's, and not a library."""
    if module == "__main__" or module not in sys.modules:
        return True
    file = getattr(sys.modules[module], "__file__", None) or PACKAGE
    shipped = module.partition(".")[0] == "cutlab_plugins" or "site-packages" in str(file)
    return not (shipped or str(file).startswith(_INSTALLED))


class Reach:
    """What an item's code can get at."""

    def __init__(self, item: Any) -> None:
        self.modules: set[str] = set()  # the user's own
        self.library: list[Any] = []  # functions of others
        self._seen: dict[int, Any] = {}
        found = hashlib.sha256()
        for part in self._walk(item):
            found.update(part if isinstance(part, bytes) else repr(part).encode())
        self.digest = found.hexdigest()[:24]

    def _walk(self, value: Any) -> Iterator[Any]:
        value = getattr(value, "py_func", value) if callable(value) else value
        if isinstance(value, _PLAIN):
            yield (value,)
        elif isinstance(value, tuple):
            yield len(value)
            for item in value:
                yield from self._walk(item)
        elif id(value) not in self._seen:
            self._seen[id(value)] = value
            yield type(value).__name__
            yield from self._inside(value)

    def _inside(self, value: Any) -> Iterator[Any]:
        if isinstance(value, np.ndarray):
            yield value.dtype, value.shape
            yield from self._walk(value.tolist()) if value.dtype.hasobject else [value.tobytes()]
        elif isinstance(value, Graph):
            yield from self._walk((value.n, value.u, value.v, value.w))
        elif isinstance(value, list | dict):
            yield from self._walk(tuple(value.items() if isinstance(value, dict) else value))
        elif isinstance(value, set | frozenset):
            yield from self._walk(tuple(sorted(value, key=repr)))
        elif isinstance(value, types.ModuleType):
            yield value.__name__
        elif isinstance(value, functools.partial):
            yield from self._walk((value.func, value.args, value.keywords))
        elif isinstance(value, types.MethodType):
            yield from self._walk((value.__func__, value.__self__))
        elif isinstance(value, property):
            yield from self._walk((value.fget, value.fset))
        elif inspect.isfunction(value) or inspect.isclass(value):
            yield from self._defined(value)
        elif hasattr(value, "__wrapped__"):
            yield from self._walk(value.__wrapped__)
        elif _is_own(type(value).__module__) or dataclasses.is_dataclass(value):
            yield from self._walk((type(value), getattr(value, "__dict__", None)))
        elif hasattr(value, "to_numpy"):  # a frame or a column
            yield from self._walk((value.to_numpy(), list(getattr(value, "columns", ()))))
        else:
            try:
                yield pickle.dumps(value)
            except Exception:  # such as a lock, which holds nothing that could be edited
                return

    def _defined(self, value: Any) -> Iterator[Any]:
        if not _is_own(value.__module__):
            self.library.append(value)
            yield value.__module__, value.__qualname__
            return
        self.modules.add(value.__module__)
        if inspect.isclass(value):
            own = tuple(x for x in vars(value).items() if not x[0].startswith(_BOOKKEEPING))
            yield from self._walk((value.__bases__, own))
            return
        codes = list(nested_code(value.__code__))
        names = sorted({name for code in codes for name in code.co_names})
        for code in codes:
            yield code.co_code, code.co_names, code.co_varnames
            yield from self._walk(tuple(x for x in code.co_consts if not inspect.iscode(x)))
        used = [value.__globals__[name] for name in names if name in value.__globals__]
        used += inspect.getclosurevars(value).nonlocals.values()
        used += [sys.modules[name] for name in names if name in sys.modules]  # imported within
        for module in [x for x in used if inspect.ismodule(x) and _is_own(x.__name__)]:
            self.modules.add(module.__name__)
            used += [vars(module)[name] for name in names if name in vars(module)]
        yield from self._walk((*used, value.__defaults__, value.__kwdefaults__))


def pack(items: list[Any], digests: list[str]) -> list[tuple[bytes, str]]:
    """The user's own modules go whole, so a worker runs what is in memory here."""
    import cloudpickle

    packed = []
    for item, digest in zip(items, digests, strict=True):
        names = Reach(item).modules - {"__main__", *cloudpickle.list_registry_pickle_by_value()}
        modules = [sys.modules[name] for name in names if name in sys.modules]
        try:
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
            packed.append((cloudpickle.dumps(item), digest))
        except Exception as error:
            raise CutlabError(
                f"The {item.kind} {item.name!r} cannot be sent to a worker ({cause_of(error)}). "
                "Let it use no open file, lock or connection from outside itself."
            ) from None
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)
    return packed
