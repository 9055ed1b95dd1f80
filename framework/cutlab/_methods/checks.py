"""The framework's own check of everything that a plugin returns."""

import math
from typing import Any

import numpy as np

from .._base.errors import InvalidAnswer
from .._graph.answers import Cut, Flow
from .._graph.edges import frozen, vertex_sums
from .._graph.graph import Graph
from .._plugins.hooks import Solver

TOLERANCE = 1e-9


def _numbers(found: Any, length: int, what: str) -> np.ndarray:
    try:
        array = np.ascontiguousarray(found, dtype=np.float64)
    except (TypeError, ValueError):
        raise InvalidAnswer(f"{what} must be numbers, not {type(found).__name__}.") from None
    if array.shape != (length,):
        raise InvalidAnswer(f"{what} have shape {array.shape}; return {length}, one per edge.")
    return array


def _number(found: Any, what: str) -> float:
    try:
        if math.isfinite(found):
            return float(found)
    except TypeError:
        pass
    raise InvalidAnswer(f"{what} is {found!r}; it must be a finite number.")


def _close(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=TOLERANCE)


def check_strengths(graph: Graph, found: Any) -> np.ndarray:
    strengths = _numbers(found, graph.m, "The strengths")
    if graph.m and not (strengths.min() > 0 and strengths.max() < np.inf):
        edge = int(np.argmin((strengths > 0) & np.isfinite(strengths)))
        raise InvalidAnswer(f"Edge {edge} has strength {strengths[edge]}, not positive and finite.")
    return strengths


def check_sample(graph: Graph, found: Any) -> Graph | list[Graph]:
    """A sample, or a division: subgraphs that together stay within the graph's capacities."""
    if not isinstance(found, list | tuple):
        return _on_same_vertices(graph, found)
    if not found:
        raise InvalidAnswer("The division has no groups.")
    groups, used = [_on_same_vertices(graph, group) for group in found], np.zeros(graph.m)
    for group in groups:
        position = graph._locate(group)
        if (position < 0).any():
            raise InvalidAnswer("A group of the division has an edge that the graph lacks.")
        used[position] += group.w
    if (used > graph.w * (1 + TOLERANCE)).any():
        raise InvalidAnswer("The groups of the division add up to more than an edge's capacity.")
    return groups


def _on_same_vertices(graph: Graph, found: Any) -> Graph:
    if not isinstance(found, Graph):
        raise InvalidAnswer(f"Expected a cutlab.Graph, not {type(found).__name__}.")
    if found.n != graph.n:
        raise InvalidAnswer(
            f"The result has {found.n} vertices and the graph has {graph.n}. "
            "Use graph.reweighted(w), or pass n=graph.n to Graph.from_edges."
        )
    same = found.labels is graph.labels
    return found if same else Graph._trusted(graph.labels, found.u, found.v, found.w)


def _side(graph: Graph, found: Any) -> np.ndarray:
    side = np.asarray(found)
    if side.dtype != bool or side.shape != (graph.n,):
        raise InvalidAnswer(f"The side must be a boolean array of length {graph.n}.")
    if side.all() or not side.any():
        raise InvalidAnswer("The cut has every vertex on one side, and so separates nothing.")
    return side


