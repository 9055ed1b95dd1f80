"""Cut problems with a real answer: both sides hold a good share of the vertices."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy import ndarray as Array
from scipy import ndimage

import cutlab
from cutlab import Graph


class Problem(NamedTuple):
    """`terminals` holds the keywords of `min_cut`."""

    name: str
    graph: Graph
    terminals: dict[str, Any]

    def rounded(self) -> "Problem":
        """In whole thousandths, or finer where weights are small."""
        scale = max(1000, 100 / self.graph.w.mean())
        terminals = {k: np.rint(x * scale) if len(k) > 1 else x for k, x in self.terminals.items()}
        return Problem(self.name, self.graph.reweighted(np.ceil(self.graph.w * scale)), terminals)


def lattice(image: Array) -> Graph:
    """Neighbouring pixels, joined less where the image changes (Boykov and Jolly)."""
    shape = cutlab.generate("grid", side=len(image), dimensions=image.ndim)
    step = np.square(image.ravel()[shape.u] - image.ravel()[shape.v])
    return shape.reweighted(np.exp(-step / (2 * step.mean())) + 0.01)


def pulled(name: str, image: Array, smoothness: float) -> Problem:
    """Every pixel pays its squared distance from the dark or the light quartile."""
    dark, light = np.quantile(image, [0.25, 0.75])
    cost = [np.square((image.ravel() - x) / (light - dark)) / smoothness for x in (dark, light)]
    return Problem(name, lattice(image), {"source_capacity": cost[0], "sink_capacity": cost[1]})


def scribbled(name: str, image: Array, strokes: int = 8) -> Problem:
    """Strokes along evenly spaced rows or planes, wherever they lie well within one tone."""
    light = ndimage.uniform_filter(image, 9) > image.mean()
    stroke = np.indices(image.shape)[0] % (len(image) // strokes) == len(image) // strokes // 2
    inside, outside = (stroke & ndimage.binary_erosion(x, iterations=4) for x in (light, ~light))
    return Problem(
        name, lattice(image), {"s": np.flatnonzero(inside), "t": np.flatnonzero(outside)}
    )


def stacked_frames(name: str, side: int, frames: int) -> Problem:
    """Goldfarb and Grigoriadis's RMF: heavy square grids, each matched at random to the next."""
    rng, grid, size = np.random.default_rng(0), cutlab.generate("grid", side=side), side * side
    first = size * np.arange(frames)[:, None]
    matched = first[1:] + rng.permuted(np.tile(np.arange(size), (frames - 1, 1)), axis=1)
    u, v = np.append(first + grid.u, np.arange(matched.size)), np.append(first + grid.v, matched)
    w = np.append(np.full(frames * grid.m, size), rng.uniform(0.001, 1, matched.size))
    return Problem(name, Graph.from_edges(u, v, w), {"s": 0, "t": size * frames - 1})


def digits() -> tuple[Graph, Array]:
    """The complete Gaussian graph of scikit-learn's digits, and each one's class."""
    graph = cutlab.generate("similarity", points="digits")
    return graph, graph.classes


def noisy_labels(graph: Graph, classes: Array, seed: int) -> dict[str, Any]:
    """Five classes against five. Each vertex is told its side, wrongly one time in five."""
    rng = np.random.default_rng(seed)
    told = (rng.permutation(10)[classes] < 5) ^ (rng.random(graph.n) < 0.2)
    pull = 0.3 * graph.degrees().mean()
    return {"source_capacity": pull * told, "sink_capacity": pull * ~told}


def problems() -> Iterator[Problem]:
    from skimage import color, data

    photographs = {"camera": data.camera() / 255, "astronaut": color.rgb2gray(data.astronaut())}
    for name, image in photographs.items():
        yield pulled(f"{name}, every pixel", image, 5)
        yield pulled(f"{name}, every pixel, smoother", image, 100)
        yield scribbled(f"{name}, scribbles", image)
        yield scribbled(f"{name}, two scribbles", image, 1)
    noise = np.random.default_rng(0).standard_normal((2, 64, 64, 64))
    volume = (ndimage.gaussian_filter(noise[0], 6) > 0) + 0.4 * noise[1]
    yield pulled("64³ volume, every voxel", volume, 1)
    yield pulled("64³ volume, every voxel, smoother", volume, 10)
    yield scribbled("64³ volume, scribbles", volume)
    yield stacked_frames("RMF, long", 16, 512)
    yield stacked_frames("RMF, wide", 128, 8)
    graph, classes = digits()
    yield Problem("digits, noisy labels", graph, noisy_labels(graph, classes, 3))
