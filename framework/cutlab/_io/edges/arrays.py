"""Matrices, arrays and tables as raw edges, whether they came from a file or from a call."""

from typing import Any

import numpy as np
from numpy import ndarray as Array

from ..._base.columns import (
    Weight,
    choose_columns,
    known_direction,
    one_way,
    says_directed,
    unweighted,
)
from ..._base.errors import CutlabError, notice
from ..._graph.graph import as_weights, check_size
from ..._graph.labels import Labels
from ..text.numbering import number_integers
from .assemble import RawEdges
from .squares import like_a_matrix, weigh

EITHER = "it fits both a matrix and a list of edges. Set format to matrix or edgelist."


def from_matrix(matrix: Any, source: str, weight: Weight, names: Any = None) -> RawEdges:
    """A sparse or dense adjacency matrix."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise CutlabError(f"{source} has shape {matrix.shape}. An adjacency matrix is square.")
    if isinstance(matrix, np.ndarray):
        dense = as_weights(matrix)
        check_size(len(dense), int(np.count_nonzero(dense)), f"{source}: a graph")
        u, v = np.nonzero(dense)
        values = dense[u, v]
    else:
        check_size(matrix.shape[0], matrix.nnz, f"{source}: a graph")
        entries = matrix.tocoo(copy=True)
        entries.sum_duplicates()
        u, v, values = entries.row, entries.col, entries.data
    labels = Labels(range(matrix.shape[0]) if names is None else names)
    if names is not None and len(labels._by_value) < len(labels):
        raise CutlabError(f"{source}: two rows have the same name. Make each distinct.")
    w = as_weights(values != 0 if unweighted(weight) else values)
    return RawEdges(
        labels, u, v, w, True, lambda i: f"row {labels[u[i]]}, column {labels[v[i]]}", True
    )


def from_array(array: Array, source: str, weight: Weight, format: str | None) -> RawEdges:
    """A square array is a matrix; two rows of integers are an edge_index; else a row is an edge."""
    import pandas

    if array.ndim != 2:
        raise CutlabError(f"{source} has shape {array.shape}. Give n × n, 2 × m, m × 2 or m × 3.")
    format = format or _array_format(array, source)
    if format == "matrix":
        return from_matrix(array, source, weight)
    if format == "edge-index":
        return from_edge_index(array, None, None, source)
    return from_table(pandas.DataFrame(array), source, weight)


def _array_format(array: Array, source: str) -> str:
    (rows, columns), integers = array.shape, array.dtype.kind in "iu"
    if array.dtype.kind not in "biuf":
        if columns > 3:
            raise CutlabError(f"{source} holds {array.dtype}. A matrix must hold real numbers.")
        return "edgelist"
    if rows == columns == 2 and integers and array.tolist() != [[0, 1], [1, 0]] and array.any():
        raise CutlabError(
            f"{source}: 2 × 2 integers could be a matrix, an edge-index or an "
            "edgelist. Set format to one of these."
        )
    if rows == columns:
        if rows == 3 and not like_a_matrix(array) and weigh(array.astype(float)) == "edgelist":
            notice(f"{source}: took it as a matrix. If its rows are edges, set format to edgelist.")
        return "matrix"
    if rows == 2 and integers:
        if columns == 3:
            notice(f"{source}: took each column as an edge. For rows, set format to edgelist.")
        return "edge-index"
    if columns not in (2, 3) or (array[:, :2] % 1 != 0).any():
        raise CutlabError(
            f"{source} has shape {array.shape}. An adjacency matrix is square, and a list of "
            "edges has two whole numbers and perhaps a weight in each row; or set format."
        )
    return "edgelist"


def from_edge_index(index: Array, w: Any, n: int | None, source: str) -> RawEdges:
    if (
        index.ndim != 2
        or len(index) != 2
        or index.dtype.kind not in "iu"
        or index.min(initial=0) < 0
    ):
        raise CutlabError(f"{source}: an edge_index has two rows of vertex numbers, from 0.")
    w = np.ones(index.shape[1]) if w is None else as_weights(w)
    if w.shape not in (index[0].shape, (*index[0].shape, 1)):
        raise CutlabError(f"{source}: its weights have shape {w.shape}. Give one for each column.")
    n = max(n or 0, int(index.max()) + 1 if index.size else 0)
    check_size(n, len(w), f"{source}: a graph")
    return RawEdges(
        Labels(range(n)), index[0], index[1], w.ravel(), place="column {}".format, listed=True
    )


def from_frame(table: Any, source: str, weight: Weight, format: str | None) -> RawEdges:
    """A matrix if its rows and columns have the same names, and otherwise a table of edges."""
    rows, columns = list(table.index[: table.shape[1] + 1]), list(table.columns)
    named = len(rows) == len(columns) > 0 and set(map(str, rows)) == set(map(str, columns))
    if named:
        order = {str(name): i for i, name in enumerate(columns)}
        square = table.iloc[:, [order[str(name)] for name in rows]]
    if format is None and named:
        format = "matrix"
        if columns == list(range(len(rows))) and len(rows) in (2, 3):  # pandas' own numbering
            numeric = all(kind.kind in "biuf" for kind in table.dtypes)
            format = weigh(square.to_numpy(float)) if numeric else "edgelist"
    if format == "either":
        raise CutlabError(f"{source}: {EITHER}")
    if format == "matrix":
        matrix = (square if named else table).to_numpy(na_value=np.nan)
        return from_matrix(matrix, source, weight, rows if named else columns)
    if format is None and len(rows) == len(columns) > 2:
        numeric = all(kind.kind in "biuf" for kind in table.dtypes)
        if numeric and like_a_matrix(table.to_numpy(float)):
            notice(f"{source}: took it as a matrix. If its rows are edges, set format to edgelist.")
            return from_matrix(table.to_numpy(float), source, weight, columns)
    return from_table(table, source, weight)


def from_table(table: Any, source: str, weight: Weight) -> RawEdges:
    import pandas

    def place(i: int) -> str:
        return f"row {table.index[i]}"

    unnamed = all(isinstance(name, int) for name in table.columns)
    names = None if unnamed else [str(name) for name in table.columns]
    first, second, third = choose_columns(names, table.shape[1], weight, source)
    ends = [_whole_ids(table.iloc[:, column], source, place) for column in (first, second)]
    if all(end.dtype in (np.int64, np.int32, np.uint32) for end in ends):
        labels, u, v = number_integers(*(end.to_numpy(np.int64) for end in ends))
    else:
        if ends[0].dtype != ends[1].dtype or isinstance(ends[0].dtype, pandas.CategoricalDtype):
            ends = [end.astype(object) for end in ends]  # else integers could be rounded to floats
        both = pandas.concat(ends, ignore_index=True)
        try:
            codes, distinct = pandas.factorize(both, sort=True)
        except TypeError:
            codes, distinct = pandas.factorize(both)
        if (codes < 0).any():
            row = place(int(codes.argmin()) % len(table))
            raise CutlabError(f"{source}, {row}: a vertex is missing. Fill it in or drop the row.")
        labels, u, v = Labels(distinct.tolist()), codes[: len(table)], codes[len(table) :]
    w = np.ones(len(table)) if third is None else numbers(table.iloc[:, third], source, place)
    raw = RawEdges(labels, u, v, w, place=place, original=lambda: table, listed=True)
    raw.one_way = one_way(
        [names[i] for i in (first, second, third) if i is not None] if names else []
    )
    if (column := known_direction(names or ())) in (None, first, second):
        return raw
    codes, words = pandas.factorize(table.iloc[:, column], use_na_sentinel=False)
    arcs = np.array([says_directed(table.columns[column], word) for word in words], bool)
    return raw.directed_where(arcs[codes], source)


def _whole_ids(ids: Any, source: str, place: Any) -> Any:
    """A column of floats that are all whole stands for those integers."""
    if getattr(ids.dtype, "kind", "") != "f" or ids.isna().any() or (ids % 1 != 0).any():
        return ids
    if (lossy := (ids.abs() > 2.0 ** (np.finfo(ids.to_numpy().dtype).nmant + 1)).to_numpy()).any():
        raise CutlabError(
            f"{source}, {place(int(lossy.argmax()))}: an id this large has lost digits as a float. "
            "Hold the ids as integers or text."
        )
    return ids.astype(np.int64)


def numbers(values: Any, source: str, place: Any) -> np.ndarray:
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
