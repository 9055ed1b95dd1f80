"""A class for each vertex, at its own cost and that of the edges between classes."""

from typing import Annotated, Any

import numpy as np
from numpy import ndarray as Array
from pydantic import Field

from cutlab import CutlabError, Graph, Laplacian, Skip

from .._shared.parts import between, checked_costs, checked_parts, settle

Classes = Annotated[int, Field(ge=2, le=1000)]


def weigh(graph: Graph, parts: Any, *, costs: Any) -> float:
    """Each vertex's cost for its class, plus the weight of the edges between classes."""
    costs = checked_costs(graph, costs)
    parts = checked_parts(graph, parts, costs.shape[1])
    if (paid := costs[np.arange(graph.n), parts]).max(initial=0) == np.inf:
        raise CutlabError(f"The vertex {graph.labels[paid.argmax()]!r} has a forbidden class.")
    return float(paid.sum()) + between(graph, parts)


def improve(graph: Graph, parts: Any, *, costs: Any) -> Array:
    k = (costs := checked_costs(graph, costs)).shape[1]
    return settle(graph, checked_parts(graph, parts, k), k, costs, None)


def labels(
    graph: Graph,
    rng: np.random.Generator,
    *,
    noise: Annotated[float, Field(ge=0, le=1)] = 0.3,
    pull: Annotated[float, Field(gt=0, le=1e6)] = 0.5,
    classes: Classes = 4,
) -> dict[str, Array]:
    """Tell each vertex its class, redrawn with chance `noise`, at `pull` times the mean degree."""
    truth, k = _truth(graph, rng, classes)
    told = np.where(rng.random(graph.n) < noise, rng.integers(k, size=graph.n), truth)
    return {"costs": pull * graph.degrees().mean() * (told[:, None] != np.arange(k))}


def groups(
    graph: Graph,
    rng: np.random.Generator,
    *,
    share: Annotated[float, Field(gt=0, le=1)] = 0.3,
    classes: Classes = 4,
) -> dict[str, Array]:
    """Tie a random `share` of the vertices to their classes."""
    truth, k = _truth(graph, rng, classes)
    tied = rng.random((graph.n, 1)) < share
    return {"costs": np.where(tied & (truth[:, None] != np.arange(k)), np.inf, 0.0)}


def _truth(graph: Graph, rng: np.random.Generator, k: int) -> tuple[Array, int]:
    """The graph's own classes; or k of them, each near a random vertex by a leaking current."""
    if not graph.m:
        raise Skip("The graph has no edges, so there is no cut to ask for.")
    if graph.classes is not None and graph.classes.any():
        return graph.classes, int(graph.classes.max()) + 1
    laplacian, degree, ranks = Laplacian(graph), graph.degrees(), []
    for origin in rng.choice(graph.n, k, p=degree / degree.sum()):
        inside = graph.components() == graph.components()[origin]
        current = -degree * inside / degree[inside].sum()
        current[origin] += 1
        ranks.append(np.where(inside, laplacian.solve(current, 1e-4), -np.inf).argsort().argsort())
    return np.argmax(ranks, axis=0), k
