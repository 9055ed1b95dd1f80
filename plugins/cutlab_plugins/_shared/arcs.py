"""Arc arrays for a list of edges that may repeat and need not be sorted."""

from typing import NamedTuple

import numpy as np
from numpy import ndarray as Array

from cutlab import kernel

from .residual import Network


class Edges(NamedTuple):
    u: Array
    v: Array
    w: Array


def empty_network(n: int, m: int) -> Network:
    """Room for `build_arcs` to lay out up to n vertices and m edges."""
    head, twin = np.empty(2 * m, np.uint32), np.empty(2 * m, np.uint32)
    return Network(np.empty(n + 1, np.uint32), head, twin, np.empty(2 * m))


@kernel(allocates=False)
def build_arcs(n: int, edges: Edges, net: Network, twins: bool) -> None:
    """Lay the edges out in `net`. Its `twin` array is filled only if asked for."""
    (u, v, w), (start, head, twin, weight) = edges, net
    for x in range(n + 1):
        start[x] = 0
    for e in range(len(u)):
        start[u[e]] += 1
        start[v[e]] += 1
    total = 0
    for x in range(n + 1):
        start[x], total = total, total + start[x]
    for e in range(len(u)):
        a, b = start[u[e]], start[v[e]]
        start[u[e]], start[v[e]] = a + 1, b + 1
        head[a], head[b] = v[e], u[e]
        weight[a] = weight[b] = w[e]
        if twins:
            twin[a], twin[b] = b, a
    for x in range(n, 0, -1):  # each start has moved on to the next vertex's
        start[x] = start[x - 1]
    start[0] = 0
