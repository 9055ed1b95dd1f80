"""The graphs and the clock."""

import math
import multiprocessing
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

import cutlab
from cutlab import Graph

Row = dict[str, object]
FAMILIES: dict[str, tuple[str, dict[str, Any]]] = {
    "planted": ("planted", {"n": 2000, "p_in": 0.8, "p_out": 0.1}),
    "geometric": ("geometric", {"n": 20_000, "degree": 105}),
    "grid 2-D": ("grid", {"side": 708}),
    "grid 3-D": ("grid", {"side": 70, "dimensions": 3}),
    "preferential": ("preferential-attachment", {"n": 100_000, "attach": 10}),
}
SOCIAL = ("facebook", "astro-ph")


def graphs(*names: str) -> Iterator[tuple[str, Graph]]:
    """Families of about a million edges, and data sets."""
    for name in names:
        if name in FAMILIES:
            yield name, cutlab.generate(FAMILIES[name][0], **FAMILIES[name][1])
        else:
            yield name, fresh(cutlab.load_dataset(name))


def real(graph: Graph) -> Graph:
    return graph.reweighted(1 - np.random.default_rng(1).random(graph.m))


def integer(graph: Graph) -> Graph:
    return graph.reweighted(np.random.default_rng(1).integers(1, 101, graph.m))


def fresh(graph: Graph) -> Graph:
    """The same edges with nothing cached, and with indices for labels."""
    return Graph.from_edges(graph.u, graph.v, graph.w, n=graph.n)


def timed(work: Callable[..., Any], on: Graph | None = None, runs: int = 5) -> tuple[float, Any]:
    """The best time of several runs, and the answer. Each run gets a fresh copy of `on`."""
    best, spent, answer = math.inf, 0.0, None
    for run in range(runs):
        inputs = () if on is None else (fresh(on),)
        start = time.perf_counter()
        answer = work(*inputs)
        seconds = time.perf_counter() - start
        best, spent = min(best, seconds), spent + seconds
        if spent > 1.5 and run:
            break
    return best, answer


def peak() -> int:
    """This process's, in MiB. Not ru_maxrss, which starts at the parent's."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) // 1024


def one_pass(graph: Graph) -> float:
    matrix = graph.to_scipy()
    return timed(lambda: connected_components(matrix, directed=False), runs=9)[0]


def timed_peer(work: Callable[[], Any], patience: float) -> tuple[float, Any]:
    """`timed`, in a child that is given up on: then the time is `patience` and the answer None."""
    ours, theirs = multiprocessing.Pipe()

    def child() -> None:
        theirs.send(first := timed(work, runs=1))
        theirs.send(timed(work, runs=3) if first[0] < 0.5 else first)

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    theirs.close()
    found = (patience, None)
    if ours.poll(patience):
        found = min(ours.recv(), ours.recv(), key=lambda result: result[0])
    process.kill()
    process.join()
    return found


def agree(ours: Any, theirs: Any, what: str) -> None:
    if theirs is not None and not np.allclose(ours, theirs, rtol=1e-8, atol=0):
        raise SystemExit(f"{what}: cutlab found {ours} and the peer {theirs}.")


def milliseconds(seconds: float, answer: object = True) -> object:
    return f"> {1000 * seconds:,.0f}" if answer is None else 1000 * seconds


def share(side: np.ndarray) -> str:
    """The smaller side's share of the vertices."""
    smaller = min(side.sum(), (~side).sum())
    return "one vertex" if smaller == 1 else f"{smaller / len(side):.1%}"
