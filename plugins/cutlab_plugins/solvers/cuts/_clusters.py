"""Balanced sides that are made of whole clusters."""

import numpy as np
from numpy import ndarray as Array

from cutlab import Graph, kernel

from ..._shared.metis import metis_parts
from ..._shared.structures import ends

_STARTS, _BEST, _UNEVEN = 24, 4, 2.0


def regrouped(graph: Graph, thin: Graph, k: int, least: int) -> list[Array]:
    """The lightest few ways to share out k clusters, which METIS finds in the sample `thin`."""
    cluster, rng = metis_parts(thin, k, _UNEVEN), np.random.default_rng(0)
    links, size = _links(*ends(graph), graph.w, cluster, k), np.bincount(cluster, minlength=k)
    found = dict(_search(links, size, least, rng.random(k) < 0.5) for _ in range(_STARTS))
    distinct = {(side ^ side[0]).tobytes(): cut for cut, side in found.items() if cut < np.inf}
    return [found[cut][cluster] for cut in sorted(distinct.values())[:_BEST]]


@kernel
def _links(u: Array, v: Array, w: Array, cluster: Array, k: int) -> Array:
    links = np.zeros((k, k))
    for e in range(len(w)):
        a, b = cluster[u[e]], cluster[v[e]]
        if a != b:
            links[a, b] += w[e]
            links[b, a] += w[e]
    return links


@kernel
def _search(links: Array, size: Array, least: int, side: Array) -> tuple[float, Array]:
    """Tabu search: make the best move that does not undo a recent one, nor worsen an imbalance."""
    k, gain, cut, inside, n = len(size), np.zeros(len(size)), 0.0, 0, 0
    for x in range(k):
        inside, n = inside + size[x] * side[x], n + size[x]
        for y in range(k):
            gain[x] += links[x, y] if side[x] != side[y] else -links[x, y]
            cut += links[x, y] * (side[x] > side[y])
    best, kept, barred = np.inf, side.copy(), np.zeros(k, np.int64)
    for step in range(1, 4 * k):
        x = -1
        for y in range(k):
            allowed = barred[y] < step and (inside >= least if side[y] else inside <= n - least)
            x = y if allowed and (x < 0 or gain[y] > gain[x]) else x
        if x < 0:
            continue
        cut, inside = cut - gain[x], inside + (-size[x] if side[x] else size[x])
        side[x], gain[x], barred[x] = not side[x], -gain[x], step + 2 + k // 8 + step % 3
        for y in range(k):
            gain[y] += links[x, y] * (-2 if side[y] == side[x] else 2)
        if least <= inside <= n - least and cut < best:
            best, kept = cut, side.copy()
    return best, kept
