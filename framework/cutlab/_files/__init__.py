"""Reading and writing graph files."""

import dataclasses
import os
from importlib import import_module
from pathlib import Path
from typing import Any

from .._assemble import assemble, check_rules
from .._atomic import atomic
from .._columns import Weight, unweighted
from .._convert import as_graph
from .._errors import CutlabError, suggest
from .._graph import Graph
from .._registry import Registry, installed
from .source import COMPRESSION, Source

# name: (module, extensions). A module has read_NAME(source) and write_NAME(graph, path).
BUILT_IN = {
    "edgelist": ("edgelist", ".txt .csv .tsv .tab .edges .edgelist .el .ncol"),
    "metis": ("metis", ".graph .metis"),
    "mtx": ("matrix_market", ".mtx .mm"),
    "dimacs": ("dimacs", ".max .dimacs .gr .col .clq"),
    "konect": ("konect", ".konect"),
    "pajek": ("pajek", ".net .paj"),
    "graphml": ("markup", ".graphml"),
    "gexf": ("markup", ".gexf"),
    "gml": ("markup", ".gml"),
    "parquet": ("binary", ".parquet .pq"),
    "npz": ("binary", ".npz"),
}
_ALIASES = {"matrixmarket": "mtx", "matrix-market": "mtx", "edge-list": "edgelist"}


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    weight: Weight = None,
    repeats: str = "auto",
    symmetrize: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
) -> Graph:
    """Read a graph file, compressed or not. The format follows from its name or first bytes.

    `weight` names the column or attribute of weights, or gives its number from 1; "none" gives
    unit weights. `repeats` and `symmetrize` say how to combine repeated and opposite edges.
    `encoding` and `header` settle what is otherwise detected.
    """
    source = Source(Path(path), weight, encoding, header)
    return read(source, format, repeats, symmetrize, installed())


def read(
    source: Source, format: str | None, repeats: str, symmetrize: str | None, registry: Registry
) -> Graph:
    check_rules(repeats, symmetrize)
    if not source.path.exists() or source.path.is_dir():
        raise CutlabError(f"{source}: there is no such file. Check the path.")
    name = source.announced_format() if format is None else None
    name = name or choose_format(source.path, format, registry)
    if name not in BUILT_IN:
        found = registry.get("format", name).function(source.path)
        return as_graph(found, weight=source.weight, repeats=repeats, symmetrize=symmetrize)
    raw = _function("read", name)(source)
    if unweighted(source.weight):
        raw = dataclasses.replace(raw, w=(raw.w != 0).astype(float))
    return assemble(raw, str(source), repeats, symmetrize)


def write_graph(graph: Any, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Write a graph in the format that the name implies. The file appears whole or not at all."""
    target, graph = Path(path), as_graph(graph)
    name = choose_format(target, format, installed(), writing=True)
    write = _function("write", name) if name in BUILT_IN else installed().get("format", name).write
    if write is None:
        raise CutlabError(f"{target}: the format {name!r} cannot be written. Choose another.")
    with atomic(target) as temporary:
        try:
            write(graph, temporary)
        except CutlabError as error:
            raise CutlabError(f"{target}: {error}") from None


def choose_format(path: Path, format: str | None, registry: Registry, writing: bool = False) -> str:
    known = {ext: name for name, (_, listed) in BUILT_IN.items() for ext in listed.split()}
    for plugin, _ in registry.offers("format"):
        known |= {ext.lower(): plugin.name for ext in plugin.extensions}
    if format is not None:
        name, names = str(format).lower(), [*BUILT_IN, *registry.names("format")]
        name = format if format in names else _ALIASES.get(name, known.get(f".{name}", name))
        if name not in names:
            raise CutlabError(f"{path}: there is no format {format!r}. {suggest(format, names)}")
        return name
    plain = path.with_suffix("") if path.suffix.lower() in COMPRESSION else path
    suffix = plain.suffix.lower()
    if suffix not in known and suffix and writing:
        raise CutlabError(f"{path}: no format goes by {suffix!r}. {suggest(suffix, known)}")
    return known.get(suffix, "konect" if plain.name.startswith("out.") else "edgelist")


def _function(verb: str, name: str) -> Any:
    return getattr(import_module(f".{BUILT_IN[name][0]}", __name__), f"{verb}_{name}")
