"""Lattices."""

from typing import Annotated

import numpy as np
from pydantic import Field

from cutlab import Graph

from ._weights import Count, Decades, Weights, reserve, weighted


def grid(
    rng: np.random.Generator,
    *,
    side: Count,
    dimensions: Annotated[int, Field(ge=1, le=24)] = 2,
    weights: Weights = "unit",
    decades: Decades = 6.0,
) -> Graph:
    """A lattice with `side` vertices along each dimension; one dimension gives a path."""
    n = side**dimensions
    reserve(n, n * dimensions)
    strides = side ** np.arange(dimensions)
    u, axis = np.nonzero(np.arange(n)[:, None] // strides % side < side - 1)
    return weighted(n, u, u + strides[axis], rng, weights, decades)
