"""Goldberg and Tarjan's push-relabel: highest label first, global relabelling and the gap rule."""

import numpy as np
from numba import int64, uint32
from numpy import ndarray as Array

from cutlab import Flow, Graph, kernel

from ._residual import by_edge, network, push, reachable

_NONE = np.uint32(2**32 - 1)


def push_relabel(graph: Graph, s: int, t: int) -> Flow:
    """Maximum flow by highest-label push-relabel."""
    flow = np.zeros(2 * graph.m)
    side, value, swapped = minimum_cut(*network(graph), flow, s, t)
    along = by_edge(graph, flow)
    return Flow(value, np.subtract(0.0, along, out=along) if swapped else along, side)


@kernel
def minimum_cut(
    start: Array, head: Array, twin: Array, weight: Array, flow: Array, s: int, t: int
) -> tuple[Array, float, bool]:
    """Fill the zeroed `flow`. Returns the side of s, its value, and whether flow runs t to s.

    Starting from the lighter terminal leaves less excess to send back, and often none. A graph
    can be quadratic from one end and linear from the other, so if the work passes a few times
    the graph's size, the other end gets one try of the same length.
    """
    swapped = weight[start[t] : start[t + 1]].sum() < weight[start[s] : start[s + 1]].sum()
    if swapped:
        s, t = t, s
    n, limit = len(start) - 1, np.inf
    excess, lists, trial = np.empty(n), np.empty((8, n + 1), np.uint32), 2.0 * (n + len(head))
    while True:
        largest = _flood(start, head, twin, weight, flow, excess, s, limit)
        if not _drain(start, head, twin, weight, flow, excess, lists, t, s, trial):
            other, its_excess = np.zeros(len(flow)), np.empty(n)
            its_largest = _flood(start, head, twin, weight, other, its_excess, t, limit)
            if _drain(start, head, twin, weight, other, its_excess, lists, s, t, trial):
                s, t, swapped, largest, excess = t, s, not swapped, its_largest, its_excess
                for a in range(len(flow)):
                    flow[a] = other[a]
            else:
                _drain(start, head, twin, weight, flow, excess, lists, t, s, np.inf)
        _drain(start, head, twin, weight, flow, excess, lists, s, t, np.inf)
        side, value = reachable(start, head, weight, flow, s)
        if largest <= 1024 * value and not side[t]:
            break
        # Excess far above the answer has drowned its digits. No arc needs more than a known cut.
        flow[:] = 0.0
        if value == 0 and not side[t]:
            break
        limit = 2 * value
    if swapped:
        for x in range(n):
            side[x] = not side[x]
    return side, value, swapped


@kernel(allocates=False)
def _flood(
    start: Array, head: Array, twin: Array, weight: Array, flow: Array,
    excess: Array, s: int, limit: float,
) -> float:  # fmt: skip
    """Fill the arcs out of s, each up to `limit`. Returns the most sent along one."""
    largest = 0.0
    for x in range(len(excess)):
        excess[x] = 0.0
    for a in range(start[s], start[s + 1]):
        excess[head[a]] = min(weight[a], limit)
        push(twin, weight, flow, uint32(a), excess[head[a]])
        largest = max(largest, excess[head[a]])
    return largest


@kernel(allocates=False)
def _drain(
    start: Array, head: Array, twin: Array, weight: Array, flow: Array,
    excess: Array, lists: Array, target: int, avoid: int, budget: float,
) -> bool:  # fmt: skip
    """Move to `target` all the excess that can reach it; a label of n means that it cannot.

    Returns False if it has scanned `budget` arcs first. Another call goes on from there.
    """
    label, cursor, active, next_active = lists[0], lists[1], lists[2], lists[3]
    level, after, before = lists[4], lists[5], lists[6]
    n, work, top, highest = len(excess), np.inf, 0, 0
    while True:
        if work > 2 * n + len(head) / 2:
            highest = _global_relabel(start, head, weight, flow, excess, lists, target, avoid)
            work, top = 0.0, highest
        while top > 0 and active[top] == _NONE:
            top -= 1
        if top == 0:
            return True
        if budget < 0:
            return False
        x = active[top]
        budget -= start[x + 1] - cursor[x]
        active[top], d, left = next_active[x], top, excess[x]
        while True:
            for a in range(cursor[x], start[x + 1]):
                y = head[a]
                if label[y] == d - 1 and flow[a] < weight[a]:
                    amount = min(left, weight[a] - flow[a])
                    push(twin, weight, flow, uint32(a), amount)
                    if excess[y] == 0:
                        next_active[y], active[d - 1] = active[d - 1], y
                    excess[y] += amount
                    left -= amount
                    if left == 0:
                        cursor[x] = a
                        break
            top = max(top, d - 1)
            if left == 0:
                break
            if before[x] == _NONE:
                level[d] = after[x]
            else:
                after[before[x]] = after[x]
            if after[x] != _NONE:
                before[after[x]] = before[x]
            if level[d] == _NONE:  # the gap rule: nothing above an empty level can get down
                for above in range(d + 1, highest + 1):
                    y = level[above]
                    while y != _NONE:
                        label[y], y = n, after[y]
                    level[above] = _NONE
                label[x], highest, top = n, d - 1, d - 1
                break
            lowest = n
            for a in range(start[x], start[x + 1]):
                if label[head[a]] < lowest and flow[a] < weight[a]:
                    lowest, cursor[x] = int64(label[head[a]]), a
            work += 8 + start[x + 1] - start[x]
            budget -= start[x + 1] - start[x]
            label[x] = d = min(lowest + 1, n)
            if d == n:
                break
            if d > highest:
                highest, level[d], active[d] = d, _NONE, _NONE
            after[x], before[x], level[d] = level[d], _NONE, x
            if after[x] != _NONE:
                before[after[x]] = x
        excess[x] = left


@kernel(allocates=False)
def _global_relabel(
    start: Array, head: Array, weight: Array, flow: Array,
    excess: Array, lists: Array, target: int, avoid: int,
) -> int:  # fmt: skip
    """Label by distance to the target, rebuild the lists, and return the highest label.

    The search stops at the last vertex with excess; those not reached are at least as far.
    """
    label, cursor, active, next_active = lists[0], lists[1], lists[2], lists[3]
    level, after, before, queue = lists[4], lists[5], lists[6], lists[7]
    n, wanted = len(excess), 0
    excess[target] = excess[avoid] = 0.0
    for x in range(n):
        label[x] = _NONE
        wanted += excess[x] > 0
    if not wanted:
        return 0
    label[target], label[avoid], queue[0], done, size = 0, n, target, 0, 1
    while done < size and wanted:
        x = queue[done]
        done += 1
        for a in range(start[x], start[x + 1]):
            y = head[a]
            if label[y] == _NONE and -flow[a] < weight[a]:
                label[y], queue[size] = label[x] + 1, y
                wanted -= excess[y] > 0
                size += 1
    highest = int64(label[queue[size - 1]])
    for d in range(highest + 1):
        level[d] = active[d] = _NONE
    for x in range(n):
        if label[x] == _NONE:
            label[x] = n if wanted else highest
        d = label[x]
        if d < n:
            after[x], before[x], level[d], cursor[x] = level[d], _NONE, x, start[x]
            if after[x] != _NONE:
                before[after[x]] = x
            if excess[x] > 0:
                next_active[x], active[d] = active[d], x
    return highest
