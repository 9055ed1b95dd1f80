"""Cuts with a real answer, from edge arrays to the result, beside the two strongest peers."""

from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean

import maxflow
import numpy as np
import thinhpf
from numpy import ndarray as Array

import cutlab
from cutlab import Graph

from .common import Row, agree, fresh, milliseconds, share, timed, timed_peer
from .problems import Problem, problems


def capacities(problem: Problem) -> tuple[Array, Array]:
    """The peers take no infinity, so a tied vertex gets more than all its edges."""
    g, given, found = problem.graph, problem.terminals, []
    for group, name in (("s", "source_capacity"), ("t", "sink_capacity")):
        found.append(given.get(name, np.zeros(g.n)).copy())
        tied = given.get(group, [])
        found[-1][tied] = g.degrees()[tied] + 1
    return found[0], found[1]


def with_pseudoflow(g: Graph, source: Array, sink: Array, order: str) -> float:
    solver = thinhpf.hpf(g.n + 2, 2 * g.m + g.n, "int32", "hf", order)
    solver.add_node(g.n + 2)
    solver.set_source(g.n)
    solver.set_sink(g.n + 1)
    supply, w = (source - sink).astype(np.int32), g.w.astype(np.int32)
    fed, drained = (np.flatnonzero(sign * supply > 0).astype(np.uint32) for sign in (1, -1))
    u, v = g.u.view(np.uint32).copy(), g.v.view(np.uint32).copy()
    solver.add_edges(np.full_like(fed, g.n), fed, supply[fed])
    solver.add_edges(drained, np.full_like(drained, g.n + 1), -supply[drained])
    solver.add_edges(u, v, w)
    solver.add_edges(v, u, w)
    solver.mincut()
    return solver.compute_maxflow() + np.minimum(source, sink).sum()


def with_search_trees(g: Graph, source: Array, sink: Array) -> float:
    solver = maxflow.Graph[float](g.n, g.m)
    vertices = solver.add_nodes(g.n)
    solver.add_edges(g.u, g.v, g.w, g.w)
    solver.add_grid_tedges(vertices, source, sink)
    return solver.maxflow()


def ours(problem: Problem) -> cutlab.Cut:
    return cutlab.min_cut(fresh(problem.graph), **problem.terminals)


def real_answers() -> Iterator[Row]:
    ratios = []
    for real in problems():
        for weights, problem in (("integer", real.rounded()), ("real", real)):
            seconds, cut = timed(partial(ours, problem))
            inputs, patience = (problem.graph, *capacities(problem)), max(1.0, 3 * seconds)
            if weights == "integer":  # its float32 form crashes here, so this time serves for both
                tries = (partial(with_pseudoflow, *inputs, order) for order in ("lifo", "fifo"))
                hpf = min((timed_peer(work, patience) for work in tries), key=lambda x: x[0])
                agree(cut.value, hpf[1], f"thinhpf on {problem.name}")
            bk = timed_peer(partial(with_search_trees, *inputs), patience)
            agree(cut.value, bk[1], f"PyMaxflow on {problem.name}")
            ratios.append(seconds / min(hpf[0], bk[0]))
            yield {
                "problem": problem.name, "weights": weights, "smaller side": share(cut.side),
                "cutlab": 1000 * seconds, "thinhpf": milliseconds(*hpf),
                "PyMaxflow": milliseconds(*bk), "cutlab ÷ faster peer": ratios[-1],
            }  # fmt: skip
    yield {
        "problem": "geometric mean",
        "cutlab ÷ faster peer": geometric_mean(ratios),
    }
