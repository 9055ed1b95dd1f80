"""Checking a flow against its cut, and shrinking that cut to the smallest minimum one.

A flow within the capacities that fills a cut, with all its excess inside and all its deficit
outside, proves that cut minimal. The smallest such side is what the excess reaches.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint32
from numpy import ndarray as Array

from ..._base.errors import InvalidAnswer
from ..._base.jit import kernel
from ..._graph.answers import Flow
from ..._graph.edges import frozen
from ..._graph.graph import Graph
from ..checks import TOLERANCE, as_number, as_numbers, as_side, close
from .terminals import Terminals

_DUST = 1e-12  # of an amount, the part that rounding may have left over


class Carried(NamedTuple):
    """By edge."""

    u: Array
    v: Array
    w: Array
    flow: Array


class Balance(NamedTuple):
    """By vertex."""

    out: Array  # the flow that leaves it, less what enters
    gross: Array  # the two added up


def check_flow(graph: Graph, s: int, t: int, found: Any, *, exact: bool) -> Flow:
    """Capacities, conservation and the cut. A cut of the flow's own value proves both optimal."""
    if not isinstance(found, Flow):
        raise InvalidAnswer(f"Expected a cutlab.Flow, not {type(found).__name__}.")
    value, side = as_number(found.value, "The flow's value"), as_side(graph, found.side).copy()
    flow = as_numbers(found.flow, graph.m, "The flows")
    edges, (out, gross), cut, _ = tally(graph, flow, side)
    out[s] -= value
    out[t] += value
    if (leaks := np.abs(out) > TOLERANCE * abs(value) + _DUST / 10 * gross).any():
        vertex = int(leaks.argmax())
        raise InvalidAnswer(
            f"A flow of value {value:g} is not conserved at vertex {graph.labels[vertex]!r}: "
            f"it is off by {out[vertex]:g}."
        )
    if not side[s] or side[t]:
        raise InvalidAnswer("The cut does not separate s from t: it must be true at s, false at t.")
    if not exact:
        return Flow(value, flow, side)
    if not close(cut, value):
        raise InvalidAnswer(
            f"The flow has value {value:.12g} and the cut weighs {cut:.12g}; "
            "a maximum flow and a minimum cut are equal."
        )
    return Flow(value, flow, _reach(edges, side, np.arange(graph.n) == s))


def check_routing(graph: Graph, ends: Terminals, found: Any) -> Flow:
    """The answer of a solver's `with_supply`. Its flow need not be conserved."""
    if not isinstance(found, tuple) or len(found) != 2:
        raise InvalidAnswer("with_supply must return a flow and a side.")
    flow, side = as_numbers(found[0], graph.m, "The flows"), as_side(graph, found[1], False).copy()
    edges, balance, cut, room = tally(graph, flow, side)
    value, sources = cut + ends.price(side), np.empty(graph.n, bool)
    gap = room + _misplaced(ends.supply, balance, side, value, sources)
    if not gap <= TOLERANCE * value < np.inf:
        raise InvalidAnswer(f"The flow falls short of the cut's {value:.12g} by {gap:.3g}.")
    smallest = _reach(edges, side, sources)
    if not np.array_equal(smallest, side) and (same := ends.value(graph, smallest)) != value:
        return Flow(same, flow, smallest) if close(same, value) else Flow(value, flow, side)
    return Flow(value, flow, smallest)


def tally(graph: Graph, flow: Array, side: Array) -> tuple[Carried, Balance, float, float]:
    """Also returns the weight of the edges that leave `side`, and the room left on them."""
    edges = Carried(*graph._ends, graph.w, frozen(flow.view()))
    balance = Balance(np.zeros(graph.n), np.zeros(graph.n))
    over, cut, room = _tally(edges, side, balance)
    if over >= 0:
        ends = f"{graph.labels[graph.u[over]]!r} to {graph.labels[graph.v[over]]!r}"
        raise InvalidAnswer(
            f"The flow {flow[over]:g} from {ends} exceeds the capacity {graph.w[over]:g}."
        )
    return edges, balance, cut, room