def check_flow(graph: Graph, s: int, t: int, found: Any, *, exact: bool) -> Flow:
    """Capacities, conservation and the cut. A cut of the flow's own value proves both optimal."""
    if not isinstance(found, Flow):
        raise InvalidAnswer(f"Expected a cutlab.Flow, not {type(found).__name__}.")
    value = _number(found.value, "The flow's value")
    flow = _numbers(found.flow, graph.m, "The flows")
    used = np.flatnonzero(flow != 0)
    u, v, amount = *(frozen(ends[used]) for ends in graph._ends), frozen(flow[used])
    within = np.abs(amount) <= graph.w[used] * (1 + TOLERANCE)
    if not within.all():
        edge = used[within.argmin()]
        ends = f"{graph.labels[graph.u[edge]]!r} to {graph.labels[graph.v[edge]]!r}"
        raise InvalidAnswer(
            f"The flow {flow[edge]:g} from {ends} exceeds the capacity {graph.w[edge]:g}."
        )
    excess = vertex_sums(graph.n, u, v, amount, -1.0)
    excess[s] -= value
    excess[t] += value
    rounding = 1e-13 * vertex_sums(graph.n, u, v, frozen(np.abs(amount)), 1.0)
    leaks = np.abs(excess) > TOLERANCE * abs(value) + rounding
    if leaks.any():
        vertex = int(leaks.argmax())
        raise InvalidAnswer(
            f"A flow of value {value:g} is not conserved at vertex {graph.labels[vertex]!r}: "
            f"it is off by {excess[vertex]:g}."
        )
    side = _side(graph, found.side)
    if not side[s] or side[t]:
        raise InvalidAnswer("The cut does not separate s from t: it must be true at s, false at t.")
    if exact and not _close(cut := graph.cut_value(side), value):
        raise InvalidAnswer(
            f"The flow has value {value:.12g} and the cut weighs {cut:.12g}; "
            "a maximum flow and a minimum cut are equal."
        )
    return Flow(value, flow, side)


def objective(problem: str, graph: Graph, side: np.ndarray) -> float:
    """What a cut is worth on this graph."""
    inside = int(side.sum())
    return graph.cut_value(side) / (inside * (graph.n - inside) if problem == "sparsest-cut" else 1)


def smallest_side(n: int, balance: float) -> int:
    return max(1, min(n // 2, math.ceil(balance * n - 1e-9)))


def check_cut(solver: Solver, graph: Graph, found: Any, balance: float | None) -> Cut:
    problem = solver.problem
    if not isinstance(found, Cut):
        raise InvalidAnswer(f"Expected a cutlab.Cut, not {type(found).__name__}.")
    side, claimed = _side(graph, found.side), _number(found.value, "The cut's value")
    if not _close(value := objective(problem, graph, side), claimed):
        raise InvalidAnswer(f"The cut's value is {value:.12g}, not the {claimed:.12g} reported.")
    smaller = min(int(side.sum()), int((~side).sum()))
    if problem == "bisection" and balance and smaller < smallest_side(graph.n, balance):
        raise InvalidAnswer(f"The smaller side has {smaller} vertices: too few for {balance=}.")
    minimum = problem == "global-min-cut" and solver.exact
    if minimum and value > graph.degrees().min() * (1 + TOLERANCE):
        raise InvalidAnswer(f"The cut weighs {value:.12g}, but a single vertex weighs less.")
    if found.lower_bound is None:
        return Cut(value, side)
    bound = _number(found.lower_bound, "The lower bound")
    if bound > value * (1 + 1e-6):
        raise InvalidAnswer(f"The lower bound {bound:.12g} exceeds the cut found, {value:.12g}.")
    return Cut(value, side, min(bound, value))


def check_cut_tree(graph: Graph, found: Any) -> Graph:
    """A forest over the graph's components; up to 64 of its cuts are weighed on the graph."""
    tree = _on_same_vertices(graph, found)
    spans = np.array_equal(tree.components(), graph.components())
    if not spans or tree.m != graph.n - graph._component_count:
        raise InvalidAnswer("A cut tree must be a forest that spans each component of the graph.")
    for edge in np.unique(np.linspace(0, tree.m - 1, min(tree.m, 64)).astype(int)):
        piece = tree.reweighted(np.arange(tree.m) != edge).components()
        if not _close(cut := graph.cut_value(piece == piece[tree.u[edge]]), tree.w[edge]):
            raise InvalidAnswer(f"A tree edge weighs {tree.w[edge]:.12g} and its cut {cut:.12g}.")
    return tree
