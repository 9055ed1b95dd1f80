"""Strengths on trees and chains, where core numbers are no guide and none are needed.

An edge of a hanging tree is a bridge, so its strength is its weight. A subgraph that holds a
whole chain of degree-2 vertices feels only the chain's two lightest edges. So the others can be
contracted, and each is as strong as its own weight or the lightest one, whichever is more.
"""

from collections.abc import Callable

import numpy as np
from numba import uint32
from numpy import ndarray as Array

from cutlab import Graph, kernel

from .._shared.structures import ends, find, positions, union


def through_skeleton(graph: Graph, strengths: Callable[[Graph], Array]) -> Array:
    u, v = ends(graph)
    leader, vertex, kept = _reduce(graph.n, u, v, graph.w)
    behind, local = np.unique(vertex[[u[kept], v[kept]]], return_inverse=True)
    low, high = np.sort(local.reshape(2, -1), axis=0)
    skeleton = Graph.from_edges(low, high, graph.w[kept], n=len(behind))
    found = np.zeros(graph.m)
    found[kept] = strengths(skeleton)[positions(skeleton, low, high)]
    return np.maximum(found[leader], graph.w)


@kernel
def _reduce(n: int, u: Array, v: Array, w: Array) -> tuple[Array, Array, Array]:
    """Each edge's chain's lightest edge, each vertex after contraction, and the edges kept."""
    m = len(u)
    degree, last = np.zeros(n, np.int64), np.zeros(n, np.int64)  # last: its edges, xored together
    for e in range(m):
        for x in (u[e], v[e]):
            degree[x], last[x] = degree[x] + 1, last[x] ^ e
    kept = np.ones(m, np.bool_)
    for leaf in range(n):
        x = uint32(leaf)
        while degree[x] == 1:
            e, degree[x] = last[x], 0
            x = u[e] if v[e] == x else v[e]
            kept[e], degree[x], last[x] = False, degree[x] - 1, last[x] ^ e
    chain, vertex = np.arange(m).astype(np.uint32), np.arange(n).astype(np.uint32)
    for e in range(m):
        for x in (u[e], v[e]):
            if kept[e] and degree[x] == 2:
                union(chain, uint32(e), uint32(last[x] ^ e))
    lightest, second = np.full(m, -1), np.full(m, -1)
    for e in range(m):
        c = chain[e] = find(chain, uint32(e))
        if lightest[c] < 0 or w[e] < w[lightest[c]]:
            lightest[c], second[c] = e, lightest[c]
        elif second[c] < 0 or w[e] < w[second[c]]:
            second[c] = e
    for e in range(m):
        if e != lightest[chain[e]] and e != second[chain[e]]:
            kept[e] = False
            union(vertex, u[e], v[e])
        chain[e] = lightest[chain[e]]
    for y in range(n):
        vertex[y] = vertex[vertex[y]]
    return chain, vertex, kept
