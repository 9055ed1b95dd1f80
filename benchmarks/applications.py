"""When sparsifying pays, end to end."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.sparse.csgraph import maximum_flow

import cutlab
from cutlab import Graph

from .common import Row, agree, fresh, graphs, timed
from .tables import against

QUERIES, PEER_QUERIES = 200, 5


def payoff() -> Iterator[Row]:
    dense = cutlab.generate("planted", n=4000, p_in=0.8, p_out=0.1)
    yield from _queries("planted, 3.6M edges", dense, 0.05, QUERIES, target=5)
    yield from _queries("planted, 3.6M edges", dense, 0.05, 1)
    for name, graph in graphs("facebook_combined.txt"):
        yield from _queries(name, graph, 0.25, QUERIES)
    smaller = cutlab.generate("planted", n=2000, p_in=0.8, p_out=0.1)
    for solver, graph, keep in (
        (
            "sparsest-cut-lp",
            cutlab.generate("planted", n=100, p_in=0.95, p_out=0.3, weights="uniform"),
            0.25,
        ),
        ("concurrent-flow", smaller, 0.05),
        ("spectral-sweep", dense, 0.05),
    ):
        solve = partial(cutlab.sparsest_cut, solver=solver)
        solve(cutlab.generate("gnp", n=20, p=0.5, weights="uniform"))
        exact, best = timed(solve, graph, runs=1)
        setup, sample = timed(partial(cutlab.sparsify, keep=keep), graph)
        seconds, cut = timed(lambda h, g=graph, solve=solve: solve(g, via=h), sample, runs=2)
        yield {
            "work": solver, "graph": f"planted, {graph.m:,} edges", "keep": keep,
            "against": "the same solver",
            "solving alone": against(exact / seconds, 5, at_least=True),
            "end to end": exact / (setup + seconds),
            "worst answer ÷ exact": against(cut.value / best.value, 1.05),
        }  # fmt: skip


def _queries(name: str, graph: Graph, keep: float, count: int, target: float = 0) -> Iterator[Row]:
    rng = np.random.default_rng(0)
    pairs = [rng.choice(graph.n, 2, replace=False).tolist() for _ in range(count)]
    setup = timed(partial(cutlab.sparsify, keep=keep), graph, runs=2)[0]
    sample = cutlab.sparsify(graph, keep=keep)
    cutlab.min_cut(graph, 0, 1, via=sample)
    values, seconds = [], []
    for via in (None, sample):
        g, start = fresh(graph) if via is None else graph, time.perf_counter()
        values.append(np.array([cutlab.min_cut(g, s, t, via=via).value for s, t in pairs]))
        seconds.append(time.perf_counter() - start)
    matrix, some = graph.to_scipy().astype(np.int32), pairs[:PEER_QUERIES]
    peer, theirs = timed(lambda: [maximum_flow(matrix, s, t).flow_value for s, t in some], runs=1)
    agree(values[0][:PEER_QUERIES], theirs, f"scipy on {name}")
    ratio = values[1] / values[0]
    for rival, exact, goal in (
        ("scipy", peer * count / len(some), target),
        ("cutlab, exact", seconds[0], 0),
    ):
        yield {
            "work": f"{count} × min_cut", "graph": name, "keep": keep, "against": rival,
            "solving alone": exact / seconds[1],
            "end to end": against(exact / (setup + seconds[1]), goal, at_least=True),
            "worst answer ÷ exact": against(ratio.max(), 1.1 if target else np.inf),
            "median": float(np.median(ratio)),
        }  # fmt: skip
