"""Smoothing (paper, section 3).

Idea: split the edges that dominate their cuts into equal pieces, then sample or divide uniformly.
Invariant: no piece exceeds 1/c of its strength, and the pieces add up to the graph.
Cost: O(m + cn).
"""

from typing import Annotated

import numpy as np
from numpy import ndarray as Array
from pydantic import Field

from cutlab import Graph, Skip, require_memory

from .._shared.size import (
    Confidence,
    Edges,
    Epsilon,
    Keep,
    Rho,
    importance,
    paper_rho,
    solve_size,
    wanted,
    weights_to_exactly,
)
from .._shared.structures import bucket_sort

MOST_GROUPS = 65536


def smoothing(
    graph: Graph,
    strengths: np.ndarray,
    rng: np.random.Generator,
    *,
    epsilon: Epsilon = None,
    rho: Rho = None,
    keep: Keep = None,
    edges: Edges = None,
    groups: Annotated[int, Field(ge=1, le=MOST_GROUPS)] | None = None,
    divide: bool = False,
    c: Annotated[float, Field(gt=0, le=1e9)] | None = None,
    d: Confidence = 1.0,
) -> Graph | list[Graph]:
    """A uniform sample of the c-smooth graph; with `groups` or `divide`, a random division."""
    c = c or max(1.0, graph.m / max(graph.n, 1))
    pieces = smooth(graph, strengths, c)
    if edges is not None:
        if divide:
            raise Skip("A division keeps every edge. Give groups or keep in place of edges.")
        keep = wanted(graph, None, edges) / max(graph.m, 1)
    if epsilon is not None:
        rho = paper_rho(graph.n, epsilon, d)
    rate = min(1.0, rho / c) if rho is not None else keep or 1.0
    if groups or divide:
        if not groups and rate * MOST_GROUPS < 1:
            raise Skip(f"That makes more than {MOST_GROUPS:,} groups. Ask for larger ones.")
        return random_division(graph, pieces, groups or int(1 / rate + 1e-9), rng)
    if rate == 1 or graph.m == 0:
        return graph
    p: float | Array = rate
    if keep is not None:
        sizes, times = np.unique(pieces, return_counts=True)

        def expected(p: float) -> float:
            return float(times @ -np.expm1(sizes * np.log1p(-p))) if p < 1 else graph.m

        p = np.minimum(solve_size(expected, keep * graph.m, keep, graph.m, rng), 1.0)
    w = rng.binomial(pieces, p) / (pieces * p) * graph.w
    if edges is not None:
        with np.errstate(divide="ignore"):
            w = weights_to_exactly(graph, w, -np.expm1(pieces * np.log1p(-p)), edges, rng)
    return graph.reweighted(w)


def smooth(graph: Graph, strengths: Array, c: float) -> Array:
    """How many equal parallel pieces each edge needs for none to exceed 1/c of its strength."""
    return np.ceil(np.minimum(c * importance(graph, strengths), 2.0**53)).astype(np.int64)


def random_division(
    graph: Graph, pieces: Array, groups: int, rng: np.random.Generator
) -> list[Graph]:
    """Deal each piece to a random group. The groups add up to the graph, and so do their flows."""
    if groups == 1:
        return [graph]
    total = pieces.sum(dtype=float)
    require_memory(48 * total, f"Dividing {total:,.0f} pieces of edges")
    edge = np.repeat(np.arange(graph.m, dtype=np.uint32), pieces)
    order, start = bucket_sort(rng.integers(groups, size=len(edge), dtype=np.uint16), groups)
    w = graph.w / pieces
    return [
        Graph.from_edges(graph.u[dealt], graph.v[dealt], w[dealt], labels=graph.labels)
        for dealt in np.split(edge[order], start[1:-1])
    ]
