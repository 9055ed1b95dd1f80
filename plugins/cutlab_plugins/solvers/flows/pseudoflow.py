"""Hochbaum's pseudoflow, highest label first.

Idea: let vertices hold excess or deficit, gathered at the roots of a forest. A tree with excess
looks for an arc with room to a lower label, hangs itself from it, and pushes its excess towards
the other tree's root, splitting off at each arc that fills.
Invariant: labels never fall from a root to a leaf, no arc with room falls by more than one label,
and deficits have the label 0. So above an empty label, nothing can reach a deficit.
Cost: O(n²m) without dynamic trees; a few passes on images.
"""

from typing import NamedTuple

import numpy as np
from numba import int64, uint32
from numpy import ndarray as Array

from cutlab import Flow, Graph, kernel

from ..._shared.residual import Network, Preflow, by_edge, network, pair_supply, sparse
from ..._shared.structures import NONE, frozen
from .push_relabel import DROWNS, drain

_NODE = np.dtype([
    ("amount", np.float64),  # a root's excess; otherwise the flow to the parent,
    ("capacity", np.float64),  # and its limit: copies, which spare a push three cache misses
    ("parent", np.uint32),
    ("up", np.uint32),  # either arc of the edge to the parent
    ("child", np.uint32),  # the first one
    ("after", np.uint32),  # the next sibling; for a root, the next in its queue
    ("before", np.uint32),
    ("cursor", np.uint32),  # the first arc that may still lead one label down
])  # fmt: skip


class Forest(NamedTuple):
    nodes: Array  # one record a vertex
    label: Array  # by vertex; above n once it is known to be on the side of the source
    crowd: Array  # by label, its vertices
    ends: Array  # by label, the first and last in its queue of roots with excess
    queue: Array  # room for searches


def pseudoflow(graph: Graph, s: int, t: int) -> Flow:
    """Maximum flow by pseudoflow: the fastest where much flow must travel far."""
    net = network(graph)
    state, side = minimum_cut(net, pair_supply(graph, s, t))
    drain(net, state, s, t)  # what is stranded goes back
    return Flow(graph.cut_value(side), by_edge(graph, state.flow), side)


def with_supply(graph: Graph, supply: Array) -> tuple[Array, Array]:
    state, side = minimum_cut(network(graph), supply)
    return by_edge(graph, state.flow), side


def minimum_cut(net: Network, supply: Array, state: Preflow | None = None) -> tuple[Preflow, Array]:
    """Send supply to demand, going on from `state`. The side holds the excess that is left."""
    n, limit, supply = len(supply), np.inf, frozen(supply.view())
    while True:
        state = state or Preflow(np.zeros(len(net.head)), np.minimum(supply, limit))
        label, crowd, queue = np.zeros((3, n + 2), np.uint32)
        forest = Forest(np.empty(n, _NODE), label, crowd, np.empty((n + 2, 2), np.uint32), queue)
        largest = _flood(net, state, forest, supply, limit)
        _grow(net, state.flow, forest, sparse(net))
        state.excess[:], side = (
            np.where(forest.nodes["parent"] == NONE, forest.nodes["amount"], 0.0),
            forest.label[:n] > n,
        )
        value = _cut_value(net, supply, side, largest / DROWNS)
        if largest <= DROWNS * value:
            return state, side
        if value == 0:
            return Preflow(np.zeros(len(net.head)), np.zeros(n)), side
        # Excess far above the answer has drowned its digits. No supply needs more than a known cut.
        state, limit = None, 2 * value


@kernel(allocates=False)
def _flood(net: Network, state: Preflow, forest: Forest, supply: Array, limit: float) -> float:
    """Set each endless supply aside, filling its arcs up to `limit`. Returns the largest excess."""
    (start, head, twin, weight), (flow, excess), n = net, state, len(supply)
    for x in range(n):
        if supply[x] == np.inf:
            excess[x], forest.label[x] = 0.0, n + 1
            for a in range(start[x], start[x + 1]):
                if supply[head[a]] != np.inf:
                    excess[head[a]] += min(weight[a], limit) - flow[a]
                    flow[a] = min(weight[a], limit)
                    flow[twin[a]] = -flow[a]
    largest = 0.0
    for x in range(n):
        forest.nodes[x].amount, largest = excess[x], max(largest, excess[x])
    return largest


@kernel(allocates=False)
def _cut_value(net: Network, supply: Array, side: Array, enough: float) -> float:
    """The cut's value; or some part of it that is more than `enough`."""
    start, head, _, weight = net
    value = 0.0
    for x in range(len(supply)):
        value += max(-supply[x] if side[x] else supply[x], 0.0)
        for a in range(start[x], start[x + 1] if side[x] else start[x]):
            value += 0.0 if side[head[a]] else weight[a]
        if value > enough:
            break
    return value


