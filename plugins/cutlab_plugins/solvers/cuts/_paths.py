"""A few candidate paths for each pair of vertices, and a flow that is balanced among them."""

from typing import NamedTuple

import numpy as np
from numba import int64
from numpy import ndarray as Array

from cutlab import Graph, kernel

from ..._shared.shortest_paths import arc_edges, dijkstra

_SLOTS = 24


class Paths(NamedTuple):
    start: Array
    head: Array
    twin: Array
    edge: Array  # by arc
    capacity: Array  # by edge
    load: Array  # by edge
    route: Array  # by pair and slot, a list of edges
    size: Array  # by pair and slot, that list's length
    flow: Array  # by pair and slot; each pair's add up to 1
    used: Array  # by pair, how many slots

    @classmethod
    def empty(cls, graph: Graph) -> "Paths":
        arcs, shape = graph.adjacency(), (graph.n * (graph.n - 1) // 2, _SLOTS)
        return cls(
            arcs.start, arcs.head, arcs.twin, arc_edges(graph), graph.w / graph.w.max(),
            np.zeros(graph.m), np.zeros((*shape, graph.n), np.uint16), np.zeros(shape, np.uint16),
            np.zeros(shape), np.zeros(shape[0], np.uint8),
        )  # fmt: skip


@kernel
def balance(paths: Paths, length: Array, steepness: float, rounds: int) -> None:
    """Shift each pair's flow toward its shortest path; lengths are exponential in congestion."""
    start, head, twin, edge, capacity, load, route, size, flow, used = paths
    n, by_arc, mark = len(start) - 1, np.empty(len(head)), np.zeros(len(load), np.uint8)
    for _ in range(rounds):
        worst, pair = 1e-300, 0
        for e in range(len(load)):
            worst = max(worst, load[e] / capacity[e])
        for e in range(len(load)):
            length[e] = _length(load[e], capacity[e], worst, steepness)
        for s in range(n - 1):
            for a in range(len(head)):
                by_arc[a] = length[edge[a]]
            came_by = dijkstra(start, head, by_arc, s)[1]
            for t in range(s + 1, n):
                best, hops, x = int64(used[pair]), 0, t
                while x != s:
                    route[pair, best, hops] = edge[came_by[x]]
                    hops, x = hops + 1, int64(head[twin[came_by[x]]])
                size[pair, best], flow[pair, best] = hops, 0.0 if best else 1.0
                for i in range(0 if best else hops):
                    load[route[pair, best, i]] += 1.0
                _settle(paths, length, mark, pair, worst, steepness)
                pair += 1


@kernel(allocates=False)
def _length(load: float, capacity: float, worst: float, steepness: float) -> float:
    return np.exp(min(max(steepness * (load / capacity / worst - 1), -30.0), 30.0)) / capacity


@kernel(allocates=False)
def _settle(
    paths: Paths, length: Array, mark: Array, pair: int, worst: float, steep: float
) -> None:
    """One Newton step from each of a pair's paths to its newest, then drop those left empty."""
    capacity, load, routes, sizes, flows, used = paths[4:]
    route, size, flow, best = routes[pair], sizes[pair], flows[pair], int64(used[pair])
    for slot in range(best):
        for i in range(size[best]):
            mark[route[best, i]] = 1
        for i in range(size[slot]):
            mark[route[slot, i]] += 2
        old = new = old_slope = new_slope = 0.0
        moved = flow[slot]
        for i in range(size[slot]):
            e = route[slot, i]
            if mark[e] == 2:
                old, old_slope = old + length[e], old_slope + length[e] / capacity[e]
        for i in range(size[best]):
            e = route[best, i]
            if mark[e] == 1:
                new, new_slope = new + length[e], new_slope + length[e] / capacity[e]
                moved = min(moved, max(0.0, capacity[e] * worst * (1 + 0.5 / steep) - load[e]))
        if old == 0:  # the same path
            moved = flow[slot]
        else:
            step = np.log(old / new) * worst / (steep * (old_slope / old + new_slope / new))
            moved = max(0.0, min(moved, step))
        flow[slot], flow[best] = flow[slot] - moved, flow[best] + moved
        for which, only, change in ((slot, 2, -moved), (best, 1, moved)):
            for i in range(size[which]):
                e = route[which, i]
                if mark[e] == only and moved > 0:
                    load[e] += change
                    length[e] = _length(load[e], capacity[e], worst, steep)
                mark[e] -= only if mark[e] == only else 0
        for i in range(size[best]):
            mark[route[best, i]] = 0
    kept = 0
    for slot in range(best + 1):
        if flow[slot] > 0:
            flow[kept], size[kept] = flow[slot], size[slot]
            for i in range(size[slot]):
                route[kept, i] = route[slot, i]
            kept += 1
    if kept == _SLOTS:  # no room for the next: hand the newest path's flow back to the oldest
        kept -= 1
        flow[0] += flow[kept]
        for which, change in ((kept, -flow[kept]), (0, flow[kept])):
            for i in range(size[which]):
                load[route[which, i]] += change
    used[pair] = kept


@kernel
def consolidated(paths: Paths) -> Array:
    """The flows after merging each pair's paths wherever that leaves the worst congestion alone."""
    capacity, _, route, size, _, used = paths[4:]
    load, flow, worst = paths.load.copy(), paths.flow.copy(), 0.0
    for e in range(len(load)):
        worst = max(worst, load[e] / capacity[e])
    for pair in range(len(used)):
        for slot in range(used[pair]):
            moved, to = flow[pair, slot], slot
            for i in range(size[pair, slot]):
                load[route[pair, slot, i]] -= moved
            for other in range(used[pair]):
                fits = flow[pair, other] > 0 and other != slot
                for i in range(size[pair, other] if fits else 0):
                    e = route[pair, other, i]
                    fits &= load[e] + moved <= worst * capacity[e]
                if fits and (to == slot or flow[pair, other] > flow[pair, to]):
                    to = other
            flow[pair, slot] = 0.0
            flow[pair, to] += moved
            for i in range(size[pair, to]):
                load[route[pair, to, i]] += moved
    return flow
