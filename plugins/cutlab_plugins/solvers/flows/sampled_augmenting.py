"""Karger and Levine's exact flow.

Idea: look for augmenting paths in samples by strength that double in size, and last in the graph.
Invariant: the samples nest, so the flow stays feasible.
Cost: strengths, and O(log(m/n)) runs of Dinic's method, most with little left to find.
"""

import numpy as np

from cutlab import Flow, Graph, strengths

from ..._shared.residual import by_arc, by_edge, maximum, network
from .dinic import augment


def sampled_augmenting(graph: Graph, s: int, t: int, *, rng: np.random.Generator) -> Flow:
    """Maximum flow, most of it found in strength-based samples that double in size."""
    flow = np.zeros(graph.m)
    if graph.m > 4 * graph.n:
        share = graph.w / strengths(graph, "window")
        joins_at = rng.random(graph.m) * share.sum()  # one draw per edge, so the samples nest
        size = 2 * graph.n
        while 2 * size < graph.m:
            chosen = joins_at < size * share
            sample = graph.reweighted(graph.w * chosen)
            partial = by_arc(sample, flow[chosen])
            augment(network(sample), partial, s, t, np.inf)
            flow[chosen], size = by_edge(sample, partial), 2 * size
    full = by_arc(graph, flow)
    augment(network(graph), full, s, t, np.inf)
    return maximum(graph, full, s)
