"""Strengths and sparsifying, in passes."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import cutlab
from cutlab import Graph

from .common import FAMILIES, SOCIAL, Row, graphs, one_pass, real, timed
from .tables import cell


def usual() -> Iterator[Row]:
    for name, graph in graphs(*SOCIAL, *FAMILIES):
        unit = one_pass(graph)
        for weights, weighted in (("unit", graph), ("real", real(graph))):
            seconds = timed(partial(cutlab.sparsify, keep=0.1, jobs=1), weighted)[0]
            row = _row(weighted, unit) | {"sparsify": seconds / unit}
            yield {"graph": name, "weights": weights, **row}


def awkward() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    for size in (250_000, 1_000_000):
        ends = np.arange(size), np.arange(1, size + 1)
        cliques = round((6 * size) ** (1 / 3))
        dense = {"n": round((size / 0.225) ** 0.5), "p_in": 0.8, "p_out": 0.1}
        wide = {"weights": "log-uniform", "decades": 300}
        shapes = {
            "path, distinct weights": Graph.from_edges(*ends, 1 + rng.random(size)),
            "star, distinct weights": Graph.from_edges(0 * ends[0], ends[1], 1 + rng.random(size)),
            "cycle, distinct weights": Graph.from_edges(
                ends[0], ends[1] % size, 1 + rng.random(size)
            ),
            "ring ladder, distinct weights": _ladder(size // 24, rng),
            "growing cliques": cutlab.generate("clique-chain", cliques=cliques, size=3, growth=1),
            "planted, 1e-150 to 1e150": cutlab.generate("planted", **dense, **wide),
            "grid 2-D, 1e-150 to 1e150": cutlab.generate(
                "grid", side=round((size / 2) ** 0.5), **wide
            ),
        }
        for name, graph in shapes.items():
            row = _row(graph, unit := one_pass(graph))
            others = {
                "sparsify": partial(cutlab.sparsify, keep=0.5, jobs=1),
                "max_flow": partial(cutlab.max_flow, s=1, t=graph.n // 2),
                "global_min_cut": cutlab.global_min_cut,
            }
            yield {
                "graph": name,
                **row,
                **{k: timed(f, graph, 3)[0] / unit for k, f in others.items()},
            }


def _ladder(rungs: int, rng: np.random.Generator) -> Graph:
    here, after = np.arange(rungs), (np.arange(rungs) + 1) % rungs
    u, v = np.r_[here, here, rungs + here], np.r_[rungs + here, after, rungs + after]
    return Graph.from_edges(u, v, 1 + rng.random(3 * rungs))


def _row(graph: Graph, unit: float) -> Row:
    exact_seconds, true = timed(cutlab.strengths, graph)
    row: Row = {"edges": graph.m, "pass, ms": 1000 * unit, "exact": exact_seconds / unit}
    for name in ("certificate", "partition", "window"):
        seconds, k = timed(partial(cutlab.strengths, estimator=name), graph)
        if (k > true * (1 + 1e-9)).any():
            raise SystemExit(f"{name} exceeds a true strength.")
        cost = float((graph.w / k).sum() / (graph.n - 1))
        row[name] = f"{cell(seconds / unit)} ({cell(round(cost, 1))})"
    return row


def cores() -> Iterator[Row]:
    for name, generator, params in (
        ("planted", "planted", {"n": 3700, "p_in": 0.8, "p_out": 0.1}),
        ("planted, real", "planted", {"n": 6000, "p_in": 0.8, "p_out": 0.1, "weights": "uniform"}),
        ("geometric, real", "geometric", {"n": 60_000, "degree": 105, "weights": "uniform"}),
        ("preferential", "preferential-attachment", {"n": 300_000, "attach": 10}),
    ):
        graph, best = cutlab.generate(generator, **params), {1: np.inf, 2: np.inf}
        for jobs in (1, 2) * 4:
            seconds = timed(partial(cutlab.sparsify, keep=0.1, jobs=jobs), graph, runs=1)[0]
            best[jobs] = min(best[jobs], seconds)
        yield {"graph": name, "edges": graph.m, "seconds": best[1], "speed-up": best[1] / best[2]}
