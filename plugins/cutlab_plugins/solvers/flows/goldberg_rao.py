"""Goldberg and Rao's binary blocking flow algorithm, for integer capacities.

Idea: give wide arcs the length 0, contract their cycles, and find a blocking flow in what is left.
Invariant: the flow still missing is at most F, which each phase halves.
Cost: O(min(n^⅔, √m) log U) blocking flows, each O(nm) without dynamic trees.
"""

import math

import numpy as np
from numba import uint32
from numpy import ndarray as Array

from cutlab import Flow, Graph, Skip, kernel

from ..._shared.residual import maximum, network
from ..._shared.structures import whole


def goldberg_rao(graph: Graph, s: int, t: int) -> Flow:
    """Maximum flow in O(min(n^⅔, √m)) blocking flows for each halving of the flow still missing."""
    if not whole(graph):
        raise Skip(
            "goldberg-rao needs integer weights that add up to under 2^52. Use push-relabel."
        )
    start, head, twin, weight = network(graph)
    tail, flow = head[twin], np.zeros(2 * graph.m)
    steps = max(1.0, min(graph.n ** (2 / 3), math.sqrt(graph.m)))
    missing = graph.degrees()[[s, t]].min()  # F, a bound on the residual flow
    while missing >= 1:
        delta, remaining = math.ceil(missing / steps), missing
        while remaining > missing / 2:
            room = weight - flow
            distance = _distances(start, head, twin, room, 3.0 * delta, t)
            if distance[s] == graph.n:
                return maximum(graph, flow, s)
            drop = distance[tail] - distance[head]
            cuts = np.bincount(distance[tail], room * (drop == 1), distance[s] + 1)
            remaining = min(remaining, cuts[1 : distance[s] + 1].min(initial=np.inf))
            if remaining <= missing / 2:
                break
            special = (room >= 2 * delta) & (room[twin] >= 3 * delta)
            zero = (drop == 0) & ((room >= 3 * delta) | special)
            piece = _strong_components(graph.n, tail[zero], head[zero])
            inside = piece[tail] == piece[head]
            admissible = np.flatnonzero((zero | (drop == 1) & (room > 0)) & ~inside)
            admissible = admissible[np.argsort(piece[tail[admissible]], kind="stable")]
            ends = piece[tail[admissible]], piece[head[admissible]]
            sent, value = _blocking(graph.n, *ends, room[admissible], piece[s], piece[t], delta)
            flow[admissible] += sent
            flow[twin[admissible]] -= sent
            surplus = np.zeros(graph.n)
            np.add.at(surplus, head[admissible], sent)
            np.subtract.at(surplus, tail[admissible], sent)
            surplus[[s, t]] += value, -value
            _route_inside(start, head, twin, zero & inside, flow, surplus)
            remaining -= value
        missing = remaining
    return maximum(graph, flow, s)


def _strong_components(n: int, tail: Array, head: Array) -> Array:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    if not len(tail):
        return np.arange(n, dtype=np.int32)
    arcs = csr_array((np.ones(len(tail)), (tail.astype(np.int32), head.astype(np.int32))), (n, n))
    return np.asarray(connected_components(arcs, connection="strong")[1])


@kernel
def _distances(start: Array, head: Array, twin: Array, room: Array, wide: float, t: int) -> Array:
    """Distances to t, or n, where an arc has length 0 if its room is `wide` and 1 otherwise."""
    n = len(start) - 1
    distance, now, later = np.full(n, n), np.empty(n, np.uint32), np.empty(n, np.uint32)
    distance[t], now[0], size, d = 0, t, 1, 0
    while size:
        coming = 0
        while size:
            size -= 1
            x = now[size]
            for a in range(start[x], start[x + 1]):
                y = head[a]
                if room[twin[a]] >= wide and distance[y] > d:
                    distance[y], now[size] = d, y
                    size += 1
                elif room[twin[a]] > 0 and distance[y] > d + 1:
                    distance[y], later[coming] = d + 1, y
                    coming += 1
        d += 1
        for i in range(coming):
            if distance[later[i]] == d:
                now[size] = later[i]
                size += 1
    return distance


@kernel
def _blocking(
    n: int, tail: Array, head: Array, room: Array, s: int, t: int, delta: int
) -> tuple[Array, float]:
    """In an acyclic graph sorted by tail, a blocking flow or one of value delta."""
    cursor, sent, path = np.full(n, len(tail)), np.zeros(len(tail)), np.empty(n, np.int64)
    for a in range(len(tail) - 1, -1, -1):
        cursor[tail[a]] = a
    x, depth, value = s, 0, 0.0
    while value < delta:
        a = cursor[x]
        if x == t:
            amount = delta - value
            for i in range(depth):
                amount = min(amount, room[path[i]] - sent[path[i]])
            for i in range(depth):
                sent[path[i]] += amount
            x, depth, value = s, 0, value + amount
        elif a < len(tail) and tail[a] == x:
            if sent[a] < room[a]:
                path[depth], x = a, head[a]
                depth += 1
            else:
                cursor[x] += 1
        elif depth:
            depth -= 1
            x = tail[path[depth]]
            cursor[x] += 1
        else:
            break
    return sent, value


@kernel
def _route_inside(
    start: Array, head: Array, twin: Array, usable: Array, flow: Array, surplus: Array
) -> None:
    """In each contracted component, gather surplus by an in-tree and deal it by an out-tree.

    Each tree carries at most delta, and every usable arc has room for twice that.
    """
    n = len(surplus)
    queue, came_by = np.empty(n, np.uint32), np.empty(n, np.uint32)
    for sign in (1.0, -1.0):
        seen, load = np.zeros(n, np.bool_), np.empty(n)
        for x in range(n):
            load[x] = max(sign * surplus[x], 0.0)
        for root in range(n):
            if seen[root]:
                continue
            seen[root], queue[0], done, size = True, root, 0, 1
            while done < size:
                x = queue[done]
                done += 1
                for a in range(start[x], start[x + 1]):
                    if not seen[head[a]] and usable[twin[a] if sign > 0 else uint32(a)]:
                        seen[head[a]], came_by[head[a]], queue[size] = True, a, head[a]
                        size += 1
            for i in range(size - 1, 0, -1):
                a = came_by[queue[i]]
                flow[a] -= sign * load[queue[i]]
                flow[twin[a]] = -flow[a]
                load[head[twin[a]]] += load[queue[i]]
