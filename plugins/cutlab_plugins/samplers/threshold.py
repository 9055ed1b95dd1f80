"""The global threshold, the filter that is most used in practice.

Idea: keep the heaviest edges.
Invariant: no edge that is dropped is heavier than one that is kept. Any cut may be lost.
Cost: O(m).
"""

import numpy as np

from cutlab import Graph

from .._shared.filters import highest
from .._shared.size import Edges, Keep


def threshold(
    graph: Graph,
    strengths: np.ndarray,
    rng: np.random.Generator,
    *,
    keep: Keep = None,
    edges: Edges = None,
    rescale: bool = False,
) -> Graph:
    """The heaviest edges."""
    return highest(graph, graph.w, rng, keep, edges, rescale)
