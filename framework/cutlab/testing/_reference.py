"""Awkward small graphs, and their answers by enumeration, for the conformance suites."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy import ndarray as Array

from .._graph.graph import Graph


def awkward_graphs() -> dict[str, Graph]:
    rng, edges = np.random.default_rng(0), Graph.from_edges
    u, v = np.triu_indices(9, 1)
    some, same_half = rng.random(len(u)) < 0.6, (u < 4) == (v < 4)
    return {
        "no-edges": edges([], [], n=3),
        "one-edge": edges([0], [1], [2.5]),
        "path": edges(range(6), range(1, 7)),
        "star": edges([0] * 6, range(1, 7), range(1, 7)),
        "clique": edges(u, v),
        "disconnected": edges(u[same_half], v[same_half], n=10),
        "weak-link": edges(u, v).reweighted(same_half | ((u == 3) & (v == 4))),
        "near-ties": edges([0, 0, 1, 2, 3], [1, 2, 3, 3, 4], [0.1, 0.2, 0.1, 0.2, 0.3]),
        "real-weights": edges(u[some], v[some], rng.uniform(0.1, 3, some.sum())),
        "wide-weights": edges(u[some], v[some], 10 ** rng.uniform(-6, 6, some.sum())),
        "large-integers": edges(u[some], v[some], rng.integers(2**31, 2**34, some.sum())),
        "text-labels": edges([0, 1, 2, 0], [1, 2, 3, 2], labels=["b", "007", "a c", "é"]),
    }


def all_cuts(graph: Graph) -> tuple[Array, Array]:
    """Every side that leaves out the last vertex, one a row, and its cut's weight."""
    sides = np.arange(1, 2 ** (graph.n - 1))[:, None] >> np.arange(graph.n) & 1 == 1
    return sides, (sides[:, graph.u] != sides[:, graph.v]) @ graph.w


def true_strengths(graph: Graph) -> Array:
    """By the definition: the best connectivity of an induced subgraph that holds the edge."""
    best = graph.w.copy()
    for size in range(3, graph.n + 1):
        for members in itertools.combinations(range(graph.n), size):
            inside = np.isin(graph.u, members) & np.isin(graph.v, members)
            u, v = (np.searchsorted(members, end[inside]) for end in (graph.u, graph.v))
            lightest = all_cuts(Graph.from_edges(u, v, graph.w[inside], n=size))[1].min()
            best[inside] = np.maximum(best[inside], lightest)
    return best


def answers_like(graph: Graph, answer: object) -> Iterator[Array]:
    """Every side, or every choice of parts where those are few. Nothing for any other answer."""
    like = np.asarray(answer) if isinstance(answer, np.ndarray | list) else np.zeros(0)
    if like.shape == (graph.n,) and like.dtype.kind in "biu":
        kinds = max(int(like.max()) + 1, 2)
        if kinds**graph.n <= 4096:
            yield from np.array(list(itertools.product(range(kinds), repeat=graph.n)), like.dtype)
