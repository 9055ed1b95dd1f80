"""Goldberg and Rao's binary blocking flow algorithm, for integer capacities.

Idea: give wide arcs the length 0, contract their cycles, and find a blocking flow in what is left.
Each contracted piece may pass Δ, which two trees inside it can carry.
Invariant: the flow still missing is at most F, which each phase halves.
Cost: O(min(n^⅔, √m) log U) blocking flows, each O(nm) without dynamic trees.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import int64, uint32
from numpy import ndarray as Array

from cutlab import Flow, Graph, Skip, kernel

from ..._shared.residual import FlowNetwork, Preflow, by_edge, flow_network, pair_supply, reachable
from ..._shared.structures import NONE, whole

_LONGER_STEPS = 32  # the analysis allows any constant factor on Δ


class Round(NamedTuple):
    """By vertex. A piece goes by one of its vertices."""

    distance: Array  # to a demand, or n
    piece: Array
    following: Array  # the next vertex of its piece
    cursor: Array  # its first arc that may still be of use
    member: Array  # by piece, the vertex whose arcs are being tried; NONE once all have been
    rank: Array  # arcs of length 0 lead to pieces of lower rank
    stack: Array
    spare: Array
    passing: Array  # by piece, what it may still carry
    surplus: Array  # what the blocking flow leaves at a vertex, for its piece to even out


def goldberg_rao(graph: Graph, s: int, t: int) -> Flow:
    """Maximum flow in O(min(n^⅔, √m)) blocking flows for each halving of the flow still missing."""
    flow, side = with_supply(graph, pair_supply(graph, s, t))
    return Flow(graph.cut_value(side), flow, side)


def with_supply(graph: Graph, supply: Array) -> tuple[Array, Array]:
    amount = np.minimum(np.abs(supply), graph.degrees())
    if not whole(graph) or (amount % 1).any():
        raise Skip(
            "goldberg-rao needs integer weights that add up to under 2^52. Use push-relabel."
        )
    net, n, widest = flow_network(graph), graph.n, 2 * graph.w.max(initial=0)
    state = Preflow(np.zeros(2 * graph.m), supply.copy())
    work = Round(*np.empty((8, n + 1), np.uint32), *np.empty((2, n + 1)))
    steps = max(1.0, min(n ** (2 / 3), math.sqrt(graph.m)) / _LONGER_STEPS)
    missing = phase = min(amount[supply > 0].sum(), amount[supply < 0].sum())  # F
    while missing >= 1:
        delta = float(math.ceil(phase / steps))
        missing = min(missing, _distances(net, state, work, 3 * delta))
        if missing > phase / 2:
            _contract(net, state.flow, work, delta, 3 * delta <= widest)
            missing -= _block(net, state, work, delta)
            if 3 * delta <= widest:
                _even_out(net, state.flow, work)
        if missing <= phase / 2:
            phase = missing
    side = reachable(graph, state.flow, np.flatnonzero(state.excess > 0))[0]
    return by_edge(graph, state.flow), side


@kernel(allocates=False)
def _distances(net: FlowNetwork, state: Preflow, work: Round, wide: float) -> float:
    """An arc has length 0 if its room is `wide`. Returns the least cut between two distances."""
    (start, head, _, weight, _), (flow, excess) = net, state
    distance, now, later = work.distance, work.stack, work.spare
    n, size, d, below, above, least = len(excess), 0, 0, 0.0, 0.0, np.inf
    for x in range(n):
        distance[x], now[size] = 0 if excess[x] < 0 else n, x
        size += excess[x] < 0
    while size:
        coming = done = 0
        while done < size:
            x, done = now[done], done + 1
            below += max(excess[x], 0.0)
            for a in range(start[x], start[x + 1]):
                y = head[a]
                if distance[y] > d and weight[a] + flow[a] > 0:
                    if weight[a] + flow[a] >= wide:
                        distance[y], now[size], size = d, y, size + 1
                    elif distance[y] > d + 1:
                        distance[y], later[coming], coming = d + 1, y, coming + 1
        above = 0.0
        for i in range(size if coming and below < least else 0):
            for a in range(start[now[i]], start[now[i] + 1]):
                above += (weight[a] + flow[a]) * (distance[head[a]] > d)
        least, d, size = min(least, below + above), d + 1, 0
        for i in range(coming):
            now[size] = later[i]
            size += distance[later[i]] == d
    return least


@kernel(allocates=False)
def _short(weight: float, flow: float, delta: float) -> bool:
    """Whether an arc between equal distances has length 0: wide, or nearly with a wide twin."""
    return weight - flow >= 3 * delta or (weight - flow >= 2 * delta and weight + flow >= 3 * delta)


@kernel(allocates=False)
def _contract(net: FlowNetwork, flow: Array, work: Round, delta: float, any_wide: bool) -> None:
    """Tarjan's strong components of the arcs of length 0."""
    start, head, _, weight, _ = net
    distance, piece, following, cursor, low, rank, path, held, passing, surplus = work
    n, size, closed = len(start) - 1, 0, 0
    for x in range(n):
        alone = not any_wide or distance[x] == n
        piece[x], following[x], cursor[x], low[x] = x if alone else NONE, NONE, start[x], NONE
        passing[x], surplus[x], rank[x] = np.inf, 0.0, 0
    for root in range(n):
        depth, path[0] = -1 if piece[root] != NONE else 0, root
        while depth >= 0:
            x = path[depth]
            if low[x] == NONE:
                low[x], held[size], size = size, x, size + 1
            a = cursor[x]
            while a < start[x + 1]:
                y = head[a]
                unsettled = piece[y] == NONE and distance[y] == distance[x]
                if unsettled and _short(weight[a], flow[a], delta):
                    if low[y] == NONE:
                        break
                    low[x] = min(low[x], low[y])
                a = uint32(a + 1)
            cursor[x], depth = a, depth + 1 if a < start[x + 1] else depth - 1
            if a < start[x + 1]:
                path[depth] = head[a]
            elif held[low[x]] == x:
                for i in range(int64(low[x]), size):
                    piece[held[i]], following[held[i]] = x, held[i + 1] if i + 1 < size else NONE
                    rank[held[i]] = closed
                closed += 1
                passing[x], size = delta if size > low[x] + 1 else np.inf, int64(low[x])
    for x in range(n):
        work.member[x], cursor[x] = x, start[x]


