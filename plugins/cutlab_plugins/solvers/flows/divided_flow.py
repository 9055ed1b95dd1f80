"""Approximate maximum flow by smoothing and random division (paper, section 3.3).

Idea: deal the edges into groups, solve each on a thread and add the flows, then augment until a cut
certifies the sum.
Invariant: the groups add up to the graph, so the sum is feasible.
Cost: strengths, and one flow for each group.
"""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, Any

import numpy as np
from pydantic import Field

import cutlab
from cutlab import Flow, Graph

from ..._shared.residual import by_arc, by_edge, maximum, network, outflow
from ..._shared.size import paper_rho
from ..._shared.structures import positions
from ...samplers.smoothing import MOST_GROUPS, random_division, smooth
from .dinic import augment


def divided_flow(
    graph: Graph,
    s: int,
    t: int,
    *,
    rng: np.random.Generator,
    epsilon: Annotated[float, Field(gt=0, le=1)] = 0.1,
    groups: Annotated[int, Field(ge=1, le=MOST_GROUPS)] | None = None,
    estimator: Any = "window",
    solver: Any = "push-relabel",
) -> Flow:
    """A feasible flow, and a cut which proves that it is at least 1 − ε of the maximum."""
    c = max(1.0, graph.m / graph.n)
    parts = random_division(
        graph,
        smooth(graph, cutlab.strengths(graph, estimator), c),
        groups or _group_count(graph.n, c, epsilon),
        rng,
    )
    ends = graph.labels[s], graph.labels[t]
    with ThreadPoolExecutor(min(len(parts), os.cpu_count() or 1)) as threads:
        answers = list(threads.map(lambda part: cutlab.max_flow(part, *ends, solver), parts))
    total = np.zeros(graph.m)
    for part, answer in zip(parts, answers, strict=True):
        used = np.flatnonzero(answer.flow)
        total[positions(graph, part.u[used], part.v[used])] += answer.flow[used]
    index = np.arange(graph.n)
    side = min([index == s, index != t, *(a.side for a in answers[:8])], key=graph.cut_value)
    flow = by_arc(graph, np.clip(total, -graph.w, graph.w))
    missing = (1 - epsilon) * graph.cut_value(side) * (1 + 1e-12) - outflow(graph, flow, s)
    if not augment(network(graph), flow, s, t, missing):
        return maximum(graph, flow, s)
    return Flow(outflow(graph, flow, s), by_edge(graph, flow), side)


def _group_count(n: int, c: float, epsilon: float) -> int:
    """The paper's c/ρ; or, where that is below 2, as many as lose about ε of a cut of c pieces."""
    paper = math.floor(c / paper_rho(n, epsilon, 1.0))
    return paper if paper >= 2 else min(16, max(2, math.floor(2 * c * epsilon**2)))
