"""The arguments of a run, checked: its spec, its plugins and its folder."""

import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .._base.errors import CutlabError
from .._graph.digraph import Digraph
from .._io.convert import as_graph
from .._io.writer import write_columns
from .._plugins.fingerprint import file_digest
from .._spec.document import A_DICT, text_of
from .._spec.mapping import Written
from .._spec.spec import Spec, read_spec

GIVEN_HERE: dict[Path, list[Any]] = {}  # by folder, the plugins of this process's last run there


def listed(plugins: Any) -> list[Any]:
    several = isinstance(plugins, Iterable) and not isinstance(plugins, str | Mapping)
    return [] if plugins is None else list(plugins) if several else [plugins]


def open_spec(spec: Any, out: Any, plugins: Any = ()) -> tuple[Spec, Path]:
    if not isinstance(out, str | os.PathLike | None):
        raise CutlabError(f"out cannot be {out!r:.60}. Give a folder's path.")
    given = listed(plugins)
    if isinstance(spec, str | os.PathLike):
        found = read_spec(text_of(Path(spec)), Path(spec), str(spec), given)
    elif isinstance(spec, Mapping):
        name = str(spec.get("name", "experiment"))
        inputs = Path(Path("results", Path(name).name) if out is None else out, "inputs")
        rest = {key: value for key, value in spec.items() if key != "plugins"}
        own = listed(spec.get("plugins"))
        files = [x for x in own if isinstance(x, str | os.PathLike)]
        written = Written(rest | ({"plugins": files} if files else {}), lambda g: _keep(g, inputs))
        given += [x for x in own if x not in files] + written.items
        found = read_spec(written.text, Path("experiment"), A_DICT, given)
    else:
        raise CutlabError(f"A spec is a YAML file's path or a dict, not {type(spec).__name__}.")
    folder = Path("results", found.name) if out is None else Path(out)
    GIVEN_HERE[folder.resolve()] = given
    return found, folder


def _keep(given: Any, folder: Path) -> dict[str, Any]:
    """A graph in memory is saved with the results, under its digest."""
    graph = given if isinstance(given, Digraph) else as_graph(given)
    how = {"directed": True} if isinstance(given, Digraph) else {}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            write_columns(graph, path := Path(scratch, "graph.parquet"), {})
            return {"file": path.replace(folder / f"{file_digest(path)}.parquet"), **how}
    except OSError as error:
        raise CutlabError(f"{folder}: cannot be written ({error.strerror}).") from None
