"""The Gomory-Hu cut tree, by Gusfield's method, which needs no contraction."""

import numpy as np
from numpy import ndarray as Array

from cutlab import Graph, kernel

from ._residual import network
from .push_relabel import minimum_cut


def gomory_hu(graph: Graph) -> Graph:
    """A forest in which removing any edge gives a minimum cut between that edge's ends."""
    # With the heaviest vertices first, most cuts are a single vertex and quick to find.
    order, component = np.argsort(-graph.degrees(), kind="stable"), graph.components()
    roots = order[np.unique(component[order], return_index=True)[1]]
    parent, value, flow = roots[component], np.zeros(graph.n), np.empty(2 * graph.m)
    arcs = network(graph)
    for s in order.tolist():
        if parent[s] != s:
            flow.fill(0.0)
            side, cut, _ = minimum_cut(*arcs, flow, s, int(parent[s]))
            _split(parent, value, side, s, cut)
    child = np.flatnonzero(value)
    return Graph.from_edges(child, parent[child], value[child], labels=graph.labels)


@kernel
def _split(parent: Array, value: Array, side: Array, s: int, cut: float) -> None:
    """Every tree neighbour of t on the side of s moves to s, which is what makes it a cut tree."""
    t, value[s] = parent[s], cut
    for x in range(len(parent)):
        if side[x] and parent[x] == t and x != s:
            parent[x] = s
    if side[parent[t]]:
        parent[s], parent[t] = parent[t], s
        value[s], value[t] = value[t], cut
