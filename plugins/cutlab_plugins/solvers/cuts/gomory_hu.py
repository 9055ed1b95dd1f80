"""The Gomory-Hu cut tree, from sweeps that each find all the minimum cuts from one root.

Idea: the outermost cuts from a root are edges of the tree. A side with one vertex is finished; any
other is a problem of its own, with the rest of the graph contracted to a stand-in. All the
problems of one depth are swept together, as the components of one graph.
Invariant: each stand-in carries a tree edge, whose near end is the vertex that it ends up with.
Cost: a few passes where most cuts are small, as in social graphs; at worst n flows a depth.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray as Array

from cutlab import Graph

from ._ordered_cuts import ordered_cuts


class Problems(NamedTuple):
    """Arrays are by vertex of `graph`."""

    graph: Graph
    problem: Array  # a number below n
    terminal: Array  # false for a stand-in
    vertex: Array  # in the original graph: itself, or the far end of a stand-in's tree edge
    weight: Array  # that edge's
    stuck: Array  # for how many depths in a row its problem has hardly shrunk


def gomory_hu(graph: Graph) -> Graph:
    """A forest in which removing any edge gives a minimum cut between that edge's ends."""
    n, rng = graph.n, np.random.default_rng(0)
    left = Problems(
        graph, graph.components(), np.ones(n, bool), np.arange(n), np.zeros(n), np.zeros(n, int)
    )
    edges = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
    while left.graph.m:
        left, found = _divide(left, _roots(left, rng))
        edges.append(found)
    return Graph.from_edges(*map(np.concatenate, zip(*edges, strict=True)), labels=graph.labels)


def _roots(left: Problems, rng: np.random.Generator) -> Array:
    """Each vertex's root: the heaviest terminal, or in turns a random one, which halves a chain."""
    n = left.graph.n
    merit = np.where(left.stuck % 2, rng.random(n), left.graph.degrees())
    merit[~left.terminal] = -1.0
    best, root = np.full(n, -1.0), np.zeros(n, int)
    np.maximum.at(best, left.problem, merit)
    top = np.flatnonzero(merit == best[left.problem])[::-1]
    root[left.problem[top]] = top
    return root[left.problem]


def _divide(left: Problems, root: Array) -> tuple[Problems, tuple[Array, Array, Array]]:
    """The problems of the next depth, and the tree edges that are settled at this one."""
    graph, problem, terminal, vertex, weight, stuck = left
    n, index = graph.n, np.arange(graph.n)
    leader = ordered_cuts(graph, terminal, np.flatnonzero(root == index)).astype(int)
    leader = np.where(terminal[leader], leader, root)  # a stand-in in no cut stays with the root
    shared = (np.bincount(leader, minlength=n) > 1)[leader]
    touching = np.flatnonzero(shared[graph.u] | shared[graph.v])
    u, v, w = graph.u[touching], graph.v[touching], graph.w[touching]
    apart = leader[u] != leader[v]
    ends, far = np.append(u[apart], v[apart]), np.tile(w[apart], 2)
    cut = np.where(shared, np.bincount(leader[ends], far, n), graph.degrees())

    size = np.bincount(leader[terminal], minlength=n)
    open_ = size[leader] > 1
    single = np.flatnonzero((size == 1) & (root != index))
    placed = np.flatnonzero(~terminal & ~open_)
    settled = (
        vertex[np.append(single, leader[placed])],
        vertex[np.append(root[single], placed)],
        np.append(cut[single], weight[placed]),
    )

    kept, heads = np.flatnonzero(open_), np.flatnonzero(size > 1)
    number, outside = np.cumsum(open_) - 1, len(kept) + np.cumsum(size > 1) - 1
    inner, leaving = open_[u] & ~apart, open_[ends]
    smaller = Graph.from_edges(
        np.append(number[u[inner]], number[ends[leaving]]),
        np.append(number[v[inner]], outside[leader[ends[leaving]]]),
        np.append(w[inner], far[leaving]),
        n=len(kept) + len(heads),
    )
    led = np.append(leader[kept], heads)
    hardly = 4 * size[led] > 3 * np.bincount(problem[terminal], minlength=n)[problem[led]]
    return Problems(
        smaller,
        outside[led],
        np.append(terminal[kept], np.zeros(len(heads), bool)),
        vertex[np.append(kept, root[heads])],
        np.append(weight[kept], cut[heads]),
        (stuck[led] + 1) * hardly,
    ), settled
