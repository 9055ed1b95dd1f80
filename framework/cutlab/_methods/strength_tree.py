"""The nested strong components of a graph."""

import html
import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas

from .._base.errors import CutlabError, count
from .._graph.graph import Graph
from .._io.convert import as_graph
from .strengths import strengths


@dataclass(frozen=True, eq=False, repr=False)
class StrengthTree:
    """`components` has a row for each strong component: its `parent` (or −1), `strength`, `size`.

    `innermost[i]` is the row of vertex i's strongest component, or −1 if it is isolated.
    """

    graph: Graph
    components: pandas.DataFrame
    innermost: np.ndarray

    def members(self, component: int) -> list[Any]:
        """The labels of a component's vertices."""
        parent = self.components["parent"].tolist()
        inside = np.zeros(len(parent) + 1, bool)
        inside[component] = True
        for row in range(component + 1, len(parent)):  # a parent comes before its children
            inside[row] = inside[parent[row]]
        return list(self.graph.labels[inside[self.innermost]].tolist())

    def figure(self, most: int = 4000) -> Any:
        """A plotly picture: each component as wide as its size and as tall as its strength."""
        import plotly.graph_objects as go

        table = self.components
        parent, size = table["parent"].to_numpy(), table["size"].to_numpy()
        left, free = np.zeros(len(table)), np.zeros(len(table) + 1)
        for row in np.argsort(-size, kind="stable"):
            left[row] = free[row] = free[parent[row]]
            free[parent[row]] += size[row]
        top = np.append(table["strength"], 0.0)
        area = size * (top[:-1] - top[parent])
        shown = np.sort(np.argsort(-area)[:most])
        names = dict(zip(self.innermost.tolist(), self.graph.labels, strict=True))
        notes = [
            f"strength {top[row]:g}: {count(size[row], 'vertex', 'vertices')}"
            + (f", such as {html.escape(str(names[row]))}" if row in names else "")
            for row in shown
        ]
        wide = size[shown] >= self.graph.n / 40
        own = [
            self._named(row) if big else ""
            for row, big in zip(shown, wide & self._ends[shown], strict=True)
        ]
        bars = go.Bar(
            text=own, textposition="inside", insidetextanchor="end",
            x=(left + size / 2)[shown], width=size[shown], base=top[parent][shown],
            y=(top[:-1] - top[parent])[shown], hovertext=notes, hoverinfo="text",
            marker={"color": top[shown], "colorscale": "Viridis", "line_width": 0},
        )  # fmt: skip
        axes = {"xaxis_title": "vertices", "yaxis_title": "strength"}
        return go.Figure(bars).update_layout(template="plotly_white", barmode="overlay", **axes)

    @property
    def _ends(self) -> np.ndarray:
        """For each component, whether a figure names it: most of it lies in no one child."""
        parent, size = (self.components[name].to_numpy() for name in ("parent", "size"))
        largest = np.zeros(len(size) + 1)
        np.maximum.at(largest, parent, size)
        return np.asarray(largest[:-1] < 0.75 * size)

    def _named(self, component: int) -> str:
        """Its best-connected vertices."""
        inside = self.graph.labels._find_all(self.members(component))
        best = inside[np.argsort(-self.graph.degrees()[inside], kind="stable")[:3]]
        more = f"<br>+{len(inside) - 3:,}" * (len(inside) > 3)
        return "<br>".join(html.escape(str(x)[:30]) for x in self.graph.labels[best]) + more

    def __repr__(self) -> str:
        if self.components.empty:
            return "<StrengthTree: no edges>"
        best = self.components.loc[self.components["strength"].idxmax()]
        return (
            f"<StrengthTree: {count(len(self.components), 'strong component')}; the strongest "
            f"has {int(best['size']):,} vertices at strength {best['strength']:g}>"
        )


def strength_tree(g: Any) -> StrengthTree:
    """Find the k-strong components for every k, each inside the next weaker one.

    Parameters
    ----------
    g : graph-like
        Anything that `as_graph` takes.

    Returns
    -------
    StrengthTree
        With the table ``components``, and the methods ``members(row)`` and ``figure()``.

    Notes
    -----
    It costs exact `strengths` and a spanning tree.

    References
    ----------
    .. [1] A. Benczúr and D. Karger, "Randomized Approximation Schemes for Cuts and Flows in
       Capacitated Graphs", section 2.2.

    Examples
    --------
    >>> g = cutlab.generate("clique-chain", cliques=2, size=5)
    >>> cutlab.strength_tree(g).components["size"].tolist()
    [10, 5, 5]
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    graph = as_graph(g)
    values, rank = np.unique(-strengths(graph), return_inverse=True)
    level = np.cumsum(np.append(True, values[1:] > values[:-1] * (1 - 1e-10)))  # ties, to rounding
    joins: list[tuple[int, int, int]] = []
    if graph.m:
        ranked = csr_array((rank + 1.0, (graph.u, graph.v)), (graph.n, graph.n))
        forest = minimum_spanning_tree(ranked).tocoo()
        joins = sorted(zip((forest.data - 1).astype(int), forest.row, forest.col, strict=True))
    # Nodes 0..n-1 are vertices; each join adds one, and swallows any node of its own level.
    parent, leader = (list(range(graph.n + len(joins))) for _ in range(2))
    size, made_at = [1] * graph.n + [0] * len(joins), [-1] * graph.n + [j[0] for j in joins]
    for new, (_, *ends) in enumerate(joins, graph.n):
        for x in ends:
            while leader[x] != x:
                leader[x] = leader[leader[x]]
                x = leader[x]
            parent[x] = leader[x] = new
            size[new] += size[x]
    row_of, rows = [-1] * len(parent), list[tuple[int, float, int]]()
    for x in reversed(range(len(parent))):
        above = row_of[parent[x]]
        if x < graph.n or (parent[x] != x and level[made_at[x]] == level[made_at[parent[x]]]):
            row_of[x] = above
        else:
            row_of[x] = len(rows)
            rows.append((above, -values[made_at[x]], size[x]))
    table = pandas.DataFrame(rows, columns=["parent", "strength", "size"])
    table = table.astype({"parent": int, "strength": float, "size": int})
    return StrengthTree(graph, table, np.array(row_of[: graph.n], int))


def strong_components(g: Any, k: float) -> np.ndarray:
    """Find the largest sets of vertices inside which every cut weighs k or more.

    Parameters
    ----------
    g : graph-like
        Anything that `as_graph` takes.
    k : float
        The strength. It is a level in the figure of `strength_tree`.

    Returns
    -------
    ndarray of int
        For each vertex, the number of its k-strong component, counted from 0.

    Notes
    -----
    It costs exact `strengths`.

    Examples
    --------
    >>> cutlab.strong_components(cutlab.generate("clique-chain", cliques=2, size=3), 2).tolist()
    [0, 0, 0, 1, 1, 1]
    """
    if isinstance(k, bool) or not isinstance(k, numbers.Real) or not float(k) >= 0:
        raise CutlabError(f"k cannot be {k!r}. Give a strength, 0 or more.")
    graph = as_graph(g)
    return graph.reweighted(strengths(graph) >= k * (1 - 1e-10)).components().copy()
