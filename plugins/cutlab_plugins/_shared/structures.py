"""A union-find forest, an indexed max-heap and a bucket sort, on plain arrays."""

import numpy as np
from numba import config, uint32
from numpy import ndarray as Array

from cutlab import Graph, kernel

NONE = np.uint32(2**32 - 1)  # in place of a vertex, an arc or a group


def frozen(array: Array) -> Array:
    """Mark as read-only, like a graph's arrays, so that one compiled kernel serves both."""
    array.flags.writeable = False
    return array


def records(n: int, kind: np.dtype) -> Array:
    """Blank records whose fields are attributes, in compiled code and without it."""
    return np.empty(n, kind).view(np.recarray) if config.DISABLE_JIT else np.empty(n, kind)


def ends(graph: Graph) -> tuple[Array, Array]:
    """The edge arrays as unsigned indices, which spare compiled code a test per access."""
    return graph.u.view(np.uint32), graph.v.view(np.uint32)


def whole(graph: Graph) -> bool:
    """Whether all weights are integers whose sums are exact in floating point."""
    return bool(_all_whole(graph.w) and graph.w.sum() < 2**52)


def positions(graph: Graph, u: Array, v: Array) -> Array:
    """Where these edges, with u < v, stand among the graph's."""
    keys = graph.u.astype(np.int64) * graph.n + graph.v
    return np.searchsorted(keys, u.astype(np.int64) * graph.n + v)


def rank(graph: Graph) -> int:
    """The size of a spanning forest."""
    return graph.n - int(graph.components().max(initial=-1)) - 1


@kernel
def _all_whole(w: Array) -> bool:
    e = 0
    while e < len(w) and w[e] == np.floor(w[e]):
        e += 1
    return e == len(w)


@kernel(allocates=False)
def find(parent: Array, x: int) -> int:
    while parent[x] != x:
        parent[x] = parent[parent[x]]
        x = parent[x]
    return x


@kernel(allocates=False)
def union(parent: Array, x: int, y: int) -> bool:
    """Rem's union, under which every pointer leads to a lower index. Were the sets distinct?"""
    a, b = parent[x], parent[y]
    while parent[a] != parent[b]:
        if parent[a] < parent[b]:
            a, b = b, a
        above = parent[a]
        parent[a] = parent[b]
        if above == a:
            return True
        a = above
    return False


def spanning(n: int, u: Array, v: Array) -> Array:
    """Whether each of these edges joins two components of those before it."""
    joins = np.empty(len(u), bool)
    _unite(np.arange(n, dtype=np.uint32), u.astype(np.uint32), v.astype(np.uint32), joins)
    return joins


@kernel(allocates=False)
def _unite(parent: Array, u: Array, v: Array, joins: Array) -> None:
    for e in range(len(u)):
        joins[e] = union(parent, u[e], v[e])


@kernel(allocates=False)
def heap_raise(heap: Array, keys: Array, place: Array, at: int, item: int, key: float) -> None:
    """Put `item` at slot `at`, its old slot or the first free one, and let it rise."""
    i = uint32(at)
    while i > 0:
        up = uint32((i - 1) >> 2)
        if keys[up] >= key:
            break
        heap[i], keys[i] = heap[up], keys[up]
        place[heap[i]] = i
        i = up
    heap[i], keys[i], place[item] = item, key, i


@kernel(allocates=False)
def heap_sink(
    heap: Array, keys: Array, place: Array, size: int, at: int, item: int, key: float
) -> None:
    """Put `item` at slot `at` and let it sink. Each slot has four children."""
    i = uint32(at)
    while 4 * i + 1 < size:
        best = uint32(4 * i + 1)
        top = keys[best]
        for child in range(uint32(best + 1), uint32(min(best + 4, size))):
            best, top = (uint32(child), keys[child]) if keys[child] > top else (best, top)
        if top <= key:
            break
        heap[i], keys[i] = heap[best], top
        place[heap[i]] = i
        i = best
    heap[i], keys[i], place[item] = item, key, i


@kernel(allocates=False)
def heap_pop(heap: Array, keys: Array, place: Array, size: int) -> int:
    """Remove the item with the largest key; the caller then counts one fewer."""
    top = heap[0]
    if size > 1:
        heap_sink(heap, keys, place, size - 1, 0, heap[size - 1], keys[size - 1])
    return top


@kernel
def bucket_sort(key: Array, buckets: int) -> tuple[Array, Array]:
    """Positions in stable order of their key, and where each key's run starts."""
    start = np.zeros(buckets + 1, np.int64)
    for i in range(len(key)):
        start[key[i] + 1] += 1
    for b in range(buckets):
        start[b + 1] += start[b]
    order, at = np.empty(len(key), np.uint32), start.copy()
    for i in range(len(key)):
        order[at[key[i]]] = i
        at[key[i]] += 1
    return order, start


def binades(x: Array, fraction_bits: int = 0) -> Array:
    """The biased binary exponent of positive floats, with some leading bits of the fraction."""
    top = x.view(np.uint16)[3 if np.little_endian else 0 :: 4]
    return np.asarray(top >> (4 - fraction_bits))
