"""Multiway cuts: stereo and denoising beside two peers, and cleaning labels through a sample."""

from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean

import numpy as np
from numpy import ndarray as Array

import cutlab
from cutlab import Graph

from .common import Row, timed

Image = tuple[str, Array, int]  # a name, each pixel's whole cost for each class, an edge's weight


def stereo(name: str, left: Array, right: Array, shifts: range, weight: int = 20) -> Image:
    """A class is a disparity. It costs the difference in colour, up to 60."""
    left, right = left.astype(int), right.astype(int)
    costs = [np.abs(left - np.roll(right, shift, 1)).sum(2).clip(0, 60) for shift in shifts]
    return name, np.stack(costs, 2), weight


def denoising(name: str, grey: Array, levels: int, weight: int) -> Image:
    noisy = grey + np.random.default_rng(0).normal(0, 25, grey.shape)
    costs = np.abs(noisy[..., None] - np.linspace(0, 255, levels)).clip(0, 100)
    return name, np.rint(costs).astype(int), weight


def images() -> Iterator[Image]:
    from skimage import data

    left, right, _ = data.stereo_motorcycle()
    yield stereo("stereo, motorcycle", left[::2, ::2], right[::2, ::2], range(32))
    yield stereo("stereo, motorcycle, smoother", left[::4, ::4], right[::4, ::4], range(16), 40)
    yield denoising("denoising, camera", data.camera(), 8, 15)
    yield denoising("denoising, coins", data.coins(), 16, 10)


def ours(costs: Array, weight: int) -> Array:
    at = np.arange(costs[..., 0].size).reshape(costs.shape[:2])
    u, v = np.append(at[:, :-1], at[:-1]), np.append(at[:, 1:], at[1:])
    graph = Graph.from_edges(u, v, np.full(len(u), float(weight)))
    return cutlab.multiway_cut(graph, costs.reshape(at.size, -1)).parts


def with_pymaxflow(costs: Array, weight: int) -> Array:
    from maxflow.fastmin import aexpansion_grid

    return aexpansion_grid(costs.astype(float), weight * (1 - np.eye(costs.shape[2])))


def with_gco(costs: Array, weight: int) -> Array:
    import gco

    apart = weight * (1 - np.eye(costs.shape[2], dtype=np.int32))
    return gco.cut_grid_graph_simple(costs.astype(np.int32), apart, n_iter=-1, connect=4)


def compared(image: Image) -> Row:
    name, costs, weight = image
    seconds, values = {}, {}
    for who, work in (("cutlab", ours), ("PyMaxflow", with_pymaxflow), ("gco", with_gco)):
        seconds[who], parts = timed(partial(work, costs, weight), runs=2)
        parts = parts.reshape(costs.shape[:2]).astype(int)
        edges = sum(np.count_nonzero(np.diff(parts, axis=axis)) for axis in (0, 1))
        values[who] = np.take_along_axis(costs, parts[..., None], 2).sum() + weight * edges
    over = values["cutlab"] / min(values["PyMaxflow"], values["gco"])
    return {
        "problem": name, "pixels": parts.size, "classes": costs.shape[2], **seconds,
        "cutlab ÷ faster peer": seconds["cutlab"] / min(seconds["PyMaxflow"], seconds["gco"]),
        "value ÷ better peer's": f"{over:.4f}",
    }  # fmt: skip


def multiway() -> Iterator[Row]:
    rows = []
    for image in images():
        rows.append(compared(image))
        yield rows[-1]
    mean = geometric_mean(row["cutlab ÷ faster peer"] for row in rows)
    yield {"problem": "geometric mean", "cutlab ÷ faster peer": mean}
