"""Sparsest cut by multiplicative weights, in the line of Klein, Stein and Tardos.

Idea: each round sends one unit from every vertex to every other, along shortest paths under lengths
that grow exponentially with congestion.
Invariant: a round puts 2|S||V∖S| across a cut S; in a round cut short, each source has still sent
min(|S|, |V∖S|). So the flow gives a bound whenever it stops.
Cost: O(nm log n) a round.
"""

import math
from typing import Annotated

import numpy as np
from numba import uint32
from numpy import ndarray as Array
from pydantic import Field

from cutlab import Cut, Graph, Laplacian, kernel

from ..._shared.residual import network
from ..._shared.shortest_paths import dijkstra
from ._sparse_cuts import BestCut

_STEEPNESS = 4.0


def concurrent_flow(
    graph: Graph,
    *,
    rng: np.random.Generator,
    gap: Annotated[float, Field(ge=0)] = 0.2,
    rounds: Annotated[int, Field(ge=1)] = 30,
    work: Annotated[float, Field(gt=0)] = 4e9,
) -> Cut:
    """A sparse cut, with a lower bound from a feasible flow between all pairs.

    Stops when the two are within `gap`, when a round raises the bound by under a quarter of that,
    after `rounds` rounds, or after `work` edge visits.
    """
    best, n = BestCut(graph), graph.n
    if best.value == 0:
        return best.answer(0.0)
    best.sweep(Laplacian(graph).fiedler()[1])
    start, head, twin, weight = network(graph)
    trees = max(1, min(rounds * n, int(work / (2 * graph.m + 25 * n))))
    length, load, bound = np.empty(2 * graph.m), np.zeros(2 * graph.m), 0.0
    for done in range(math.ceil(trees / n)):
        sources = rng.permutation(n)[: trees - done * n]
        with np.errstate(over="ignore"):  # one round's load, were the cut optimal
            fair = np.maximum(weight / best.value * 2, 1e-290)
        _route(start, head, twin, fair, length, load, sources, done + 1.0)
        sent = 2 * done + (2 if len(sources) == n else len(sources) / (n - 1))
        before, throughput = bound, sent * (weight[load > 0] / load[load > 0]).min() * (1 - 1e-12)
        bound = max(bound, throughput)
        if best.value <= (1 + gap) * bound:
            break
        for s in sources[:8].tolist():
            best.sweep(dijkstra(start, head, length, s)[0], polish=False)
        if before < bound < (1 + gap / 4) * before:  # the relaxation itself may be this far off
            break
    return best.answer(bound)


@kernel(allocates=False)
def _length(load: float, fair: float, rounds: float) -> float:
    """The potential's slope one unit ahead, so that an edge too thin for a unit is avoided."""
    exponent = _STEEPNESS / np.sqrt(rounds) * ((load + 1) / fair - rounds)
    return np.exp(min(max(exponent, -600.0), 600.0) - min(max(np.log(fair), -80.0), 80.0))


@kernel
def _route(
    start: Array, head: Array, twin: Array, fair: Array,
    length: Array, load: Array, sources: Array, rounds: float,
) -> None:  # fmt: skip
    """Pull each source's demand in from the farthest vertex first.

    One tree would pile hundreds of units on its shortest edge. So a vertex draws, in portions,
    from whichever nearer neighbour is cheapest given the demand already waiting there.
    """
    n = len(start) - 1
    waiting, price = np.empty(n), np.empty(n)
    for a in range(len(load)):
        length[a] = _length(load[a], fair[a], rounds)
    for s in sources:
        distance, came_by, order = dijkstra(start, head, length, s)
        for y in range(n):
            waiting[y], price[y] = 1.0, distance[y]
        for i in range(n - 1, 0, -1):
            x = order[i]
            price[x], least = np.inf, max(1.0, waiting[x] / 16)
            while waiting[x] > 0:
                a = twin[came_by[x]]
                y = head[a]
                cheapest = price[y] + length[a]
                if waiting[x] > 1 or waiting[y] > 1:
                    for b in range(start[x], start[x + 1]):
                        if price[head[b]] + length[b] < cheapest:
                            a, cheapest = uint32(b), price[head[b]] + length[b]
                y, portion = head[a], min(waiting[x], max(least, fair[a] / 4))
                waiting[x], waiting[y] = waiting[x] - portion, waiting[y] + portion
                load[a] = load[twin[a]] = load[a] + portion
                length[a] = length[twin[a]] = _length(load[a], fair[a], rounds)
                if y != s:
                    up = came_by[y]
                    ahead = _length(load[up] + waiting[y] - 1, fair[up], rounds)
                    price[y] = distance[head[twin[up]]] + ahead
