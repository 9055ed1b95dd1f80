"""METIS: a header, then line i lists the neighbours of vertex i."""

import re
from pathlib import Path

import numpy as np

from ..._base.errors import notice
from ..._graph.graph import About, Graph
from ..edges.assemble import RawEdges
from ..files.source import Source, open_output
from ..text.fields import read_words
from .lines import commented_labels, label_comments, number_texts


def read_metis(source: Source) -> RawEdges:
    content = (row for row in source.lines() if row[1].strip()[:1] not in ("", "%"))
    line, text, offset = next(content, (1, "", 0))
    n, m, code, kinds = [*source.counts(line, text.split(), "n m [fmt [ncon]]", 2, 4), 0, 0][:4]
    if code not in (0, 1, 10, 11, 100, 101, 110, 111) or kinds > 10**6:
        raise source.error(
            line, f"fmt is {code} and ncon {kinds}; fmt has three digits, each 0 or 1."
        )
    source.promise(line, n, m)
    skip, stride = code // 100 + code // 10 % 10 * max(kinds, 1), 1 + code % 10
    words = read_words(source, offset, line + 1)
    body = np.arange(line + 1, source.text.count(b"\n") + 2 - source.text.endswith(b"\n"))
    if b"%" in source.text[offset:]:
        comments = [number for number, text, _ in source.lines() if re.match(r"[ \t]*%", text)]
        body = np.setdiff1d(body, comments)
    vertex = np.searchsorted(body, words.line)
    listed = int(vertex.max(initial=-1)) + 1
    source.expect(line, n, max(listed, min(n, len(body) + (len(body) == n - 1))), "vertex lines")
    width = np.bincount(vertex, minlength=n)
    if (short := (width < skip) | ((width - skip) % stride != 0)).any():
        raise source.error(
            np.append(body, line + len(body) + 1)[short.argmax()],
            f"under fmt {code} a line has {skip} vertex weight(s), then {stride} number(s) for "
            "each neighbour. Complete this one; the file may be truncated.",
        )
    place = np.arange(len(vertex)) - (np.cumsum(width) - width)[vertex] - skip
    at = np.flatnonzero((place >= 0) & (place % stride == 0))
    u, v = vertex[at], words[at].indices(n)
    w = words[at + 1].numbers() if stride == 2 else np.ones(len(at))
    loops = int((u == v).sum())
    if len(at) + loops != 2 * m:
        source.expect(line, 2 * m, len(at), f"neighbours ({m:,} edges, each listed at both ends)")
    raw = RawEdges(commented_labels(source, n, offset), u, v, w, True, words[at].place)
    if code // 10 % 10:
        raw.about = About.of(n, None, words[np.flatnonzero(place == code // 100 - skip)].numbers())
    if kinds > 1 and code // 10 % 10:
        source.notice(f"each vertex has {kinds} weights; partition balances only the first.")
    return raw


def write_metis(graph: Graph, path: Path) -> None:
    arcs, weighted = graph.adjacency(), bool((graph.w != 1).any())
    if (graph.w % 1).any():
        notice("METIS itself cannot read weights that are not integers. Set integer to round them.")
    own = None if graph.vertex_weights is None else number_texts(graph.vertex_weights)
    code = f" 1{weighted:d}" if own else " 1" * weighted
    header = [*label_comments(graph, "%"), f"{graph.n} {graph.m}{code}"]
    with open_output(path) as stream:
        stream.write("".join(line + "\n" for line in header).encode())
        for first in range(0, graph.n, 1024):
            start = arcs.start[first : first + 1025].astype(np.int64)
            texts = number_texts(arcs.head[start[0] : start[-1]] + 1)
            if weighted:
                weights = number_texts(arcs.weight[start[0] : start[-1]])
                texts = list(map(" ".join, zip(texts, weights, strict=True)))
            spans = zip(start[:-1] - start[0], start[1:] - start[0], strict=True)
            rows = (texts[a:b] if not own else [own[x], *texts[a:b]]
                    for x, (a, b) in enumerate(spans, first))  # fmt: skip
            stream.write("".join(" ".join(row) + "\n" for row in rows).encode())
