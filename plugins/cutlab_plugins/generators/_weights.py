"""The weight distributions that every generator offers."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from cutlab import Graph, require_memory

Weights = Literal["unit", "uniform", "integer", "exponential", "lognormal", "log-uniform"]
Decades = Annotated[float, Field(ge=0, le=580)]
Count = Annotated[int, Field(ge=1, lt=2**31)]
Probability = Annotated[float, Field(ge=0, le=1)]


def reserve(n: float, m: float) -> None:
    require_memory(64 * n + 56 * m, f"Generating {n:,.0f} vertices and about {m:,.0f} edges")


def weighted(
    n: int, u: np.ndarray, v: np.ndarray, rng: np.random.Generator, weights: Weights, decades: float
) -> Graph:
    """`decades` is the number of powers of ten that log-uniform weights span, centred on 1."""
    m = len(u)
    draw = {
        "unit": lambda: None,
        "uniform": lambda: 1 - rng.random(m),
        "integer": lambda: rng.integers(1, 101, m),
        "exponential": lambda: rng.standard_exponential(m) + np.finfo(float).tiny,
        "lognormal": lambda: rng.lognormal(size=m),
        "log-uniform": lambda: 10.0 ** rng.uniform(-decades / 2, decades / 2, m),
    }
    return Graph.from_edges(u, v, draw[weights](), n=n)
