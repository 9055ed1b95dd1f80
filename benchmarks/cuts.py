"""Global minimum cuts, cut trees, sparsest cuts and bisections."""

from collections.abc import Iterator
from functools import partial

import chszlablib
import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog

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
    one_pass,
    real,
    timed,
    timed_peer,
)
from .flows import as_igraph
from .problems import digits


def viecut(peer: chszlablib.Graph) -> int:
    return chszlablib.Decomposition.mincut(peer, algorithm="exact", threads=1).cut_value


def global_min_cut() -> Iterator[Row]:
    weak = cutlab.generate("planted", n=2000, p_in=0.9, p_out=0.0005)
    for name, whole in (*graphs(*FAMILIES, *SOCIAL), ("planted, weak middle", weak)):
        connected = whole.largest_component()
        for weights, graph in (("unit", connected), ("integer", integer(connected))):
            seconds, cut = timed(cutlab.global_min_cut, graph)
            arcs = graph.adjacency()
            peer = chszlablib.Graph.from_csr(
                arcs.start, arcs.head, edge_weights=arcs.weight.astype(int)
            )
            theirs, value = timed_peer(partial(viecut, peer), 5)
            agree(cut.value, value, f"VieCut on {name}")
            yield {
                "graph": name, "weights": weights, "cutlab": 1000 * seconds,
                "VieCut": milliseconds(theirs, value),
                "VieCut ÷ cutlab": theirs / seconds,
            }  # fmt: skip


def igraph_tree(graph: Graph) -> list[float]:
    return sorted(as_igraph(graph).gomory_hu_tree(graph.w.tolist()).es["flow"])


def cut_tree() -> Iterator[Row]:
    small = {
        "planted": cutlab.generate("planted", n=400),
        "geometric": cutlab.generate("geometric", n=1500, degree=25),
        "grid 2-D": cutlab.generate("grid", side=45),
        "grid 3-D": cutlab.generate("grid", side=12, dimensions=3),
        "preferential": cutlab.generate("preferential-attachment", n=2000),
    }
    for name, whole in (*small.items(), *graphs(SOCIAL[0])):
        connected = whole.largest_component()
        for weights, graph in (("unit", connected), ("real", real(connected))):
            seconds, tree = timed(cutlab.cut_tree, graph, runs=3)
            theirs, values = timed_peer(partial(igraph_tree, graph), max(10.0, 6 * seconds))
            agree(np.sort(tree.w), values, f"igraph's tree of {name}")
            yield {
                "graph": name, "n": graph.n, "weights": weights, "cutlab": 1000 * seconds,
                "igraph": milliseconds(theirs, values),
                "igraph ÷ cutlab": theirs / seconds,
            }  # fmt: skip


def cut_tree_at_scale() -> Iterator[Row]:
    sizes = (10**4, 10**5, 10**6)
    laws = ((f"power law, {n:,}", cutlab.generate("preferential-attachment", n=n)) for n in sizes)
    before = 0.0
    for name, graph in (*graphs("astro-ph", "harvard"), *laws):
        unit, runs = one_pass(graph), 3 if graph.n < 10**6 else 1
        seconds, weighted = (timed(cutlab.cut_tree, g, runs)[0] for g in (graph, real(graph)))
        yield {
            "graph": name, "edges": graph.m, "seconds": seconds,
            "passes": seconds / unit,
            "passes, real weights": weighted / unit,
            "÷ the row above": seconds / before if before else "",
        }  # fmt: skip
        before = seconds * name.startswith("power law")


def compact_program(graph: Graph) -> float:
    """The relaxation written out whole: lengths, and a distance from each source to each vertex."""
    n, m, each = graph.n, graph.m, np.ones((2 * graph.n, 1))
    across = sp.eye_array(n, format="csr")[graph.u] - sp.eye_array(n, format="csr")[graph.v]
    stretch = sp.kron(sp.eye_array(n), sp.vstack([across, -across]))
    rows = sp.hstack([-sp.kron(each, sp.eye_array(m)), stretch])
    upper = np.append(np.full(m, np.inf), np.where(np.eye(n).ravel(), 0, np.inf))
    cost, total = np.append(graph.w, np.zeros(n * n)), np.append(np.zeros(m), np.ones(n * n))
    return linprog(cost, rows, np.zeros(2 * n * m), [total], [2], np.c_[0 * cost, upper]).fun


def sparsest_cut() -> Iterator[Row]:
    cases = [
        ("G(n, p)", cutlab.generate("gnp", n=60, p=0.4), "sparsest-cut-lp"),
        ("planted, real", real(cutlab.generate("planted", n=60, p_out=0.38)), "sparsest-cut-lp"),
        ("G(n, p)", cutlab.generate("gnp", n=150, p=0.18), "sparsest-cut-lp"),
        ("geometric", cutlab.generate("geometric", n=150, degree=34), "sparsest-cut-lp"),
        *((name, graph, "concurrent-flow") for name, graph in graphs(SOCIAL[0])),
        *((name, graph, "spectral-sweep") for name, graph in graphs(SOCIAL[0], *FAMILIES)),
    ]  # fmt: skip
    for name, graph, solver in cases:
        cutlab.sparsest_cut(cutlab.generate("gnp", n=20, p=0.5, weights="uniform"), solver)
        seconds, cut = timed(partial(cutlab.sparsest_cut, solver=solver), graph, runs=1)
        row: Row = {
            "solver": solver,
            "graph": name,
            "n": graph.n,
            "edges": graph.m,
            "seconds": seconds,
        }
        row["value ÷ bound"] = cut.value / cut.lower_bound if cut.lower_bound else "no bound"
        if graph.n == 60:
            theirs, optimum = timed_peer(partial(compact_program, graph), 120)
            if optimum is not None and abs(optimum / cut.lower_bound - 1) > 1e-6:
                raise SystemExit(f"The compact program gives {optimum}, not {cut.lower_bound}.")
            row["compact program ÷ cutlab"] = theirs / seconds
        yield row


def bisection() -> Iterator[Row]:
    for name, graph in (
        *graphs("planted", "geometric", *SOCIAL, "harvard"),
        ("digits", digits()[0]),
    ):
        (seconds, cut), (theirs, other) = (
            timed(partial(cutlab.bisect, solver=solver), graph) for solver in ("bisection", "metis")
        )
        yield {
            "graph": name, "seconds": seconds, "time ÷ METIS's": seconds / theirs,
            "cut ÷ METIS's": cut.value / other.value,
        }  # fmt: skip
