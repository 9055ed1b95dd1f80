"""Balanced cuts.

Idea: gather candidates, and refine them by single moves. METIS finds two communities of equal size,
and degrees find a core and its fringe. Peeling off sparse cuts finds the sides that are made of
several communities, as does sharing out clusters. A dense graph's candidates come from a sample.
Invariant: every candidate meets the balance, and refining never makes it heavier.
Cost: three runs of METIS and up to eight eigenvectors, all on the sample, and O(m log n) for each
pass of refining.
"""

import math
from collections.abc import Iterator
from typing import Annotated

import numpy as np
from numpy import ndarray as Array
from pydantic import Field

from cutlab import Cut, Graph, Laplacian, kernel

from ..._shared.metis import metis_parts
from ..._shared.structures import ends
from ._clusters import regrouped
from ._moves import refine
from ._sparse_cuts import BestCut, prefix_cuts

_MOST_CUTS, _PASSES, _WALK, _FINALISTS = 8, 20, 12, 4
_THIN = 12  # edges a vertex, in the sample
_CLUSTERS = (16, 32)


def bisection(graph: Graph, *, balance: Annotated[float, Field(gt=0, le=0.5)] = 0.45) -> Cut:
    """A light cut with at least the share `balance` of the vertices on each side."""
    least = max(1, min(graph.n // 2, math.ceil(balance * graph.n - 1e-9)))
    thin = _thin(graph)
    cuts = _MOST_CUTS if thin is graph else min(graph.m // (20 * thin.m + 1), _MOST_CUTS)
    sides = [_swept(thin, order, least) for order in _peeled(thin, least, cuts)]
    sides += [_swept(graph, order, least) for order in _by_degree(graph)]
    if thin.m and graph.n > 8:
        side = metis_parts(thin, 2, 0.999 - 2 * balance) == 0
        sides += [side] * bool(least <= side.sum() <= graph.n - least)
    if thin is not graph:
        sides = _lightest(graph, [_refined(thin, side, least) for side in sides])
        for k in _CLUSTERS:
            sides += regrouped(graph, thin, k, least) if graph.n > 30 * k else []
        sides = _lightest(graph, [_refined(graph, side, least, 1) for side in sides])
    side = min((_refined(graph, side, least) for side in sides), key=graph.cut_value)
    return Cut(graph.cut_value(side), side)


def _lightest(graph: Graph, sides: list[Array]) -> list[Array]:
    """The finalists, without near copies of a lighter one."""
    kept: list[Array] = []
    for side in sorted({x.tobytes(): x for x in sides}.values(), key=graph.cut_value):
        if all(0.02 < (side != other).mean() < 0.98 for other in kept):
            kept.append(side)
    return kept[:_FINALISTS]


def _thin(graph: Graph) -> Graph:
    """A sample by degrees; or the graph, if it is small or sparse."""
    if graph.m <= max(2 * _THIN * graph.n, 2**15):
        return graph
    chance, rng = _chances(*ends(graph), graph.w, graph.degrees()), np.random.default_rng(0)
    at = np.flatnonzero(rng.random(graph.m) < chance)
    return Graph.from_edges(graph.u[at], graph.v[at], graph.w[at] / chance[at], n=graph.n)


@kernel
def _chances(u: Array, v: Array, w: Array, degree: Array) -> Array:
    chance = np.empty(len(w))
    for e in range(len(w)):
        chance[e] = min(_THIN * (w[e] / degree[u[e]] + w[e] / degree[v[e]]), 1.0)
    return chance


def _swept(graph: Graph, order: Array, least: int) -> Array:
    """The lightest prefix of the order that is balanced."""
    arcs, side = graph.adjacency(), np.zeros(graph.n, bool)
    cuts = prefix_cuts(arcs.start, arcs.head, arcs.weight, order)[least - 1 : graph.n - least]
    side[order[: least + cuts.argmin()]] = True
    return side


def _refined(graph: Graph, side: Array, least: int, passes: int = _PASSES) -> Array:
    arcs = graph.adjacency()
    refine(arcs.start, arcs.head, arcs.weight, side, least, passes)
    return side


def _by_degree(graph: Graph) -> Iterator[Array]:
    """The vertices by their own degree, and by the degrees around them."""
    x = degree = graph.degrees() / max(graph.degrees().max(), 1e-300)
    yield np.argsort(degree, kind="stable")
    laplacian, held = Laplacian(graph), np.maximum(graph.degrees(), 1e-300)
    for _ in range(_WALK):
        x = x - laplacian @ x / held / 2
    yield np.argsort(x, kind="stable")


def _peeled(graph: Graph, least: int, cuts: int) -> Iterator[Array]:
    """Take off sparse cuts until they fill a side. Each step's order could also finish at once."""
    taken, rest, part = np.zeros(0, np.intp), np.arange(graph.n), graph
    for _ in range(cuts):
        order, size = _sparse_order(part, least - len(taken), graph.n - least - len(taken))
        yield from (np.append(taken, rest[ordered]) for ordered in (order, order[::-1]))
        taken, left = np.append(taken, rest[order[:size]]), np.sort(order[size:])
        if len(taken) >= least or len(left) < 2:
            break
        rest, part = rest[left], _induced(part, left)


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
