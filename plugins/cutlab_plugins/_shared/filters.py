"""Keeping the edges that score highest, which is all that a filter does."""

import numpy as np
from numpy import ndarray as Array

from cutlab import Graph

from .size import wanted


def highest(
    graph: Graph,
    score: Array,
    rng: np.random.Generator,
    keep: float | None,
    edges: int | None,
    rescale: bool,
) -> Graph:
    """Ties are broken at random. With `rescale`, one factor restores the total weight."""
    size, kept = round(wanted(graph, keep, edges)), np.zeros(graph.m, bool)
    if size:
        bar = np.partition(score, graph.m - size)[graph.m - size]
        kept = score > bar
        kept[rng.permutation(np.flatnonzero(score == bar))[: size - kept.sum()]] = True
    w = graph.w * kept
    return graph.reweighted(w / w.sum() * graph.w.sum() if rescale and 0 < size < graph.m else w)
