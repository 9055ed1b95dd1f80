"""Whether spectral clustering finds the same groups.

The clustering is Qin and Rohe's: k-means on the leading eigenvectors of the adjacency matrix,
normalised by the degrees plus their mean, which stops loose ends from taking a cluster each.
"""

import functools
import math
import warnings
from typing import Annotated

import numpy as np
from numpy import ndarray as Array
from pydantic import Field

from cutlab import Graph

_DENSE_UP_TO, _FITTED, _RESTARTS = 400, 4000, 10


def clustering(
    graph: Graph, sample: Graph, *, clusters: Annotated[int, Field(ge=2, le=200)] | None = None
) -> dict[str, float]:
    """The adjusted Rand index of the sample's clusters with the graph's, and with the classes.

    There are as many clusters as classes, or 8 without them.
    """
    known = graph.classes
    k = min(clusters or (8 if known is None else min(int(known.max(initial=0)) + 1, 200)), graph.n)
    found = spectral_clusters(sample, k)
    return {
        "agreement": adjusted_rand(_original(graph, k), found),
        "classes": math.nan if known is None else adjusted_rand(known, found),
    }


def spectral_clusters(graph: Graph, k: int) -> Array:
    from scipy.cluster.vq import kmeans2, vq
    from scipy.sparse import diags_array
    from scipy.sparse.linalg import lobpcg

    if not graph.m:
        return np.zeros(graph.n, int)
    rng, degree = np.random.default_rng(0), graph.degrees()
    scale = diags_array((degree + degree.mean()) ** -0.5)
    matrix = (scale @ graph.to_scipy() @ scale).tocsr()
    with warnings.catch_warnings(action="ignore"):  # of slow convergence, and of empty clusters
        if graph.n <= max(_DENSE_UP_TO, 6 * k):
            x = np.linalg.eigh(matrix.toarray())[1][:, -k:]
        else:
            steps = int(np.clip(1e9 / (k * (graph.m + 10 * k * graph.n)), 8, 200))
            x = lobpcg(matrix, rng.standard_normal((graph.n, k)), tol=1e-5, maxiter=steps)[1]
        x = x / np.maximum(np.linalg.norm(x, axis=1, keepdims=True), 1e-3 / graph.n)
        some = x[rng.permutation(graph.n)[:_FITTED]]
        tries = (kmeans2(some, k, 20, minit="++", seed=rng)[0] for _ in range(_RESTARTS))
        centres = min(tries, key=lambda centres: np.square(vq(some, centres)[1]).sum())
    return np.asarray(vq(x, centres)[0])


_original = functools.lru_cache(1)(spectral_clusters)


def adjusted_rand(a: Array, b: Array) -> float:
    """1 for the same partition, and 0 on average for unrelated ones (Hubert and Arabie)."""

    def pairs(groups: Array) -> int:
        sizes = np.unique(groups, return_counts=True)[1]
        return int((sizes * (sizes - 1) // 2).sum())

    both, in_a, in_b = pairs(a.astype(np.int64) * (b.max(initial=0) + 1) + b), pairs(a), pairs(b)
    expected = in_a * in_b / max(math.comb(len(a), 2), 1)
    most = (in_a + in_b) / 2
    return 1.0 if most == expected else (both - expected) / (most - expected)
