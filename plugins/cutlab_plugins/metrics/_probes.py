"""The vertices at which a metric looks."""

import numpy as np

from cutlab import Graph


def probes(graph: Graph, count: int) -> np.ndarray:
    """Up to this many that have an edge. They are the same for every sample of one graph."""
    return np.random.default_rng(0).permutation(np.flatnonzero(graph.degrees()))[:count]
