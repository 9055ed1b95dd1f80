"""Cutting any source of edges into pieces, in an order that depends on the source alone."""

import glob
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..._base.columns import Weight, choose_columns, known_direction
from ..._base.errors import CutlabError, notice
from ..._plugins.registry import installed
from ..edges.objects import is_a
from ..files.archives import BESIDE
from ..files.source import Source
from ..formats.binary import LABELS_KEY, damaged, stored_labels
from ..formats.catalogue import choose_format
from .lines import TextStream
from .pieces import Piece, RowGroups, Table, Vertices


class Options(NamedTuple):
    format: str | None = None
    weight: Weight = None
    repeats: str = "auto"
    symmetrize: str | None = None
    encoding: str | None = None
    header: bool | None = None


class Stream:
    """Iterate once for the pieces, of about `size` edges each; then ask for those held back."""

    def __init__(self, source: Any, options: Options, size: int) -> None:
        self.source, self.options, self.size = source, options, size
        self.name, self.texts = "The stream", list[TextStream]()
        self.files, self.total = list[Path](), None
        if isinstance(source, str | os.PathLike):
            self.name, self.files = (
                "Standard input" if source == "-" else str(source),
                _files(source),
            )
        elif isinstance(source, list | tuple) and any(
            isinstance(x, str | os.PathLike) for x in source
        ):
            self.files = [file for item in source for file in _files(item)]
        elif hasattr(source, "to_delayed"):
            self.total = source.npartitions
        elif not isinstance(source, Iterable) and not _is_table(source):
            raise CutlabError(
                f"Cannot stream from {type(source).__name__}. Pass paths, a Dask DataFrame, or an "
                "iterable of edge tables or of tuples of arrays."
            )
        if self.files and all(file.is_file() for file in self.files):
            self.total = sum(file.stat().st_size for file in self.files)

    def __iter__(self) -> Iterator[Piece]:
        source, weight = self.source, self.options.weight
        if self.files:
            for file in self.files:
                yield from self._pieces_of(file)
        elif hasattr(source, "to_delayed"):
            for i, part in enumerate(source.to_delayed()):
                yield Table(
                    name=f"Partition {i}", size=self.size, progress=1, table=part, weight=weight
                )
        else:
            single = _is_table(source) or (isinstance(source, tuple) and _is_arrays(source))
            yield from self._chunks([source] if single else source)

    def held_back(self) -> Iterator[Piece]:
        """What first lines turn out to be, now that their files have been counted."""
        for text in self.texts:
            yield from text.first_line()

    def _pieces_of(self, path: Path) -> Iterator[Piece]:
        format, weight, _, _, encoding, header = self.options
        name, start = choose_format(path, format, installed()), b""
        if path.is_file() and format is None:
            try:
                with path.open("rb") as stream:
                    start = stream.read(5)
            except OSError as error:
                raise CutlabError(f"{path}: cannot be read ({error.strerror}). Check it.") from None
        if name == "parquet" or start == b"PAR1\x15":
            yield from self._row_groups(path)
            return
        source = Source(path, weight, encoding, header, self.name if str(path) == "-" else "")
        self.texts.append(TextStream(source, format, self.size))
        yield from self.texts[-1]

    def _row_groups(self, path: Path) -> Iterator[Piece]:
        import pyarrow
        import pyarrow.parquet

        name, weight = str(path), self.options.weight
        try:
            with pyarrow.parquet.ParquetFile(path) as file:
                names = [x for x in file.schema_arrow.names if not x.startswith("__index_level_")]
                chosen = choose_columns(names, len(names), weight, name)
                roles = zip(chosen, ("source", "target", "weight"), strict=True)
                columns = {names[i]: role for i, role in roles if i is not None}
                if (i := known_direction(names)) is not None:
                    columns.setdefault(names[i], names[i])
                if stored := (file.schema_arrow.metadata or {}).get(LABELS_KEY.encode()):
                    yield Vertices(
                        name=name, size=0, labels=stored_labels(Source(path), stored), travels=True
                    )
                rows = [file.metadata.row_group(i).num_rows for i in range(file.num_row_groups)]
                first, each = 0, path.stat().st_size / max(sum(rows), 1)
                for groups in _runs(rows, self.size):
                    size = sum(rows[i] for i in groups)
                    if size <= 2 * self.size:
                        yield RowGroups(
                            size=size,
                            progress=size * each,
                            path=path,
                            groups=groups,
                            columns=columns,
                            first=first,
                            name=name,
                        )
                        first += size
                        continue
                    for batch in file.iter_batches(
                        self.size, groups, [*columns], use_threads=False
                    ):
                        yield Table(
                            size=len(batch),
                            progress=len(batch) * each,
                            table=batch.rename_columns(columns),
                            first=first,
                            travels=True,
                            name=name,
                            weight=None,
                        )
                        first += len(batch)
        except (pyarrow.ArrowException, OSError) as error:
            raise damaged(path, "Parquet", error) from None

    def _chunks(self, chunks: Iterable[Any]) -> Iterator[Piece]:
        """Each is copied, since a generator may fill the same arrays again."""
        for i, chunk in enumerate(chunks):
            name = f"Chunk {i}"
            table = _as_frame(chunk, name)
            weight = self.options.weight
            for first in range(0, len(table), self.size):
                rows = table.iloc[first : first + self.size].copy()
                yield Table(name=name, size=len(rows), table=rows, weight=weight, travels=True)


def _is_table(x: Any) -> bool:
    return (
        is_a(x, "pandas", "DataFrame")
        or is_a(x, "pyarrow", "Table")
        or is_a(x, "pyarrow", "RecordBatch")
    )


def _is_arrays(chunk: Any) -> bool:
    return len(chunk) in (2, 3) and all(getattr(x, "ndim", 0) == 1 for x in chunk)


def _as_frame(chunk: Any, name: str) -> Any:
    import pandas

    if _is_table(chunk):
        return chunk if hasattr(chunk, "iloc") else chunk.to_pandas()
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


def _files(source: Any) -> list[Path]:
    if not isinstance(source, str | os.PathLike):
        raise CutlabError(f"A list of paths cannot also hold {type(source).__name__}.")
    path = Path(source)
    if str(source) == "-" or (path.exists() and not path.is_dir()):
        return [path]
    if path.is_dir():
        found, inner = list(path.rglob("*")), lambda file: file.relative_to(path).as_posix()
    else:
        found, inner = (
            list(map(Path, glob.glob(str(source), recursive=True))),
            lambda file: file.name,
        )
    # Cluster jobs leave markers such as _SUCCESS beside their files.
    files = sorted(f for f in found if f.is_file() and not re.search(r"(^|/)[._]", inner(f)))
    if beside := [f for f in files if BESIDE.search(inner(f))]:
        notice(f"{source}: left out {', '.join(f.name for f in beside[:5])}.")
    if not (files := [file for file in files if file not in beside]):
        raise CutlabError(f"{source}: there is no such file, or none in it. Check the path.")
    return files
