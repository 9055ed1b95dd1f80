"""DIMACS: a problem line, then directed arcs (a) or undirected edges (e)."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ..._graph.graph import Graph
from ..._graph.labels import Labels
from ..edges.assemble import RawEdges
from ..files.source import Source
from ..text.fields import Layout, read_rows
from .lines import commented_labels, label_comments, plain_suffix, write_lines


def read_dimacs(source: Source) -> RawEdges:
    content = (row for row in source.lines() if row[1].strip()[:1] not in ("", "c"))
    line, text, offset = next(content, (1, "", 0))
    words = text.split()
    if len(words) != 4 or words[0] != "p" or words[1] not in ("max", "sp", "edge", "edges", "col"):
        raise source.error(
            line, "expected a problem line: 'p max', 'p sp' or 'p edge', then n and m."
        )
    n, m = source.counts(line, words[2:], "p problem n m", 2, 2)
    source.promise(line, n, m)
    directed = words[1] in ("max", "sp")
    letter = "a" if directed else "e"
    rows = read_rows(source, offset, line + 1, Layout(comments="cn"), [0, 1, 2, 3])
    kind, first, second, third = rows.columns
    initial = np.frombuffer(source.text, np.uint8)[np.where(kind.length == 1, kind.value, 0)]
    if (wrong := (kind.length != 1) | (initial != ord(letter))).any():
        raise source.error(
            rows.line[wrong.argmax()], f"expected a line that starts with {letter}, n or c."
        )
    weighted = directed or rows.width.max(initial=0) > 3
    rows.require(source, 3 + weighted, 4, f"'{letter} u v{' weight' * int(weighted)}'")
    source.expect(line, m, len(rows.line), "arcs" if directed else "edges")
    w = third.numbers() if weighted else np.ones(m)
    labels = commented_labels(source, n, offset)
    raw = RawEdges(labels, first.indices(n), second.indices(n), w, directed, kind.place)
    raw.terminals = _terminals(source, labels) if words[1] == "max" else None
    return raw


def _terminals(source: Source, labels: Labels) -> tuple[Any, Any] | None:
    """A label each, or a list where several lines name one role."""
    found: dict[bytes, list[Any]] = {b"s": [], b"t": []}
    for line in re.finditer(rb"\n[ \t]*n[ \t]+(\d{1,12})[ \t]+([st])\b", source.text):
        if not 1 <= int(line[1]) <= len(labels):
            return None
        found[line[2]].append(labels[int(line[1]) - 1])
    s, t = (group[0] if len(group) == 1 else group for group in found.values())
    return (s, t) if all(found.values()) else None


def write_dimacs(graph: Graph, path: Path) -> None:
    """Flow and path problems take each edge as two arcs."""
    problem = {".max": "max", ".gr": "sp"}.get(plain_suffix(path), "edge")
    u, v, w = graph.u + 1, graph.v + 1, graph.w
    if problem != "edge":
        u, v, w = np.append(u, v), np.append(v, u), np.append(w, w)
    header = [*label_comments(graph, "c"), f"p {problem} {graph.n} {len(w)}"]
    header += ["n 1 s", f"n {graph.n} t"] if problem == "max" else []
    write_lines(path, header, [u, v, w], prefix="e " if problem == "edge" else "a ")
