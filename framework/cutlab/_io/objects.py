"""Other libraries' graphs, matrices and tables, as raw edges."""

import sys
from typing import Any

import numpy as np

from .._base.errors import CutlabError
from .._graph.graph import Graph, as_weights, check_size
from .._graph.labels import Labels
from .assemble import RawEdges, assemble, check_rules
from .columns import Weight, choose_columns, choose_weight, unweighted


def from_object(x: Any, weight: Weight, repeats: str, symmetrize: str | None) -> Graph:
    if isinstance(x, Graph):
        return x
    check_rules(repeats, symmetrize)
    if _is(x, "networkx", "Graph"):
        source, convert = "The networkx graph", from_networkx
    elif _is(x, "pandas", "DataFrame"):
        source, convert = "The edge table", from_table
    elif _is(x, "scipy.sparse", "sparray") or _is(x, "scipy.sparse", "spmatrix"):
        source, convert = "The matrix", from_matrix
    else:
        raise CutlabError(
            f"Cannot make a graph from {type(x).__name__}. Pass a path, a networkx graph, a scipy "
            "sparse matrix or a pandas edge table, or use Graph.from_edges."
        )
    return assemble(convert(x, source, weight), source, repeats, symmetrize)


def _is(x: Any, module: str, name: str) -> bool:
    """An object cannot come from a library that is not loaded, so none needs importing."""
    return isinstance(x, getattr(sys.modules.get(module), name, ()))


def from_networkx(graph: Any, source: str, weight: Weight, /) -> RawEdges:
    index = {node: i for i, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    key = choose_weight(sorted({k for *_, data in edges for k in data}, key=str), weight, source)
    values = [1.0 if key is None else data.get(key, 1.0) for *_, data in edges]

    def place(i: int) -> str:
        return f"edge {edges[i][0]!r} to {edges[i][1]!r}"

    u, v = (np.fromiter((index[e[end]] for e in edges), np.int64, len(edges)) for end in (0, 1))
    w = _numbers(values, source, place)
    return RawEdges(Labels(index), u, v, w, graph.is_directed(), place)


def from_matrix(matrix: Any, source: str, weight: Weight, /) -> RawEdges:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise CutlabError(f"{source} has shape {matrix.shape}. An adjacency matrix is square.")
    check_size(matrix.shape[0], matrix.nnz, f"{source}: a graph")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    w = as_weights(entries.data != 0 if unweighted(weight) else entries.data)
    u, v = entries.row, entries.col
    return RawEdges(
        Labels(range(matrix.shape[0])), u, v, w, True, lambda i: f"row {u[i]}, column {v[i]}"
    )


def from_table(table: Any, source: str, weight: Weight, /) -> RawEdges:
    import pandas

    def place(i: int) -> str:
        return f"row {table.index[i]}"

    unnamed = all(isinstance(name, int) for name in table.columns)
    names = None if unnamed else [str(name) for name in table.columns]
    first, second, third = choose_columns(names, table.shape[1], weight, source)
    ends = [table.iloc[:, first], table.iloc[:, second]]
    if ends[0].dtype != ends[1].dtype or isinstance(ends[0].dtype, pandas.CategoricalDtype):
        ends = [end.astype(object) for end in ends]  # else integers could be rounded to floats
    both = pandas.concat(ends, ignore_index=True)
    try:
        codes, labels = pandas.factorize(both, sort=True)
    except TypeError:
        codes, labels = pandas.factorize(both)
    if (codes < 0).any():
        row = place(int(codes.argmin()) % len(table))
        raise CutlabError(f"{source}, {row}: a vertex is missing. Fill it in or drop the row.")
    w = np.ones(len(table)) if third is None else _numbers(table.iloc[:, third], source, place)
    u, v = codes[: len(table)], codes[len(table) :]
    return RawEdges(Labels(labels.tolist()), u, v, w, place=place)


def _numbers(values: Any, source: str, place: Any) -> np.ndarray:
    if getattr(getattr(values, "dtype", None), "kind", "") in ("M", "m"):
        raise CutlabError(f"{source}: the weights are times. Set weight to another column or none.")
    try:
        if (weights := as_weights(values)).ndim == 1:
            return weights
    except CutlabError:
        pass
    for i, value in enumerate(values):
        try:
            float(value)
        except (TypeError, ValueError, OverflowError):
            raise CutlabError(
                f"{source}, {place(i)}: the weight {value!r} is not a number. Correct it."
            ) from None
    raise CutlabError(f"{source}: the weights must be real numbers.")
