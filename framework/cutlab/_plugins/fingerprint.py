"""Digests of the code and data behind a result, so that a change to them reruns it."""

import ast
import functools
import hashlib
import inspect
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .._base.errors import PACKAGE
from .hooks import Plugin
from .live import Reach
from .params import missing
from .registry import Registry

_PRESENTATION = {"_cli", "_results", "testing"}


def digest(*parts: Any) -> str:
    text = json.dumps(parts, sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def file_digest(path: Path) -> str:
    if path.is_dir():
        return digest({name: file_digest(file) for name, file in files_in(path).items()})
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:24]


def files_in(folder: Path) -> dict[str, Path]:
    files = sorted(file for file in folder.rglob("*") if file.is_file())
    return {file.relative_to(folder).as_posix(): file for file in files}


class Fingerprints:
    """Reads each file once, so one object sees one state of the disk."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._digest = functools.cache(file_digest)
        self._imports = functools.cache(_imports)
        self._known: dict[tuple[str, str], str] = {}
        files = sorted(PACKAGE.rglob("*.py"))
        used = (f for f in files if f.relative_to(PACKAGE).parts[0] not in _PRESENTATION)
        self.framework = digest(*map(file_digest, used))

    def plugin(self, plugin: Plugin) -> str:
        """Its module, all that this imports from its own package, and the hook that names it."""
        key = plugin.kind, plugin.name
        if key not in self._known:
            module, problem = self._registry.module(plugin), self._registry.problem_of(plugin)
            own = self.live(plugin) if module is None else self._filed(plugin, module)
            more = problem and self.plugin(problem)
            self._known[key] = digest(own, more, missing(plugin), self.framework)
        return self._known[key]

    def _filed(self, plugin: Plugin, module: Any) -> list[str]:
        files = {hook} if (hook := _file(module)) else set()
        for function in _functions(*vars(plugin).values(), *getattr(plugin, "draws", {}).values()):
            files |= self.closure(_file(function))
        return sorted(map(self._digest, files))

    def live(self, item: Any) -> str:
        """For an item in memory. Its code is read once, where it was given."""
        if (key := (item.kind, item.name)) not in self._registry.digests:
            reach = Reach(item)
            ours = (x for x in reach.library if x.__module__.startswith("cutlab_plugins"))
            files = {file for function in ours for file in self.closure(_file(function))}
            self._registry.digests[key] = digest(reach.digest, sorted(map(self._digest, files)))
        return self._registry.digests[key]

    def closure(self, file: Path | None) -> set[Path]:
        if file is None or file.is_relative_to(PACKAGE):
            return set()
        top = file.parent
        while (top / "__init__.py").is_file():
            top = top.parent
        found, waiting = set(), [file]
        while waiting:
            if (current := waiting.pop()) not in found:
                found.add(current)
                waiting += self._imports(current, top, file.relative_to(top).parts[0])
        return found


def _functions(*functions: Any) -> Iterator[Any]:
    """The functions, and those that they are assembled from."""
    seen, waiting = set(), list(functions)
    while waiting:
        if callable(current := waiting.pop()) and id(current) not in seen:
            seen.add(id(current))
            yield current
            waiting += [getattr(current, name, None) for name in ("func", "py_func", "__wrapped__")]
            if isinstance(current, functools.partial):
                waiting += [*current.args, *current.keywords.values()]
            elif inspect.isfunction(current):
                waiting += inspect.getclosurevars(current).nonlocals.values()


def _file(thing: Any) -> Path | None:
    module = thing if inspect.ismodule(thing) else sys.modules.get(getattr(thing, "__module__", ""))
    name = getattr(module, "__file__", None)
    outside = getattr(module, "__name__", "").partition(".")[0] in sys.stdlib_module_names
    return Path(name) if name and not outside and Path(name).is_file() else None


def _imports(file: Path, top: Path, package: str) -> list[Path]:
    """The files under `top` that this one imports, anywhere in its text."""
    if file.suffix != ".py":
        return []
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except (SyntaxError, ValueError):
        return []
    installed = top.name in ("site-packages", "dist-packages")  # its neighbours are strangers
    names: list[list[Path]] = []
    for node in nodes:
        if isinstance(node, ast.Import):
            names += [[top.joinpath(*alias.name.split("."))] for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = file.parents[min(node.level, len(file.parents)) - 1] if node.level else top
            base = base.joinpath(*(node.module or "").split("."))
            names += [[base / alias.name, base] for alias in node.names]
        elif getattr(node, "attr", getattr(node, "id", "")) in ("import_module", "__import__"):
            home = top / package
            everything = (
                home.rglob("*.py") if home.is_dir() else () if installed else top.glob("*.py")
            )
            names += [[other.with_suffix("")] for other in everything]
    found = (next((f for name in options for f in _sources(name)), None) for options in names)
    own = top / package
    return [f for f in found if f and f.is_relative_to(own if installed else top)]


def _sources(module: Path) -> Iterator[Path]:
    for candidate in (module / "__init__.py", Path(f"{module}.py")):
        if candidate.is_file():
            yield candidate
    if module.parent.is_dir():
        yield from sorted(module.parent.glob(f"{module.name}.*.so"))
