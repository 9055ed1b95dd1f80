"""Sending a table's pieces to the crew, and handing them on to the tree in their own order."""

import re
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from ..._base.errors import CutlabError, once_each
from ..._base.machines import Parcel
from ..._io.tables.frames import is_lazy
from ..._io.tables.pieces import Piece
from ..._io.tables.table import Table
from . import steps
from .census import Census
from .crew import Crew
from .partitions import pieces_of
from .tree import Tree, seed_for


class Feeder:
    def __init__(
        self, crew: Crew, tree: Tree, census: Census, advance: Callable[..., None]
    ) -> None:
        self.crew, self.tree, self.census, self.advance = crew, tree, census, advance
        self.waiting: deque[tuple[Piece, float, Any, Callable[[], steps.Report]]] = deque()
        self.position, self.sent, self.began = 0.0, 0, time.monotonic()
        self.taken, self.tell = 0 if crew.remote else tree.budget.already_taken(), once_each()

    def feed(self, table: Table) -> None:
        lazy = is_lazy(table.source)
        own = pieces_of(table, self.crew, self.tree.budget, self._drain) if lazy else table
        for pieces in (own, table.held_back()):
            for piece in pieces:
                self._send(piece)
                del piece  # it may hold on to a large partition
            self._drain()
        if not self.sent:
            raise CutlabError(f"{table.name}: there are no edges in it. Check the source.")

    def _send(self, piece: Piece) -> None:
        """A piece's guide comes from the first two thirds of what went before it.

        That lag grows with the stream, and lets ever more workers run ahead of the guides.
        """
        tree, crew = self.tree, self.crew
        crew.count()
        tree.budget = tree.budget.widened(crew.threads, tree.vertices, self.taken)
        horizon = 2 * self.position / 3 - tree.budget.merge / 2
        most = tree.budget.readers * crew.machines
        while self.waiting and (len(self.waiting) >= most or self.waiting[0][1] <= horizon):
            self._receive()
        needs, piece.needs = piece.needs, ()
        work = Parcel(steps.read, tree.budget, piece, seed_for(tree.seed, 0, self.sent))
        handle = crew.submit(work, tree.guide_at(horizon), *needs)
        self.waiting.append((piece.receipt(), self.position, handle, crew.note(handle)))
        self.position, self.sent = self.position + piece.size, self.sent + 1
        tree.settle()

    def _drain(self) -> None:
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
            self.tell(placed(message))
        file.count(report.lines, report.census.rows, report.span)
        self.census.add(report.census, piece.name)
        self.tree.budget.check(report.vertices)
        if piece.travels:  # a cluster keeps a task's data for as long as its result
            handle = self.crew.settled(handle, wait=True)
        self.tree.add(handle, report.edges, report.vertices, position)
        rate = self.census.rows / (time.monotonic() - self.began)
        self.advance(piece.progress, f"{self.census.rows / 1e6:,.0f}M edges, {rate / 1e6:.1f}M/s")
