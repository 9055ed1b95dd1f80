"""k parts of nearly equal weight, with light edges between them."""

from typing import Any

import numpy as np
from numpy import ndarray as Array

from cutlab import CutlabError, Graph

from .._shared.parts import Count, Imbalance, between, checked_load, checked_parts, settle


def weigh(
    graph: Graph, parts: Any, *, k: Count, imbalance: Imbalance = 0.03, vertex_weights: Any = None
) -> float:
    """The weight of the edges between k parts, none heavier than 1 + imbalance times the mean."""
    load, parts = checked_load(graph, k, imbalance, vertex_weights), checked_parts(graph, parts, k)
    if (held := np.bincount(parts, load.weight, k)).max() > load.limit * (1 + 1e-9):
        raise CutlabError(f"Part {held.argmax()} weighs {held.max():g}, over {load.limit:g}.")
    return between(graph, parts)


def improve(graph: Graph, parts: Any, *, k: int, imbalance: float, vertex_weights: Any) -> Array:
    load = checked_load(graph, k, imbalance, vertex_weights)
    return settle(graph, checked_parts(graph, parts, k), k, None, load)
