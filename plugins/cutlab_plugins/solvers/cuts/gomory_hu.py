"""The Gomory-Hu cut tree, by Gusfield's method.

Idea: cut each vertex from its parent, and hand it the neighbours on its side.
Invariant: no two cuts cross.
Cost: n − 1 flows.
"""

import numpy as np
from numpy import ndarray as Array

from cutlab import Graph, kernel

from ..flows.push_relabel import push_relabel


def gomory_hu(graph: Graph) -> Graph:
    """A forest in which removing any edge gives a minimum cut between that edge's ends."""
    # With the heaviest vertices first, most cuts are a single vertex and quick to find.
    order, component = np.argsort(-graph.degrees(), kind="stable"), graph.components()
    roots = order[np.unique(component[order], return_index=True)[1]]
    parent, value = roots[component], np.zeros(graph.n)
    for s in order.tolist():
        if parent[s] != s:
            found = push_relabel(graph, s, int(parent[s]))
            _split(parent, value, found.side, s, found.value)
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
