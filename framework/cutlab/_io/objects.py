"""Other libraries' graphs, as raw edges. None of those libraries is imported here."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.columns import Weight, choose_weight, unweighted
from .._base.errors import CutlabError, count, notice, suggest
from .._graph.digraph import Digraph
from .._graph.graph import Graph
from .._graph.labels import Labels
from .edges.assemble import Keep, RawEdges, assemble, check_rules
from .edges.matrices import EITHER, from_edge_index, from_matrix
from .edges.squares import weigh
from .tables.chunks import numbers
from .tables.frames import as_frame, from_array, from_frame, from_table, is_a, is_frame

_FORMATS = ("matrix", "edgelist", "edge-index")


def from_object(
    x: Any, weight: Weight, repeats: str, symmetrize: Any, format: str | None = None
) -> Any:
    if isinstance(x, Graph) or (isinstance(x, Digraph) and isinstance(symmetrize, Keep)):
        return x
    check_rules(repeats, symmetrize)
    if format not in (None, *_FORMATS):
        raise CutlabError(
            f"An array or a table has no format {format!r}. {suggest(format, _FORMATS)}"
        )
    if isinstance(x, Digraph):
        raw, source = RawEdges(x.labels, x.u, x.v, x.w, True, "arc {}".format), "The Digraph"
    elif is_a(x, "networkx", "Graph"):
        raw = from_networkx(x, source := "The networkx graph", weight)
    elif is_a(x, "igraph", "Graph"):
        raw = _from_igraph(x, source := "The igraph graph", weight)
    elif is_a(x, "networkit", "Graph"):
        raw = _from_networkit(x, source := "The NetworKit graph", weight)
    elif is_frame(x):
        raw = from_frame(as_frame(x, weight), source := "The table", weight, format)
    elif is_a(x, "scipy.sparse", "sparray") or is_a(x, "scipy.sparse", "spmatrix"):
        raw = from_matrix(x, source := "The matrix", weight)
    elif hasattr(x, "edge_index"):  # PyTorch Geometric's Data
        raw = _from_data(x, source := "The edge_index", weight)
    elif isinstance(x, tuple) and len(x) == 2 and getattr(x[0], "ndim", 0) == 2:
        w = None if unweighted(weight) or x[1] is None else _array(x[1])
        raw = from_edge_index(_array(x[0]), w, None, source := "The edge_index")
    elif hasattr(x, "__array__"):
        raw = from_array(_array(x), source := "The array", weight, format)
    elif isinstance(x, Iterable) and not isinstance(x, Mapping | bytes):
        raw = from_rows(list(x), source := "The list", weight, format)
    else:
        raise CutlabError(
            f"Cannot make a graph from {type(x).__name__}. Pass a path, another library's graph, a "
            "matrix, an edge table or a list of edges, or use Graph.from_edges."
        )
    return assemble(raw, source, repeats, symmetrize)


def _array(x: Any) -> np.ndarray:
    return np.asarray(x.detach().cpu() if hasattr(x, "detach") else x)


def from_networkx(graph: Any, source: str, weight: Weight) -> RawEdges:
    raw = from_records(list(graph), list(graph.edges(data=True)), source, weight)
    raw.directed, raw.original = graph.is_directed(), lambda: graph
    return raw


def from_records(nodes: list[Any], edges: list[Any], source: str, weight: Weight) -> RawEdges:
    """Each edge is two of the nodes and a mapping of attributes."""
    index = {node: i for i, node in enumerate(nodes)}
    key = choose_weight(sorted({k for *_, data in edges for k in data}, key=str), weight, source)
    values = [1.0 if key is None else data.get(key) for *_, data in edges]

    def place(i: int) -> str:
        return f"edge {edges[i][0]!r} to {edges[i][1]!r}"

    if lacking := [i for i, value in enumerate(values) if value is None]:
        notice(
            f"{source}: took 1 for {count(len(lacking), 'edge')} without {key!r}, such as "
            f"{place(lacking[0])}. networkx's flows take a missing capacity as unlimited; to tie "
            "vertices together like that, pass a group of terminals as s or t."
        )
        values = [1.0 if value is None else value for value in values]
    u, v = (np.fromiter((index[e[end]] for e in edges), np.int64, len(edges)) for end in (0, 1))
    return RawEdges(Labels(index), u, v, numbers(values, source, place), place=place)


def from_rows(rows: list[Any], source: str, weight: Weight, format: str | None) -> RawEdges:
    """Tuples are edges. Lists are too, unless they look like a matrix or an edge_index."""
    import pandas

    if rows and all(isinstance(row, Mapping) for row in rows):
        return from_table(pandas.DataFrame(rows), source, weight)
    for i, row in enumerate(rows):
        if isinstance(row, str) or not isinstance(row, Sequence | np.ndarray) or len(row) < 2:
            raise CutlabError(f"{source}, item {i}: {row!r} is not an edge such as (u, v, weight).")
        if len(row) != len(rows[0]):
            raise CutlabError(f"{source}, item {i}: its length is not the first's. Make all alike.")
    width, real = len(rows[0]) if rows else 2, int | float | np.number
    if format in ("matrix", "edge-index") or (
        format is None and width > 3 and len(rows) in (2, width)
    ):
        return from_array(np.array(rows), source, weight, format)
    listed = format is None and len(rows) == width and not isinstance(rows[0], tuple)
    if listed and all(isinstance(x, real) for row in rows for x in row):
        if (format := weigh(np.array(rows, float))) == "either":
            raise CutlabError(f"{source}: {EITHER}")
        if format == "matrix":
            return from_matrix(np.array(rows, float), source, weight)
    if rows and all(isinstance(row[-1], Mapping) for row in rows):
        nodes = list(dict.fromkeys(end for row in rows for end in row[:2]))
        return replace(from_records(nodes, rows, source, weight), listed=True)
    columns = {i: pandas.Series([row[i] for row in rows], dtype=object) for i in range(width)}
    return from_table(pandas.DataFrame(columns).infer_objects(), source, weight)


def _from_igraph(graph: Any, source: str, weight: Weight) -> RawEdges:
    labels = Labels(graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount()))
    if len(labels._by_value) < len(labels) or None in labels._by_value:
        notice(f"{source}: some names are missing or repeated, so vertices go by their numbers.")
        labels = Labels(range(graph.vcount()))
    u, v = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2).T
    key = choose_weight(graph.es.attributes(), weight, source)
    w = np.ones(len(u)) if key is None else numbers(graph.es[key], source, "edge {}".format)
    return RawEdges(labels, u, v, w, graph.is_directed())


def _from_networkit(graph: Any, source: str, weight: Weight) -> RawEdges:
    nodes = np.fromiter(graph.iterNodes(), np.int64)  # a removed vertex leaves a gap
    edges = np.array(list(graph.iterEdgesWeights()), float).reshape(-1, 3)
    u, v = np.searchsorted(nodes, edges[:, :2].T)
    w = np.ones(len(u)) if unweighted(weight) else edges[:, 2].copy()
    return RawEdges(Labels(nodes), u, v, w, graph.isDirected())


def _from_data(data: Any, source: str, weight: Weight) -> RawEdges:
    held = [key for key in ("edge_weight", "edge_attr") if getattr(data, key, None) is not None]
    key = choose_weight(held, weight, source)
    w = None if key is None else _array(getattr(data, key))
    return from_edge_index(_array(data.edge_index), w, getattr(data, "num_nodes", None), source)
