"""Sparsest cut by multiplicative weights, in the line of Klein, Stein and Tardos.

Each round sends one unit from every vertex to every other, along shortest paths under lengths
that grow exponentially with congestion. That puts 2|S||V∖S| across a cut S; in a round cut short,
each source has still sent min(|S|, |V∖S|). So the flow gives a bound whenever it stops.
"""

import math
from typing import Annotated

import numpy as np
from numpy import ndarray as Array
from pydantic import Field

from cutlab import Cut, Graph, Laplacian, kernel

from ._residual import network
from ._shortest_paths import dijkstra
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

    Stops when the two are within `gap`, after `rounds` rounds, or after `work` edge visits.
    """
    best, n = BestCut(graph), graph.n
    if best.value == 0:
        return best.answer(0.0)
    best.sweep(Laplacian(graph).fiedler()[1])
    start, head, twin, weight = network(graph)
    trees = max(1, min(rounds * n, int(work / (graph.m + 25 * n))))
    length, load, bound = np.empty(2 * graph.m), np.zeros(2 * graph.m), 0.0
    for done in range(math.ceil(trees / n)):
        sources = rng.permutation(n)[: trees - done * n]
        fair = np.maximum(weight / best.value * 2, 1e-290)  # one round's load, were the cut optimal
        _route(start, head, twin, fair, length, load, sources, done + 1.0)
        sent = 2 * done + (2 if len(sources) == n else len(sources) / (n - 1))
        bound = max(bound, sent * (weight[load > 0] / load[load > 0]).min() * (1 - 1e-12))
        if best.value <= (1 + gap) * bound:
            break
        for s in sources[:8].tolist():
            best.sweep(dijkstra(start, head, length, s)[0], polish=False)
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
    below = np.empty(len(start) - 1)
    for a in range(len(load)):
        length[a] = _length(load[a], fair[a], rounds)
    for s in sources:
        _, came_by, order = dijkstra(start, head, length, s)
        below[:] = 1.0
        for i in range(len(order) - 1, 0, -1):
            a = came_by[order[i]]
            below[head[twin[a]]] += below[order[i]]
            load[a] = load[twin[a]] = load[a] + below[order[i]]
            length[a] = length[twin[a]] = _length(load[a], fair[a], rounds)