@kernel(allocates=False)
def _enqueue(nodes: Array, ends: Array, x: int, d: int, in_turn: bool) -> None:
    if ends[d, 0] == NONE:
        nodes[x].after, ends[d, 0], ends[d, 1] = NONE, x, x
    elif in_turn:
        nodes[x].after, nodes[ends[d, 1]].after, ends[d, 1] = NONE, x, x
    else:
        nodes[x].after, ends[d, 0] = ends[d, 0], x


@kernel(allocates=False)
def _link(nodes: Array, x: int, parent: int) -> None:
    node, sibling = nodes[x], nodes[parent].child
    node.parent, node.after, node.before = parent, sibling, NONE
    nodes[parent].child = x
    if sibling != NONE:
        nodes[sibling].before = x


@kernel(allocates=False)
def _unlink(nodes: Array, x: int) -> None:
    node = nodes[x]
    if node.before == NONE:
        nodes[node.parent].child = node.after
    else:
        nodes[node.before].after = node.after
    if node.after != NONE:
        nodes[node.after].before = node.before
    node.parent = NONE


@kernel(allocates=False)
def _grow(net: Network, flow: Array, forest: Forest, in_turn: bool) -> None:
    """Work on the highest root with excess, until all of them are set aside.

    Roots of one label go `in_turn`, which suits sparse graphs; or else the newest goes first.
    """
    (start, head, twin, weight), (nodes, label, crowd, ends, queue) = net, forest
    top, highest, ends[1, 0] = 1, 1, NONE
    for v in range(len(nodes)):
        node = nodes[v]
        node.parent, node.child, node.cursor = NONE, NONE, start[v]
        if label[v] == 0:
            label[v] = node.amount > 0
            crowd[label[v]] += 1
            if node.amount > 0:
                _enqueue(nodes, ends, uint32(v), 1, in_turn)
    while top > 0:
        root = ends[top, 0]
        if root == NONE:
            top -= 1
            continue
        ends[top, 0] = nodes[root].after
        if crowd[top - 1] == 0:
            _set_aside(nodes, label, crowd, queue, root)
            continue
        if top == highest:
            highest += 1
            ends[highest, 0] = NONE
        # Depth first among the vertices at the root's label: each finds a way down, or rises.
        x, arc, d, lower = root, uint32(NONE), uint32(top), uint32(top - 1)
        while x != NONE:
            for a in range(nodes[x].cursor, start[x + 1]):
                if label[head[a]] == lower and flow[a] < weight[a]:
                    arc = nodes[x].cursor = uint32(a)
                    break
            if arc != NONE:
                break
            nodes[x].cursor, y = start[x + 1], nodes[x].child
            while True:
                while y != NONE and label[y] != d:
                    y = nodes[y].after
                if y != NONE:
                    break
                label[x], nodes[x].cursor = d + 1, start[x]
                crowd[top] -= 1
                crowd[top + 1] += 1
                if x == root:
                    break
                x, y = nodes[x].parent, nodes[x].after
            x = y
        if arc == NONE:
            top += 1
            _enqueue(nodes, ends, root, top, in_turn)
            continue
        parent, amount, capacity = head[arc], flow[arc], weight[arc]
        while True:  # hang the tree from the arc, turning the path to its root round
            node, above = nodes[x], nodes[x].parent
            node.up, arc = arc, node.up
            node.amount, amount = amount, -node.amount
            node.capacity, capacity = capacity, node.capacity
            if x != root:
                _unlink(nodes, x)
            _link(nodes, x, parent)
            if x == root:
                break
            x, parent = above, x
        excess = -amount
        while excess > 0 and nodes[x].parent != NONE:
            node, parent = nodes[x], nodes[x].parent
            room = node.capacity - node.amount
            node.amount = node.capacity if excess >= room else node.amount + excess
            if excess > room:
                _write_back(head, twin, flow, nodes, x)
                node.amount, excess = excess - room, room
                _unlink(nodes, x)
                _enqueue(nodes, ends, x, int64(label[x]), in_turn)
            x = parent
        if excess == 0:
            continue
        before = nodes[x].amount
        nodes[x].amount = before + excess
        if before <= 0 < before + excess:
            label[x], crowd[0], crowd[1] = 1, crowd[0] - 1, crowd[1] + 1
            _enqueue(nodes, ends, x, 1, in_turn)
    for v in range(len(nodes)):
        if nodes[v].parent != NONE:
            _write_back(head, twin, flow, nodes, uint32(v))


@kernel(allocates=False)
def _write_back(head: Array, twin: Array, flow: Array, nodes: Array, x: int) -> None:
    node = nodes[x]
    flow[node.up] = node.amount if head[node.up] == node.parent else -node.amount
    flow[twin[node.up]] = -flow[node.up]


@kernel(allocates=False)
def _set_aside(nodes: Array, label: Array, crowd: Array, queue: Array, root: int) -> None:
    """Put a whole tree on the side of the source."""
    queue[0], done, size = root, 0, 1
    while done < size:
        x = queue[done]
        done += 1
        crowd[label[x]] -= 1
        label[x], y = len(nodes) + 1, nodes[x].child
        while y != NONE:
            queue[size], y = y, nodes[y].after
            size += 1
