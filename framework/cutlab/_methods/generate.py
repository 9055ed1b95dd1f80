"""Graphs from generator plugins."""

from typing import Any

from .._graph.graph import Graph
from .._io.convert import as_graph
from .._plugins.params import bind
from .._plugins.registry import installed


def generate(generator: Any, *, seed: int | None = 0, **params: Any) -> Graph:
    """Make a graph with a generator plugin.

    Parameters
    ----------
    generator : str, function or Generator
        Its name; ``cutlab plugins`` lists them.
    seed : int or None
        The same seed gives the same result; None draws a fresh one.
    **params
        The generator's parameters.

    Returns
    -------
    Graph
        Labelled from 0.

    Notes
    -----
    The built-in generators take time in proportion to the edges that they make.

    Examples
    --------
    >>> cutlab.generate("grid", side=3)
    <Graph: 9 vertices, 12 edges, total weight 12>
    """
    return as_graph(bind(installed().get("generator", generator), params, seed)())