@kernel(allocates=False)
def _tally(edges: Carried, side: Array, balance: Balance) -> tuple[int, float, float]:
    """The first number is an edge over its capacity, or −1."""
    (u, v, w, flow), (out, gross), cut, room = edges, balance, 0.0, 0.0
    for e in range(len(u)):
        a, b, amount = u[e], v[e], flow[e]
        if side[a] != side[b]:
            cut, room = cut + w[e], room + (w[e] - amount if side[a] else w[e] + amount)
        if amount != 0:
            if not abs(amount) <= w[e] * (1 + TOLERANCE):
                return e, cut, room
            out[a], gross[a] = out[a] + amount, gross[a] + abs(amount)
            out[b], gross[b] = out[b] - amount, gross[b] + abs(amount)
    return -1, cut, room


@kernel(allocates=False)
def _dust(amount: float, scale: float) -> bool:
    """Whether rounding could explain the amount. Sums of whole numbers below 2^53 have none."""
    return amount <= _DUST * scale and (amount < 1 or scale > 2.0**53)


@kernel(allocates=False)
def _misplaced(supply: Array, balance: Balance, side: Array, value: float, holds: Array) -> float:
    """The excess outside the side and the deficit inside it. Marks where the side `holds` any."""
    (out, gross), total = balance, 0.0
    for x in range(len(supply)):
        excess = supply[x] - out[x]
        total += max((-excess if side[x] else excess) - _DUST / 10 * gross[x], 0.0)
        holds[x] = side[x] and not _dust(excess, gross[x] + value / 10 * (gross[x] > 0))
    return total


def _reach(edges: Carried, side: Array, sources: Array) -> Array:
    """The vertices of `side` that the sources reach along edges with room."""
    others = side & ~sources
    if not (left := int(np.count_nonzero(others))):
        return side
    n = len(side)
    parent = np.where(sources, np.uint32(sources.argmax()), np.arange(n, dtype=np.uint32))
    full = np.empty(len(edges.u), np.uint32)
    if (size := _join(edges, side, parent, left, full)) < 0:
        return side
    arcs, (first, stack) = np.empty((size, 2), np.uint32), np.zeros((2, n), np.uint32)
    _follow(edges, full[:size], parent, arcs, first)
    reached = np.zeros(n, bool)
    reached[parent[sources]] = True
    _search(arcs, first, stack, reached)
    return reached[parent]


@kernel(allocates=False)
def _join(edges: Carried, side: Array, parent: Array, left: int, full: Array) -> int:
    """Unite the ends of edges with room both ways. Lists and counts those with room one way.

    Returns −1 once `left` unions have made the side one set. A set's root is its least vertex.
    """
    (u, v, w, flow), size = edges, 0
    for e in range(len(u)):
        a, b = parent[u[e]], parent[v[e]]
        if a == b or not (side[a] and side[b]):
            continue
        if _dust(w[e] - abs(flow[e]), w[e]):
            full[size] = e
            size += 1
            continue
        while parent[a] != a:
            parent[a] = parent[parent[a]]
            a = parent[a]
        while parent[b] != b:
            parent[b] = parent[parent[b]]
            b = parent[b]
        parent[a] = parent[b] = parent[u[e]] = parent[v[e]] = min(a, b)
        left -= a != b
        if left == 0:
            return -1
    for x in range(len(parent)):
        parent[x] = parent[parent[x]]
    return size


@kernel(allocates=False)
def _follow(edges: Carried, full: Array, root: Array, arcs: Array, first: Array) -> None:
    """Chain each set's arcs against full edges, as (head, next), counting from 1."""
    u, v, _, flow = edges
    for i in range(len(full)):
        e = full[i]
        a, b = (root[v[e]], root[u[e]]) if flow[e] > 0 else (root[u[e]], root[v[e]])
        arcs[i, 0], arcs[i, 1], first[a] = b, first[a], i + 1


@kernel(allocates=False)
def _search(arcs: Array, first: Array, stack: Array, reached: Array) -> None:
    size = 0
    for x in range(len(reached)):
        stack[size] = x
        size += reached[x]
    while size:
        size -= 1
        i = first[stack[size]]
        while i:
            y, i = arcs[i - 1, 0], uint32(arcs[i - 1, 1])
            if not reached[y]:
                reached[y], stack[size] = True, y
                size += 1
