"""Batches of edges on their way to an exact strength: ranges of arrays that are permuted together.

Invariant: the edges labelled so far are contracted, and each edge that is not is no stronger than
its bound.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray as Array

from cutlab import Graph, kernel

from .._shared.arcs import Edges, build_arcs
from .._shared.residual import Network
from .._shared.structures import find
from ._cores import core_numbers
from ._strong import ALONE


class Pending(NamedTuple):
    """By position. A batch is a range of positions."""

    u: Array
    v: Array
    w: Array
    edge: Array  # its place in the graph
    bound: Array  # falling, within a sorted batch


class Labelled(NamedTuple):
    strength: Array  # by edge; 0 until known
    parent: Array  # a union-find forest of the contracted vertices
    joined_at: Array  # by root, the strength of its last contraction


class Numbering(NamedTuple):
    """The roots that the batch at hand touches, numbered from 0."""

    number: Array  # by root
    roots: Array  # by number
    u: Array  # the batch's ends, as numbers
    v: Array


class Work(NamedTuple):
    pending: Pending
    labelled: Labelled
    local: Numbering

    @classmethod
    def on(cls, graph: Graph) -> "Work":
        n, m, index = graph.n, graph.m, np.uint32
        u, v, edge = graph.u.astype(index), graph.v.astype(index), np.arange(m, dtype=index)
        return cls(
            Pending(u, v, graph.w.copy(), edge, np.empty(m)),
            Labelled(np.zeros(m), np.arange(n, dtype=index), np.zeros(n)),
            Numbering(*np.zeros((2, n), index), *np.empty((2, m), index)),
        )


@kernel(allocates=False)
def level_end(bound: Array, at: int, b: int, k: float) -> int:
    """The first position of at:b whose bound is below k."""
    while at < b and bound[at] >= k:
        at += 1
    return at


@kernel(allocates=False)
def drop_labelled(work: Work, a: int, b: int) -> int:
    """Gather the unlabelled edges of a:b at its end, and return where they begin."""
    (u, v, w, edge, _), (strength, parent, joined_at), _ = work
    to = b
    for i in range(b - 1, a - 1, -1):
        e = edge[i]
        if strength[e] == 0:
            x, y = find(parent, u[i]), find(parent, v[i])
            if x == y:  # its bound was within rounding of the level that joined its ends
                strength[e] = joined_at[x]
            else:
                to -= 1
                edge[i] = edge[to]
                u[to], v[to], w[to], edge[to] = x, y, w[i], e
    return to


@kernel(allocates=False)
def renumber(work: Work, a: int, b: int) -> int:
    """Number the contracted vertices that a:b touches, and return how many there are."""
    pending, parent, local = work.pending, work.labelled.parent, work.local
    number, roots, n = local.number, local.roots, 0
    for side, near in ((pending.u[a:b], local.u), (pending.v[a:b], local.v)):
        for i in range(len(side)):
            x = side[i]
            while parent[x] != x:
                parent[x] = parent[parent[x]]
                x = parent[x]
            if number[x] >= n or roots[number[x]] != x:
                number[x], roots[n] = n, x
                n += 1
            near[i] = number[x]
    return n


@kernel(allocates=False)
def lay_out(work: Work, a: int, b: int, n: int, net: Network, twins: bool) -> None:
    """Put the batch, just renumbered, into `net`."""
    edges = Edges(work.local.u[: b - a], work.local.v[: b - a], work.pending.w[a:b])
    build_arcs(n, edges, net, twins)


@kernel
def sort_by_bound(
    work: Work, net: Network, a: int, b: int, floor: float, tolerance: float
) -> Array:
    """Sort a:b by component, then by falling bound, and return the components' limits.

    Edges whose bound is below `floor` go last, beyond the final limit.
    """
    pending, (_, roots, near_u, near_v) = work.pending, work.local
    u, v, w = pending.u[a:b], pending.v[a:b], pending.w[a:b]
    edge, bound = pending.edge[a:b], pending.bound[a:b]
    m, n = b - a, renumber(work, a, b)
    lay_out(work, a, b, n, net, False)
    too_low = np.nextafter(floor * (1 - tolerance), 0.0)
    order, core = core_numbers(n, net, too_low, tolerance)
    component, parts = _components(net, core, too_low)
    slot, limits = np.zeros(parts + 2, np.int64), np.empty(parts + 1, np.int64)
    for x in range(n):
        slot[component[x] + 1] += 1
    for part in range(parts + 1):
        slot[part + 1] += slot[part]
        limits[part] = slot[part]
    rank, level = np.empty(n, np.uint32), np.empty(n)
    for i in range(n - 1, -1, -1):
        x = order[i]
        rank[x], level[slot[component[x]]] = slot[component[x]], core[x]
        slot[component[x]] += 1
    at = np.zeros(n + 1, np.uint32)
    old_edge, old_w = net.head, net.weight  # the arcs have served their purpose
    for i in range(m):
        at[max(rank[near_u[i]], rank[near_v[i]]) + 1] += 1
        old_edge[i], old_w[i] = edge[i], w[i]
    for r in range(n):
        at[r + 1] += at[r]
        for i in range(at[r], at[r + 1]):
            bound[i] = level[r]
    for part in range(parts + 1):
        limits[part] = a + at[limits[part]]
    for i in range(m):
        r = max(rank[near_u[i]], rank[near_v[i]])
        to = at[r]
        at[r] = to + 1
        u[to], v[to], w[to], edge[to] = roots[near_u[i]], roots[near_v[i]], old_w[i], old_edge[i]
    return limits


@kernel
def _components(net: Network, core: Array, too_low: float) -> tuple[Array, int]:
    """Components among the vertices above `too_low`, and their number, which the rest take."""
    start, head, n = net.start, net.head, len(core)
    component, queue = np.empty(n, np.uint32), np.empty(n, np.uint32)
    alive, parts, done, size, living = np.empty(n, np.uint8), 0, 0, 0, 0
    for x in range(n):
        alive[x] = core[x] > too_low
        living += core[x] > too_low
    for root in range(n):
        if alive[root]:
            alive[root], component[root], queue[size] = False, parts, root
            size += 1
            while done < size < living:
                x = queue[done]
                done += 1
                for a in range(start[x], start[x + 1]):
                    y = head[a]
                    if alive[y]:
                        alive[y], component[y], queue[size] = False, parts, y
                        size += 1
            parts += 1
    for x in range(n):
        if core[x] <= too_low:
            component[x] = parts
    return component, parts


@kernel(allocates=False)
def gather_inside(work: Work, a: int, b: int, piece: Array) -> int:
    """Move the edges of a:b that lie within a piece to its front. Returns where the rest begin."""
    (u, v, w, edge, _), local, inside = work.pending, work.local, a
    for i in range(a, b):
        if piece[local.u[i - a]] == piece[local.v[i - a]] != ALONE:
            if i != inside:
                u[i], v[i], u[inside], v[inside] = u[inside], v[inside], u[i], v[i]
                w[i], edge[i], w[inside], edge[inside] = w[inside], edge[inside], w[i], edge[i]
            inside += 1
    return inside


@kernel(allocates=False)
def settle(work: Work, a: int, b: int, k: float) -> None:
    """Give the edges of a:b the strength k, and contract them."""
    (u, v, _, edge, _), (strength, parent, joined_at), _ = work
    for i in range(a, b):
        strength[edge[i]] = k
        x, y = find(parent, u[i]), find(parent, v[i])
        parent[max(x, y)], joined_at[min(x, y)] = min(x, y), k
