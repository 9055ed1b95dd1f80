"""Compiled loops over edge arrays. Index arrays are unsigned, which spares a test per access."""

from typing import NamedTuple

import numpy as np
from numba import int64, uint64
from numpy import ndarray as Array

from .._base.jit import kernel


class Pairs(NamedTuple):
    """By pair of joined vertices, with u < v, sorted."""

    u: Array
    v: Array
    w: Array  # the capacity from u to v
    back: Array  # from v to u; in a Graph, the same array


def canonical(
    n: int, u: Array, v: Array, w: Array, *, add: bool = True
) -> tuple[Array, Array, Array]:
    """Fresh arrays with u < v, sorted, without loops or zero weights, and repeats merged."""
    low, high, weight = np.empty(len(u), np.uint32), np.empty(len(u), np.uint32), np.empty(len(u))
    m, ordered, distinct = _orient(unsigned(u), unsigned(v), frozen(w.view()), low, high, weight)
    low, high, weight = low[:m], high[:m], weight[:m]
    if not ordered:
        bits = max(int(n) - 1, 1).bit_length()
        _sort(bits, low, high, weight, np.empty(m, np.int64), np.empty(m))
    if not distinct:
        m = _merge(low, high, weight, add)
    if 1.1 * m >= len(u):
        return low[:m], high[:m], weight[:m]
    return low[:m].copy(), high[:m].copy(), weight[:m].copy()


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def unsigned(indices: Array) -> Array:
    """A read-only uint32 view of vertex indices; a copy only where their width differs."""
    if indices.dtype not in (np.int32, np.uint32):
        indices = indices.astype(np.uint32)
    return frozen(np.ascontiguousarray(indices).view(np.uint32))


@kernel
def _orient(
    u: Array, v: Array, w: Array, low: Array, high: Array, weight: Array
) -> tuple[int, bool, bool]:
    m, last, ordered, distinct = 0, -1, True, True
    for e in range(len(u)):
        a, b = min(u[e], v[e]), max(u[e], v[e])
        if a != b and w[e] != 0:
            key = (int64(a) << 32) | int64(b)
            ordered &= key >= last
            distinct &= key > last
            low[m], high[m], weight[m] = a, b, w[e]
            last = key
            m += 1
    return m, ordered, distinct


@kernel
def _sort(bits: int, u: Array, v: Array, w: Array, keys: Array, values: Array) -> None:
    """A stable sort: one scatter by the top bits of u, then radix passes that stay in cache."""
    top = 0
    while top < min(bits, 10) and len(u) >> top > 8192:
        top += 1
    at, shift = np.zeros((1 << top) + 1, np.int64), bits - top
    for e in range(len(u)):
        at[(u[e] >> shift) + 1] += 1
    largest = 0
    for bucket in range(1 << top):
        largest = max(largest, at[bucket + 1])
        at[bucket + 1] += at[bucket]
    for e in range(len(u)):
        i = uint64(at[u[e] >> shift])
        at[u[e] >> shift] += 1
        keys[i], values[i] = (int64(u[e]) << bits) | v[e], w[e]
    passes = (shift + bits + 9) // 10
    width, first = (shift + bits + passes - 1) // passes, 0
    spare_keys, spare_values = np.empty(largest, np.int64), np.empty(largest)
    slot, mask = np.empty(1 << width, np.uint32), (1 << width) - 1
    for bucket in range(1 << top):
        last = at[bucket]
        key, value, to_key, to_value = (
            keys[first:last],
            values[first:last],
            spare_keys,
            spare_values,
        )
        for digit in range(passes):
            slot[:], total = 0, 0
            for e in range(last - first):
                slot[uint64(key[e] >> digit * width & mask)] += 1
            for d in range(len(slot)):
                slot[d], total = total, total + slot[d]
            for e in range(last - first):
                own = uint64(key[e] >> digit * width & mask)
                to_key[slot[own]], to_value[slot[own]] = key[e], value[e]
                slot[own] += 1
            key, value, to_key, to_value = to_key, to_value, key, value
        for e in range(last - first):
            i = uint64(first + e)
            u[i], v[i], w[i] = key[e] >> bits, key[e] & (1 << bits) - 1, value[e]
        first = last


@kernel
def _merge(u: Array, v: Array, w: Array, add: bool) -> int:
    m = 0
    for e in range(len(u)):
        if m and u[e] == u[m - 1] and v[e] == v[m - 1]:
            w[m - 1] = w[m - 1] + w[e] if add else max(w[m - 1], w[e])
        else:
            u[m], v[m], w[m] = u[e], v[e], w[e]
            m += 1
    return m


@kernel
def vertex_sums(n: int, u: Array, v: Array, x: Array, sign: float) -> Array:
    """For each vertex, x over the edges where it is u, plus sign times x where it is v."""
    total, run = np.zeros(n), 0.0
    for e in range(len(u)):
        run += x[e]
        total[v[e]] += sign * x[e]
        if e + 1 == len(u) or u[e + 1] != u[e]:
            total[u[e]] += run
            run = 0.0
    return total


@kernel
def crossing_weight(u: Array, v: Array, w: Array, side: Array) -> float:
    total = 0.0
    for e in range(len(u)):
        total += w[e] * (side[u[e]] != side[v[e]])
    return total


@kernel(allocates=False)
def crossing_weights(u: Array, v: Array, w: Array, sides: Array, cuts: Array) -> None:
    """Add up 64 cuts at once. Bit i of a vertex's entry in `sides` is its side of cut i."""
    for e in range(len(u)):
        apart, bit = sides[u[e]] ^ sides[v[e]], 0
        while apart:
            cuts[bit] += w[e] * (apart & uint64(1))
            apart, bit = apart >> uint64(1), bit + 1


@kernel
def component_ids(n: int, u: Array, v: Array) -> Array:
    parent = np.arange(n).astype(np.uint32)
    for e in range(len(u)):
        a, b = parent[u[e]], parent[v[e]]
        while a != b:  # Rem's union: the higher pointer moves, so a root is its set's minimum
            if parent[a] < parent[b]:
                a, b = b, a
            above = parent[a]
            parent[a] = parent[b]
            if above == a:
                break
            a = above
    ids, found = np.empty(n, np.int32), 0
    for x in range(n):
        if parent[x] == x:
            ids[x] = found
            found += 1
        else:
            ids[x] = ids[parent[x]]
    return ids


@kernel
def locate(u: Array, v: Array, part_u: Array, part_v: Array) -> Array:
    """For each edge of one sorted list, its position in another, or -1."""
    position, e = np.full(len(part_u), -1, np.int64), 0
    for i in range(len(part_u)):
        while e < len(u) and (u[e] < part_u[i] or (u[e] == part_u[i] and v[e] < part_v[i])):
            e += 1
        if e < len(u) and u[e] == part_u[i] and v[e] == part_v[i]:
            position[i] = e
    return position
