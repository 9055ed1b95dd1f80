"""A part for each vertex: checking the question, weighing an answer, and moving single vertices."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy import ndarray as Array
from pydantic import Field

from cutlab import CutlabError, Graph, Skip, kernel

from .structures import ends, frozen

Count = Annotated[int, Field(ge=1)]
Imbalance = Annotated[float, Field(ge=0)]
_MOST_SWEEPS = 32


class Load(NamedTuple):
    weight: Array  # by vertex
    limit: float  # for each part


def checked_costs(graph: Graph, given: Any) -> Array:
    try:
        costs = frozen(np.ascontiguousarray(given, float).view())
    except (TypeError, ValueError):
        raise CutlabError("costs must be a table of numbers, with a row for each vertex.") from None
    if costs.ndim != 2 or len(costs) != graph.n or not costs.shape[1]:
        raise CutlabError(
            f"costs has shape {costs.shape}. Give {graph.n} rows, one for each vertex, and a "
            "column for each class."
        )
    if (x := _first_bad(costs)) >= 0:
        fault = "too large. Divide all by a constant, or forbid a class with inf"
        if np.isnan(costs[x]).any():
            fault = "missing or NaN. Give a number, or inf to forbid the class"
        elif costs[x].min() < 0:
            fault = "negative. Add one constant to all its costs, which changes no answer"
        elif costs[x].min() == np.inf:
            fault = "inf for every class. Allow it one"
        raise CutlabError(f"The cost of vertex {graph.labels[x]!r} is {fault}.")
    return costs


def checked_load(graph: Graph, k: int, imbalance: float, given: Any) -> Load:
    given = graph.vertex_weights if given is None else given
    try:
        weight = frozen(np.ones(graph.n) if given is None else np.array(given, float))
    except (TypeError, ValueError):
        raise CutlabError("vertex_weights must be numbers, one for each vertex.") from None
    if weight.shape != (graph.n,):
        raise CutlabError(f"vertex_weights has shape {weight.shape}. Give {graph.n}, one a vertex.")
    if k > graph.n:
        raise Skip(f"{graph.n:,} vertices cannot fill {k:,} parts. Ask for fewer.")
    for x in np.flatnonzero(~((weight >= 0) & (weight < 1e290)))[:1]:
        raise CutlabError(
            f"The weight of vertex {graph.labels[x]!r} is {weight[x]:g}. Give a finite 0 or more."
        )
    mean = weight.sum() / k
    limit = max((1 + imbalance) * mean, 0 if (weight % 1).any() else np.ceil(mean)) * (1 + 1e-12)
    if weight.max() > limit:
        raise Skip(
            f"The vertex {graph.labels[weight.argmax()]!r} alone weighs {weight.max():g}, and a "
            f"part may weigh {limit:g}. Ask for fewer parts, or a larger imbalance."
        )
    return Load(weight, float(limit))


def checked_parts(graph: Graph, given: Any, k: int) -> Array:
    """A fresh copy."""
    parts = np.asarray(given)
    valid = parts.shape == (graph.n,) and parts.dtype.kind in "iu"
    if not valid or not 0 <= parts.min(initial=0) <= parts.max(initial=0) < k:
        raise CutlabError(f"An answer gives each of {graph.n} vertices a number from 0 to {k - 1}.")
    return parts.astype(np.uint32)


def between(graph: Graph, parts: Array) -> float:
    """The weight of the edges between parts."""
    return _between(*ends(graph), graph.w, parts)


def settle(graph: Graph, parts: Array, k: int, costs: Array | None, load: Load | None) -> Array:
    """Make every move of one vertex that is allowed and pays. Given a `load`, no part empties."""
    arcs, none = graph.adjacency(), frozen(np.zeros(0))
    costs, load = none.reshape(0, 0) if costs is None else costs, load or Load(none, np.inf)
    _settle(arcs.start, arcs.head, arcs.weight, parts, k, costs, load)
    return parts.astype(np.int64)


@kernel(allocates=False)
def _first_bad(costs: Array) -> int:
    for x in range(len(costs)):
        sound, possible = True, False
        for c in range(costs.shape[1]):
            sound &= (costs[x, c] >= 0) & ((costs[x, c] < 1e290) | (costs[x, c] == np.inf))
            possible |= costs[x, c] < np.inf
        if not (sound and possible):
            return x
    return -1


@kernel(allocates=False)
def _between(u: Array, v: Array, w: Array, parts: Array) -> float:
    total = 0.0
    for e in range(len(u)):
        total += w[e] * (parts[u[e]] != parts[v[e]])
    return total


@kernel
def _settle(
    start: Array, head: Array, weight: Array, parts: Array, k: int, costs: Array, load: Load
) -> None:
    n, toward, held, members = len(parts), np.zeros(k), np.zeros(k), np.zeros(k, np.int64)
    slack = np.zeros(n)  # how far its neighbours' moves may go before it has to look again
    for x in range(len(load.weight)):
        held[parts[x]], members[parts[x]] = held[parts[x]] + load.weight[x], members[parts[x]] + 1
    for _ in range(_MOST_SWEEPS):
        moved = False
        for x in range(n):
            own = best = parts[x]
            if slack[x] > 0 or members[own] == 1:
                continue
            for c in range(k):
                toward[c] = -costs[x, c] if len(costs) else 0.0
            for a in range(start[x], start[x + 1]):
                toward[parts[head[a]]] += weight[a]
            size, rival = load.weight[x] if len(load.weight) else 0.0, -np.inf
            for c in range(k):
                pays = toward[c] > toward[best] + 1e-12 * abs(toward[best])
                best = np.uint32(c) if pays and held[c] + size <= load.limit else best
            for c in range(k):
                rival = max(rival, toward[c] if c != best else -np.inf)
            slack[x] = toward[best] - rival
            if best != own:
                parts[x], held[own], held[best], moved = (
                    best,
                    held[own] - size,
                    held[best] + size,
                    True,
                )
                if len(load.weight):
                    members[own], members[best] = members[own] - 1, members[best] + 1
                for a in range(start[x], start[x + 1]):
                    slack[head[a]] -= 2 * weight[a]
        if not moved:
            break
