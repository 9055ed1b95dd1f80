"""Improving a balanced cut by moving single vertices."""

import numpy as np
from numba import int64, uint32
from numpy import ndarray as Array

from cutlab import kernel

from ..._shared.structures import heap_pop, heap_raise, heap_sink
from ._sparse_cuts import gains


@kernel
def refine(start: Array, head: Array, weight: Array, side: Array, least: int, passes: int) -> None:
    """Fiduccia-Mattheyses passes: move each vertex once, best gain first; keep the best prefix."""
    n, moves = len(side), np.empty(len(side), np.uint32)
    heaps, keys, place = np.empty((2, n), np.uint32), np.empty((2, n)), np.empty(n, np.uint32)
    for _ in range(passes):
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
