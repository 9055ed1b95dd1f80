"""Reading a graph file."""

import dataclasses
import os
from pathlib import Path

from .._base.errors import CutlabError
from .._graph.graph import Graph
from .._plugins.registry import Registry, installed
from .assemble import assemble, check_rules
from .catalogue import BUILT_IN, built_in, choose_format
from .columns import Weight, unweighted
from .objects import from_object
from .source import Source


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
    """Read a graph file, compressed or not.

    Parameters
    ----------
    path : str or path
        The file.
    format : str, optional
        By default it follows from the name and the content.
    weight : str, int or False, optional
        The column or attribute that holds the weights, or a column's number from 1. "none" gives
        unit weights.
    repeats : {"auto", "sum", "max"}
        Under auto, a list with every edge in both directions at equal weight holds each once, and
        otherwise repeats add up.
    symmetrize : {"sum", "max"}, optional
        How to combine opposite arcs. Without it, directed input must be symmetric.
    encoding : str, optional
        For text that is neither marked nor UTF-8.
    header : bool, optional
        Whether the first row names the columns, where that is in doubt.

    Returns
    -------
    Graph
        Without loops and zero weights. Whatever was assumed or dropped is a `Notice`.

    Notes
    -----
    It takes O(m) time, and about 70 bytes an edge at its peak.

    Examples
    --------
    >>> _ = Path("g.csv").write_text("source,target,weight\\na,b,2\\nb,c,1\\n")
    >>> cutlab.read_graph("g.csv")
    <Graph: 3 vertices, 2 edges, total weight 3>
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
        if isinstance(found, str | os.PathLike):
            return read_graph(found, weight=source.weight, repeats=repeats, symmetrize=symmetrize)
        return from_object(found, source.weight, repeats, symmetrize)
    raw = built_in("read", name)(source)
    if unweighted(source.weight):
        raw = dataclasses.replace(raw, w=(raw.w != 0).astype(float))
    return assemble(raw, str(source), repeats, symmetrize)
