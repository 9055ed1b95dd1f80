"""Repairing a partitioner's parts, which it has balanced by rounded weights, and only roughly."""

import heapq
from typing import Any

import numpy as np
from numpy import ndarray as Array

from cutlab import Graph, Skip

from .._shared.parts import Load, settle


def repaired(graph: Graph, found: Any, k: int, load: Load) -> Array:
    """With no part over the limit and none empty, and then with every move that pays."""
    parts = np.array(found, np.uint32)
    while (held := np.bincount(parts, load.weight, k)).max() > load.limit:
        if not (_shed(graph, parts, held, load) or _swap(parts, held, load)):
            parts = _packed(k, load)
            break
    sizes = np.bincount(parts, minlength=k)
    if empty := np.flatnonzero(sizes == 0).tolist():
        for x in np.argsort(graph.degrees(), kind="stable"):
            if empty and sizes[parts[x]] > 1:
                sizes[parts[x]] -= 1
                parts[x] = empty.pop()
    return settle(graph, parts, k, None, load)


def _shed(graph: Graph, parts: Array, held: Array, load: Load) -> bool:
    """Move from the heaviest part the vertices that lose least. Could any be moved?"""
    full, (weight, limit) = held.argmax(), load
    members = np.flatnonzero((parts == full) & (weight > 0))
    rows = graph.to_scipy()[members].tocoo()
    toward = np.zeros((len(members), len(held)))
    np.add.at(toward, (rows.row, parts[rows.col]), rows.data)
    gain = np.where(held + weight[members, None] <= limit, toward - toward[:, [full]], -np.inf)
    moved = False
    for i in np.argsort(-gain.max(axis=1) / weight[members], kind="stable"):
        x = members[i]
        fits = np.flatnonzero(held + weight[x] <= limit)
        if held[full] <= limit:
            break
        if len(fits):
            parts[x] = target = fits[toward[i, fits].argmax()]
            held[full], held[target], moved = held[full] - weight[x], held[target] + weight[x], True
    return moved


def _swap(parts: Array, held: Array, load: Load) -> bool:
    """Trade a vertex of the heaviest part for a lighter one. Was there such a trade?"""
    full, (weight, limit) = held.argmax(), load
    own, others = np.flatnonzero(parts == full), np.flatnonzero(held[parts] < limit)
    own = own[np.argsort(weight[own])]
    at = np.searchsorted(weight[own], weight[others] + limit - held[parts[others]], "right") - 1
    relief = np.where(at >= 0, weight[own[at]] - weight[others], 0.0)
    if relief.max(initial=0) <= 1e-9 * limit:
        return False
    x, y = own[at[relief.argmax()]], others[relief.argmax()]
    parts[x], parts[y] = parts[y], parts[x]
    return True


def _packed(k: int, load: Load) -> Array:
    """The last resort, blind to edges: each vertex, heaviest first, joins the lightest part."""
    parts, heap = np.empty(len(load.weight), np.uint32), [(0.0, part) for part in range(k)]
    for x in np.argsort(-load.weight, kind="stable").tolist():
        held, parts[x] = heap[0]
        heapq.heapreplace(heap, (held + load.weight[x], heap[0][1]))
    while (totals := np.bincount(parts, load.weight, k)).max() > load.limit:
        if not _swap(parts, totals, load):
            raise Skip(
                f"No {k} parts that each weigh at most {load.limit:g} were found. Allow an "
                f"imbalance of {np.ceil(1000 * (totals.max() / totals.mean() - 1)) / 1000:g}."
            )
    return parts
