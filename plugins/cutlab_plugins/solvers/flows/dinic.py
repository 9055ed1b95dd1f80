"""Dinic's blocking flows.

Idea: fill all shortest paths with room at once.
Invariant: the flow is feasible, and each phase lengthens the shortest path.
Cost: O(n²m).
"""

import numpy as np
from numba import uint32
from numpy import ndarray as Array

from cutlab import Flow, Graph, kernel

from ..._shared.residual import Network, maximum, network, push


def dinic(graph: Graph, s: int, t: int) -> Flow:
    """Maximum flow by blocking flows along shortest paths."""
    flow = np.zeros(2 * graph.m)
    augment(network(graph), flow, s, t, np.inf)
    return maximum(graph, flow, s)


@kernel
def augment(net: Network, flow: Array, s: int, t: int, want: float) -> bool:
    """Add to `flow` until it has grown by `want`. Returns whether it got there."""
    start, head, twin, weight = net
    n = len(start) - 1
    distance, rows = np.empty(n, np.int32), np.empty((3, n), np.uint32)
    queue, cursor, path = rows[0], rows[1], rows[2]
    while want > 0:
        distance[:] = -1
        distance[t], queue[0], done, size = 0, t, 0, 1
        while done < size and distance[s] < 0:
            x = queue[done]
            done += 1
            for a in range(start[x], start[x + 1]):
                y = head[a]
                if distance[y] < 0 and -flow[a] < weight[a]:
                    distance[y], cursor[y], queue[size] = distance[x] + 1, start[y], y
                    size += 1
        if distance[s] < 0:
            return False
        x, depth = uint32(s), 0
        while want > 0:
            if x == t:
                amount = np.inf
                for i in range(depth):
                    amount = min(amount, weight[path[i]] - flow[path[i]])
                want -= amount
                for i in range(depth - 1, -1, -1):
                    push(twin, weight, flow, path[i], amount)
                    if flow[path[i]] >= weight[path[i]]:
                        depth, x = i, head[twin[path[i]]]
            a, nearer = cursor[x], distance[x] - 1
            while a < start[x + 1] and (distance[head[a]] != nearer or flow[a] >= weight[a]):
                a = uint32(a + 1)
            cursor[x] = a
            if a < start[x + 1]:
                path[depth], x = a, head[a]
                depth += 1
            elif depth:
                distance[x] = -1
                depth -= 1
                x = head[twin[path[depth]]]
            else:
                break
    return True
