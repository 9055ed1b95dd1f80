"""The framework's own check of everything that a plugin returns."""

import math
from typing import Any

import numpy as np

from .._base.errors import InvalidAnswer
from .._graph.answers import Cut
from .._graph.edges import crossing_weights
from .._graph.graph import Graph
from .._plugins.hooks import Solver

TOLERANCE = 1e-9


def as_numbers(found: Any, length: int, what: str) -> np.ndarray:
    try:
        array = np.ascontiguousarray(found, dtype=np.float64)
    except (TypeError, ValueError):
        raise InvalidAnswer(f"{what} must be numbers, not {type(found).__name__}.") from None
    if array.shape != (length,):
        raise InvalidAnswer(f"{what} have shape {array.shape}; return {length}, one per edge.")
    return array


def as_number(found: Any, what: str) -> float:
    try:
        if math.isfinite(found):
            return float(found)
    except TypeError:
        pass
    raise InvalidAnswer(f"{what} is {found!r}; it must be a finite number.")


def close(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=TOLERANCE)


def check_strengths(graph: Graph, found: Any) -> np.ndarray:
    strengths = as_numbers(found, graph.m, "The strengths")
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


def most_edges(m: int, keep: Any, edges: Any) -> float:
    """The most that a sample may keep. Fair coins pass it in fewer than 1 draw of 100,000."""
    if edges is not None:
        return float(edges)
    if not isinstance(keep, int | float) or not 0 <= keep <= 1:
        return math.inf
    return keep * m + 4.5 * math.sqrt(keep * m) + 3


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


def as_side(graph: Any, found: Any, proper: bool = True) -> np.ndarray:
    side = np.asarray(found)
    if side.dtype != bool or side.shape != (graph.n,):
        raise InvalidAnswer(f"The side must be a boolean array of length {graph.n}.")
    if proper and (side.all() or not side.any()):
        raise InvalidAnswer("The cut has every vertex on one side, and so separates nothing.")
    return side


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
    side, claimed = as_side(graph, found.side), as_number(found.value, "The cut's value")
    if not close(value := objective(problem, graph, side), claimed):
        raise InvalidAnswer(f"The cut's value is {value:.12g}, not the {claimed:.12g} reported.")
    smaller = min(int(side.sum()), int((~side).sum()))
    if problem == "bisection" and balance and smaller < smallest_side(graph.n, balance):
        raise InvalidAnswer(f"The smaller side has {smaller} vertices: too few for {balance=}.")
    minimum = problem == "global-min-cut" and solver.exact
    if minimum and value > graph.degrees().min() * (1 + TOLERANCE):
        raise InvalidAnswer(f"The cut weighs {value:.12g}, but a single vertex weighs less.")
    if found.lower_bound is None:
        return Cut(value, side)
    bound = as_number(found.lower_bound, "The lower bound")
    if bound > value * (1 + 1e-6):
        raise InvalidAnswer(f"The lower bound {bound:.12g} exceeds the cut found, {value:.12g}.")
    return Cut(value, side, min(bound, value))


def check_cut_tree(graph: Graph, found: Any) -> Graph:
    """A forest over the graph's components; up to 64 of its cuts are weighed on the graph."""
    tree = _on_same_vertices(graph, found)
    spans = np.array_equal(tree.components(), graph.components())
    if not spans or tree.m != graph.n - graph._component_count:
        raise InvalidAnswer("A cut tree must be a forest that spans each component of the graph.")
    chosen = np.unique(np.linspace(0, tree.m - 1, min(tree.m, 64)).astype(int))
    # A vertex's mask tells which chosen edges lie on its path from a root.
    piece = tree.reweighted(~np.isin(np.arange(tree.m), chosen)).components()
    masks = np.zeros(graph.n, np.uint64)
    links = [(1 << bit, piece[tree.u[e]], piece[tree.v[e]]) for bit, e in enumerate(chosen)]
    known: dict[int, int] = {}
    while links:
        link = next((x for x in links if x[1] in known or x[2] in known), links[0])
        links.remove(link)
        near, far = link[1:] if link[2] not in known else link[:0:-1]
        masks[far] = known[far] = known.setdefault(near, 0) ^ link[0]
    cuts = np.zeros(64)
    crossing_weights(*graph._ends, graph.w, masks[piece], cuts)
    for claimed, cut in zip(tree.w[chosen], cuts, strict=False):
        if not close(cut, claimed):
            raise InvalidAnswer(f"A tree edge weighs {claimed:.12g} and its cut {cut:.12g}.")
    return tree
