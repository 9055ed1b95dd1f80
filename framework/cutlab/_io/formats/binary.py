"""Parquet edge tables and scipy's .npz matrices. Both carry the full list of labels as JSON."""

import io
import json
from pathlib import Path
from typing import Any

import numpy as np

from ..._base.errors import CutlabError
from ..._graph.graph import Graph
from ..._graph.labels import Labels
from ..assemble import RawEdges
from ..objects import from_matrix, from_table
from ..source import Source, open_output
from ..writing import label_texts, storable_labels

_KEY = "cutlab_labels"


def read_parquet(source: Source) -> RawEdges:
    import pyarrow
    import pyarrow.parquet

    try:
        table = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(source.raw)).read()
        frame = table.to_pandas(ignore_metadata=True)
    except (pyarrow.ArrowException, OSError, UnicodeError) as error:
        raise _damaged(source, "Parquet", error) from None
    frame = frame.drop(columns=[name for name in frame if name.startswith("__index_level_")])
    raw = from_table(frame, str(source), source.weight)
    if stored := (table.schema.metadata or {}).get(_KEY.encode()):
        labels = _labels(source, stored)
        if all(str(label) in labels._by_text for label in raw.labels):  # else edited since
            index = np.fromiter(map(labels._find, raw.labels), np.int64, len(raw.labels))
            raw.labels, raw.u, raw.v = labels, index[raw.u], index[raw.v]
    return raw


def write_parquet(graph: Graph, path: Path, extra: dict[str, Any] | None = None) -> None:
    import pyarrow
    import pyarrow.parquet

    names = pyarrow.array(
        np.asarray(graph.labels) if graph.labels._integers else label_texts(graph)
    )
    columns = {"source": names.take(graph.u), "target": names.take(graph.v), "weight": graph.w}
    table = pyarrow.table(
        columns | (extra or {}), metadata={_KEY: json.dumps(storable_labels(graph))}
    )
    with open_output(path) as stream:
        pyarrow.parquet.write_table(table, stream)


def read_npz(source: Source) -> RawEdges:
    import scipy.sparse

    data = source.raw
    try:
        matrix = scipy.sparse.load_npz(io.BytesIO(data))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        stored = np.load(io.BytesIO(data), allow_pickle=False).get(_KEY)
    except Exception as error:  # zipfile, zlib, numpy and scipy each have errors of their own
        raise _damaged(source, "a scipy sparse matrix", error) from None
    raw = from_matrix(matrix, str(source), source.weight)
    if stored is not None:
        raw.labels = _labels(source, stored.tobytes())
        if len(raw.labels) != matrix.shape[0]:
            raise _damaged(source, "a labelled matrix", "the labels do not match the rows")
    return raw


def write_npz(graph: Graph, path: Path) -> None:
    matrix, labels = graph.to_scipy(), json.dumps(storable_labels(graph)).encode()
    arrays: dict[str, Any] = {
        name: getattr(matrix, name) for name in ("data", "indices", "indptr", "shape")
    }
    arrays |= {"format": b"csr", "_is_array": True, _KEY: np.frombuffer(labels, np.uint8)}
    packed = io.BytesIO()
    np.savez_compressed(packed, **arrays)
    with open_output(path) as stream:
        stream.write(packed.getbuffer())


def _labels(source: Source, stored: bytes) -> Labels:
    try:
        labels = json.loads(stored)
        if len(set(labels)) == len(labels):
            return Labels(labels)
    except (ValueError, TypeError):
        pass
    raise _damaged(source, "a labelled graph", "its labels are damaged")


def _damaged(source: Source, what: str, cause: object) -> CutlabError:
    return CutlabError(
        f"{source}: cannot be read as {what} ({cause}). It may be truncated; otherwise set format."
    )
