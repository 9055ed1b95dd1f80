"""The two baselines.

Idea: treat all edges alike, or keep them all.
Invariant: each edge's expected weight is its own.
Cost: O(m).
"""

import numpy as np

from cutlab import Graph

from .._shared.size import (
    Confidence,
    Edges,
    Epsilon,
    Keep,
    Rho,
    importance,
    paper_rho,
    wanted,
)
from .compression import toss


def uniform(
    graph: Graph,
    strengths: np.ndarray,
    rng: np.random.Generator,
    *,
    epsilon: Epsilon = None,
    rho: Rho = None,
    keep: Keep = None,
    edges: Edges = None,
    d: Confidence = 1.0,
) -> Graph:
    """Every edge with one probability: `keep`, or that of compression's average edge."""
    if graph.m == 0 or wanted(graph, keep, edges) == graph.m:
        return graph
    keep = keep if edges is None else edges / graph.m
    if keep is None:
        factor = rho or paper_rho(graph.n, epsilon or 1.0, d)
        keep = float(np.minimum(factor * importance(graph, strengths), 1.0).mean())
    return toss(graph, np.full(graph.m, keep), rng, edges)


def none(graph: Graph, strengths: np.ndarray, rng: np.random.Generator) -> Graph:
    """The graph itself."""
    return graph
