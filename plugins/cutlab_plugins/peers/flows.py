"""Maximum flows by scipy, OR-Tools, igraph and NetworKit."""

import numpy as np

from cutlab import Flow, Graph, Skip

from .._shared.residual import by_arc, reachable
from .._shared.structures import whole


def scipy_max_flow(graph: Graph, s: int, t: int) -> Flow:
    """scipy's Dinic, for small integer capacities."""
    from scipy.sparse.csgraph import maximum_flow

    if not whole(graph) or graph.w.max(initial=0) >= 2**30 or graph.degrees()[s] >= 2**31:
        raise Skip("scipy's maximum flow needs integer capacities below 2^30. Use push-relabel.")
    found = maximum_flow(graph.to_scipy().astype(np.int32), s, t)
    flow = np.asarray(found.flow[graph.u, graph.v]).ravel() if graph.m else np.zeros(0)
    return _with_cut(graph, s, found.flow_value, flow)


def ortools_max_flow(graph: Graph, s: int, t: int) -> Flow:
    """OR-Tools' push-relabel, for integer capacities."""
    from ortools.graph.python.max_flow import SimpleMaxFlow

    if not whole(graph):
        raise Skip("OR-Tools' maximum flow needs integer capacities. Use push-relabel.")
    solver, w = SimpleMaxFlow(), graph.w.astype(np.int64)
    there = solver.add_arcs_with_capacity(graph.u, graph.v, w)
    back = solver.add_arcs_with_capacity(graph.v, graph.u, w)
    solver.add_arc_with_capacity(s, t, 0)  # it knows only the vertices that an arc touches
    solver.solve(s, t)
    return _with_cut(graph, s, solver.optimal_flow(), solver.flows(there) - solver.flows(back))


def igraph_max_flow(graph: Graph, s: int, t: int) -> Flow:
    """igraph's push-relabel."""
    import igraph

    if not whole(graph) and graph.w.max() > 1e9 * graph.w.min():
        raise Skip("igraph loses light flows beside weights 1e9 times heavier. Use push-relabel.")
    peer = igraph.Graph(graph.n, np.column_stack([graph.u, graph.v]))
    found = peer.maxflow(s, t, graph.w.tolist())
    membership = np.array(found.membership)
    return Flow(found.value, np.array(found.flow, float), membership == membership[s])


def networkit_max_flow(graph: Graph, s: int, t: int) -> Flow:
    """NetworKit's Edmonds-Karp."""
    import networkit

    peer = networkit.Graph(graph.n, weighted=True)
    peer.addEdges((graph.w.copy(), (graph.u.astype(np.uint64), graph.v.astype(np.uint64))))
    peer.indexEdges()
    solver = networkit.flow.EdmondsKarp(peer, s, t)
    solver.run()
    side = np.zeros(graph.n, bool)
    side[solver.getSourceSet()] = True
    pairs = zip(graph.u.tolist(), graph.v.tolist(), strict=True)
    flow = np.array([solver.getFlow(u, v) - solver.getFlow(v, u) for u, v in pairs])
    return Flow(solver.getMaxFlow(), flow, side)


def _with_cut(graph: Graph, s: int, value: float, flow: object) -> Flow:
    along = np.asarray(flow, float)
    side = reachable(graph, by_arc(graph, along), [s])[0]
    return Flow(float(value), along, side)
