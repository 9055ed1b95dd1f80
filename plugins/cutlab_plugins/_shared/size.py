"""Turning epsilon, rho, keep or edges into the compression factor ρ, or an exact count."""

import math
from collections.abc import Callable
from typing import Annotated

import numpy as np
from numpy import ndarray as Array
from pydantic import Field

from cutlab import Graph, kernel

Epsilon = Annotated[float, Field(gt=0, le=1)] | None
Rho = Annotated[float, Field(gt=0)] | None
Keep = Annotated[float, Field(gt=0, le=1)] | None
Edges = Annotated[int, Field(ge=1)] | None
Confidence = Annotated[float, Field(gt=0)]

_TINY = 1e-300


def paper_rho(n: int, epsilon: float, d: float) -> float:
    """The factor that keeps every cut within 1 ± ε with probability 1 − n^−d."""
    return 3 * (d + 4) * math.log(max(n, 2)) / epsilon / epsilon


def wanted(graph: Graph, keep: float | None, edges: int | None) -> float:
    """The number of edges that `keep` or `edges` asks for; 0 without either."""
    return (keep or 0) * graph.m if edges is None else float(min(edges, graph.m))


def to_exactly(
    kept: Array, p: Array, edges: int, rng: np.random.Generator, fixed: Array | None = None
) -> Array:
    """Drop or add the few edges by which a draw with chances `p` has missed its mean.

    Dropping in proportion to 1 − p, and adding in proportion to p, leaves each edge's chance as it
    was, to first order. The `fixed` edges are not dropped.
    """
    surplus = int(np.count_nonzero(kept)) - edges
    if surplus == 0:
        return kept
    free = np.flatnonzero(~kept if surplus < 0 else kept if fixed is None else kept & ~fixed)
    chance = p[free] if surplus < 0 else 1 - p[free]
    with np.errstate(divide="ignore", over="ignore"):
        clocks = rng.standard_exponential(len(free)) / chance
    kept = kept.copy()
    kept[free[np.argpartition(clocks, abs(surplus) - 1)[: abs(surplus)]]] = surplus < 0
    return kept


def weights_to_exactly(
    graph: Graph, w: Array, chance: Array, edges: int, rng: np.random.Generator
) -> Array:
    """Likewise for drawn weights. An edge that is added gets its mean weight when kept."""
    kept = to_exactly(w > 0, chance, edges, rng)
    added = kept & (w == 0)
    w[added] = graph.w[added] / chance[added]
    return np.asarray(w * kept)


def importance(graph: Graph, strengths: Array) -> Array:
    """w/k, kept clear of underflow so that every edge has some chance."""
    share = graph.w / strengths
    return np.maximum(share, _TINY, out=share)


def probabilities(share: Array, rho: float | None, expected: float) -> Array:
    """min(1, ρ·share), in place. Without `rho`, the ρ at which they add up to `expected`."""
    if rho is None:
        rho = np.inf if expected >= len(share) else _water_level(share, expected)
    with np.errstate(over="ignore"):
        share *= rho
    return np.minimum(share, 1.0, out=share)


@kernel
def _water_level(share: Array, expected: float) -> float:
    """Newton's method on a concave, piecewise linear sum: it rises to the root and stops."""
    rho = 0.0
    while True:
        certain, rest = 0, 0.0
        for e in range(len(share)):
            full = rho * share[e] >= 1
            certain += full
            rest += 0.0 if full else share[e]
        better = (expected - certain) / rest
        if rest == 0 or not better > rho * (1 + 1e-12):
            return rho
        rho = better


def solve_size(
    expected: Callable[[float], float],
    target: float,
    start: float,
    m: int,
    rng: np.random.Generator,
) -> Array:
    """For each edge, a parameter at which the rising function `expected` meets the target.

    Where it jumps past the target, each edge draws one of the values on either side of the jump.
    """
    low = high = start
    step = 2.0
    while (below := expected(low)) > target and low > _TINY:
        low, step = max(low / step, _TINY), step * 2
    while (above := expected(high)) < target and high < 1 / _TINY:
        high, step = min(high * step, 1 / _TINY), step * 2
    while high > low * 1.01:
        middle = math.sqrt(low) * math.sqrt(high)
        if (size := expected(middle)) < target:
            low, below = middle, size
        else:
            high, above = middle, size
    chance = (target - below) / (above - below) if above > below else 1.0
    return np.where(rng.random(m) < chance, high, low)
