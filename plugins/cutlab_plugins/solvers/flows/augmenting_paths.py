"""Ford and Fulkerson's method with shortest paths (Edmonds and Karp).

Idea: fill one shortest path with room after another.
Invariant: the flow is feasible, and the distance from s to t never falls.
Cost: O(nm²); O(mv) for an integer flow v.
"""

import numpy as np
from numba import uint32
from numpy import ndarray as Array

from cutlab import Flow, Graph, kernel

from ..._shared.residual import Network, maximum, network, push


def augmenting_paths(graph: Graph, s: int, t: int) -> Flow:
    """Maximum flow, one shortest augmenting path at a time; at most v for an integer flow v."""
    flow = np.zeros(2 * graph.m)
    _augment(network(graph), flow, s, t)
    return maximum(graph, flow, s)


@kernel
def _augment(net: Network, flow: Array, s: int, t: int) -> None:
    start, head, twin, weight = net
    n = len(start) - 1
    seen, last_hop = np.zeros(n, np.int64), np.full(n, -1, np.int64)
    queue, came_by = np.empty(n, np.uint32), np.empty(n, np.uint32)
    for a in range(start[t], start[t + 1]):  # knowing these spares each search its widest level
        last_hop[head[a]] = twin[a]
    search = 0
    while True:
        search += 1
        seen[s], queue[0], done, size, tried, final = search, s, 0, 1, 0, -1
        while final < 0:
            if tried < size:
                hop = last_hop[queue[tried]]
                final = hop if hop >= 0 and flow[hop] < weight[hop] else -1
                tried += 1
            elif done < size:
                x = queue[done]
                done += 1
                for a in range(start[x], start[x + 1]):
                    y = head[a]
                    if seen[y] != search and flow[a] < weight[a]:
                        seen[y], came_by[y], queue[size] = search, a, y
                        size += 1
            else:
                return
        came_by[t], amount, x = final, np.inf, uint32(t)
        while x != s:
            amount = min(amount, weight[came_by[x]] - flow[came_by[x]])
            x = head[twin[came_by[x]]]
        x = uint32(t)
        while x != s:
            push(twin, weight, flow, came_by[x], amount)
            x = head[twin[came_by[x]]]
