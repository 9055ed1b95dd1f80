"""Writing a graph file."""

import os
from pathlib import Path
from typing import Any

from .._base.atomic import atomic
from .._base.errors import CutlabError
from .._plugins.registry import installed
from .catalogue import BUILT_IN, built_in, choose_format
from .convert import as_graph


def write_graph(graph: Any, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Write a graph with its labels and exact weights. The file appears whole or not at all.

    Parameters
    ----------
    graph : graph-like
        Anything that `as_graph` takes.
    path : str or path
        A name that ends in .gz, .bz2 or .xz is compressed.
    format : str, optional
        By default it follows from the name.

    Notes
    -----
    It takes O(m) time.

    Examples
    --------
    >>> g = cutlab.generate("clique-chain", cliques=2, size=5)
    >>> cutlab.write_graph(g, "g.mtx")
    >>> cutlab.read_graph("g.mtx") == g
    True
    """
    target, graph = Path(path), as_graph(graph)
    name = choose_format(target, format, installed(), writing=True)
    write = built_in("write", name) if name in BUILT_IN else installed().get("format", name).write
    if write is None:
        raise CutlabError(f"{target}: the format {name!r} cannot be written. Choose another.")
    with atomic(target) as temporary:
        try:
            write(graph, temporary)
        except CutlabError as error:
            raise CutlabError(f"{target}: {error}") from None
