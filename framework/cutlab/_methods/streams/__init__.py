"""Sparsifying edges as they go by, in one pass and within a limit on memory."""

import re
import time
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import CutlabError, count, notice, suggest
from ..._base.machines import Parcel, job_count
from ..._base.terminal import progress_bar, say, watched
from ..._graph.graph import Graph
from ..._graph.labels import Labels
from ..._io.edges.assemble import check_rules
from ..._io.tables.pieces import Piece
from ..._io.tables.table import Options, Stream
from ..._plugins.params import random_stream, validate
from ..._plugins.registry import installed
from . import steps
from .budget import Budget
from .census import Census
from .crew import Crew, hire
from .tree import GuaranteedTree, Tree, seed_for

_CANNOT = {
    "keep": "a share of the edges, since their number is not known beforehand. Give edges",
    "rho": "rho, since the size that it gives is not known beforehand. Give edges or epsilon",
    "max_error": "max_error, since measuring it needs the whole graph. Give edges or epsilon",
    "estimator": "another estimator: its memory is planned for the default",
    "sampler": "another sampler: its error is shared out for the default",
    "part": "a part of an archive. Unpack it first",
}


class Streamed(NamedTuple):
    sample: Graph
    edges_read: int
    degree_error: float  # the worst relative error in any vertex's degree

    def __str__(self) -> str:
        return (
            f"Read {count(self.edges_read, 'edge')} and kept {self.sample.m:,}; "
            f"no vertex's degree is off by more than {self.degree_error:.1%}."
        )


def sparsify_stream(
    source: Any,
    *,
    edges: int | None = None,
    epsilon: float | None = None,
    memory: str | int | None = None,
    seed: int | None = 0,
    scheduler: Any = None,
    jobs: int | None = None,
    **options: Any,
) -> Graph:
    """Sparsify a graph that need not fit in memory, in one pass over its edges.

    Set the size with either `edges` or `epsilon`.

    Parameters
    ----------
    source : object
        An edge list or a Parquet file, a list of them, a glob or a folder; "-" for standard input;
        a Dask DataFrame; or an iterable of chunks. A chunk is a pandas or Arrow edge table, or a
        tuple ``(u, v)`` or ``(u, v, w)`` of arrays. Labels are integers or text.
    edges : int, optional
        Exactly this many edges, or all if there are no more.
    epsilon : float, optional
        Keep every cut within 1 ± epsilon with high probability, by the paper's constants.
    memory : str or int, optional
        The limit for this whole process, or for each Dask worker, such as "2GiB". By default, half
        of the machine's.
    seed : int or None
        The same seed gives the same result; None draws a fresh one.
    scheduler : str, optional
        A Dask scheduler's address, or "local". Its workers must see the same paths.
    jobs : int, optional
        The number of threads, one a core by default.
    **options
        Those of `read_graph`, but for the value "max".

    Returns
    -------
    Graph
        With every vertex that was seen. It does not depend on `jobs` or `scheduler`.

    Notes
    -----
    Time is linear in the stream, and mostly that of reading it. Memory is about 450 bytes for each
    edge kept and 500 for each vertex, however long the stream.

    References
    ----------
    .. [1] K. J. Ahn and S. Guha, "Graph Sparsification in the Semi-streaming Model", 2009.
    .. [2] A. Benczúr and D. Karger, "Randomized Approximation Schemes for Cuts and Flows in
       Capacitated Graphs", section 2.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> chunks = (tuple(rng.integers(0, [[500], [500]], (2, 10_000))) for _ in range(20))
    >>> h = cutlab.sparsify_stream(chunks, edges=5000, memory="1GiB")
    >>> h.n, h.m
    (500, 5000)
    """
    found = stream(source, edges, epsilon, memory, seed, scheduler, jobs, options)
    if watched():
        say(str(found))
    return found.sample


