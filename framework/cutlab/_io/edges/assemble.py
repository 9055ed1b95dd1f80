"""From a raw list of edges to a graph: the rules for loops, repeats and direction."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

import numpy as np
from numpy import ndarray as Array

from ..._base.errors import CutlabError, count, notice, suggest
from ..._graph.arcs import canonical_arcs
from ..._graph.digraph import Digraph, check_capacities
from ..._graph.edges import canonical
from ..._graph.graph import About, Graph, check_size, check_weights, report_dropped
from ..._graph.labels import Labels
from ..text.numbering import mind_twins


class Keep(Enum):
    """In the place of `symmetrize`, for a flow: when directions are kept."""

    ALWAYS = 1
    IF_DECLARED = 2  # and not symmetric


class _Asymmetric(CutlabError):
    pass


@dataclass
class RawEdges:
    """What a reader found. ``place(i)`` names where entry i stands, as in "line 7"."""

    labels: Labels
    u: Array
    v: Array
    w: Array
    directed: bool = False
    place: Callable[[int], str] = "edge {}".format
    rounded: bool = False  # a matrix, whose two halves may differ by float32 rounding
    original: Callable[[], Any] | None = None  # the table or networkx graph with its attributes
    about: About | None = None
    listed: bool = False  # rows whose source says nothing of direction, for or against
    one_way: str = ""  # the names of its columns, if they are those of a network's arcs
    terminals: tuple[Any, Any] | None = None  # the labels of a source and a sink

    def directed_where(self, arcs: Array, source: str) -> "RawEdges":
        """With these entries as arcs. If there are any, each other edge becomes two."""
        if not arcs.any() or arcs.all():
            return replace(self, directed=self.directed or bool(arcs.any()))
        notice(f"{source}: it has both arcs and edges; each edge was taken as two opposite arcs.")
        back = np.flatnonzero(~arcs)
        entry = np.append(np.arange(len(arcs)), back)
        u, v = np.append(self.u, self.v[back]), np.append(self.v, self.u[back])
        return replace(
            self, u=u, v=v, w=self.w[entry], directed=True, place=lambda i: self.place(entry[i])
        )


def check_rules(repeats: str, symmetrize: Any) -> None:
    if repeats not in (choices := ("auto", "sum", "max")):
        raise CutlabError(f"repeats cannot be {repeats!r}. {suggest(repeats, choices)}")
    if symmetrize not in (None, "sum", "max", *Keep):
        raise CutlabError(f"symmetrize cannot be {symmetrize!r}. Choose from: max, sum.")


def assemble(raw: RawEdges, source: str, repeats: str, symmetrize: Any) -> Any:
    """A Graph; or, where `symmetrize` is a `Keep`, perhaps a Digraph."""
    check_size(len(raw.labels), len(raw.w), f"{source}: a graph")
    mind_twins(raw.labels, source)
    asked = symmetrize is Keep.IF_DECLARED
    endless = asked and raw.directed and raw.w.max(initial=0) == np.inf
    if symmetrize is Keep.ALWAYS or endless:
        return _directed(raw, source, repeats)
    try:
        graph = _undirected(raw, source, repeats, None if asked else symmetrize)
    except _Asymmetric:
        if not asked:
            raise
        return _directed(raw, source, repeats)
    if asked and raw.one_way and not raw.directed and 2 * graph.m > len(raw.w):
        notice(
            f"{source}: took its rows as undirected edges, though they go by {raw.one_way}. "
            "If they are one-way, set directed to true; to false if they are not."
        )
    return Graph._trusted(graph.labels, graph.u, graph.v, graph.w, raw.about)


def _directed(raw: RawEdges, source: str, repeats: str) -> Digraph:
    u, v, w = raw.u, raw.v, raw.w
    check_capacities(w, lambda i: f"{source}, {raw.place(i)}")
    if not (raw.directed or raw.listed):  # an edge carries flow either way
        u, v, w = np.append(u, v), np.append(v, u), np.append(w, w)
    pairs = canonical_arcs(len(raw.labels), u, v, w, add=repeats != "max")
    return Digraph._trusted(raw.labels, pairs, raw.terminals)


def _undirected(raw: RawEdges, source: str, repeats: str, symmetrize: str | None) -> Graph:
    n, u, v, w = len(raw.labels), raw.u, raw.v, raw.w
    if len(w) and w.min() < 0:
        _refuse_laplacian(raw, source)
    check_weights(w, lambda i: f"{source}, {raw.place(i)}")
    add = repeats != "max"
    merged = Graph._trusted(raw.labels, *canonical(n, u, v, w, add=add))
    entries = int(np.count_nonzero((u != v) & (w != 0))) if merged.m < len(w) else len(w)
    if merged.m == entries and not (raw.directed and not symmetrize and entries):
        if entries < len(w):
            report_dropped(u, v, w, f"{source}: ")
        return merged
    forward, backward = (
        Graph._trusted(raw.labels, *canonical(n, u[way], v[way], w[way], add=add))
        for way in (u < v, u > v)
    )
    there, back = np.zeros(merged.m), np.zeros(merged.m)
    there[merged._locate(forward)], back[merged._locate(backward)] = forward.w, backward.w
    unequal = np.abs(there - back) > 1e-12 * np.maximum(there, back)
    if raw.rounded and unequal.any():
        unequal &= ~_float32_twins(there, back)
    parallel = entries - forward.m - backward.m
    if symmetrize:
        merged = merged.reweighted(there + back if symmetrize == "sum" else np.maximum(there, back))
    elif not unequal.any() and (raw.directed or repeats == "auto"):
        merged = forward
    elif raw.directed:
        e = int(unequal.argmax())
        a, b = raw.labels[merged.u[e]], raw.labels[merged.v[e]]
        raise _Asymmetric(
            f"{source} is directed and not symmetric: {a!r} to {b!r} weighs {there[e]:g} and the "
            f"way back {back[e]:g}. Set symmetrize to sum or max to combine the two directions; "
            "for a flow, set directed."
        )
    else:
        parallel = entries - merged.m
    if entries < len(w):
        report_dropped(u, v, w, f"{source}: ")
    if parallel and repeats == "auto":
        notice(
            f"{source}: added up {count(parallel, 'repeated edge')} as parallel edges. "
            "Set repeats to max to count each once."
        )
    return merged


def _float32_twins(a: Array, b: Array) -> Array:
    """Whether two entries differ by what float32 arithmetic leaves. Whole numbers are exact."""
    noise = 2e-6 * np.maximum(a, b) + 3e-7 * np.median(a) * (np.minimum(a, b) > 0)
    return np.asarray((np.abs(a - b) <= noise) & ((a % 1 != 0) | (b % 1 != 0)))


def _refuse_laplacian(raw: RawEdges, source: str) -> None:
    loop = raw.u == raw.v
    if loop.any() and (raw.w[loop] >= 0).all() and (raw.w[~loop] <= 0).all():
        raise CutlabError(
            f"{source} looks like a Laplacian: its entries off the diagonal are negative, as at "
            f"{raw.place(int((raw.w < 0).argmax()))}. Pass the adjacency matrix, diag(L) − L."
        )
