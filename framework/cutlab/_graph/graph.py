"""The immutable graph that everything else works on."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import CutlabError, count, notice
from .._base.memory import require_memory
from . import edges as _edges
from .adjacency import Adjacency
from .attributes import edge_attributes, edge_table, vertex_attributes
from .edges import Pairs, frozen, unsigned
from .labels import Labels

if TYPE_CHECKING:
    import networkx
    import pandas
    import scipy.sparse

MAX_SIZE = 2**31 - 1
MAX_TOTAL_WEIGHT = 1e307  # leaves room to add a few cut values


class About(NamedTuple):
    """What is known of the vertices, beyond their labels."""

    classes: np.ndarray | None = None
    class_names: list[Any] | None = None
    vertex_weights: np.ndarray | None = None

    @classmethod
    def of(cls, n: int, classes: ArrayLike | None, weights: ArrayLike | None = None) -> About:
        for name, given in (("classes", classes), ("vertex_weights", weights)):
            if given is not None and np.shape(given) != (n,):
                raise CutlabError(f"{name} has shape {np.shape(given)}; give {n}, one per vertex.")
        names, numbers = (
            (None, None) if classes is None else np.unique(classes, return_inverse=True)
        )
        weights = None if weights is None else as_weights(weights).copy()
        return cls(numbers, None if names is None else names.tolist(), weights)


class Graph:
    """An immutable, undirected, simple graph with positive finite weights.

    Build one with `Graph.from_edges`, `as_graph` or `read_graph`.

    Attributes
    ----------
    n, m : int
        The numbers of vertices and edges.
    u, v : ndarray of int32
        Each edge's ends, with ``u < v``, sorted by ``(u, v)``. Read-only.
    w : ndarray of float64
        Each edge's weight. Read-only.
    labels : sequence
        The user's name for each vertex. It also takes a mask, as in ``labels[cut.side]``.
    classes : ndarray of int or None
        Each vertex's known class, numbered from 0.
    class_names : list or None
        What each of those numbers stands for.
    vertex_weights : ndarray of float or None
        Those of a METIS file, which `partition` balances.

    Notes
    -----
    It takes 16 bytes an edge, and 36 more once a solver has indexed it.

    Examples
    --------
    >>> g = cutlab.Graph.from_edges([0, 1], [1, 2], [2.0, 0.5], labels=["a", "b", "c"])
    >>> g
    <Graph: 3 vertices, 2 edges, total weight 2.5>
    >>> g.labels[g.degrees() > 1].tolist()
    ['a', 'b']
    """

    n: int
    m: int
    u: np.ndarray
    v: np.ndarray
    w: np.ndarray
    labels: Labels
    classes: np.ndarray | None
    class_names: list[Any] | None
    vertex_weights: np.ndarray | None
    _about: About
    _ends: tuple[np.ndarray, np.ndarray]

    def __init__(self, *args: object, **kwargs: object) -> None:
        raise TypeError("Build a graph with Graph.from_edges, as_graph or read_graph.")

    @classmethod
    def _trusted(
        cls,
        labels: Labels,
        u: np.ndarray,
        v: np.ndarray,
        w: np.ndarray,
        about: Any = None,
    ) -> Graph:
        """Wrap arrays that are already in canonical form."""
        graph = object.__new__(cls)
        ends = unsigned(u), unsigned(v)
        about = about if isinstance(about, About) else About.of(len(labels), about)  # or classes
        known = {
            k: frozen(x) if isinstance(x, np.ndarray) else x for k, x in about._asdict().items()
        }
        vars(graph).update(
            n=len(labels), m=len(w), labels=labels, _ends=ends,
            _about=about, **known,
            u=ends[0].view(np.int32), v=ends[1].view(np.int32), w=frozen(w).view(),
        )  # fmt: skip
        return graph

    @classmethod
    def from_edges(
        cls,
        u: ArrayLike,
        v: ArrayLike,
        w: ArrayLike | None = None,
        *,
        n: int | None = None,
        labels: Iterable[Any] | None = None,
        classes: ArrayLike | None = None,
    ) -> Graph:
        """Build a graph from vertex indices, in O(m) time.

        Parameters
        ----------
        u, v : array_like of int
            Each edge's ends, counted from 0. Repeated pairs add up, and loops are dropped.
        w : array_like of float, optional
            Weights, 1 by default. An edge of weight 0 is dropped.
        n : int, optional
            The number of vertices, if some have no edge.
        labels : iterable, optional
            A distinct name for each vertex.
        classes : array_like, optional
            A known class for each vertex, for metrics and drawn queries to use.

        Examples
        --------
        >>> cutlab.Graph.from_edges([0, 1], [1, 0], n=3)
        <Graph: 3 vertices, 1 edge, total weight 2>
        """
        names, tail, head, weight = checked_edges(u, v, w, n, labels)
        check_weights(weight)
        n = len(names)
        graph = cls._trusted(names, *_edges.canonical(n, tail, head, weight), classes)
        if graph.m < len(tail):
            report_dropped(tail, head, weight, "")
        return graph

    def reweighted(self, w: ArrayLike) -> Graph:
        """The same vertices with a new weight for each edge. A zero removes the edge."""
        weight = as_weights(w)
        if weight.shape != (self.m,):
            raise CutlabError(f"Got weights of shape {weight.shape}; give {self.m}, one per edge.")
        kept = np.flatnonzero(weight != 0)
        check_weights(weight := weight[kept])
        return Graph._trusted(self.labels, self.u[kept], self.v[kept], weight, self._about)

    def index(self, label: Any) -> int:
        """The index of the vertex with this label."""
        return self.labels._find(label)

    def adjacency(self) -> Adjacency:
        """Read-only arc arrays, built on first use and kept."""
        return self._adjacency

    def degrees(self) -> np.ndarray:
        """The total weight at each vertex."""
        return self._degrees

    def components(self) -> np.ndarray:
        """For each vertex, the number of its connected component, counted from 0."""
        return self._components

    def cut_value(self, side: ArrayLike) -> float:
        """The weight of the edges with exactly one end in `side`, a boolean array by vertex."""
        return float(_edges.crossing_weight(*self._ends, self.w, as_mask(side, self.n)))

    def cut_edges(self, side: ArrayLike, *, like: Any = None) -> pandas.DataFrame:
        """The edges that a side, or a part for each vertex, cuts; as `to_pandas` gives them."""
        cut = self._crossing(side)
        return edge_table(like, self.labels, (self.u[cut], self.v[cut]), self.w[cut])

    def _crossing(self, side: ArrayLike) -> np.ndarray:
        if (parts := np.asarray(side)).shape != (self.n,):
            raise CutlabError(f"Give a side or a part for each of the {self.n:,} vertices.")
        return np.asarray(parts[self.u] != parts[self.v])

    def largest_component(self) -> Graph:
        """The connected component that has the most vertices, under the same labels."""
        if self._component_count < 2:
            return self
        return self._within(self._components == np.bincount(self._components).argmax())

    def _within(self, inside: np.ndarray) -> Graph:
        number, kept = np.cumsum(inside) - 1, inside[self.u] & inside[self.v]
        about = About._make(x[inside] if isinstance(x, np.ndarray) else x for x in self._about)
        ends = number[self.u[kept]], number[self.v[kept]]
        return Graph._trusted(Labels(self.labels[inside]), *ends, self.w[kept], about)

    def to_networkx(self, *, like: Any = None) -> networkx.Graph:
        """With the weights as ``weight``.

        `like` is the networkx graph or the edge table that this is a sample of; the attributes
        of its vertices and edges carry over.
        """
        import networkx

        graph = networkx.Graph()
        graph.graph.update(like.graph if isinstance(like, networkx.Graph) else {})
        ends = self.labels[self.u].tolist(), self.labels[self.v].tolist()
        if like is None:
            graph.add_nodes_from(self.labels)
            graph.add_weighted_edges_from(zip(*ends, self.w.tolist(), strict=True))
        else:
            graph.add_nodes_from(
                zip(self.labels, vertex_attributes(like, self.labels), strict=True)
            )
            records = edge_attributes(like, self.labels, self._ends, self.w)
            graph.add_edges_from(zip(*ends, records, strict=True))
        return graph

    def to_igraph(self) -> Any:
        """With the labels as ``name``, and the weights as ``weight``. It needs igraph."""
        try:
            import igraph
        except ImportError:
            raise CutlabError("to_igraph needs the package igraph. Install it with pip.") from None
        graph = igraph.Graph(self.n, list(zip(self.u.tolist(), self.v.tolist(), strict=True)))
        graph.vs["name"], graph.es["weight"] = self.labels.tolist(), self.w.tolist()
        return graph

    def to_edge_index(self) -> tuple[np.ndarray, np.ndarray]:
        """PyTorch Geometric's ``edge_index``, 2 × 2m with both directions, and ``edge_weight``."""
        arcs = self.adjacency()
        tail = np.repeat(np.arange(self.n), np.diff(arcs.start))
        return np.stack([tail, arcs.head]), arcs.weight.copy()

    def to_scipy(self) -> scipy.sparse.csr_array:
        """The symmetric adjacency matrix. Row i is the vertex ``labels[i]``."""
        import scipy.sparse

        arcs = self.adjacency()
        index = np.int32 if 2 * self.m <= MAX_SIZE else np.int64
        parts = arcs.weight.copy(), arcs.head.astype(index), arcs.start.astype(index)
        return scipy.sparse.csr_array(parts, shape=(self.n, self.n))

    def to_pandas(self, *, like: Any = None) -> pandas.DataFrame:
        """One row per edge: ``source``, ``target``, ``weight``.

        `like` is the edge table or the networkx graph that this is a sample of. Its other columns
        carry over, and a vertex's attribute ``x`` becomes ``source_x`` and ``target_x``.
        """
        return edge_table(like, self.labels, self._ends, self.w)

    @cached_property
    def _adjacency(self) -> Adjacency:
        return Adjacency(self.n, self._pairs)

    @property
    def _pairs(self) -> Pairs:
        return Pairs(*self._ends, self.w, self.w)

    @cached_property
    def _degrees(self) -> np.ndarray:
        return frozen(_edges.vertex_sums(self.n, *self._ends, self.w, 1.0))

    @cached_property
    def _components(self) -> np.ndarray:
        return frozen(_edges.component_ids(self.n, *self._ends))

    @property
    def _component_count(self) -> int:
        return int(self._components.max(initial=-1)) + 1

    def _locate(self, part: Graph) -> np.ndarray:
        """For each edge of `part`, its position among this graph's edges, or -1."""
        return _edges.locate(*self._ends, *part._ends)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Graph is immutable. Use reweighted() or Graph.from_edges().")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("A Graph is immutable.")

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph._trusted, (self.labels, self.u, self.v, self.w, self._about)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        pairs = (self.u, other.u), (self.v, other.v), (self.w, other.w)
        return self.labels == other.labels and all(np.array_equal(*pair) for pair in pairs)

    def __hash__(self) -> int:
        return hash((self.n, self.m))

    def __repr__(self) -> str:
        size = f"{count(self.n, 'vertex', 'vertices')}, {count(self.m, 'edge')}"
        return f"<Graph: {size}, total weight {self.w.sum():,.6g}>"