def stream(
    source: Any,
    edges: int | None,
    epsilon: float | None,
    memory: Any,
    seed: int | None,
    scheduler: Any,
    jobs: int | None,
    options: dict[str, Any],
) -> Streamed:
    reading, size = _options(options), _size(edges, epsilon)
    budget, root = Budget.plan(memory, size.get("edges")), int(random_stream(seed).integers(2**62))
    pieces, census = Stream(source, reading, budget.piece), Census()
    with hire(scheduler, job_count(jobs)) as crew:
        if "edges" in size:
            tree = Tree(crew, budget, root, size["edges"])
        else:
            tree = GuaranteedTree(crew, budget, root, size["epsilon"])
        with progress_bar(pieces.name[-24:], pieces.total, rate=True) as advance:
            reader = _Reader(crew, tree, census, advance)
            for piece in pieces:
                reader.send(piece)
            reader.drain()
            for piece in pieces.held_back():
                reader.send(piece)
            if not reader.sent:
                raise CutlabError(f"{pieces.name}: there are no edges in it. Check the source.")
            reader.drain()
            last = tree.finish()
    copies = census.copies(pieces.name, reading.repeats, reading.symmetrize, last.repeats)
    names = last.labels.to_numpy(zero_copy_only=False)
    sample = Graph._trusted(Labels(names), last.u, last.v, last.w / copies)
    if not sample.m:
        notice(f"{pieces.name}: it yields no edges. Check that it is the right source.")
    elif epsilon is not None and not last.sampled:
        notice("epsilon keeps every edge: the paper's constant is large. For fewer, give edges.")
    touched = last.degree > 0
    error = np.abs(copies * sample.degrees()[touched] / last.degree[touched] - 1).max(initial=0)
    return Streamed(sample, census.rows, float(error))


class _Reader:
    """Sends pieces to the crew, and hands them on to the tree in their own order."""

    def __init__(
        self, crew: Crew, tree: Tree, census: Census, advance: Callable[..., None]
    ) -> None:
        self.crew, self.tree, self.census, self.advance = crew, tree, census, advance
        self.waiting: deque[tuple[Piece, float, Any, Callable[[], steps.Report]]] = deque()
        self.position, self.sent, self.began = 0.0, 0, time.monotonic()
        self.taken = 0 if crew.remote else tree.budget.already_taken()

    def send(self, piece: Piece) -> None:
        """A piece's guide comes from the first two thirds of what went before it.

        That lag grows with the stream, and lets ever more workers run ahead of the guides.
        """
        tree = self.tree
        tree.budget = tree.budget.widened(self.crew.threads, tree.vertices, self.taken)
        horizon = 2 * self.position / 3 - tree.budget.merge / 2
        most = tree.budget.readers * self.crew.machines
        while self.waiting and (len(self.waiting) >= most or self.waiting[0][1] <= horizon):
            self._receive()
        work = Parcel(steps.read, piece, seed_for(tree.seed, 0, self.sent), tree.guide_at(horizon))
        handle = self.crew.submit(work, *map(self.crew.load, piece.partitions()))
        self.waiting.append((piece.receipt(), self.position, handle, self.crew.note(handle)))
        self.position, self.sent = self.position + piece.size, self.sent + 1
        if piece.travels:
            tree.settle()

    def drain(self) -> None:
        while self.waiting:
            self._receive()

    def _receive(self) -> None:
        piece, position, handle, wait = self.waiting.popleft()
        report, file = wait(), piece.file

        def placed(message: str) -> str:
            head, tail = message[: len(piece.name)], message[len(piece.name) :]
            return head + re.sub(
                r"\bline (\d+)", lambda x: f"line {int(x[1]) + file.lines}", tail, count=1
            )

        if report.fault is not None:
            raise type(report.fault)(placed(str(report.fault)))
        for message in report.notices:
            self.census.tell(placed(message))
        file.count(report.lines, report.census.rows, report.span)
        self.census.add(report.census)
        self.tree.budget.check(report.vertices)
        self.tree.add(handle, report.edges, report.vertices, position)
        rate = self.census.rows / (time.monotonic() - self.began)
        self.advance(piece.progress, f"{self.census.rows / 1e6:,.0f}M edges, {rate / 1e6:.1f}M/s")


def _size(edges: int | None, epsilon: float | None) -> dict[str, Any]:
    if (edges is None) == (epsilon is None):
        raise CutlabError("Set the size of a stream's sample with either edges or epsilon.")
    size = {"epsilon": epsilon} if edges is None else {"edges": edges}
    return validate(installed().get("sampler", "balanced"), size)


def _options(given: dict[str, Any]) -> Options:
    given = {key: value for key, value in given.items() if value is not None}
    for key in given:
        if key in _CANNOT:
            raise CutlabError(f"A stream cannot take {_CANNOT[key]}.")
        if key not in Options._fields:
            raise CutlabError(f"A stream has no option {key!r}. {suggest(key, Options._fields)}")
    options = Options(**given)
    check_rules(options.repeats, options.symmetrize)
    if "max" in (options.repeats, options.symmetrize):
        raise CutlabError(
            "A stream cannot take the max of repeated or opposite edges, since one of them may "
            "be sampled away before the other comes. Use sum, or merge them beforehand."
        )
    return options
