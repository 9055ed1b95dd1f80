"""Rounding an ordering of the vertices to a sparse cut."""

import numpy as np
from numpy import ndarray as Array

from cutlab import Cut, Graph, kernel


class BestCut:
    """The sparsest cut seen so far. It starts from the lightest vertex."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.value = graph, np.inf
        self.offer(np.arange(graph.n) == graph.degrees().argmin())
        if not (first := graph.components() == 0).all():
            self.offer(first)

    def offer(self, side: Array) -> None:
        inside = int(side.sum())
        value = self.graph.cut_value(side) / (inside * (self.graph.n - inside))
        if value < self.value:
            self.value, self.side = value, side

    def sweep(self, key: Array, *, polish: bool = True) -> None:
        """Try the best threshold cut of `key`, and what moving single vertices makes of it."""
        arcs, n = self.graph.adjacency(), self.graph.n
        order = np.argsort(key, kind="stable")
        size = np.arange(1.0, n)
        sparsity = prefix_cuts(arcs.start, arcs.head, arcs.weight, order) / (size * (n - size))
        side = np.zeros(n, bool)
        side[order[: sparsity.argmin() + 1]] = True
        if polish or sparsity.min() < self.value:
            self.offer(side.copy())
            _polish(arcs.start, arcs.head, arcs.weight, side)
            self.offer(side)

    def answer(self, lower_bound: float) -> Cut:
        return Cut(self.value, self.side, min(float(lower_bound), self.value))


@kernel
def prefix_cuts(start: Array, head: Array, weight: Array, order: Array) -> Array:
    """The weight of the cut after each vertex of the order but the last."""
    sign, cuts, cut = np.ones(len(order)), np.empty(len(order) - 1), 0.0
    for i in range(len(cuts)):
        x, change = order[i], 0.0
        for a in range(start[x], start[x + 1]):
            change += sign[head[a]] * weight[a]
        cut += change
        cuts[i], sign[x] = cut, -1.0
    return cuts


@kernel
def gains(start: Array, head: Array, weight: Array, side: Array) -> tuple[Array, float]:
    """How much moving each vertex would take off the cut, and the cut's weight."""
    gain, twice = np.empty(len(side)), 0.0
    for x in range(len(side)):
        across, along = 0.0, 0.0
        for a in range(start[x], start[x + 1]):
            crosses = side[head[a]] != side[x]
            across += weight[a] * crosses
            along += weight[a] * (not crosses)
        gain[x], twice = across - along, twice + across
    return gain, twice / 2


@kernel
def _polish(start: Array, head: Array, weight: Array, side: Array) -> None:
    n, inside = len(side), 0
    gain, cut = gains(start, head, weight, side)
    for x in range(n):
        inside += side[x]
    for _ in range(32):
        moved = False
        for x in range(n):
            size = inside - 1 if side[x] else inside + 1
            now = cut / (inside * (n - inside)) * (1 - 1e-12)
            if 0 < size < n and (cut - gain[x]) / (size * (n - size)) < now:
                cut, inside, moved = cut - gain[x], size, True
                side[x], gain[x] = not side[x], -gain[x]
                for a in range(start[x], start[x + 1]):
                    gain[head[a]] += (-2 if side[head[a]] == side[x] else 2) * weight[a]
        if not moved:
            break
