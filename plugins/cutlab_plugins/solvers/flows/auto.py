"""The default flow solver, which lets the problem choose among three.

Idea: push-relabel is the fastest where the cut lies near one terminal, and Boykov-Kolmogorov where
a sparse graph has terminals all over it. Each can be very slow elsewhere, so it gets a few passes
of work, and pseudoflow, which is never far from the best, finishes what is left.
Invariant: all three keep flow within capacities, so pseudoflow can go on from a search's flow.
Cost: that of pseudoflow, and a few passes more.
"""

import numpy as np
from numpy import ndarray as Array

from cutlab import Digraph, Flow, Graph

from ..._shared.residual import (
    FlowNetwork,
    Preflow,
    by_edge,
    flow_network,
    one_way,
    pair_supply,
    reachable,
    sparse,
)
from .boykov_kolmogorov import augment
from .pseudoflow import minimum_cut
from .push_relabel import as_pair, drain, facing, flood, keeps_digits, lighter_first, weights_at

_HUB = 16  # times the mean number of arcs; such a terminal stands for many
_SEARCH_PASSES = 12.0


def auto(graph: Graph, s: int, t: int) -> Flow:
    """Maximum flow by whichever of push-relabel, Boykov-Kolmogorov and pseudoflow suits."""
    state, side, source, sink = _between(graph, s, t)
    drain(flow_network(graph), state, source, sink)  # what is stranded goes back
    return Flow(graph.cut_value(side), *facing(graph, state.flow, side, source == s))


def with_supply(graph: Graph | Digraph, supply: Array) -> tuple[Array, Array]:
    net, pair = flow_network(graph), as_pair(supply)
    if pair and isinstance(graph, Graph):
        state, side, source, _ = _between(graph, *pair)
        return facing(graph, state.flow, side, supply[source] > 0)
    if (pair and not _hubs(net, *pair)) or one_way(net):  # orphans would have few parents to try
        state, side = minimum_cut(net, supply)
    else:
        state, side = _spread_out(net, supply)
    return by_edge(graph, state.flow), side


def _hubs(net: FlowNetwork, s: int, t: int) -> bool:
    return min(len(weights_at(net, x)) for x in (s, t)) * len(net.start) > _HUB * len(net.head)


def _spread_out(net: FlowNetwork, supply: Array) -> tuple[Preflow, Array]:
    return from_state(net, supply, Preflow(np.zeros(len(net.head)), supply.copy()))


def from_state(net: FlowNetwork, supply: Array, state: Preflow) -> tuple[Preflow, Array]:
    """Go on from a flow within the capacities, for supplies that lie all over the graph."""
    if sparse(net):
        side = augment(net, state, _SEARCH_PASSES * len(net.head))
        if side is not None:
            return state, side
    return minimum_cut(net, supply, state)


def _between(graph: Graph, s: int, t: int) -> tuple[Preflow, Array, int, int]:
    """A maximum preflow, a minimum cut, and the ends that they run from and to."""
    net = flow_network(graph)
    if _hubs(net, s, t):
        return *_spread_out(net, pair_supply(graph, s, t)), s, t
    s, t = lighter_first(net, s, t)
    limit, budget = np.inf, (1.0 if sparse(net) else 4.0) * (graph.n + len(net.head))
    while drain(net, state := flood(net, s, limit), t, s, budget):
        side, value = reachable(graph, state.flow, np.append(np.flatnonzero(state.excess), s))
        if side[t]:
            break
        if keeps_digits(net, s, limit, value):
            return state, side, s, t
        limit = 2 * value  # the excess drowned the answer's digits; no arc needs more than a cut
    return *minimum_cut(net, pair_supply(graph, s, t)), s, t