def checked_edges(
    u: ArrayLike, v: ArrayLike, w: ArrayLike | None, n: Any, labels: Iterable[Any] | None
) -> tuple[Labels, np.ndarray, np.ndarray, np.ndarray]:
    tail, head = _indices(u, "u"), _indices(v, "v")
    weight = np.ones(len(tail)) if w is None else as_weights(w)
    if not tail.shape == head.shape == weight.shape:
        raise CutlabError(
            f"u, v and w have shapes {tail.shape}, {head.shape} and {weight.shape}. "
            "Give one entry per edge in each."
        )
    names = labels if labels is None or isinstance(labels, Labels) else _distinct(labels)
    needed = int(max(tail.max(), head.max())) + 1 if len(tail) else 0
    if n is None:
        n = needed if names is None else len(names)
    if not isinstance(n, int | np.integer) or n < needed:
        raise CutlabError(f"n is {n!r}; these edges need a whole number, at least {needed}.")
    if names is not None and len(names) != n:
        raise CutlabError(f"There are {len(names)} labels for {n} vertices. Give one each.")
    check_size(int(n), len(tail))
    return Labels(range(n)) if names is None else names, tail, head, weight


def check_size(n: int, m: int, what: str = "A graph") -> None:
    what = f"{what} with {count(n, 'vertex', 'vertices')} and {count(m, 'edge')}"
    require_memory(32 * min(n, 10**30) + 32 * min(m, 10**30), what)
    if max(n, m) > MAX_SIZE:
        raise CutlabError(f"{what} is too large: the limit for each is {MAX_SIZE:,}.")


