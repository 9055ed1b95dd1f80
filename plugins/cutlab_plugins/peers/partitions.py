"""Balanced parts by METIS and KaMinPar. Both take integers, so weights are scaled for them."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy import ndarray as Array

from cutlab import Graph

from .._shared.metis import integers, metis_parts
from .._shared.parts import Count, Imbalance, checked_load
from ._balance import repaired


def metis_partition(
    graph: Graph,
    *,
    rng: np.random.Generator,
    k: Count,
    imbalance: Imbalance = 0.03,
    vertex_weights: Any = None,
) -> Array:
    """METIS's multilevel k-way partitioning, with the balance repaired."""
    load = checked_load(graph, k, imbalance, vertex_weights)
    if _trivial(graph, k):
        return repaired(graph, np.arange(graph.n) * k // graph.n, k, load)
    small = graph.n < 30 * k  # k-way refinement would leave parts empty
    seed, weights = int(rng.integers(2**30)), integers(load.weight)
    found = metis_parts(graph, k, imbalance, seed, vweights=weights, recursive=small)
    return repaired(graph, found, k, load)


def kaminpar(
    graph: Graph,
    *,
    rng: np.random.Generator,
    k: Count,
    imbalance: Imbalance = 0.03,
    vertex_weights: Any = None,
) -> Array:
    """KaMinPar's deep multilevel partitioning on one thread, with the balance repaired."""
    import kaminpar as peer

    load, arcs = checked_load(graph, k, imbalance, vertex_weights), graph.adjacency()
    if _trivial(graph, k):
        return repaired(graph, np.arange(graph.n) * k // graph.n, k, load)
    # It reads only files. ParHIP's has a version, n and the arcs; then byte offsets and arrays.
    offsets = 8 * (4 + graph.n + arcs.start.astype(np.int64))
    arrays = (
        [0, graph.n, 2 * graph.m],
        offsets,
        arcs.head,
        *map(integers, (load.weight, arcs.weight)),
    )
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, "graph.parhip")).open("wb") as stream:
            stream.writelines(np.asarray(array, np.int64).data for array in arrays)
        loaded = peer.load_graph(str(path), peer.GraphFileFormat.PARHIP)
    peer.reseed(int(rng.integers(2**30)))
    found = peer.KaMinPar(1, peer.default_context()).compute_partition(loaded, k, float(imbalance))
    return repaired(graph, found, k, load)


def _trivial(graph: Graph, k: int) -> bool:
    return k in (1, graph.n) or not graph.m
