"""Any table as pieces, in an order that depends on the source alone."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._base.columns import Weight, known_ends
from ..._base.errors import CutlabError, holding_notices
from ..files.archives import sheet_as_text
from ..files.folders import File, files_of
from ..files.source import Source
from .chunks import FrameChunk
from .edges import Roles
from .frames import as_frame, flat, from_frame, is_frame, is_lazy
from .lines import TextPart, head_of
from .parquet import LABELS_KEY, Columns, opened, stored_labels
from .parts import Heading, Planner
from .pieces import Piece, RowGroups, Rows, Vertices

_LARGEST_MATRIX = 2**22  # cells; a Parquet file up to this size is looked at whole


class Options(NamedTuple):
    format: str | None = None
    weight: Weight = None
    repeats: str = "auto"
    symmetrize: str | None = None
    encoding: str | None = None
    header: bool | None = None


class Table:
    """Iterate once for the pieces, of about `size` rows each; then ask for those held back.

    A table of edges has `vet`, which refuses a text that is in some other format. With `whole`,
    pieces hold every column, and not only those that make an edge.
    """

    def __init__(
        self,
        source: Any,
        options: Options,
        size: int,
        vet: Callable[[Source, bool], None] | None = None,
        whole: bool = False,
    ) -> None:
        self.source, self.options, self.size = source, options, size
        self.part: str | None = None  # a workbook's sheet
        self.name, self.files, self.total = "The stream", list[File](), None
        self.index: list[str] = []  # in a table of records, the columns that were its index
        self._vet, self._whole, self._texts = vet, whole or not vet, list[TextPart]()
        self._planner = Planner(vet is not None, self._heads)
        if isinstance(source, str | os.PathLike):
            self.name = "Standard input" if source == "-" else str(source)
        paths = source if isinstance(source, list | tuple) else [source]
        if any(isinstance(x, str | os.PathLike) for x in paths):
            self.files = files_of(source)
        elif is_lazy(source):
            self.total = source.npartitions
        elif not isinstance(source, Iterable) and not is_frame(source):
            raise CutlabError(
                f"Cannot stream from {type(source).__name__}. Pass paths, a Dask DataFrame, or an "
                "iterable of edge tables or of tuples of arrays."
            )
        if self.files and all(file.path.is_file() for file in self.files):
            self.total = sum(file.path.stat().st_size for file in self.files)

    def __iter__(self) -> Iterator[Piece]:
        source = self.source
        for file in self.files:
            yield from self._pieces_of(file)
        if not self.files:
            single = is_frame(source) or (isinstance(source, tuple) and _is_arrays(source))
            for i, chunk in enumerate(_batches(source, self.size) if single else source):
                yield from self._rows(chunk, f"Chunk {i}" if self._vet else self.name)

    def held_back(self) -> Iterator[Piece]:
        """What first lines turn out to be, now that their files have been counted."""
        for i, text in enumerate(self._texts):
            yield from text.first_line([x for x in self._texts[i + 1 :] if not x.counts])

    def heading(self, frame: Any, name: str) -> tuple[Any, Roles | None]:
        """A frame with its index in place, and the columns that make an edge."""
        if self._vet:
            frame = flat(frame, name, self.options.weight)
        elif any(x is not None for x in frame.index.names) or frame.index.dtype.kind not in "iu":
            self.index = ["" if x is None else str(x) for x in frame.index.names]
            frame = frame.rename_axis(index=self.index).reset_index(allow_duplicates=True)
        chunk = FrameChunk(frame, name)
        roles = self._vet and Roles.of(chunk.names, chunk.width, self.options.weight, name)
        self._planner.agree(Heading(name, chunk.names, roles))
        return frame, roles

    def _rows(self, chunk: Any, name: str) -> Iterator[Piece]:
        """Each piece is a copy, since a generator may fill the same arrays again."""
        frame = _as_frame(chunk, name, self.options.weight)
        if self._vet and not _listed(frame, name, self.options):
            raise CutlabError(f"{name} is a matrix, and {_ONLY_LISTS}")
        frame, roles = self.heading(frame, name)
        for first in range(0, len(frame), self.size):
            rows = frame.iloc[first : first + self.size].copy()
            yield Rows(name=name, size=len(rows), frame=rows, roles=roles, travels=True)

    def _pieces_of(self, file: File) -> Iterator[Piece]:
        (format, weight, _, _, encoding, header), path, start = self.options, file.path, b""
        source = Source(path, weight, encoding, header, self.name * (str(path) == "-"), self.part)
        if path.is_file():
            try:
                with path.open("rb") as stream:
                    start = stream.read(6)
            except OSError as error:
                raise CutlabError(f"{path}: cannot be read ({error.strerror}). Check it.") from None
        if start.startswith(b"PAR1") or (format or path.suffix[1:]).lower() in ("parquet", "pq"):
            yield from self._row_groups(file)
            return
        if start.startswith(b"PK") and path.suffix.lower() in (".xlsx", ".xlsm"):
            source.raw, source.encoding = sheet_as_text(source), None
        self._texts.append(TextPart(source, self._plan, self.size))
        yield from self._texts[-1]

    def _plan(self, head: Source) -> Any:
        if self._vet:
            self._vet(head, len(self.files) > 1)
        return self._planner(head)

    def _heads(self) -> list[bytes]:
        later = self.files[len(self._texts) :][:200]
        return [head_of(x.path, self.options.encoding) for x in later if x.path.is_file()]

    def _row_groups(self, file: File) -> Iterator[Piece]:
        name, path = str(file.path), file.path.absolute()  # a worker has a folder of its own
        with opened(path, name) as stored:
            schema, total = stored.schema_arrow, stored.metadata.num_rows
            columns = Columns(schema, file.within)
            odd = self._vet and not known_ends(schema.names) and len(self.files) == 1
            peek = odd and total * len(schema) <= _LARGEST_MATRIX
            frame = columns.shown(stored.read() if peek else schema.empty_table())
            if peek and not _listed(frame, name, self.options):
                raise CutlabError(f"{name} is a matrix, and {_ONLY_LISTS}")
            if not total and len(self.files) > 1:  # a job's empty part may have any columns
                return
            frame, roles = self.heading(frame, name)
            names = [x or "__index_level_0__" for x in map(str, frame.columns)]
            if roles and not self._whole:
                names, at = [names[i] for i in roles.wanted], roles.wanted.index
                roles = Roles(0, 1, *(None if i is None else at(i) for i in roles[2:]))
            if self._vet and (labels := (schema.metadata or {}).get(LABELS_KEY.encode())):
                yield Vertices(name=name, size=0, labels=stored_labels(name, labels), travels=True)
            rows = [stored.metadata.row_group(i).num_rows for i in range(stored.num_row_groups)]
            first, each = 0, path.stat().st_size / max(total, 1)
            for groups in _runs(rows, self.size):
                found: Iterable[Any] = [None]
                if (size := sum(rows[i] for i in groups)) > 2 * self.size:
                    wanted = columns.stored(names) or schema.names[:1]
                    found = stored.iter_batches(self.size, groups, wanted, use_threads=False)
                for batch in found:
                    size = size if batch is None else len(batch)
                    yield RowGroups(
                        name=name, size=size, progress=size * each, travels=batch is not None,
                        roles=roles, path=path, columns=columns, names=names, first=first,
                        groups=groups, batch=batch,
                    )  # fmt: skip
                    first += size


_ONLY_LISTS = "only lists of edges can be streamed. Use read_graph or as_graph."


def _listed(frame: Any, name: str, options: Options) -> bool:
    """Whether a frame's rows are edges, by the rules of `as_graph`."""
    if options.format == "edgelist" or (len(frame) != frame.shape[1] and not frame.columns.name):
        return True
    with holding_notices():
        return not from_frame(frame, name, options.weight, None).rounded


