"""Writing a graph file."""

import math
import os
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from .._base.atomic import atomic
from .._base.errors import CutlabError, notice
from .._graph.graph import Graph
from .._plugins.registry import installed
from .convert import as_graph
from .formats.binary import write_parquet
from .formats.catalogue import built_in, choose_format, format_in, is_built_in
from .formats.edgelist import cell, separator_for, write_lines, write_table

_MOST_WEIGHT = 2**29


def write_graph(
    graph: Any,
    path: str | os.PathLike[str],
    *,
    format: Any = None,
    integer: bool = False,
    header: bool = True,
) -> None:
    """Write a graph with its labels and exact weights. The file appears whole or not at all.

    Parameters
    ----------
    graph : graph-like
        Anything that `as_graph` takes.
    path : str or path
        A name that ends in .gz, .bz2 or .xz is compressed.
    format : str or Format, optional
        By default it follows from the name.
    integer : bool
        Scale and round the weights so that METIS can add them in 32 bits. A `Notice` gives the
        factor and the error.
    header : bool
        False leaves out an edge list's header, for ``networkx.read_weighted_edgelist``.

    Notes
    -----
    It takes O(m) time.

    Examples
    --------
    >>> g = cutlab.generate("clique-chain", cliques=2, size=5)
    >>> cutlab.write_graph(g, "g.mtx")
    >>> cutlab.read_graph("g.mtx") == g
    True
    """
    write(as_graph(graph), Path(path), format, integer, header)


def write(
    graph: Graph, target: Path, format: str | None, integer: bool, header: bool, like: Any = None
) -> None:
    """`like` is an original whose attributes go along."""
    name, writer = writer_for(target, format, header, like is not None)
    graph = as_integers(graph) if integer else graph
    if name in ("edgelist", "parquet") and like is not None:
        table = graph.to_pandas(like=like).iloc[:, 3:]
        return write_columns(graph, target, {str(key): table[key].to_numpy() for key in table})
    how = {"like": like} if like is not None else {} if header else {"header": False}
    with atomic(target) as temporary:
        try:
            writer(graph, temporary, **how)
        except CutlabError as error:
            raise CutlabError(f"{target}: {error}") from None


def writer_for(
    target: Path, format: str | None, header: bool = True, attributes: bool = False
) -> tuple[str, Callable[..., None]]:
    """A format's name and function. It is known before any work whether the file can be written."""
    format, registry = format_in(format)
    name = choose_format(target, format, registry, writing=True)
    own = is_built_in(name, registry)
    writer = built_in("write", name) if own else registry.get("format", name).write
    if writer is None:
        raise CutlabError(f"{target}: the format {name!r} cannot be written. Choose another.")
    if not header and (name != "edgelist" or attributes):
        raise CutlabError(f"{target}: only a plain edge list can go without its header.")
    if attributes and name not in ("edgelist", "parquet", "graphml", "gexf", "gml"):
        raise CutlabError(
            f"{target}: {name} holds no further columns. Use .csv, .parquet or .graphml."
        )
    if not target.resolve().parent.is_dir():
        raise CutlabError(f"{target}: cannot be written, since its folder does not exist. Make it.")
    return name, writer


def _table_format(target: Path) -> str:
    name = choose_format(target, None, installed(), writing=True)
    if name not in ("edgelist", "parquet"):
        raise CutlabError(f"{target}: a table is written as .csv, .tsv, .txt or .parquet.")
    return name


def write_columns(graph: Any, target: Path, columns: dict[str, Any]) -> None:
    """A table of the edges, with further columns."""
    writers = {"edgelist": write_table, "parquet": write_parquet}
    name = _table_format(target)
    with atomic(target) as temporary:
        writers[name](graph, temporary, columns)  # type: ignore[operator]


def write_cut(graph: Any, side: Any, target: Path, like: Any) -> None:
    """The edges or the arcs that are cut, with the other columns of an original."""
    cut, table = graph._crossing(side), graph.cut_edges(side, like=like).iloc[:, 3:]
    ends = {name: getattr(graph, name)[cut] for name in "uvw"}
    edges = SimpleNamespace(labels=graph.labels, n=graph.n, m=len(table), **ends)
    write_columns(edges, target, {str(key): table[key].to_numpy() for key in table})


def write_parts(graph: Graph, parts: Any, target: Path) -> None:
    """A line for each vertex: its label and its part."""
    _table_format(target)
    with atomic(target) as temporary:
        if target.suffix.lower() in (".parquet", ".pq"):
            import pandas

            return pandas.DataFrame({"vertex": list(graph.labels), "part": parts}).to_parquet(
                temporary
            )
        columns = [np.array([*map(cell, x)], object) for x in (graph.labels, parts)]
        separator = separator_for(target)
        write_lines(temporary, [f"vertex{separator}part"], columns, separator)


def as_integers(graph: Graph) -> Graph:
    """Whole weights, at least 1 each, whose sum over both directions fits in 32 bits twice."""
    total = float(graph.w.sum())
    if total <= _MOST_WEIGHT and not (graph.w % 1).any():
        return graph
    if graph.m > _MOST_WEIGHT // 2:
        raise CutlabError(f"{graph.m:,} edges are too many for 32-bit sums. Keep fewer.")
    exponent = math.log10(_MOST_WEIGHT - graph.m) - math.log10(total)
    if exponent > 300:
        raise CutlabError("The weights are too small to scale. Multiply them by a constant first.")
    factor = float(f"{math.floor(10 ** (exponent % 1))}e{math.floor(exponent)}")
    w = np.maximum(np.rint(graph.w * factor), 1)
    with np.errstate(over="ignore", divide="ignore"):
        error = np.abs(w / (graph.w * factor) - 1).max()
    notice(
        f"multiplied the weights by {factor:g} and rounded them; no edge, and so no cut, is off "
        f"by more than {100 * error:.2g}%."
    )
    return graph.reweighted(w)