@kernel(allocates=False)
def _block(net: FlowNetwork, state: Preflow, work: Round, delta: float) -> float:
    """A flow among the pieces that leaves no shortest path open. Returns its value."""
    (start, head, twin, weight, _), (flow, excess) = net, state
    distance, piece, following, cursor, member, rank, path, _, passing, surplus = work
    n, value = len(excess), 0.0
    for source in range(n):
        first = own = piece[source]
        depth = 0
        while excess[source] > 0 and distance[source] < n:
            x = member[own]
            if x == NONE or passing[own] == 0:
                member[own] = NONE
                if depth == 0:
                    break
                depth -= 1
                own = piece[head[twin[path[depth]]]]
            elif excess[x] < 0:
                amount = min(excess[source], -excess[x], passing[first])
                for i in range(depth):
                    a = path[i]
                    amount = min(amount, weight[a] - flow[a], passing[piece[head[a]]])
                for i in range(depth):
                    a = path[i]
                    flow[a] += amount
                    flow[twin[a]] = -flow[a]
                    surplus[head[a]] += amount
                    surplus[head[twin[a]]] -= amount
                    passing[piece[head[a]]] -= amount
                excess[source], surplus[source] = excess[source] - amount, surplus[source] + amount
                excess[x], surplus[x] = excess[x] + amount, surplus[x] - amount
                passing[first] -= amount
                own, depth, value = first, 0, value + amount
            else:
                a, d = cursor[x], int64(distance[x])
                while a < start[x + 1]:
                    y = head[a]
                    down = distance[y] == d - 1 and flow[a] < weight[a]
                    level = distance[y] == d and rank[y] < rank[x]
                    usable = down or (level and _short(weight[a], flow[a], delta))
                    if usable and member[piece[y]] != NONE:
                        break
                    a = uint32(a + 1)
                cursor[x] = a
                if a < start[x + 1]:
                    path[depth], own, depth = a, piece[head[a]], depth + 1
                else:
                    member[own] = following[x]
    return value


@kernel(allocates=False)
def _even_out(net: FlowNetwork, flow: Array, work: Round) -> None:
    """In each piece, gather the surplus by an in-tree and deal it by an out-tree.

    Each tree carries at most delta, and the arcs that made the piece had room for twice that.
    """
    start, head, twin, weight, _ = net
    _, piece, following, came_by, seen, _, queue, _, load, surplus = work
    for root in range(len(start) - 1):
        x, total = uint32(root), 0.0
        while piece[root] == root and x != NONE:
            total, x = total + max(surplus[x], 0.0), following[x]
        for sign in (1.0, -1.0):
            if total == 0:
                break
            x, members = uint32(root), 0
            while x != NONE:
                seen[x], load[x] = False, max(sign * surplus[x], 0.0)
                x, members = following[x], members + 1
            seen[root], queue[0], done, size = True, root, 0, 1
            while size < members:
                x, done = queue[done], done + 1
                for a in range(start[x], start[x + 1]):
                    y = head[a]
                    if piece[y] == root and not seen[y] and weight[a] + sign * flow[a] >= total:
                        seen[y], came_by[y], queue[size], size = True, a, y, size + 1
            for i in range(size - 1, 0, -1):
                a = came_by[queue[i]]
                flow[a] -= sign * load[queue[i]]
                flow[twin[a]] = -flow[a]
                load[head[twin[a]]] += load[queue[i]]
