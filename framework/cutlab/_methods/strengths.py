"""Strengths from estimator plugins."""

from typing import Any

import numpy as np

from .._graph.graph import Graph
from .._io.convert import as_graph
from .._plugins.params import bind
from .._plugins.registry import installed
from .checks import check_strengths


def strengths(g: Any, estimator: Any = "exact", **params: Any) -> np.ndarray:
    """Compute each edge's strength: the connectivity of the best-connected subgraph that holds it.

    Parameters
    ----------
    g : graph-like
        Anything that `as_graph` takes.
    estimator : str, function or Estimator
        "exact", or a plugin that gives a stand-in, such as the lower bounds of "window".
    **params
        The estimator's parameters.

    Returns
    -------
    ndarray of float
        Aligned with ``g.u`` and ``g.v``.

    Notes
    -----
    "window" takes O(m log³ n) time. "exact" is about as quick on dense graphs, and slower on sparse
    lattices with real weights.

    References
    ----------
    .. [1] A. Benczúr and D. Karger, "Randomized Approximation Schemes for Cuts and Flows in
       Capacitated Graphs", sections 2.2 and 4.

    Examples
    --------
    >>> g = cutlab.generate("clique-chain", cliques=2, size=5)
    >>> np.unique(cutlab.strengths(g))  # the bridge, and the cliques
    array([1., 4.])
    """
    estimate, graph = bind(installed().get("estimator", estimator), params), as_graph(g)
    return check_strengths(graph, estimate(graph))


def strength_cost(graph: Graph, strengths: np.ndarray) -> float:
    """Σ w/k ÷ (n − 1), which is at most 1 for true strengths."""
    return float((graph.w / strengths).sum() / max(graph.n - 1, 1))
