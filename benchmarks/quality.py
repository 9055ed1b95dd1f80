"""Error against edges kept, and what measuring it costs."""

from collections.abc import Iterator
from functools import partial

import networkit
import networkx as nx
import numpy as np

import cutlab
from cutlab import Graph
from cutlab._plugins.params import bind
from cutlab._plugins.registry import installed

from .common import FAMILIES, Row, fresh, graphs, real, timed

SEEDS = 6
OURS = {
    "uniform": {"sampler": "uniform"},
    "smoothing": {"sampler": "smoothing"},
    "compression": {"sampler": "compression"},
    "compression by resistance": {"sampler": "compression", "estimator": "resistance"},
    "balanced": {},
    "balanced by window": {"estimator": "window"},
    "balanced, refit degrees": {"refit": "degrees"},
    "balanced, refit spectral": {"refit": "spectral"},
}
THEIRS = ("RandomEdge", "LocalDegree", "LocalSimilarity", "ForestFire")


def error_by_size() -> Iterator[Row]:
    named = dict(graphs("jazz", "polblogs", "facebook"))
    cases = [("planted", cutlab.generate("planted", n=1500), keep) for keep in (0.05, 0.1)]
    cases += [
        (name, fresh(g.largest_component()), keep)
        for name, g in named.items()
        for keep in (0.25, 0.5)
    ]
    rows: dict[str, Row] = {}
    for name, graph, keep in cases:
        column, found = f"{name} {keep:.0%}", {}
        for method, how in OURS.items():
            seeds = range(2 if "spectral" in method else SEEDS)
            errors = [
                cutlab.cut_error(graph, cutlab.sparsify(graph, keep=keep, seed=s, **how))
                for s in seeds
            ]
            found[method], bound = np.mean([(error.found, error.bound) for error in errors], axis=0)
            rows.setdefault(method, {})[column] = f"{found[method]:.2f} ({bound:.2f})"
        for method in THEIRS:
            error = rescaled_error(graph, by_networkit(graph, method, keep))
            rows.setdefault(f"NetworKit {method}", {})[column] = f"{error:.2f}"
        if keep in (0.1, 0.5):
            spanner = Graph.from_edges(
                *np.array(nx.spanner(graph.to_networkx(), 3, seed=0).edges).T, n=graph.n
            )
            cell = f"{rescaled_error(graph, spanner):.2f} at {spanner.m / graph.m:.0%}"
            rows.setdefault("networkx 3-spanner", {})[column] = cell
        for rival in ("compression", "compression by resistance"):
            ratio = round(found["balanced"] / found[rival], 2)
            rows.setdefault(f"balanced ÷ {rival}", {})[column] = ratio
    yield from (
        {"method": method, **rows[method]} for method in sorted(rows, key=lambda m: "÷" in m)
    )


def by_networkit(graph: Graph, method: str, keep: float) -> Graph:
    networkit.setSeed(0, False)
    peer = networkit.Graph(graph.n)
    peer.addEdges((graph.u.astype(np.uint64), graph.v.astype(np.uint64)))
    peer.indexEdges()
    maker = getattr(networkit.sparsification, f"{method}Sparsifier")
    sparsifier = maker(0.6, 5.0) if method == "ForestFire" else maker()
    edges = np.array(list(sparsifier.getSparsifiedGraphOfSize(peer, keep).iterEdges()))
    return Graph.from_edges(*edges.T, n=graph.n)


def rescaled_error(graph: Graph, subgraph: Graph) -> float:
    """The error under the best common factor, which centres the extreme ratios on 1."""
    ratios = []
    for scale in (1.0, 1e6):  # at the first every cut is too light, and at the second too heavy
        side = cutlab.cut_error(graph, subgraph.reweighted(scale * subgraph.w)).side
        ratios.append(subgraph.cut_value(side) / graph.cut_value(side))
    return (ratios[1] - ratios[0]) / (ratios[1] + ratios[0])


def measuring() -> Iterator[Row]:
    for name, graph in graphs(*FAMILIES):
        keep = 0.1 if graph.m > 20 * graph.n else 0.8
        sample = cutlab.sparsify(graph, keep=keep)
        seconds, error = timed(partial(cutlab.cut_error, h=sample), graph, runs=1)
        yield {
            "call": "cut_error", "graph": name, "edges kept": f"{sample.m / graph.m:.1%}",
            "found": error.found, "bound": error.bound, "seconds": seconds,
        }  # fmt: skip
    for name, graph in graphs("planted"):
        for call, how in (("max_error", {"max_error": 0.3}), ("epsilon", {"epsilon": 0.3})):
            seconds, sample = timed(partial(cutlab.sparsify, **how), graph, runs=1)
            error = cutlab.cut_error(graph, sample)
            yield {
                "call": f"sparsify({call}=0.3)", "graph": name,
                "edges kept": f"{sample.m / graph.m:.1%}",
                "found": error.found, "bound": error.bound, "seconds": seconds,
            }  # fmt: skip


def metrics() -> Iterator[Row]:
    """The first call on a graph; later samples reuse what was worked out for the original."""
    offers = installed().offers("metric")
    measures = {p.name: bind(p, {}, 0) for p, _ in offers if p.name != "cut-error"}
    small = cutlab.generate("planted", n=500)
    for name, graph in graphs("planted", "geometric", "grid 2-D", "preferential"):
        row: Row = {"graph": name}
        sample = cutlab.sparsify(graph := real(graph), keep=0.8)
        for key, measure in measures.items():
            measure(small, small)
            row[key] = timed(partial(measure, fresh(graph), fresh(sample)), runs=1)[0]
        yield row
