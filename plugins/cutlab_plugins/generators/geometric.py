"""Random geometric graphs."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from cutlab import CutlabError, Graph

from ._weights import Count, Decades, Weights, reserve, weighted


def geometric(
    rng: np.random.Generator,
    *,
    n: Count,
    radius: Annotated[float, Field(gt=0)] | None = None,
    degree: Annotated[float, Field(gt=0)] | None = None,
    weights: Weights = "unit",
    decades: Decades = 6.0,
) -> Graph:
    """Points in the unit square, joined within `radius`, or at about this `degree` (default 20)."""
    from scipy.spatial import KDTree

    if radius is not None and degree is not None:
        raise CutlabError("The generator 'geometric' takes radius or degree. Remove one.")
    radius = radius or math.sqrt((degree or 20) / (math.pi * n))
    reserve(n, n * n * min(1, math.pi * radius**2) / 2)
    pairs = KDTree(rng.random((n, 2))).query_pairs(radius, output_type="ndarray")
    shape = Graph.from_edges(pairs[:, 0], pairs[:, 1], n=n)  # fixes the order that weights follow
    return weighted(n, shape.u, shape.v, rng, weights, decades)
