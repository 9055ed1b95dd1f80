"""Arc arrays for a list of edges that may repeat and need not be sorted."""

import numpy as np
from numpy import ndarray as Array

from cutlab import kernel


@kernel
def build_arcs(
    n: int, u: Array, v: Array, w: Array, head: Array, weight: Array, twin: Array
) -> Array:
    """Fill `head`, `weight` and, unless it is empty, `twin`. Returns where each vertex starts."""
    start = np.zeros(n + 1, np.uint32)
    for e in range(len(u)):
        start[u[e] + 1] += 1
        start[v[e] + 1] += 1
    for x in range(n):
        start[x + 1] += start[x]
    at = start.copy()
    for e in range(len(u)):
        a, b = at[u[e]], at[v[e]]
        at[u[e]], at[v[e]] = a + 1, b + 1
        head[a], head[b] = v[e], u[e]
        weight[a] = weight[b] = w[e]
        if len(twin):
            twin[a], twin[b] = b, a
    return start
