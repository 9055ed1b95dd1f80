"""Global minimum cuts by igraph and VieCut, and bisections by METIS."""

from typing import Annotated

import numpy as np
from pydantic import Field

from cutlab import Cut, Graph, Skip

from .._shared.metis import metis_parts
from .._shared.structures import whole


def igraph_min_cut(graph: Graph) -> Cut:
    """igraph's Stoer-Wagner."""
    import igraph

    found = igraph.Graph(graph.n, np.column_stack([graph.u, graph.v])).mincut(
        capacity=graph.w.tolist()
    )
    return Cut(found.value, np.array(found.membership) == 0)


def viecut(graph: Graph) -> Cut:
    """VieCut's exact algorithm on one thread, for connected graphs with integer weights."""
    import chszlablib

    if not whole(graph) or graph.w.sum() >= 2**31:
        raise Skip("VieCut needs integer weights that add up to under 2^31. Use global-min-cut.")
    if graph.components().any():
        raise Skip("VieCut needs a connected graph. Use global-min-cut.")
    arcs = graph.adjacency()
    peer = chszlablib.Graph.from_csr(arcs.start, arcs.head, edge_weights=arcs.weight.astype(int))
    found = chszlablib.Decomposition.mincut(peer, algorithm="exact", threads=1)
    return Cut(found.cut_value, np.asarray(found.partition) == 0)


def metis(graph: Graph, *, balance: Annotated[float, Field(gt=0, le=0.5)] = 0.45) -> Cut:
    """METIS's multilevel bisection; real weights are rounded to integers for it."""
    side = metis_parts(graph, 2, 0.999 - 2 * balance) == 0
    if min(side.sum(), (~side).sum()) < min(graph.n // 2, balance * graph.n - 1e-9):
        raise Skip(f"METIS did not meet {balance=} on this graph. Lower it, or use bisection.")
    return Cut(graph.cut_value(side), side)
