"""Maximum flow, from edge arrays to an answer. Each library builds its own structure."""

from collections.abc import Iterator
from functools import partial

import igraph
import networkit
import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

import cutlab
from cutlab import Graph

from .common import (
    FAMILIES,
    SOCIAL,
    Row,
    agree,
    graphs,
    integer,
    milliseconds,
    real,
    share,
    timed,
    timed_peer,
)


def ours(g: Graph, s: int, t: int) -> cutlab.Cut:
    return cutlab.min_cut(Graph.from_edges(g.u, g.v, g.w, n=g.n), s, t)


def with_scipy(g: Graph, s: int, t: int) -> float:
    w = np.tile(g.w.astype(np.int32), 2)
    matrix = csr_array((w, (np.append(g.u, g.v), np.append(g.v, g.u))), (g.n, g.n))
    return maximum_flow(matrix, s, t).flow_value


def with_ortools(g: Graph, s: int, t: int) -> float:
    solver, w = SimpleMaxFlow(), np.tile(g.w.astype(np.int64), 2)
    solver.add_arcs_with_capacity(np.append(g.u, g.v), np.append(g.v, g.u), w)
    solver.solve(s, t)
    return solver.optimal_flow()


def as_igraph(g: Graph) -> igraph.Graph:
    return igraph.Graph(g.n, zip(g.u.tolist(), g.v.tolist(), strict=True))


def with_igraph(g: Graph, s: int, t: int) -> float:
    return as_igraph(g).maxflow_value(s, t, g.w.tolist())


def as_networkit(g: Graph) -> networkit.Graph:
    peer = networkit.Graph(g.n, weighted=True)
    peer.addEdges((g.w.copy(), (g.u.astype(np.uint64), g.v.astype(np.uint64))))
    peer.indexEdges()
    return peer


def with_networkit(g: Graph, s: int, t: int) -> float:
    peer = as_networkit(g)
    solver = networkit.flow.EdmondsKarp(peer, s, t)
    solver.run()
    return solver.getMaxFlow()


PEERS = {
    "scipy": with_scipy,
    "OR-Tools": with_ortools,
    "igraph": with_igraph,
    "NetworKit": with_networkit,
}


def cases() -> Iterator[tuple[str, str, Graph, int, int]]:
    for name, graph in graphs(*FAMILIES, *SOCIAL):
        largest = graph.components() == np.bincount(graph.components()).argmax()
        s, t = np.random.default_rng(0).choice(np.flatnonzero(largest), 2, replace=False).tolist()
        yield name, "unit", graph, s, t
        yield name, "real", real(graph), s, t
    for dimensions, side in ((2, 400), (3, 50)):
        grid = integer(cutlab.generate("grid", side=side, dimensions=dimensions))
        face, n = np.arange(grid.n // side), grid.n
        u = np.concatenate([grid.u, face, n - 1 - face])
        v = np.concatenate([grid.v, np.repeat([n, n + 1], len(face))])
        walled = Graph.from_edges(u, v, np.append(grid.w, np.full(2 * len(face), 1000)))
        yield f"grid {side}^{dimensions}, face to face", "integer", walled, n, n + 1
    for name, graph in graphs("ak-4102"):
        yield f"{name}, its own s and t", "integer", graph, 0, 1
        yield f"{name}, 15093 to 293", "integer", graph, 15092, 292


def flows() -> Iterator[Row]:
    for name, weights, graph, s, t in cases():
        seconds, cut = timed(partial(ours, graph, s, t))
        again = timed(partial(cutlab.min_cut, graph, s, t))[0]
        row: Row = {
            "graph": name,
            "weights": weights,
            "smaller side": share(cut.side),
            "cutlab": 1000 * seconds,
            "again": 1000 * again,
        }
        times = []
        for peer, solve in PEERS.items():
            row[peer] = "-"
            if weights != "real" or peer in ("igraph", "NetworKit"):
                theirs, answer = timed_peer(partial(solve, graph, s, t), max(2.0, 2 * seconds))
                agree(cut.value, answer, f"{peer} on {name}")
                row[peer] = milliseconds(theirs, answer)
                times.append(theirs)
        yield row | {"fastest peer ÷ cutlab": min(times) / seconds}
