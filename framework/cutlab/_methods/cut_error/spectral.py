"""An upper bound on cut error: each cut's ratio lies between the generalised eigenvalues."""

import numpy as np
from numpy import ndarray as Array

from ..._graph.graph import Graph
from ..._graph.laplacian import Laplacian


def spectral_bound(
    laplacian: Laplacian, graph: Graph, sample: Graph, give_up: float = np.inf
) -> tuple[float, list[Array], bool]:
    """The bound, the extreme vectors, and whether the solves that it rests on converged.

    No cut changes by more than its most changed edge. That bound needs no solve, so it stands
    in for one that has not converged, and ends one that has come within 2% of it.
    """
    position = graph._locate(sample)
    ratio = np.zeros(graph.m)
    with np.errstate(over="ignore"):
        ratio[position[position >= 0]] = (sample.w / graph.w[position])[position >= 0]
    by_edge = {1: ratio.max() - 1 if (position >= 0).all() else np.inf, -1: 1 - ratio.min()}
    fell_apart = sample._component_count > graph._component_count
    bound, vectors, converged = float(fell_apart), [], True
    other = Laplacian(sample).__matmul__
    for sign, limit in by_edge.items():
        if bound > give_up:
            break
        if limit <= bound and (sign > 0 or fell_apart or give_up < np.inf):
            continue
        pair = laplacian._extreme(other, sign, sign + min(0.98 * limit, give_up))
        attained = sign * (pair.value - 1)
        converged &= pair.error < np.inf or attained > 0.98 * limit or limit <= bound
        bound = max(bound, min(limit, attained + pair.error))
        vectors.append(pair.vector)
    return float(bound), vectors, bool(converged)
