"""Directed networks, from arrays of arcs to the checked cut, beside the two strongest peers."""

from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean
from typing import Any, NamedTuple

import maxflow
import numpy as np
import thinhpf
from numpy import ndarray as Array
from scipy import ndimage

import cutlab

from .common import Row, agree, milliseconds, share, timed, timed_peer


class Arcs(NamedTuple):
    """Whole capacities. Each vertex has a supply, or else there are two `terminals`."""

    name: str
    n: int
    tail: Array
    head: Array
    capacity: Array
    supply: Array | None = None
    terminals: tuple[int, int] | None = None


def ours(given: Arcs) -> cutlab.Cut:
    network = cutlab.Digraph.from_arcs(given.tail, given.head, given.capacity, given.n)
    if given.supply is None:
        return cutlab.min_cut(network, *given.terminals)
    source, sink = np.maximum(given.supply, 0), np.maximum(-given.supply, 0)
    return cutlab.min_cut(network, source_capacity=source, sink_capacity=sink)


def with_thinhpf(given: Arcs, order: str) -> float:
    _, n, tail, head, capacity, supply, terminals = given
    solver = thinhpf.hpf(n + 2, len(tail) + n * (terminals is None), "int32", "hf", order)
    solver.add_node(n + 2)
    s, t = terminals or (n, n + 1)
    solver.set_source(s)
    solver.set_sink(t)
    parts = [(tail, head, np.minimum(capacity, 2**30))]
    if supply is not None:
        fed, drained = np.flatnonzero(supply > 0), np.flatnonzero(supply < 0)
        parts += [(0 * fed + s, fed, supply[fed]), (drained, 0 * drained + t, -supply[drained])]
    for u, v, w in parts:
        solver.add_edges(u.astype(np.uint32), v.astype(np.uint32), w.astype(np.int32))
    solver.mincut()
    return solver.compute_maxflow()


def with_pymaxflow(given: Arcs) -> float:
    """The terminals' arcs go in as the vertices' own, which it needs to be quick."""
    _, n, tail, head, capacity, supply, terminals = given
    if terminals:
        fed, drained = tail == terminals[0], head == terminals[1]
        source = np.bincount(head[fed], capacity[fed], n)
        sink = np.bincount(tail[drained], capacity[drained], n)
        inner = ~(fed | drained)
        tail, head, capacity = tail[inner], head[inner], capacity[inner]
    else:
        source, sink = np.maximum(supply, 0), np.maximum(-supply, 0)
    solver = maxflow.Graph[float](n, len(tail))
    vertices = solver.add_nodes(n)
    solver.add_edges(tail, head, np.minimum(capacity, 2**30), np.zeros(len(tail)))
    solver.add_grid_tedges(vertices, source, sink)
    return solver.maxflow()


def stacked_frames(name: str, side: int, frames: int) -> Arcs:
    """Goldfarb and Grigoriadis's RMF: heavy square grids, each matched at random to the next."""
    rng, grid, size = np.random.default_rng(0), cutlab.generate("grid", side=side), side * side
    first = size * np.arange(frames)[:, None]
    matched = first[1:] + rng.permuted(np.tile(np.arange(size), (frames - 1, 1)), axis=1)
    tail = np.append(first + np.append(grid.u, grid.v), np.arange(matched.size))
    head = np.append(first + np.append(grid.v, grid.u), matched)
    w = np.append(np.full(2 * frames * grid.m, 1000.0 * size), rng.integers(1, 1001, matched.size))
    return Arcs(name, size * frames, tail, head, w, terminals=(0, size * frames - 1))


def random_levels(name: str, width: int, levels: int) -> Arcs:
    """The Washington family: each vertex has three arcs to the next level."""
    rng, n, ends = np.random.default_rng(0), width * levels, np.arange(width)
    tail = np.repeat(np.arange(n - width), 3)
    head = (tail // width + 1) * width + rng.integers(width, size=len(tail))
    w = np.append(rng.integers(1, 10_001, len(tail)), np.full(2 * width, 30_000.0))
    tail, head = np.r_[tail, 0 * ends + n, n - 1 - ends], np.r_[head, ends, 0 * ends + n + 1]
    return Arcs(name, n + 2, tail, head, w, terminals=(n, n + 1))


def pit(name: str, values: Array) -> Arcs:
    """An open mine, lowest level first: a block can be dug only after the nine above it."""
    block, parts = np.arange(values.size).reshape(values.shape), []
    padded, (_, rows, columns) = np.pad(block, 1, constant_values=-1), values.shape
    for i, j in np.ndindex(3, 3):
        above = padded[2:, i : i + rows, j : j + columns]
        parts.append(np.stack([block[above >= 0], above[above >= 0]]))
    tail, head = np.concatenate(parts, axis=1)
    return Arcs(name, values.size, tail, head, np.full(len(tail), np.inf), values.ravel())


def photograph(name: str, image: Array, smoothness: float) -> Arcs:
    """Boykov and Funka-Lea's directed weights: a cut from light to dark is cheap."""
    grid, tone = cutlab.generate("grid", side=len(image)), image.ravel()
    tail, head = np.append(grid.u, grid.v), np.append(grid.v, grid.u)
    step = np.maximum(tone[tail] - tone[head], 0) ** 2
    w = np.ceil(1000 * np.exp(-step / (4 * step.mean())) + 10)
    supply = np.rint(2000 * (tone - tone.mean()) / tone.std() / smoothness)
    return Arcs(name, grid.n, tail, head, w, supply)


def networks() -> Iterator[Arcs]:
    from skimage import data

    yield photograph("camera, every pixel", data.camera() / 255, 5)
    yield photograph("camera, every pixel, smoother", data.camera() / 255, 100)
    ore = ndimage.gaussian_filter(np.random.default_rng(0).standard_normal((26, 120, 120)), 4)
    yield pit("a pit of 374,400 blocks", np.rint(1000 * np.maximum(ore / ore.std() - 1, 0) - 150))
    yield stacked_frames("RMF, long", 16, 512)
    yield stacked_frames("RMF, wide", 128, 8)
    yield random_levels("random levels, long", 64, 2048)
    yield random_levels("random levels, wide", 2048, 64)


def compared(given: Arcs) -> Row:
    seconds, cut = timed(partial(ours, given))
    patience = max(1.0, 3 * seconds)
    tries = (partial(with_thinhpf, given, order) for order in ("lifo", "fifo"))
    hpf = min((timed_peer(work, patience) for work in tries), key=lambda x: x[0])
    bk = timed_peer(partial(with_pymaxflow, given), patience)
    for peer, (_, value) in (("thinhpf", hpf), ("PyMaxflow", bk)):
        agree(cut.value, value, f"{peer} on {given.name}")
    return {
        "network": given.name, "arcs": len(given.tail), "smaller side": share(cut.side),
        "cutlab": 1000 * seconds, "thinhpf": milliseconds(*hpf), "PyMaxflow": milliseconds(*bk),
        "cutlab ÷ faster peer": seconds / min(hpf[0], bk[0]),
    }  # fmt: skip


def directed() -> Iterator[Row]:
    ratios: list[Any] = []
    for row in map(compared, networks()):
        ratios.append(row["cutlab ÷ faster peer"])
        yield row
    yield {"network": "geometric mean", "cutlab ÷ faster peer": geometric_mean(ratios)}
