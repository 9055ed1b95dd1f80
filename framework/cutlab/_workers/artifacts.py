"""Graphs and strengths on disk, laid out so that workers can map them into memory."""

import json
import mmap
import os
import uuid
from pathlib import Path
from typing import Any

import numpy as np

from .._graph.digraph import Digraph
from .._graph.edges import Pairs
from .._graph.graph import Graph
from .._graph.labels import Labels

_MAP_FROM = 2**16


def save(path: str, found: Any, *, lasting: bool) -> None:
    """A JSON line, then raw arrays. Only a `lasting` artifact carries labels and is synced."""
    header: dict[str, Any] = {"division": isinstance(found, list)}
    if isinstance(found, np.ndarray):
        arrays = [found]
    elif isinstance(found, Digraph):
        arrays, header["terminals"] = list(found._pairs), found.terminals
    else:
        arrays = [
            a for g in (found if isinstance(found, list) else [found]) for a in (g.u, g.v, g.w)
        ]
    if lasting and isinstance(found, Graph | Digraph):
        if isinstance(found, Graph) and found.classes is not None:
            header["classes"] = True
            arrays.append(found.classes)
        if found.labels._integers:
            arrays.append(np.asarray(found.labels))
        else:
            header["labels"] = [x if type(x) is int else str(x) for x in found.labels]
    header["arrays"] = [(array.dtype.str, len(array)) for array in arrays]
    temporary = Path(f"{path}.{uuid.uuid4().hex[:8]}")
    try:
        with temporary.open("wb") as stream:
            stream.write(json.dumps(header).encode() + b"\n")
            for array in arrays:
                stream.write(bytes(-stream.tell() % 8))
                stream.write(np.ascontiguousarray(array).data)
            if lasting:
                stream.flush()
                os.fsync(stream.fileno())
        os.replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def load(path: str, graph: Graph | None = None) -> Any:
    """What was saved. A sample takes its labels from `graph`."""
    with open(path, "rb") as stream:
        large = os.fstat(stream.fileno()).st_size >= _MAP_FROM
        data = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) if large else stream.read()
    offset = data.find(b"\n") + 1
    header, arrays = json.loads(data[:offset]), []
    for kind, length in header["arrays"]:
        offset += -offset % 8
        arrays.append(np.frombuffer(data, kind, length, offset))
        offset += arrays[-1].nbytes
    if len(arrays) == 1:
        return arrays[0]
    if graph is None:
        labels = Labels(header["labels"] if "labels" in header else arrays.pop())
    else:
        labels = graph.labels
    if "terminals" in header:
        return Digraph._trusted(labels, Pairs(*arrays), header["terminals"])
    classes = arrays.pop() if "classes" in header else None
    graphs = [
        Graph._trusted(labels, arrays[i], arrays[i + 1], arrays[i + 2], classes)
        for i in range(0, len(arrays), 3)
    ]
    return graphs if header["division"] else graphs[0]
