"""Planted partitions, and the two families that are one block of them."""

import math

import numpy as np
from numpy import ndarray as Array

from cutlab import Graph, kernel

from ._weights import Count, Decades, Probability, Weights, reserve, weighted


def planted(
    rng: np.random.Generator,
    *,
    n: Count,
    p_in: Probability = 0.4,
    p_out: Probability = 0.05,
    blocks: Count = 2,
    weights: Weights = "unit",
    decades: Decades = 6.0,
) -> Graph:
    """Equal blocks of consecutive vertices, joined with probability p_in inside, p_out between."""
    blocks = min(blocks, n)
    size = math.ceil(n / blocks)
    mean = n * ((size - 1) * p_in + (n - n // blocks) * p_out) / 2
    reserve(n, mean)
    room = int(mean + 12 * math.sqrt(mean) + 64)
    u, v = np.empty(room, np.uint32), np.empty(room, np.uint32)
    m = _draw(rng, n, blocks, float(p_in), float(p_out), u, v)
    return weighted(n, u[:m], v[:m], rng, weights, decades)


def gnp(
    rng: np.random.Generator,
    *,
    n: Count,
    p: Probability,
    weights: Weights = "unit",
    decades: Decades = 6.0,
) -> Graph:
    """The Erdős-Rényi graph: each pair is an edge with probability p."""
    return planted(rng, n=n, p_in=p, blocks=1, weights=weights, decades=decades)


def complete(
    rng: np.random.Generator, *, n: Count, weights: Weights = "unit", decades: Decades = 6.0
) -> Graph:
    """Every pair is an edge."""
    return gnp(rng, n=n, p=1.0, weights=weights, decades=decades)


@kernel
def _draw(
    rng: np.random.Generator, n: int, blocks: int, p_in: float, p_out: float, u: Array, v: Array
) -> int:
    """The gaps between edges are geometric, so the time is in the edges and not the pairs."""
    m = 0
    for x in range(n):
        end = ((x * blocks // n + 1) * n + blocks - 1) // blocks
        for first, stop, p in ((x + 1, end, p_in), (end, n, p_out)):
            y, scale = first - 1.0, -1 / np.log1p(-p)
            while p > 0 and m < len(u):
                y += 1 + (np.floor(rng.standard_exponential() * scale) if p < 1 else 0)
                if y >= stop:
                    break
                u[m], v[m] = x, y
                m += 1
    return m
