"""Reading a graph file."""

import dataclasses
import itertools
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._base.columns import Weight, unweighted
from .._base.errors import CutlabError, holding_notices, once_each
from .._graph.graph import Graph
from .._plugins.registry import Registry
from .edges.assemble import RawEdges, assemble, check_rules
from .files.archives import member_of, sheet_as_text
from .files.folders import in_parts
from .files.source import Source
from .formats.catalogue import built_in, choose_format, format_in, is_built_in
from .formats.recognise import announced, weigh_text
from .objects import from_object
from .tables.edges import check_kinds, joined
from .tables.pieces import Lines
from .tables.table import Options, Table

_PIECE = 2**22  # rows
_HOLDERS = ("xlsx", "npy", "npz", "mat", "parquet")


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: Any = None,
    weight: Weight = None,
    repeats: str = "auto",
    symmetrize: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    part: str | None = None,
) -> Graph:
    """Read a graph file, compressed or not.

    Parameters
    ----------
    path : str or path
        The file; or a folder or a glob, of edge lists or Parquet files that make one table.
    format : str, function or Format, optional
        By default it follows from the name and the content.
    weight : str, int or False, optional
        The column or attribute that holds the weights, or a column's number from 1. "none" gives
        unit weights.
    repeats : {"auto", "sum", "max"}
        Under auto, a list with every edge in both directions at equal weight holds each once, and
        otherwise repeats add up.
    symmetrize : {"sum", "max"}, optional
        How to combine opposite arcs. Without it, directed input must be symmetric.
    encoding : str, optional
        For text that is neither marked nor UTF-8.
    header : bool, optional
        Whether the first row names the columns, where that is in doubt.
    part : str, optional
        The file of a zip, the sheet of a workbook or the variable of a .mat that holds the graph.

    Returns
    -------
    Graph
        Without loops and zero weights. Whatever was assumed or dropped is a `Notice`.

    Notes
    -----
    It takes O(m) time, and about 70 bytes an edge at its peak.

    Examples
    --------
    >>> _ = Path("g.csv").write_text("source,target,weight\\na,b,2\\nb,c,1\\n")
    >>> cutlab.read_graph("g.csv")
    <Graph: 3 vertices, 2 edges, total weight 3>
    """
    source = Source(Path(path), weight, encoding, header, part=part)
    format, registry = format_in(format)
    return read(source, format, repeats, symmetrize, registry)


def read(
    source: Source, format: str | None, repeats: str, symmetrize: Any, registry: Registry
) -> Any:
    """Afterwards the source says how it was read, and can give the file's other columns."""
    check_rules(repeats, symmetrize)
    if in_parts(source.path):
        return _assembled(source, _read_parts(source, format, registry), repeats, symmetrize)
    if not source.path.exists():
        raise CutlabError(f"{source}: there is no such file. Check the path.")
    name = identify(source, format, registry)
    source.format = name
    source.describe(name)
    if not is_built_in(name, registry):
        found = registry.get("format", name).function(source.path)
        if isinstance(found, str | os.PathLike):
            return read_graph(found, weight=source.weight, repeats=repeats, symmetrize=symmetrize)
        return from_object(found, source.weight, repeats, symmetrize)
    if name == "zip":
        return _read_member(
            source, None if format == name else format, repeats, symmetrize, registry
        )
    if name == "xlsx":
        source.raw, source.encoding = sheet_as_text(source), None
        source.describe(name := source.shape or weigh_text(source))
    return _assembled(source, built_in("read", name)(source), repeats, symmetrize)


def _assembled(source: Source, raw: RawEdges, repeats: str, symmetrize: Any) -> Any:
    if unweighted(source.weight):
        raw = dataclasses.replace(raw, w=(raw.w != 0).astype(float))
    source.original, source.terminals = raw.original, raw.terminals
    graph = assemble(raw, str(source), repeats, symmetrize)
    if not graph.m:
        source.notice("it yields no edges. Check that it is the right file.")
    return graph


def _read_parts(source: Source, format: str | None, registry: Registry) -> RawEdges:
    options = Options(format, source.weight, encoding=source.encoding, header=source.header)
    parts, kinds, tell = [], set[str](), once_each()
    table = Table(source.path, options, _PIECE, only_lists(format, registry), whole=True)
    try:
        with holding_notices() as notices:
            for piece in itertools.chain(table, table.held_back()):
                if isinstance(piece, Lines):
                    piece.before = piece.file.lines
                found = piece.read()
                piece.file.count(found.lines, len(found.edges.u), found.span)
                check_kinds(kinds := kinds | found.kinds, piece.name)
                parts.append((os.path.relpath(piece.name, source.path), found.edges))
    finally:
        for message in notices:
            tell(message)
    if not parts:
        raise CutlabError(f"{source}: there are no edges in it. Check that it is the right folder.")
    source.format = "parts"
    source.describe(f"one table in {len(table.files):,} file(s)")
    return joined(parts)


def only_lists(format: str | None, registry: Registry) -> Callable[[Source, bool], None]:
    """What refuses a text that is no list of edges. One of `several` is too little to weigh."""

    def vet(head: Source, several: bool) -> None:
        name = choose_format(head.path, format, registry)
        if name == "xlsx" or (several and name == "edgelist" and not announced(head)):
            return
        if (name := identify(head, format, registry)) != "edgelist":
            raise CutlabError(
                f"{head} is in the format {name}, and only edge lists and Parquet can be streamed "
                "or read in parts. Convert it; if it is an edge list, set format to edgelist."
            )

    return vet


def identify(source: Source, format: str | None, registry: Registry) -> str:
    name = choose_format(source.path, None if format == "edge-index" else format, registry)
    if not is_built_in(name, registry):
        return name
    declared = announced(source)
    if format is None:
        name = declared or name
        plain = name == "edgelist" or (name == "mat" and not declared)  # .mat may also be text
        return weigh_text(source) if plain else name
    # A format may also speak of what a container holds.
    if format in ("matrix", "edgelist", "edge-index") and declared in _HOLDERS:
        source.shape = format
        return declared
    return "zip" if declared == "zip" else name


def _read_member(
    archive: Source, format: str | None, repeats: str, symmetrize: Any, registry: Registry
) -> Any:
    if archive.reading.count("zip") > 1:
        raise CutlabError(f"{archive}: this is an archive within an archive. Unpack it first.")
    name, content = member_of(archive)
    with tempfile.TemporaryDirectory() as folder:  # a format plugin needs a path
        path = Path(folder, "_" if name in ("", ".", "..") else name[-200:])
        path.write_bytes(content)
        member = dataclasses.replace(archive, path=path, name=f"{archive}:{name}", part=None)
        graph = read(member, format, repeats, symmetrize, registry)
    archive.original, archive.terminals = member.original, member.terminals
    return graph