def as_mask(side: ArrayLike, n: int) -> np.ndarray:
    mask = np.array(side)
    if mask.dtype != bool or mask.shape != (n,):
        raise CutlabError(f"A side is a boolean array of length {n}, one per vertex.")
    return mask


def as_weights(values: ArrayLike) -> np.ndarray:
    try:
        if np.iscomplexobj(values):
            raise TypeError("these are complex")
        found = np.ascontiguousarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise CutlabError(f"Weights must be real numbers: {error}.") from None
    kind = getattr(getattr(values, "dtype", None), "kind", "O")
    if kind in "iuO" and found.max(initial=0) >= 2**53:
        mind_rounding(np.asarray(values, object).ravel()[found.ravel() >= 2**53], "")
    return found


def mind_rounding(values: Iterable[Any], prefix: str) -> None:
    for x in values:
        if isinstance(x, int | np.integer) and int(float(x)) != int(x):
            return notice(
                f"{prefix}{x} was rounded to {float(x):.0f}: weights are floats, which hold whole "
                "numbers exactly up to 2^53. Scale them down if such a difference matters."
            )


def check_weights(w: np.ndarray, place: Any = "edge {}".format) -> None:
    """Refuse weights that a graph cannot hold. ``place(i)`` says where entry i came from."""
    with np.errstate(over="ignore", invalid="ignore"):
        if w.min(initial=0.0) >= 0 and w.sum() <= MAX_TOTAL_WEIGHT:
            return
    bad = np.flatnonzero(~(np.isfinite(w) & (w >= 0)))
    if not len(bad):
        raise CutlabError(
            f"{place(int(w.argmax()))}: the weights add up to more than "
            f"{MAX_TOTAL_WEIGHT:g}. Divide them all by a constant."
        )
    value = w[bad[0]]
    fault = "missing or NaN" if np.isnan(value) else "negative" if value < 0 else "infinite"
    hint = {
        "negative": " For correlations, take absolute values or set the negative ones to 0.",
        "infinite": " To tie vertices to a source or a sink, pass a group of terminals as s or t.",
    }
    raise CutlabError(
        f"{place(int(bad[0]))}: the weight is {fault} ({value:g}). "
        f"Weights must be finite and not negative: correct or remove this entry."
        + hint.get(fault, "")
    )


