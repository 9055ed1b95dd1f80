"""Cuts of the whole graph, on it or through a sample. Values are always the graph's own."""

from contextlib import suppress
from typing import Any

import numpy as np

from ..._base.errors import Skip
from ..._graph.answers import Cut
from ..._graph.graph import Graph
from ..._io.convert import as_graph
from ..._plugins.hooks import Solver
from ..._plugins.params import bind, parameters, validate
from ..checks import check_cut, check_cut_tree, objective
from ..cut_error import error_bound
from .choices import sample_for, solver_for

_LP_VERTICES, _LP_EDGES, _FLOW_WORK = 80, 1000, 1e9


def global_min_cut(
    g: Any,
    solver: Any = "global-min-cut",
    *,
    epsilon: float | None = None,
    via: Any = None,
    seed: int | None = 0,
    **params: Any,
) -> Cut:
    """Find the lightest cut of all.

    Parameters
    ----------
    g : graph-like
        Anything that `as_graph` takes.
    solver : str, function or Solver
        A plugin for this problem.
    epsilon : float, optional
        Solve on a sample that keeps every cut within 1 ± epsilon.
    via : graph-like, optional
        Solve on this sparsifier of `g`.
    seed : int or None
        The same seed gives the same result; None draws a fresh one.
    **params
        The solver's parameters.

    Returns
    -------
    Cut
        Its value is measured on `g`. Through a sample, single vertices are tried as well.

    Notes
    -----
    The default solver is exact for real weights, and takes a few passes over most graphs.

    References
    ----------
    .. [1] J. Hao and J. Orlin, "A Faster Algorithm for Finding the Minimum Cut in a Directed
       Graph", 1994.

    Examples
    --------
    >>> g = cutlab.generate("clique-chain", cliques=2, size=5)
    >>> cutlab.global_min_cut(g).value
    1.0
    """
    graph = as_graph(g)
    sample = sample_for(graph, epsilon, via, seed, solver_for(solver, "global-min-cut"))
    found = _cut("global-min-cut", solver, sample, params, seed)
    if sample is graph and solver_for(solver, "global-min-cut").exact:
        return Cut(found.value, found.side, found.value)
    alone = graph.degrees().min(), np.arange(graph.n) == graph.degrees().argmin()
    value, side = min((graph.cut_value(found.side), found.side), alone, key=lambda cut: cut[0])
    return Cut(float(value), side)


def sparsest_cut(
    g: Any,
    solver: Any = None,
    *,
    epsilon: float | None = None,
    via: Any = None,
    certify: bool = False,
    seed: int | None = 0,
    **params: Any,
) -> Cut:
    """Find a cut with small weight / (|S|·|V∖S|), and a lower bound on the optimum.

    Parameters
    ----------
    g : graph-like
        Anything that `as_graph` takes.
    solver : str, function or Solver, optional
        By default it is chosen by size.
    epsilon : float, optional
        Solve on a sample that keeps every cut within 1 ± epsilon.
    via : graph-like, optional
        Solve on this sparsifier of `g`.
    certify : bool
        Measure the sample's cut error, without which its bound says nothing about `g`.
    seed : int or None
        The same seed gives the same result; None draws a fresh one.
    **params
        The solver's parameters.

    Returns
    -------
    Cut
        Its value is measured on `g`.

    Notes
    -----
    The problem is NP-hard. Small graphs get a linear program, middling ones a flow at O(nm log n) a
    round, and large ones an eigenvector.

    References
    ----------
    .. [1] T. Leighton and S. Rao, "Multicommodity Max-Flow Min-Cut Theorems and Their Use in
       Designing Approximation Algorithms", 1999.

    Examples
    --------
    >>> g = cutlab.generate("clique-chain", cliques=2, size=5)
    >>> cutlab.sparsest_cut(g).value
    0.04
    """
    graph = as_graph(g)
    sample = sample_for(graph, epsilon, via, seed, None)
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
        bound = min(value, found.lower_bound / (1 + error_bound(graph, sample)))
    return Cut(value, found.side, bound)


def bisect(
    g: Any,
    balance: float = 0.45,
    *,
    solver: Any = "bisection",
    epsilon: float | None = None,
    via: Any = None,
    seed: int | None = 0,
    **params: Any,
) -> Cut:
    """Find a light cut with balanced sides.

    Parameters
    ----------
    g : graph-like
        Anything that `as_graph` takes.
    balance : float
        The least share of the vertices on each side; 0.5 asks for halves.
    solver : str, function or Solver
        A plugin for this problem.
    epsilon : float, optional
        Solve on a sample that keeps every cut within 1 ± epsilon.
    via : graph-like, optional
        Solve on this sparsifier of `g`.
    seed : int or None
        The same seed gives the same result; None draws a fresh one.
    **params
        The solver's parameters.

    Returns
    -------
    Cut
        Its value is measured on `g`.

    Notes
    -----
    This is a heuristic without a bound. It costs up to eight eigenvectors.

    References
    ----------
    .. [1] C. Fiduccia and R. Mattheyses, "A Linear-Time Heuristic for Improving Network
       Partitions", 1982.

    Examples
    --------
    >>> g = cutlab.generate("clique-chain", cliques=2, size=5)
    >>> cutlab.bisect(g, 0.5).value
    1.0
    """
    graph = as_graph(g)
    sample = sample_for(graph, epsilon, via, seed, None)
    side = _cut("bisection", solver, sample, {**params, "balance": balance}, seed).side
    return Cut(graph.cut_value(side), side)


def cut_tree(g: Any, solver: Any = "gomory-hu", **params: Any) -> Graph:
    """Build the Gomory-Hu tree: the lightest edge between two vertices is their minimum cut.

    Parameters
    ----------
    g : graph-like
        Anything that `as_graph` takes.
    solver : str, function or Solver
        A plugin for this problem.
    **params
        The solver's parameters.

    Returns
    -------
    Graph
        A tree on the same vertices, or a forest if `g` is disconnected.

    Notes
    -----
    It costs n − 1 flows. Most of them stay local.

    References
    ----------
    .. [1] R. Gomory and T. Hu, "Multi-Terminal Network Flows", 1961.

    Examples
    --------
    >>> g = cutlab.generate("clique-chain", cliques=2, size=5)
    >>> sorted(cutlab.cut_tree(g).w.tolist())[:2]
    [1.0, 4.0]
    """
    graph = as_graph(g)
    return check_cut_tree(graph, bind(solver_for(solver, "cut-tree"), params)(graph))


def require_a_cut(graph: Graph) -> None:
    if graph.n < 2:
        raise Skip(f"A cut needs at least two vertices, and this graph has {graph.n}.")


def balance_of(solver: Solver, params: dict[str, Any]) -> float | None:
    known = parameters(solver.function).get("balance")
    return validate(solver, params).get("balance", known.default) if known else None


def _cut(problem: str, name: Any, graph: Graph, params: dict[str, Any], seed: int | None) -> Cut:
    solver = solver_for(name, problem)
    require_a_cut(graph)
    return check_cut(solver, graph, bind(solver, params, seed)(graph), balance_of(solver, params))
