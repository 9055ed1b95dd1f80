"""The solver that a call names, and the graph that it is to run on."""

from typing import Any

from ..._base.errors import CutlabError
from ..._graph.graph import Graph
from ..._io.convert import align, as_graph
from ..._plugins.hooks import Solver
from ..._plugins.registry import installed
from ..samples import sparsify


def solver_for(name: Any, problem: str) -> Solver:
    """A bare function is taken as exact for flows alone, where its answer proves it."""
    solver: Solver = installed().get("solver", name, problem=problem, exact=problem == "max-flow")
    if solver.problem != problem:
        able = [item.name for item, _ in installed().offers("solver") if item.problem == problem]
        raise CutlabError(
            f"{solver.name!r} solves {solver.problem}. For {problem} use {', '.join(able)}."
        )
    return solver


def sample_for(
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
