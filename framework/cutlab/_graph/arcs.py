"""Compiled loops over a directed network's arcs, which are held as pairs of opposite ones."""

import numpy as np
from numba import uint32
from numpy import ndarray as Array

from .._base.jit import kernel
from .edges import Pairs, frozen, unsigned

_FEW = 32  # neighbours; up to here insertion is the quickest sort


def canonical_arcs(n: int, u: Array, v: Array, w: Array, *, add: bool = True) -> Pairs:
    """Without loops and zero capacities, and with repeats merged."""
    m, end = len(u), np.zeros(n + 1, np.uint32)
    pairs = Pairs(np.empty(m, np.uint32), np.empty(m, np.uint32), np.empty(m), np.empty(m))
    wide = u.dtype == v.dtype == np.int64 and u.flags.c_contiguous and v.flags.c_contiguous
    tail, head = (frozen(x.view(np.uint64)) if wide else unsigned(x) for x in (u, v))
    _deal(tail, head, frozen(w.view()), end, pairs.v, pairs.w)
    m = _merge(end, pairs, add)
    return Pairs(*(frozen(array[:m]) for array in pairs))


@kernel(allocates=False)
def _deal(u: Array, v: Array, w: Array, end: Array, high: Array, signed: Array) -> None:
    """Group the arcs by their lower end, with a minus for those that lead down to it."""
    for e in range(len(u)):
        end[uint32(min(u[e], v[e])) + 1] += (u[e] != v[e]) & (w[e] != 0)
    for x in range(len(end) - 1):
        end[x + 1] += end[x]
    for e in range(len(u)):
        a, b = uint32(u[e]), uint32(v[e])
        if (a != b) & (w[e] != 0):
            i = end[min(a, b)]
            high[i], signed[i], end[min(a, b)] = max(a, b), w[e] if a < b else -w[e], i + 1


@kernel
def _merge(end: Array, pairs: Pairs, add: bool) -> int:
    """Join each vertex's arcs by neighbour, in place, and then put the neighbours in order."""
    u, v, w, back = pairs
    slot, m, first = np.zeros(len(end), np.uint32), uint32(0), uint32(0)
    for x in range(len(end) - 1):
        own, ordered = m, True
        for e in range(first, end[x]):
            y, ahead, behind = v[e], max(w[e], 0.0), max(-w[e], 0.0)
            if slot[y] > own:
                i = uint32(slot[y] - 1)
                w[i] = w[i] + ahead if add else max(w[i], ahead)
                back[i] = back[i] + behind if add else max(back[i], behind)
            else:
                ordered &= m == own or v[uint32(m - 1)] < y
                u[m], v[m], w[m], back[m] = x, y, ahead, behind
                slot[y] = m = uint32(m + 1)
        first = end[x]
        if not ordered and m - own > _FEW:
            order = np.argsort(v[own:m]) + own
            spare = v[order], w[order], back[order]
            for j in range(m - own):
                v[own + j], w[own + j], back[own + j] = spare[0][j], spare[1][j], spare[2][j]
        elif not ordered:
            for e in range(own, m):
                y, ahead, behind, i = v[e], w[e], back[e], uint32(e)
                while i > own and v[uint32(i - 1)] > y:
                    j = uint32(i - 1)
                    v[i], w[i], back[i], i = v[j], w[j], back[j], j
                v[i], w[i], back[i] = y, ahead, behind
    return m


@kernel(allocates=False)
def leaving_weight(pairs: Pairs, side: Array) -> float:
    (u, v, w, back), total = pairs, 0.0
    for e in range(len(u)):
        if side[u[e]] != side[v[e]]:
            total += w[e] if side[u[e]] else back[e]
    return total
