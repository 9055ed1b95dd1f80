"""Flows and cuts, on a graph or through a sample of it. Values are always the graph's own."""

from contextlib import suppress
from typing import Any

import numpy as np

from ._answers import Cut, Flow
from ._checks import check_cut, check_cut_tree, check_flow, objective
from ._convert import align, as_graph
from ._errors import CutlabError, Skip
from ._graph import Graph
from ._hooks import Solver
from ._params import bind, parameters, validate
from ._registry import installed
from ._sparsify import sparsify

_LP_VERTICES, _LP_EDGES, _FLOW_WORK = 80, 1000, 1e9


def max_flow(
    g: Any,
    s: Any,
    t: Any,
    solver: str = "push-relabel",
    *,
    epsilon: float | None = None,
    seed: int | None = 0,
    **params: Any,
) -> Flow:
    """A maximum flow between two labels, with a minimum cut.

    With `epsilon`, a feasible flow found by random division, and a cut which proves that it is
    at least 1 − epsilon of the maximum.
    """
    if epsilon is not None:
        _solver(solver, "max-flow")
        solver, params = "divided-flow", {**params, "epsilon": epsilon, "solver": solver}
    plugin, graph = _solver(solver, "max-flow"), as_graph(g)
    ends = terminals(graph, s, t)
    found = bind(plugin, params, seed)(graph, *ends)
    return check_flow(graph, *ends, found, exact=plugin.exact)


def min_cut(
    g: Any,
    s: Any,
    t: Any,
    solver: str = "push-relabel",
    *,
    epsilon: float | None = None,
    via: Any = None,
    seed: int | None = 0,
    **params: Any,
) -> Cut:
    """A minimum s-t cut; or, with `epsilon` or the sparsifier `via`, one found on a sample."""
    graph = as_graph(g)
    ends = terminals(graph, s, t)
    sample = _sample(graph, epsilon, via, seed, integer=solver == "augmenting-paths")
    found = max_flow(sample, s, t, solver, seed=seed, **params)
    if sample is graph and _solver(solver, "max-flow").exact:
        return Cut(found.value, found.side, found.value)
    index = np.arange(graph.n)
    alone = [
        (graph.degrees()[ends[0]], index == ends[0]),
        (graph.degrees()[ends[1]], index != ends[1]),
    ]
    return _lightest([(graph.cut_value(found.side), found.side), *alone])


def global_min_cut(
    g: Any,
    solver: str = "global-min-cut",
    *,
    epsilon: float | None = None,
    via: Any = None,
    seed: int | None = 0,
    **params: Any,
) -> Cut:
    """The lightest cut of all; or, with `epsilon` or `via`, one found on a sample."""
    graph = as_graph(g)
    sample = _sample(graph, epsilon, via, seed)
    found = _cut("global-min-cut", solver, sample, params, seed)
    if sample is graph and _solver(solver, "global-min-cut").exact:
        return Cut(found.value, found.side, found.value)
    alone = graph.degrees().min(), np.arange(graph.n) == graph.degrees().argmin()
    return _lightest([(graph.cut_value(found.side), found.side), alone])


def sparsest_cut(
    g: Any,
    solver: str | None = None,
    *,
    epsilon: float | None = None,
    via: Any = None,
    certify: bool = False,
    seed: int | None = 0,
    **params: Any,
) -> Cut:
    """A cut with small weight / (|S|·|V∖S|), and a lower bound on the optimum.

    The solver is chosen by size unless named. A sample's bound holds for `g` only once divided by
    one plus its cut error; `certify` measures that, and otherwise there is no bound.
    """
    graph = as_graph(g)
    sample = _sample(graph, epsilon, via, seed)
    found = None
    if solver is None and sample.m <= _LP_EDGES and sample.n <= _LP_VERTICES:
        with suppress(Skip):
            found = _cut("sparsest-cut", "sparsest-cut-lp", sample, params, seed)
    by_size = "concurrent-flow" if sample.n * sample.m <= _FLOW_WORK else "spectral-sweep"
    found = found or _cut("sparsest-cut", solver or by_size, sample, params, seed)
    if sample is graph:
        return found
    value, bound = objective("sparsest-cut", graph, found.side), None
    if certify and found.lower_bound is not None:
        from ._measure import error_bound

        bound = min(value, found.lower_bound / (1 + error_bound(graph, sample)))
    return Cut(value, found.side, bound)


def bisect(
    g: Any,
    balance: float = 0.45,
    *,
    solver: str = "bisection",
    epsilon: float | None = None,
    via: Any = None,
    seed: int | None = 0,
    **params: Any,
) -> Cut:
    """A light cut with at least the share `balance` of the vertices on each side (0.5: halves)."""
    graph = as_graph(g)
    sample = _sample(graph, epsilon, via, seed)
    side = _cut("bisection", solver, sample, {**params, "balance": balance}, seed).side
    return Cut(graph.cut_value(side), side)


def cut_tree(g: Any, solver: str = "gomory-hu", **params: Any) -> Graph:
    """The Gomory-Hu tree: the lightest edge between two vertices is their minimum cut.

    A disconnected graph gives a forest.
    """
    graph = as_graph(g)
    return check_cut_tree(graph, bind(_solver(solver, "cut-tree"), params)(graph))


def terminals(graph: Graph, s: Any, t: Any) -> tuple[int, int]:
    ends = graph.index(s), graph.index(t)
    if ends[0] == ends[1]:
        raise CutlabError(f"s and t are the same vertex, {s!r}. Give two different vertices.")
    return ends


def require_a_cut(graph: Graph) -> None:
    if graph.n < 2:
        raise Skip(f"A cut needs at least two vertices, and this graph has {graph.n}.")


def balance_of(solver: Solver, params: dict[str, Any]) -> float | None:
    known = parameters(solver.function).get("balance")
    return validate(solver, params).get("balance", known.default) if known else None


def _solver(name: str, problem: str) -> Solver:
    solver: Solver = installed().get("solver", name)
    if solver.problem != problem:
        able = [item.name for item, _ in installed().offers("solver") if item.problem == problem]
        raise CutlabError(f"{name!r} solves {solver.problem}. For {problem} use {', '.join(able)}.")
    return solver


def _cut(problem: str, name: str, graph: Graph, params: dict[str, Any], seed: int | None) -> Cut:
    solver = _solver(name, problem)
    require_a_cut(graph)
    return check_cut(solver, graph, bind(solver, params, seed)(graph), balance_of(solver, params))


def _sample(
    graph: Graph, epsilon: float | None, via: Any, seed: int | None, integer: bool = False
) -> Graph:
    if epsilon is not None and via is not None:
        raise CutlabError("Give epsilon or via, not both.")
    if via is not None:
        return align(graph, as_graph(via))
    if epsilon is None:
        return graph
    whole = integer and not (graph.w % 1).any() and graph.w.sum() < 2**52
    sample = sparsify(graph, epsilon, seed=seed, form="integer" if whole else "bernoulli")
    return graph if sample == graph else sample


def _lightest(cuts: list[tuple[float, np.ndarray]]) -> Cut:
    value, side = min(cuts, key=lambda cut: cut[0])
    return Cut(float(value), side)
