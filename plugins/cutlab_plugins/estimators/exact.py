"""True strengths, from the strongest edges down.

Core numbers bound strengths from above, and on most edges the bound is the answer. So sort the
edges by it, and test each level k with `strong_components`. What passes has strength k and is
contracted, which changes no weaker edge's strength. What fails is carried to a later batch at
least as large as the carry, and that batch is bounded afresh. A batch that stops shrinking is
split at a threshold in between, so the depth stays logarithmic.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray as Array

from cutlab import Graph, kernel, require_memory

from .._arcs import build_arcs
from .._structures import find, whole
from .._sweep import new_sweep
from ._cores import core_numbers
from ._skeleton import through_skeleton
from ._strong import ALONE, strong_components

_UNSORTED = -1


class Work(NamedTuple):
    u: Array  # these four are permuted together; a task owns a range of them
    v: Array
    w: Array
    edge: Array
    bound: Array  # by position, descending within a sorted range
    strength: Array  # by edge; 0 until known
    parent: Array  # contracted vertices
    joined_at: Array  # by root, the strength of its last contraction
    local: Array  # a root's number in the range at hand
    roots: Array  # the inverse of `local`
    near_u: Array  # the range's edges, in those numbers
    near_v: Array
    head: Array  # room for the range's arcs
    twin: Array
    weight: Array
    flow: Array


def exact(graph: Graph) -> np.ndarray:
    """True strengths: the connectivity of the best-connected subgraph around each edge."""
    if 2 * graph.m < 3 * graph.n:  # so sparse that it is mostly trees and chains
        return through_skeleton(graph, _exact)
    return _exact(graph)


def _exact(graph: Graph) -> Array:
    n, m = graph.n, graph.m
    if m == 0:
        return np.zeros(0)
    require_memory(100 * m + 200 * n, f"Exact strengths for {m:,} edges")
    index = np.uint32
    work = Work(
        graph.u.astype(index), graph.v.astype(index), graph.w.copy(), np.arange(m, dtype=index),
        np.empty(m), np.zeros(m), np.arange(n, dtype=index), np.zeros(n),
        np.zeros(n, index), np.zeros(n, index), np.empty(m, index), np.empty(m, index),
        np.empty(2 * m, index), np.empty(2 * m, index), np.empty(2 * m), np.empty(2 * m),
    )  # fmt: skip
    _label_all(work, float(graph.w.min()), 0.0 if whole(graph) else 1e-11)
    return work.strength


@kernel
def _label_all(work: Work, lightest: float, tolerance: float) -> None:
    """A task labels the edges of a range whose strength within it is between floor and ceiling.

    In a sorted task, a:at is the carry and at:b is still to come. `stuck` counts the tasks in a
    row that were nearly as large as their parent; `pure` says that no edge is below the floor.
    """
    bound = work.bound
    tasks = [(0, _UNSORTED, len(bound), lightest, np.inf, 0, 2 * len(bound), True)]
    while tasks:
        a, at, b, floor, ceiling, stuck, size, pure = tasks.pop()
        if at == _UNSORTED:
            a = _drop_labelled(work, a, b)
            limits = _sort_by_bound(work, a, b, floor, tolerance)
            for i in range(len(limits) - 1):
                a, b = limits[i], limits[i + 1]
                again = stuck + 1 if 4 * (b - a) > 3 * size else 0
                tasks.append((a, a, b, floor, ceiling, again, b - a, pure))
            continue
        unfinished = ceiling > floor
        # Where the bounds say nothing, split the range. Every few steps the ceiling is tried all
        # the same, since it is the weight of a real cut and sooner or later the right one.
        blind = a == at and b - a > 16 and (bound[a + (b - a) // 4] >= ceiling or stuck > 1)
        if blind and unfinished and stuck % 3 != 2:
            top = min(ceiling, bound[a])
            k = max(np.sqrt(floor) * np.sqrt(top), top * 2.0 ** (-(2.0**stuck) / 8))
            k = min(k, top) if pure else floor
            end = _level_end(bound, a, b, k * (1 - tolerance))
            inside, below = _separate(work, a, end, k, tolerance, False)
            if pure:
                below = max(below, bound[end] if end < b else 0.0)
                tasks.append((a, _UNSORTED, b, floor, below, stuck, size, True))
            tasks.append((a, _UNSORTED, inside, k, top, stuck, size, True))
            continue
        a = _drop_labelled(work, a, at)
        while at < b:
            k = min(bound[at], ceiling)
            end = _level_end(bound, at, b, k)
            if a < at and (k < ceiling or end - at < at - a):
                if end - at >= at - a:  # the carry alone may still hold something above k
                    end = at
                else:
                    k = min(bound[min(2 * at - a, b) - 1], ceiling)
                    end = _level_end(bound, at, b, k)
                tasks.append((a, end, b, floor, k, stuck, size, pure))
                tasks.append((a, _UNSORTED, end, k, ceiling, stuck, size, False))
                break
            a, below = _separate(work, a, end, k, tolerance, True)
            at, ceiling = end, max(below, bound[end] if end < b else 0.0)
            unfinished = ceiling >= floor * (1 - tolerance)
        else:
            if a < b and unfinished:
                tasks.append((a, _UNSORTED, b, floor, ceiling, stuck, size, pure))


@kernel(allocates=False)
def _level_end(bound: Array, at: int, b: int, k: float) -> int:
    while at < b and bound[at] >= k:
        at += 1
    return at


@kernel(allocates=False)
def _drop_labelled(work: Work, a: int, b: int) -> int:
    """Gather the unlabelled edges of a:b at its end, and return where they begin."""
    u, v, w, edge, _, strength, parent, joined_at = work[:8]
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
def _renumber(work: Work, a: int, b: int) -> int:
    """Number the contracted vertices that a:b touches, and return how many there are."""
    u, v, parent = work.u[a:b], work.v[a:b], work.parent
    local, roots, near_u, near_v = work[8:12]
    n = 0
    for side, near in ((u, near_u), (v, near_v)):
        for i in range(len(side)):
            x = side[i]
            while parent[x] != x:
                parent[x] = parent[parent[x]]
                x = parent[x]
            if local[x] >= n or roots[local[x]] != x:
                local[x], roots[n] = n, x
                n += 1
            near[i] = local[x]
    return n


@kernel
def _sort_by_bound(work: Work, a: int, b: int, floor: float, tolerance: float) -> Array:
    """Sort a:b by component, then by falling bound, and return the components' limits.

    Edges whose bound is below `floor` go last, beyond the final limit.
    """
    u, v, w, edge, bound = work.u[a:b], work.v[a:b], work.w[a:b], work.edge[a:b], work.bound[a:b]
    m, n, roots = b - a, _renumber(work, a, b), work.roots
    near_u, near_v = work.near_u[:m], work.near_v[:m]
    start = build_arcs(n, near_u, near_v, w, work.head, work.weight, work.twin[:0])
    too_low = np.nextafter(floor * (1 - tolerance), 0.0)
    order, core = core_numbers(start, work.head, work.weight, too_low, tolerance)
    component, parts = _components(start, work.head, core > too_low)
    slot = np.zeros(parts + 2, np.int64)
    for x in range(n):
        slot[component[x] + 1] += 1
    for part in range(parts + 1):
        slot[part + 1] += slot[part]
    limits, rank, level = slot[:-1].copy(), np.empty(n, np.uint32), np.empty(n)
    for i in range(n - 1, -1, -1):
        x = order[i]
        rank[x], level[slot[component[x]]] = slot[component[x]], core[x]
        slot[component[x]] += 1
    at = np.zeros(n + 1, np.uint32)
    old_edge, old_w = work.head, work.weight  # the arcs have served their purpose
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
def _components(start: Array, head: Array, alive: Array) -> tuple[Array, int]:
    """Components among the live vertices, and their number, which the dead take as their own."""
    n = len(alive)
    component, queue = np.full(n, -1, np.int32), np.empty(n, np.uint32)
    parts, done, size, living = 0, 0, 0, 0
    for x in range(n):
        living += alive[x]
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
        if component[x] < 0:
            component[x] = parts
    return component, parts


@kernel
def _separate(
    work: Work, a: int, b: int, k: float, tolerance: float, settle: bool
) -> tuple[int, float]:
    """Move the k-strong edges of a:b to its front; with `settle`, label and contract them.

    Returns where the others begin, and a bound on their strength within a:b.
    """
    u, v, w, edge = work.u[a:b], work.v[a:b], work.w[a:b], work.edge[a:b]
    strength, parent, joined_at, roots = work.strength, work.parent, work.joined_at, work.roots
    m, n = b - a, _renumber(work, a, b)
    near_u, near_v = work.near_u[:m], work.near_v[:m]
    if n <= 2:  # one vertex joining a contracted core: the usual step under real weights
        below = 0.0
        for i in range(m):
            below += w[i]
        piece = np.full(2, 0 if n == 1 or below >= k * (1 - tolerance) else ALONE, np.int64)
    else:
        start = build_arcs(n, near_u, near_v, w, work.head, work.weight, work.twin)
        sweep = new_sweep(start, work.head, work.twin, work.weight, work.flow)
        piece, below = strong_components(sweep, k, k * tolerance)
    inside = 0
    for i in range(m):
        x, y = near_u[i], near_v[i]
        if piece[x] == piece[y] != ALONE:
            if settle:
                strength[edge[i]] = k
            if i != inside:
                u[i], v[i], u[inside], v[inside] = u[inside], v[inside], u[i], v[i]
                w[i], edge[i], w[inside], edge[inside] = w[inside], edge[inside], w[i], edge[i]
            inside += 1
    if settle:
        last = 0
        for x in range(n):
            last = max(last, piece[x])
        leader = np.full(last + 1, -1, np.int64)
        for x in range(n):
            if piece[x] != ALONE:
                if leader[piece[x]] < 0:
                    leader[piece[x]] = roots[x]
                parent[roots[x]], joined_at[roots[x]] = leader[piece[x]], k
    return a + inside, below if inside < m else 0.0
