"""Flows and cuts between terminals, on a graph or through a sample of it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._graph.answers import Cut, Flow
from ..._graph.graph import Graph
from ..._graph.labels import Labels
from ..._io.convert import as_graph
from ..._plugins.hooks import Solver
from ..._plugins.params import bind, yield_to
from .certify import check_flow, check_routing
from .choices import sample_for, solver_for
from .mend import feasible
from .refine import refined
from .terminals import Terminals, terminals

Solve = Callable[..., Any]


def max_flow(
    g: Any,
    s: Any = None,
    t: Any = None,
    solver: Any = "auto",
    *,
    source_capacity: Any = None,
    sink_capacity: Any = None,
    epsilon: float | None = None,
    seed: int | None = 0,
    **params: Any,
) -> Flow:
    """Find a maximum flow, with a minimum cut.

    Parameters
    ----------
    g : graph-like
        Anything that `as_graph` takes.
    s, t : label or group of labels, optional
        The source and the sink. A list, set or array is a group, tied together; so is a mask. A
        value that is itself a label, such as a tuple, means that vertex.
    source_capacity, sink_capacity : array, mapping or Series, optional
        Each vertex's capacity from the source and to the sink: by vertex index, or by label with 0
        for the rest. ``inf`` ties a vertex to its side.
    solver : str, function or Solver
        A max-flow plugin. The default chooses among three exact ones.
    epsilon : float, optional
        Settle for a flow, found by random division, whose cut proves that it is at least 1 −
        epsilon of the maximum.
    seed : int or None
        The same seed gives the same result; None draws a fresh one.
    **params
        The solver's parameters.

    Returns
    -------
    Flow
        Checked. A vertex's net outflow is between minus its sink capacity and its source capacity.
        An exact solver's `side` is the smallest source side.

    Notes
    -----
    It takes O(n²m) time at worst, and a few passes over most graphs.

    References
    ----------
    .. [1] D. Hochbaum, "The Pseudoflow Algorithm", 2008.
    .. [2] Y. Boykov and V. Kolmogorov, "An Experimental Comparison of Min-Cut/Max-Flow Algorithms
       for Energy Minimization in Vision", 2004.
    .. [3] A. Benczúr and D. Karger, "Randomized Approximation Schemes for Cuts and Flows in
       Capacitated Graphs", section 3.3.

    Examples
    --------
    >>> g = cutlab.generate("clique-chain", cliques=2, size=5)
    >>> cutlab.max_flow(g, [0, 1], 2).value
    4.0
    """
    plugin, graph = solver_for(solver, "max-flow"), as_graph(g)
    pulls = yield_to(plugin, params, source_capacity=source_capacity, sink_capacity=sink_capacity)
    ends = terminals(graph, s, t, **pulls)
    if epsilon is not None:
        plugin = solver_for("divided-flow", "max-flow")
        params = {**params, "epsilon": epsilon, "solver": solver}
    solve = bind(plugin, params, seed)
    if ends.pair:
        return check_flow(graph, *ends.pair, solve(graph, *ends.pair), exact=plugin.exact)
    found = route(graph, ends, plugin, solve, None if params else plugin.with_supply)
    flow, value = feasible(graph, ends, found.flow, found.side)
    return Flow(found.value if plugin.exact else value, flow, found.side)


def min_cut(
    g: Any,
    s: Any = None,
    t: Any = None,
    solver: Any = "auto",
    *,
    source_capacity: Any = None,
    sink_capacity: Any = None,
    epsilon: float | None = None,
    via: Any = None,
    seed: int | None = 0,
    **params: Any,
) -> Cut:
    """Find a minimum cut between a source and a sink.

    Parameters
    ----------
    g : graph-like
        Anything that `as_graph` takes.
    s, t : label or group of labels, optional
        The source and the sink. A list, set or array is a group, tied together; so is a mask. A
        value that is itself a label, such as a tuple, means that vertex.
    source_capacity, sink_capacity : array, mapping or Series, optional
        Each vertex's capacity from the source and to the sink: by vertex index, or by label with 0
        for the rest. ``inf`` ties a vertex to its side.
    solver : str, function or Solver
        A max-flow plugin. The default chooses among three exact ones.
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
        Its value is measured on `g`: the edges cut, plus `source_capacity` outside `side`, plus
        `sink_capacity` inside it. An exact solver's `side` is the smallest source side.

    Notes
    -----
    It costs at most one `max_flow`. Terminal capacities are never sampled, and a sample's cut is
    improved by moving single vertices on `g`.

    References
    ----------
    .. [1] D. Hochbaum, "The Pseudoflow Algorithm", 2008.
    .. [2] Y. Boykov and V. Kolmogorov, "An Experimental Comparison of Min-Cut/Max-Flow Algorithms
       for Energy Minimization in Vision", 2004.
    .. [3] A. Benczúr and D. Karger, "Randomized Approximation Schemes for Cuts and Flows in
       Capacitated Graphs", section 2.

    Examples
    --------
    >>> g = cutlab.generate("clique-chain", cliques=2, size=5)
    >>> cut = cutlab.min_cut(g, source_capacity={0: 3, 9: 1}, sink_capacity={8: 5})
    >>> cut.value, g.labels[cut.side].tolist()
    (2.0, [0, 1, 2, 3, 4])
    """
    plugin, graph = solver_for(solver, "max-flow"), as_graph(g)
    pulls = yield_to(plugin, params, source_capacity=source_capacity, sink_capacity=sink_capacity)
    ends, solve = terminals(graph, s, t, **pulls), bind(plugin, params, seed)
    sample = sample_for(graph, epsilon, via, seed, integer=solver == "augmenting-paths")
    found = route(sample, ends, plugin, solve, None if params else plugin.with_supply)
    if sample is graph and plugin.exact:
        return Cut(found.value, found.side, found.value)
    return refined(graph, ends, found.side)


def route(
    graph: Graph, ends: Terminals, solver: Solver, solve: Solve, with_supply: Solve | None
) -> Flow:
    """A checked cut with the flow that vouches for it, which may need mending to be feasible."""
    if with_supply and solver.exact:
        return check_routing(graph, ends, with_supply(graph, ends.supply))
    if ends.pair:
        return check_flow(graph, *ends.pair, solve(graph, *ends.pair), exact=solver.exact)
    wider, n = with_two_terminals(graph, ends), graph.n
    found = check_flow(wider, n, n + 1, solve(wider, n, n + 1), exact=solver.exact)
    side = np.where(np.isinf(ends.supply), ends.supply > 0, found.side[:n])
    shared = np.minimum(ends.source, ends.sink).sum()
    value = ends.value(graph, side) if solver.exact else float(found.value + shared)
    return Flow(value, found.flow[wider.v < n], side)


def with_two_terminals(graph: Graph, ends: Terminals) -> Graph:
    """The graph with a source n and a sink n + 1. A tie outweighs all its vertex's edges."""
    amount = np.abs(np.where(np.isinf(ends.supply), 2 * graph.degrees(), ends.supply))
    pulled = np.flatnonzero(amount)
    at = np.searchsorted(graph.u, pulled, side="right")
    added = pulled, graph.n + (ends.supply[pulled] < 0), amount[pulled]
    u, v, w = (np.insert(a, at, b) for a, b in zip((graph.u, graph.v, graph.w), added, strict=True))
    return Graph._trusted(Labels(range(graph.n + 2)), u, v, w)
