"""Whether the sample holds together."""

import numpy as np

from cutlab import Graph


def components(graph: Graph, sample: Graph) -> dict[str, float]:
    """The components that the sample adds, and its largest as a share of the graph's largest."""
    before, after = (np.bincount(g.components(), minlength=1) for g in (graph, sample))
    return {"extra": len(after) - len(before), "largest": after.max() / max(before.max(), 1)}
