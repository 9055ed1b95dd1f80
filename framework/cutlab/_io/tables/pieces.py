"""The pieces of a stream. Each can be read on its own, on any thread or machine."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..._base.columns import Weight, unweighted
from ..._base.errors import CutlabError
from ..._graph.labels import Labels
from ..edges.arrays import from_table
from ..edges.assemble import RawEdges
from ..files.source import Source
from ..formats.binary import damaged
from ..formats.edgelist import Plan, parse_edges, without_dictionaries

Span = tuple[int, int]  # the least and the greatest id


@dataclass
class Tally:
    """Of one file, as far as its pieces have come back."""

    lines: int = 0
    rows: int = 0
    span: Span | None = (2**63, -(2**63))  # None once some label is text

    def count(self, lines: int, rows: int, span: Span | None) -> None:
        self.lines, self.rows = self.lines + lines, self.rows + rows
        if rows:
            own = self.span
            self.span = own and span and (min(own[0], span[0]), max(own[1], span[1]))


class Loaded(NamedTuple):
    edges: RawEdges
    lines: int = 0
    kinds: frozenset[str] = frozenset()  # how it was written, which must not differ between pieces

    @property
    def span(self) -> Span | None:
        labels = self.edges.labels
        return (labels[0], labels[-1]) if labels._integers and len(labels) else None


@dataclass(kw_only=True)
class Piece:
    name: str
    size: float  # about how many edges it holds
    progress: float = 0.0  # its part of the stream's total
    file: Tally = field(default_factory=Tally)
    travels: bool = False  # whether it holds its data, and not just says where that is

    def read(self, *partitions: Any) -> Loaded:
        raise NotImplementedError

    def partitions(self) -> list[Any]:
        """What Dask must compute for it."""
        return []

    def receipt(self) -> "Piece":
        """Without the data."""
        return Piece(name=self.name, size=self.size, progress=self.progress, file=self.file)


@dataclass(kw_only=True)
class Lines(Piece):
    """Whole lines of an edge list: the bytes themselves, or a range of a file's."""

    plan: Plan
    source: Source  # its options
    data: bytes | range
    skip: int = 0  # lines that come before the edges

    def read(self, *partitions: Any) -> Loaded:
        source = replace(self.source, reading=[])
        source.raw = self.data if isinstance(self.data, bytes) else _bytes_of(source, self.data)
        if self.plan.attribute:
            source.text = without_dictionaries(source, self.plan.attribute)
        offset = 0
        for _ in range(self.skip):
            offset = source.text.find(b"\n", offset) + 1 or len(source.text)
        edges = parse_edges(source, self.plan, offset, self.skip + 1)
        if unweighted(source.weight):
            edges.w = np.ones(len(edges.u))
        kinds = {source.decimal, "float ids" * source.float_ids} - {""}
        return Loaded(edges, source.text.count(b"\n"), frozenset(kinds))


def _bytes_of(source: Source, span: range) -> bytes:
    try:
        with source.path.open("rb") as stream:
            stream.seek(span.start)
            data = stream.read(len(span))
    except OSError as error:
        raise CutlabError(
            f"{source}: cannot be read ({error.strerror}). Every worker must see the same path."
        ) from None
    if len(data) < len(span):
        raise CutlabError(f"{source}: it became shorter while it was read. Run again.")
    return data


@dataclass(kw_only=True)
class RowGroups(Piece):
    path: Path
    groups: list[int]
    columns: dict[str, str]  # the file's names, and source, target and so on in their place
    first: int  # the number of its first row

    def read(self, *partitions: Any) -> Loaded:
        import pyarrow
        import pyarrow.parquet

        try:
            with pyarrow.parquet.ParquetFile(self.path) as file:
                table = file.read_row_groups(self.groups, [*self.columns], use_threads=False)
        except (pyarrow.ArrowException, OSError) as error:
            raise damaged(self.name, "Parquet", error) from None
        return _table(table.rename_columns(self.columns), self.name, None, self.first)


@dataclass(kw_only=True)
class Table(Piece):
    """A pandas or Arrow table, or a delayed one."""

    table: Any
    weight: Weight
    first: int | None = None  # the number of its first row; None to go by its index

    def partitions(self) -> list[Any]:
        return [] if self.travels else [self.table]

    def read(self, *partitions: Any) -> Loaded:
        return _table(
            partitions[0] if partitions else self.table, self.name, self.weight, self.first
        )


@dataclass(kw_only=True)
class Vertices(Piece):
    """Those that a file declares, with or without an edge."""

    labels: Labels

    def read(self, *partitions: Any) -> Loaded:
        none = np.zeros(0, np.uint32)
        return Loaded(RawEdges(self.labels, none, none, np.zeros(0)))


def _table(table: Any, name: str, weight: Weight, first: int | None) -> Loaded:
    frame = (
        table
        if hasattr(table, "iloc")
        else table.to_pandas(use_threads=False, ignore_metadata=True, split_blocks=True)
    )
    if first is not None:
        frame = frame.set_axis(range(first, first + len(frame)))
    return Loaded(from_table(frame, name, weight))
