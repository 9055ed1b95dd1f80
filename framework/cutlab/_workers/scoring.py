"""Checking a solver's answer on what it was given, and scoring it on the original graph."""

from typing import Any

import numpy as np
from numba import int64
from numpy import ndarray as Array

from .._base.errors import Skip
from .._base.jit import kernel
from .._graph.answers import Cut, Flow
from .._graph.graph import Graph
from .._methods.checks import check_cut, check_cut_tree, objective
from .._methods.solve.certify import tally
from .._methods.solve.cuts import require_a_cut
from .._methods.solve.routing import Solve, route
from .._methods.solve.terminals import Terminals
from .._plugins.hooks import Solver

Scored = tuple[Any, dict[str, Any]]  # the answer, and what the row records of it


def score_cut(
    solver: Solver, solve: Solve, graph: Graph, sample: Graph | list[Graph], balance: float | None
) -> Scored:
    if isinstance(sample, list):
        raise Skip(f"A division serves flows only, not {solver.problem}. Use a sample.")
    if solver.problem == "cut-tree":
        tree = check_cut_tree(sample, solve(sample))
        arcs = tree.adjacency()
        value = _tree_cuts(arcs.start, arcs.head, *graph._ends, graph.w)
        return tree, {"value": value, "sample_value": float(tree.w.sum())}
    require_a_cut(graph)
    cut = check_cut(solver, sample, solve(sample), balance)
    bound = "lower_bound" if sample is graph else "sample_lower_bound"
    value = objective(solver.problem, graph, cut.side)
    values = {"value": value, "sample_value": cut.value, bound: cut.lower_bound, **_size(cut.side)}
    return cut if sample is graph else Cut(value, cut.side), values


def score_flow(
    solver: Solver,
    solve: Solve,
    with_supply: Solve | None,
    graph: Any,
    sample: Any,
    ends: Terminals,
) -> Scored:
    if isinstance(sample, list):
        return _add_flows(solver, solve, graph, sample, ends)
    found = route(sample, ends, solver, solve, with_supply)
    answer = found if sample is graph else Cut(ends.value(graph, found.side), found.side)
    return answer, {"value": answer.value, "sample_value": found.value, **_size(found.side)}


def _size(side: Array) -> dict[str, int]:
    return {"smaller_side": int(min(side.sum(), (~side).sum()))}


def _add_flows(
    solver: Solver, solve: Solve, graph: Graph, groups: list[Graph], ends: Terminals
) -> Scored:
    """Each group gets an equal part of every terminal capacity."""
    part = Terminals(ends.source / len(groups), ends.sink / len(groups), ends.pair)
    value, total = 0.0, np.zeros(graph.m)
    for group in groups:
        found = route(group, part, solver, solve, None)
        total[graph._locate(group)] += found.flow
        value += found.value
    tally(graph, total, found.side)  # the sum is within the capacities
    return Flow(value, total, found.side), {"value": value, "sample_value": value}


@kernel
def _tree_cuts(start: Array, head: Array, u: Array, v: Array, w: Array) -> float:
    """The total of the cuts that a forest's edges stand for: each edge times its path's length.

    Every other root hangs from vertex 0, so that a sample that falls apart hides no cut.
    """
    n = len(start) - 1
    parent, depth, queue = np.full(n, -1), np.full(n, -1), np.empty(n, np.int64)
    done = size = 0
    for root in range(n):
        if depth[root] < 0:
            parent[root], depth[root], queue[size] = 0, min(root, 1), root
            size += 1
        while done < size:
            x = queue[done]
            done += 1
            for y in head[start[x] : start[x + 1]]:
                if depth[y] < 0:
                    parent[y], depth[y], queue[size] = x, depth[x] + 1, y
                    size += 1
    total = 0.0
    for e in range(len(w)):
        a, b = int64(u[e]), int64(v[e])
        while a != b:
            a, b = (parent[a], b) if depth[a] >= depth[b] else (a, parent[b])
            total += w[e]
    return total
