"""Balanced cuts.

Idea: peel off sparse cuts until one side is large enough, then refine by single moves.
Invariant: every candidate meets the balance, and refining never makes it heavier.
Cost: up to eight eigenvectors, and O(m log n) for each pass of refining.
"""

import math
from typing import Annotated

import numpy as np
from numba import int64, uint32
from numpy import ndarray as Array
from pydantic import Field

from cutlab import Cut, Graph, Laplacian, kernel

from ..._shared.structures import heap_pop, heap_raise, heap_sink
from ._sparse_cuts import BestCut, gains, prefix_cuts

_MOST_CUTS = 8


def bisection(graph: Graph, *, balance: Annotated[float, Field(gt=0, le=0.5)] = 0.45) -> Cut:
    """A light cut with at least the share `balance` of the vertices on each side."""
    n, arcs = graph.n, graph.adjacency()
    least = max(1, min(n // 2, math.ceil(balance * n - 1e-9)))
    taken, sides = np.zeros(0, np.intp), []
    rest, part = np.arange(n), graph
    for _ in range(_MOST_CUTS):
        order, size = _sparse_order(part, least - len(taken), n - least - len(taken))
        for ordered in (order, order[::-1]):  # finish at once along this order, as a candidate
            whole = np.append(taken, rest[ordered])
            cuts = prefix_cuts(arcs.start, arcs.head, arcs.weight, whole)[least - 1 : n - least]
            side = np.zeros(n, bool)
            side[whole[: least + cuts.argmin()]] = True
            _refine(arcs.start, arcs.head, arcs.weight, side, least)
            sides.append(side)
        taken, left = np.append(taken, rest[order[:size]]), np.sort(order[size:])
        if len(taken) >= least or len(left) < 2:
            break
        rest, part = rest[left], _induced(part, left)
    side = min(sides, key=graph.cut_value)
    return Cut(graph.cut_value(side), side)


def _sparse_order(graph: Graph, wanted: int, most: int) -> tuple[Array, int]:
    """An order of the vertices that starts with the smaller side of a sparse cut, and its size."""
    component = graph.components()
    if component.any():  # whole components are free; take them, largest first, while they fit
        sizes, chosen, size = np.bincount(component), [], 0
        for c in np.argsort(-sizes, kind="stable").tolist():
            if size < wanted and size + sizes[c] <= most:
                chosen.append(c)
                size += sizes[c]
        if not chosen:  # the smallest one has to be cut
            inside = np.flatnonzero(component == sizes.argmin())
            order, size = _sparse_order(_induced(graph, inside), wanted, most)
            return np.append(inside[order], np.flatnonzero(component != sizes.argmin())), size
        return np.lexsort((component, ~np.isin(component, chosen))), int(size)
    vector, best = Laplacian(graph).fiedler()[1], BestCut(graph)
    best.sweep(vector)
    small = best.side if 2 * best.side.sum() <= graph.n else ~best.side
    toward = 1 if vector[small].mean() < vector[~small].mean() else -1
    return np.lexsort((toward * vector, ~small)), int(small.sum())


def _induced(graph: Graph, vertices: Array) -> Graph:
    number = np.full(graph.n, -1)
    number[vertices] = np.arange(len(vertices))
    u, v = number[graph.u], number[graph.v]
    inside = (u >= 0) & (v >= 0)
    return Graph.from_edges(u[inside], v[inside], graph.w[inside], n=len(vertices))


@kernel
def _refine(start: Array, head: Array, weight: Array, side: Array, least: int) -> None:
    """Fiduccia-Mattheyses passes: move each vertex once, best gain first; keep the best prefix."""
    n, moves = len(side), np.empty(len(side), np.uint32)
    heaps, keys, place = np.empty((2, n), np.uint32), np.empty((2, n)), np.empty(n, np.uint32)
    for _ in range(20):
        gain, cut = gains(start, head, weight, side)
        waiting, locked = np.zeros(2, np.int64), np.zeros(n, np.bool_)
        for x in range(n):
            own = int(side[x])
            heap_raise(heaps[own], keys[own], place, waiting[own], uint32(x), gain[x])
            waiting[own] += 1
        members, best, kept, steps = waiting.copy(), cut * (1 - 1e-12), 0, 0
        while steps < kept + max(100, n // 20):
            own = -1
            for s in range(2):  # a side may dip one below its least, so that swaps are possible
                if waiting[s] and members[s] >= least and (own < 0 or keys[s, 0] > keys[own, 0]):
                    own = s
            if own < 0:
                break
            v = moves[steps] = heap_pop(heaps[own], keys[own], place, waiting[own])
            waiting[own] -= 1
            members[own], members[1 - own] = members[own] - 1, members[1 - own] + 1
            side[v], locked[v], cut, steps = not side[v], True, cut - gain[v], steps + 1
            for a in range(start[v], start[v + 1]):
                y, s = head[a], int(side[head[a]])
                if not locked[y] and s == own:
                    gain[y] += 2 * weight[a]
                    heap_raise(heaps[s], keys[s], place, int64(place[y]), y, gain[y])
                elif not locked[y]:
                    gain[y] -= 2 * weight[a]
                    heap_sink(heaps[s], keys[s], place, waiting[s], int64(place[y]), y, gain[y])
            if cut < best and members[own] >= least:
                best, kept = cut, steps
        for i in range(kept, steps):
            side[moves[i]] = not side[moves[i]]
        if not kept:
            break
