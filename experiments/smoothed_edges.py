"""A metric for smoothing.yaml."""

import numpy as np

import cutlab


def smoothed_edges(graph: cutlab.Graph, sample: cutlab.Graph) -> float:
    """The number of edges after smoothing with c = m/n."""
    return float(np.ceil(graph.m / graph.n * graph.w / cutlab.strengths(graph)).sum())


@cutlab.hookimpl
def cutlab_metrics() -> list[cutlab.Metric]:
    return [cutlab.Metric("smoothed-edges", smoothed_edges)]
