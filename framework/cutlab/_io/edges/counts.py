"""A first line of counts, "n m", above a list of edges."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ..._graph.labels import Labels
from ..files.source import Source
from ..text.dialect import Dialect, split
from .assemble import RawEdges


@dataclass
class Counts:
    """A line that may hold the counts. Only the rest of the file can tell."""

    n: int
    m: int
    line: int
    after: int  # the offset of the next line
    certain: bool  # it cannot be an edge
    loop: bool = False  # as an edge, it would join a vertex to itself

    def verdict(
        self,
        source: Source,
        labels: Labels,
        rows: int,
        last: int | None = None,
        unsure: bool = False,
    ) -> Labels | None:
        """All the vertices if the line holds counts; None if it is an edge.

        A stream gives its `last` line, and is `unsure` of the number of labels that are text.
        """
        ids = np.asarray(labels) if labels._integers else np.zeros(0, int)
        first = 0 if ids.min(initial=1) == 0 else 1
        numbered = (
            labels._integers and first <= ids.min(initial=1) <= ids.max(initial=1) < self.n + first
        )
        fits = numbered or unsure or len(labels) == self.n
        if self.certain and not source.header:
            source.expect(self.line, self.m, rows, "edges", last)
            if not (fits or len(labels) < self.n):
                raise source.error(
                    self.line, f"the edges have more than these {self.n:,} vertices."
                )
        elif not fits or rows != self.m:
            if fits and not source.header and self.m > max(self.n, 9) and self.n > 2:
                source.notice(
                    f"took line {self.line} as an edge, though it looks like counts: there are "
                    f"{rows:,} more lines, not {self.m:,}. To skip it, set header true."
                )
            return labels if source.header else None
        elif not source.header and not self.loop and self.m in labels._by_value:
            raise source.error(
                self.line,
                "this could be an edge, or the numbers of vertices and edges. "
                "Set header to true for counts, or to false for an edge.",
            )
        source.promise(self.line, self.n, 0)
        source.describe("a first line of counts")
        if not source.header:
            source.notice(
                f"took line {self.line} as the numbers of vertices and edges. "
                "If it is an edge, set header false."
            )
        return Labels(range(first, first + self.n)) if numbered else labels

    def settle(self, source: Source, rest: RawEdges) -> RawEdges | None:
        if (labels := self.verdict(source, rest.labels, len(rest.u))) is None:
            return None
        index = labels._find_all(np.asarray(rest.labels))
        return replace(rest, labels=labels, u=index[rest.u], v=index[rest.v])


def count_line(source: Source, dialect: Dialect) -> Counts | None:
    """The first row, unless the first few rule out that it holds counts."""
    if source.header is False or dialect.names is not None:
        return None
    content = (row for row in source.lines() if row[1].strip()[:1] not in ("", "#", "%"))
    lines = list(islice((row for row in content if row[0] >= dialect.line), 200))
    rows = [split(text, chr(dialect.layout.separator)) for _, text, _ in lines]
    if len(rows) < 2 or not all(word.isdecimal() and len(word) < 19 for word in rows[0]):
        return None
    numbers, (line, _, after) = list(map(int, rows[0])), lines[0]
    square = len(numbers) == 3 and numbers[0] == numbers[1] > 1  # "n n m", as in Matrix Market
    if len(numbers) != 2 and not square:
        return None
    n, m = numbers[0], numbers[-1]
    names = {word for row in rows[1:] for word in row[:2]}
    if len(numbers) < dialect.width:  # unless it is merely a short line
        plausible = len(names) <= n and (len(rows) == 200 or len(rows) - 1 <= m)
        return Counts(n, m, line, after, True) if plausible or source.header else None
    if source.header:
        return Counts(n, m, line, after, False)
    within = all(word.isdecimal() and len(word) < 19 and int(word) <= n for word in names)
    plausible = (within or not any(map(str.isdecimal, names))) and m >= len(rows) - 1
    return Counts(n, m, line, after, False, square or n == m) if plausible else None
