"""Calling METIS, which takes whole weights."""

from typing import Any

import numpy as np
from numpy import ndarray as Array

from cutlab import Graph


def metis_parts(graph: Graph, k: int, imbalance: float, seed: int = 0, **more: Any) -> Array:
    """A part for each vertex. They may miss the balance, and some may be empty."""
    import pymetis

    arcs = graph.adjacency()
    found = pymetis.part_graph(
        k,
        pymetis.CSRAdjacency(arcs.start.astype(np.int64), arcs.head.astype(np.int64)),
        eweights=integers(arcs.weight),
        options=pymetis.Options(ufactor=max(1, int(1000 * min(imbalance, 1000))), seed=seed),
        recursive=more.pop("recursive", False),
        **more,
    )
    return np.array(found[1], np.uint32)


def integers(weights: Array) -> Array:
    """At least 1 each, and with a sum that fits 32 bits."""
    if (total := weights.sum()) >= 2**30 or (np.floor(weights) != weights).any():
        weights = np.rint(weights / total * 2**29)
    return np.maximum(weights, 1).astype(np.int64)
