"""Barabási-Albert graphs."""

import numpy as np
from numpy import ndarray as Array

from cutlab import Graph, kernel

from ._weights import Count, Decades, Weights, reserve, weighted


def preferential_attachment(
    rng: np.random.Generator,
    *,
    n: Count,
    attach: Count = 5,
    weights: Weights = "unit",
    decades: Decades = 6.0,
) -> Graph:
    """Each new vertex joins `attach` earlier ones, chosen in proportion to their degree."""
    reserve(n, n * min(attach, n))
    pairs = _attach(rng, n, min(attach, n))
    return weighted(n, pairs[0::2], pairs[1::2], rng, weights, decades)


@kernel
def _attach(rng: np.random.Generator, n: int, attach: int) -> Array:
    pairs, size = np.empty(2 * n * attach, np.uint32), 0
    chosen_by = np.zeros(n, np.int64)
    for x in range(1, n):
        earlier = size
        for i in range(min(attach, x)):
            y = i
            while x > attach:  # a uniform end of an earlier edge is a draw by degree
                y = pairs[int(rng.random() * earlier)]
                if chosen_by[y] != x:
                    break
            chosen_by[y], pairs[size], pairs[size + 1] = x, y, x
            size += 2
    return pairs[:size]
