"""How far the weighted degrees have moved."""

import numpy as np

from cutlab import Graph


def degree_error(graph: Graph, sample: Graph) -> dict[str, float]:
    """The mean and the largest relative error of a vertex's weighted degree."""
    touched = graph.degrees() > 0
    error = np.abs(sample.degrees()[touched] / graph.degrees()[touched] - 1)
    return {"mean": float(error.sum() / max(len(error), 1)), "max": float(error.max(initial=0))}
