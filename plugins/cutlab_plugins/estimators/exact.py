"""True strengths, from the strongest edges down.

Idea: core numbers bound strengths from above, and on most edges the bound is the answer. So sort
the edges by it, and test each level k with `strong_components`. What passes has strength k. What
fails is carried to a later batch at least as large as the carry, and that batch is bounded afresh.
A batch that stops shrinking is split at a threshold in between.
Invariant: labelled edges are contracted, which changes no weaker edge's strength.
Cost: a few passes where the bounds are good, and a search for cuts at each threshold otherwise.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray as Array

from cutlab import Graph, kernel, require_memory

from .._shared.arcs import empty_network
from .._shared.residual import Network
from .._shared.structures import frozen, whole
from .._shared.sweep import Sweep, new_sweep
from ._batches import (
    Work,
    drop_labelled,
    gather_inside,
    lay_out,
    level_end,
    renumber,
    settle,
    sort_by_bound,
)
from ._skeleton import through_skeleton
from ._strong import Pieces, Progress, strong_components, workspace

_UNSORTED, _AT_FLOOR = -1, -2


class Task(NamedTuple):
    """Label the edges of a:b whose strength within a:b is between `floor` and `ceiling`."""

    a: int
    at: int  # _UNSORTED; _AT_FLOOR; or a:at is the carry, and at:b is sorted and still to come
    b: int
    floor: float
    ceiling: float
    stuck: int  # how many tasks in a row were nearly as large as their parent
    size: int  # the parent's
    pure: bool  # no edge is below the floor


class Tester(NamedTuple):
    """Room to find the strong components of any batch."""

    net: Network
    sweep: Sweep  # on a read-only view of `net`, so that one compiled sweep serves every plugin
    pieces: Pieces
    progress: Progress
    tolerance: float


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
    work, net = Work.on(graph), empty_network(n, m)
    sweep = new_sweep(Network(*(frozen(array.view()) for array in net)), np.empty(2 * m))
    tester = Tester(net, sweep, *workspace(n), 0.0 if whole(graph) else 1e-11)
    _label_all(work, tester, float(graph.w.min()))
    return work.labelled.strength


@kernel
def _label_all(work: Work, tester: Tester, lightest: float) -> None:
    bound, tolerance = work.pending.bound, tester.tolerance
    tasks = [Task(0, _UNSORTED, len(bound), lightest, np.inf, 0, 2 * len(bound), True)]
    while tasks:
        a, at, b, floor, ceiling, stuck, size, pure = tasks.pop()
        if at == _AT_FLOOR:
            settle(work, drop_labelled(work, a, b), b, floor)
            continue
        if at == _UNSORTED:
            a = drop_labelled(work, a, b)
            limits = sort_by_bound(work, tester.net, a, b, floor, tolerance)
            for i in range(len(limits) - 1):
                a, b = limits[i], limits[i + 1]
                again = stuck + 1 if 4 * (b - a) > 3 * size else 0
                tasks.append(Task(a, a, b, floor, ceiling, again, b - a, pure))
            continue
        unfinished = ceiling > floor
        # Where the bounds say nothing, split the range. Every few steps the ceiling is tried all
        # the same, since it is the weight of a real cut and sooner or later the right one.
        blind = a == at and b - a > 16 and (bound[a + (b - a) // 4] >= ceiling or stuck > 1)
        if blind and unfinished and stuck % 3 != 2:
            top = min(ceiling, bound[a])
            k = max(np.sqrt(floor) * np.sqrt(top), top * 2.0 ** (-(2.0**stuck) / 8))
            k = min(k, top) if pure else floor
            end = level_end(bound, a, b, k * (1 - tolerance))
            inside, below = _separate(work, tester, a, end, k)
            if pure:
                below = max(below, bound[end] if end < b else 0.0)
                # Nearly all fell, and one vertex's cut weighs the floor. In a ring that cut alone
                # brings the rest down, and halving the range would never reach it.
                above = floor * (1 + 2 * tolerance) if tolerance else floor + 1
                if 8 * (inside - a) < b - a and bound[b - 1] <= floor and above < below:
                    tasks.append(Task(a, _AT_FLOOR, b, floor, floor, stuck, size, True))
                    b, floor = _separate(work, tester, a, b, above)[0], above
                tasks.append(Task(a, _UNSORTED, b, floor, below, stuck, size, True))
            tasks.append(Task(a, _UNSORTED, inside, k, top, stuck, size, True))
            continue
        a = drop_labelled(work, a, at)
        while at < b:
            k = min(bound[at], ceiling)
            end = level_end(bound, at, b, k)
            if a < at and (k < ceiling or end - at < at - a):
                if end - at >= at - a:  # the carry alone may still hold something above k
                    end = at
                else:
                    k = min(bound[min(2 * at - a, b) - 1], ceiling)
                    end = level_end(bound, at, b, k)
                tasks.append(Task(a, end, b, floor, k, stuck, size, pure))
                same = pure and end == b and k <= floor
                tasks.append(Task(a, _UNSORTED, end, k, ceiling, stuck, size, same))
                break
            inside, below = _separate(work, tester, a, end, k)
            settle(work, a, inside, k)
            a, at, ceiling = inside, end, max(below, bound[end] if end < b else 0.0)
            unfinished = ceiling >= floor * (1 - tolerance)
        else:
            if a < b and unfinished:
                tasks.append(Task(a, _UNSORTED, b, floor, ceiling, stuck, size, pure))


@kernel(allocates=False)
def _separate(work: Work, tester: Tester, a: int, b: int, k: float) -> tuple[int, float]:
    """Move the k-strong edges of a:b to its front.

    Returns where the others begin, and a bound on their strength within a:b.
    """
    net, sweep, pieces, progress, tolerance = tester
    n = renumber(work, a, b)
    if n <= 2:  # one vertex joining a contracted core: the usual step under real weights
        total = 0.0
        for i in range(a, b):
            total += work.pending.w[i]
        return (b, 0.0) if n == 1 or total >= k * (1 - tolerance) else (a, total)
    lay_out(work, a, b, n, net, True)
    below = strong_components(n, sweep, pieces, progress, k, k * tolerance)
    inside = gather_inside(work, a, b, pieces.piece)
    return inside, below if inside < b else 0.0