def report_dropped(u: np.ndarray, v: np.ndarray, w: np.ndarray, prefix: str) -> int:
    """Give notice of loops and zero weights, and return how many there are."""
    loop = u == v
    found = {"self-loop": int(loop.sum()), "zero-weight edge": int(((w == 0) & ~loop).sum())}
    if parts := [count(number, noun) for noun, number in found.items() if number]:
        notice(f"{prefix}dropped {' and '.join(parts)}; the vertices stay.")
    return sum(found.values())


def _indices(values: ArrayLike, name: str) -> np.ndarray:
    array = np.asarray(values)
    if array.dtype.kind == "f" and (np.abs(array) < 2**62).all() and not (array % 1).any():
        array = array.astype(np.int64)
    if array.ndim != 1 or array.dtype.kind not in "iu" or array.min(initial=0) < 0:
        raise CutlabError(
            f"{name} must be a flat array of vertex indices 0, 1, 2, ... "
            "For other labels, pass an edge table to cutlab.as_graph."
        )
    return array


def _distinct(values: Iterable[Any]) -> Labels:
    labels = Labels(values)
    if labels._first is None and len(labels._by_value) < len(labels):
        twice = next(x for i, x in enumerate(labels) if labels._by_value[x] != i)
        raise CutlabError(f"The label {twice!r} is given to two vertices. Make each distinct.")
    return labels
