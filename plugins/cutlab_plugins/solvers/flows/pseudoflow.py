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

from cutlab import Digraph, Flow, Graph, kernel

from ..._shared.residual import (
    FlowNetwork,
    Preflow,
    by_edge,
    flow_network,
    one_way,
    pair_supply,
    sparse,
)
from ..._shared.structures import NONE, records
from ._flooding import flooding
from .push_relabel import drain

# With fewer vertices than this at each distance, a graph is a few long paths. Distances would send
# each excess down them alone, in quadratic time; from level ground it gathers first.
_NARROW = 32
_NODE = np.dtype([
    ("amount", np.float64),  # a root's excess; otherwise the flow to the parent,
    ("capacity", np.float64),  # and its limit: copies, which spare a push three cache misses
    ("against", np.float64),  # the limit of a flow from the parent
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
    order: Array  # the vertices by their first label


def pseudoflow(graph: Graph, s: int, t: int) -> Flow:
    """Maximum flow by pseudoflow: the fastest where much flow must travel far."""
    net = flow_network(graph)
    state, side = minimum_cut(net, pair_supply(graph, s, t))
    drain(net, state, s, t)  # what is stranded goes back
    return Flow(graph.cut_value(side), by_edge(graph, state.flow), side)


def with_supply(graph: Graph | Digraph, supply: Array) -> tuple[Array, Array]:
    state, side = minimum_cut(flow_network(graph), supply)
    return by_edge(graph, state.flow), side


def _scattered(net: FlowNetwork, supply: Array) -> bool:
    """Whether supply and demand lie all over the graph, so that flow need not travel far."""
    endless = np.flatnonzero(np.isinf(supply))[:3]
    fed = np.diff(net.start)[endless].sum() if len(endless) < 3 else 0
    return bool(4 * (np.count_nonzero(np.isfinite(supply) & (supply != 0)) + fed) > len(supply))


def minimum_cut(
    net: FlowNetwork, supply: Array, state: Preflow | None = None
) -> tuple[Preflow, Array]:
    """Send supply to demand, going on from `state`. The side holds the excess that is left."""
    n = len(supply)

    def solve(state: Preflow) -> Array:
        label, crowd, queue, order = np.zeros((4, n + 2), np.uint32)
        ends = np.empty((n + 2, 2), np.uint32)
        forest = Forest(records(n, _NODE), label, crowd, ends, queue, order)
        far = sparse(net) and not _scattered(net, supply)
        standing = _measure(net, state, label, order)
        if standing and label[order[standing - 1]] > n // _NARROW:
            label[order[:standing]] = np.minimum(label[order[:standing]], 1)
        elif far and not one_way(net):  # detours abound there, and full distances would mislead
            label[order[:standing]] = (label[order[:standing]] + 1) // 2
        _grow(net, state, forest, standing, far)
        return np.asarray(label[:n] > n)

    return flooding(net, supply, solve, state)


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
def _grow(net: FlowNetwork, state: Preflow, forest: Forest, standing: int, in_turn: bool) -> None:
    """Work on the highest root with excess, until all of them are set aside.

    Roots of one label go `in_turn`, which suits long flows in sparse graphs;
    or else the newest goes first.
    """
    (start, head, twin, weight, back), (nodes, label, crowd, ends, queue, order) = net, forest
    flow, held = state
    top = highest = max(1, int64(label[order[standing - 1]]) if standing else 0)
    for level in range(highest + 1):
        ends[level, 0] = NONE
    for v in range(len(nodes)):
        node = nodes[v]
        node.parent, node.child, node.cursor, node.amount = NONE, NONE, start[v], held[v]
        if label[v] <= len(nodes):
            crowd[label[v]] += 1
            if node.amount > 0:
                _enqueue(nodes, ends, uint32(v), int64(label[v]), in_turn)
    while top > 0:
        root = ends[top, 0]
        if root == NONE:
            top -= 1
            continue
        ends[top, 0] = nodes[root].after
        if crowd[top - 1] == 0:
            _set_aside(nodes, label, crowd, queue, root)
            while standing and label[order[standing - 1]] >= top:  # and trees without excess
                standing -= 1
                z = order[standing]
                if nodes[z].parent == NONE and nodes[z].amount == 0 and label[z] <= len(nodes):
                    _set_aside(nodes, label, crowd, queue, z)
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
        parent, amount, capacity, against = head[arc], flow[arc], weight[arc], back[arc]
        while True:  # hang the tree from the arc, turning the path to its root round
            node, above = nodes[x], nodes[x].parent
            node.up, arc = arc, node.up
            node.amount, amount = amount, -node.amount
            node.capacity, node.against, capacity, against = (
                capacity, against, node.against, node.capacity
            )  # fmt: skip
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
            if label[x] == 0:
                label[x], crowd[0], crowd[1] = 1, crowd[0] - 1, crowd[1] + 1
            _enqueue(nodes, ends, x, int64(label[x]), in_turn)
    for v in range(len(nodes)):
        held[v] = nodes[v].amount if nodes[v].parent == NONE else 0.0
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


@kernel(allocates=False)
def _measure(net: FlowNetwork, state: Preflow, label: Array, queue: Array) -> int:
    """Start each label at its vertex's distance from a deficit. Counts those that have one."""
    (start, head, _, _, back), (flow, excess) = net, state
    n, done, size = len(excess), 0, 0
    for x in range(n):
        label[x], queue[size] = 0 if excess[x] < 0 else n + 1, x
        size += excess[x] < 0
    while done < size < n:
        x, done = queue[done], done + 1
        for a in range(start[x], start[x + 1]):
            y = head[a]
            if label[y] > n and -flow[a] < back[a] and excess[y] < np.inf:
                label[y], queue[size], size = label[x] + 1, y, size + 1
    return size
