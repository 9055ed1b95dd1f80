"""Whether PageRank puts the vertices in the same order."""

import functools
from typing import Annotated

import numpy as np
from numpy import ndarray as Array
from pydantic import Field

from cutlab import Graph


def pagerank(
    graph: Graph, sample: Graph, *, damping: Annotated[float, Field(gt=0, lt=1)] = 0.85
) -> dict[str, float]:
    """Kendall's τ between the two rankings, and the share of the top twentieth that stays there."""
    from scipy.stats import kendalltau

    a, b = _original(graph, damping), scores(sample, damping)
    flat = [len(np.unique(x)) < 2 for x in (a, b)]
    if any(flat):
        return dict.fromkeys(("agreement", "top"), float(all(flat)))
    x, y = [np.argsort(-z, kind="stable")[: -(-graph.n // 20)] for z in (a, b)]
    return {"agreement": float(kendalltau(a, b).statistic), "top": float(np.isin(x, y).mean())}


def scores(graph: Graph, damping: float) -> Array:
    """With a mean of 1, and rounded, so that ties are not broken by rounding errors."""
    matrix, degree, x = graph.to_scipy(), graph.degrees(), np.ones(graph.n)
    matrix.data /= degree[matrix.indices]
    for _ in range(1000 if graph.n else 0):
        before, x = x, damping * (matrix @ x)
        x += 1 - x.mean()  # the jumps, and all that isolated vertices hold
        if np.abs(x - before).max() < 1e-9:
            break
    return np.round(x, 7)


_original = functools.lru_cache(1)(scores)
