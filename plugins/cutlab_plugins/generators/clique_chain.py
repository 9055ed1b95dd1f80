"""Cliques in a row, joined by weak links."""

from typing import Annotated

import numpy as np
from pydantic import Field

from cutlab import CutlabError, Graph

from ._weights import Count, Decades, Weights, reserve, weighted


def clique_chain(
    rng: np.random.Generator,
    *,
    cliques: Count,
    size: Count,
    growth: Annotated[int, Field(ge=0, lt=2**31)] = 0,
    links: Count = 1,
    weights: Weights = "unit",
    decades: Decades = 6.0,
) -> Graph:
    """A chain of cliques, each `growth` larger than the last and joined to it by `links` edges."""
    if links > size:
        raise CutlabError(f"links is {links}, but a clique has {size} vertices. Lower it.")
    largest = size + growth * (cliques - 1)
    reserve(cliques * largest, cliques * (size**2 + size * largest + largest**2) / 6)
    sizes = size + growth * np.arange(cliques)
    stop = np.cumsum(sizes)
    n = int(stop[-1])
    later = np.repeat(stop, sizes) - np.arange(n) - 1
    u = np.repeat(np.arange(n), later)
    v = u + 1 + np.arange(len(u)) - np.repeat(np.cumsum(later) - later, later)
    offset = np.arange(links)
    u = np.append(u, stop[:-1, None] - 1 - offset)
    v = np.append(v, stop[:-1, None] + offset)
    return weighted(n, u, v, rng, weights, decades)
