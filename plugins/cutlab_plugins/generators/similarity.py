"""The similarity graph of a table of points."""

import warnings
from typing import Annotated, Any, Literal

import numpy as np
from numpy import ndarray as Array
from pydantic import Field

from cutlab import CutlabError, Graph, Notice

from ._points import read_points
from ._weights import Count, reserve

_BLOCK = 2**22  # similarities at a time


def similarity(
    rng: np.random.Generator,
    *,
    points: Any = "digits",
    kernel: Literal["gaussian", "cosine"] = "gaussian",
    bandwidth: Annotated[float, Field(gt=0)] = 0.1,
    neighbours: Count | None = None,
    classes: Any = None,
    labels: Any = None,
) -> Graph:
    """All pairs of the rows of a file, a frame or an array; or each one's `neighbours`.

    The Gaussian weight is exp(−d² / (bandwidth · median d²)). `classes` and `labels` are columns,
    by name or by number from 1, or a value for each point. The default is scikit-learn's digits.
    """
    points, x, known, names = read_points(points, classes, labels)
    n = len(x)
    reserve(n, n * min(neighbours or n, n / 2))
    if kernel == "cosine":
        if not (length := np.linalg.norm(x, axis=1)).all():
            raise CutlabError(f"{points}: point {length.argmin() + 1} is zero, so it has no angle.")
        x = x / length[:, None]
    else:
        x = (x - x.mean(axis=0)) / np.sqrt(bandwidth * _typical(x))
    square, parts, unlike = np.square(x).sum(axis=1), [], 0
    for first in range(0, n, step := max(1, _BLOCK // n)):
        rows = np.arange(first, min(first + step, n))
        w = x[rows] @ x.T
        if kernel == "gaussian":
            w = np.exp(np.minimum(2 * w - square[rows, None] - square, 0))
        w[rows - first, rows] = -np.inf
        if neighbours is None or neighbours >= n - 1:
            at, v = np.nonzero(rows[:, None] < np.arange(n))
        else:
            v = np.argpartition(-w, neighbours, axis=1)[:, :neighbours].ravel()
            at = np.repeat(rows - first, neighbours)
        alike = w[at, v] > 0
        unlike += len(alike) - int(alike.sum())
        parts.append((first + at[alike], v[alike], w[at, v][alike]))
    if unlike:
        warnings.warn(
            f"{points}: left out {unlike:,} pairs with no positive similarity.",
            Notice,
            stacklevel=2,
        )
    u, v, w = map(np.concatenate, zip(*parts, strict=True))
    if neighbours is not None:  # each of two points may have chosen the other
        once = np.unique(np.minimum(u, v) * n + np.maximum(u, v), return_index=True)[1]
        u, v, w = u[once], v[once], w[once]
    return Graph.from_edges(u, v, w, n=n, labels=names, classes=known)


def _typical(x: Array) -> float:
    """The median squared distance between distinct points, of up to 2,000 rows."""
    from scipy.spatial.distance import pdist

    squared = pdist(x[:: (len(x) - 1) // 2000 + 1], "sqeuclidean")
    return float(np.median(squared[squared > 0])) if squared.any() else 1.0