def _batches(source: Any, size: int) -> Iterable[Any]:
    """Without holding the whole of a lazy table, where its library allows that."""
    if hasattr(source, "collect_batches"):
        return source.collect_batches(chunk_size=size)
    if hasattr(source, "count_rows"):
        return source.to_batches(batch_size=size, use_threads=False)
    return source if hasattr(source, "read_next_batch") else [source]


def _is_arrays(chunk: Any) -> bool:
    return len(chunk) in (2, 3) and all(getattr(x, "ndim", 0) == 1 for x in chunk)


def _as_frame(chunk: Any, name: str, weight: Weight) -> Any:
    import pandas

    if is_frame(chunk):
        return as_frame(chunk, weight)
    listed = isinstance(chunk, tuple | list) and len(chunk) in (2, 3)
    if not listed or any(isinstance(x, str | Mapping) or not hasattr(x, "__len__") for x in chunk):
        raise CutlabError(
            f"{name} is {type(chunk).__name__} {str(chunk)[:40]}. A chunk is an edge table, or a "
            "tuple (u, v) or (u, v, w) of arrays."
        )
    arrays = [
        np.asarray(x) if hasattr(x, "__array__") else pandas.Series(x).to_numpy() for x in chunk
    ]
    if len({x.shape for x in arrays}) > 1 or arrays[0].ndim != 1:
        shapes = ", ".join(str(x.shape) for x in arrays)
        raise CutlabError(f"{name} has arrays of shapes {shapes}. Give one entry per edge in each.")
    return pandas.DataFrame(
        dict(zip(("source", "target", "weight"), arrays, strict=False)), copy=False
    )


def _runs(rows: list[int], most: int) -> Iterator[list[int]]:
    """Consecutive row groups, with up to `most` rows together."""
    run, size = list[int](), 0
    for i, more in enumerate(rows):
        if run and size + more > most:
            yield run
            run, size = [], 0
        run, size = [*run, i], size + more
    yield from [run] * bool(run)
