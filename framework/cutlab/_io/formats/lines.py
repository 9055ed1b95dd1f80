"""What the text writers share, and the comments that carry labels through numbered formats."""

import json
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy import ndarray as Array

from ..._base.errors import CutlabError, notice
from ..._graph.graph import Graph
from ..._graph.labels import Labels
from ..files.source import COMPRESSION, Source, open_output

_CHUNK = 2**18
_MARK = "cutlab-label"


def plain_suffix(path: Path) -> str:
    return (path.with_suffix("") if path.suffix.lower() in COMPRESSION else path).suffix.lower()


def number_texts(values: Array) -> list[str]:
    """The shortest text that reads back as the same number."""
    if (
        values.dtype.kind == "f"
        and np.abs(values).max(initial=0) < 2**53
        and not (values % 1).any()
    ):
        values = values.astype(np.int64)
    return list(map(str, values.tolist()))


def write_lines(
    path: Path, header: Iterable[str], columns: list[Any], separator: str = " ", prefix: str = ""
) -> None:
    """A column is an array of numbers, or a pair of names and indices into them."""
    rows = len(columns[-1])
    with open_output(path) as stream:
        stream.write("".join(line + "\n" for line in header).encode())
        for start in range(0, rows, _CHUNK):
            part = slice(start, start + _CHUNK)
            texts = [
                number_texts(c[0][c[1][part]] if type(c) is tuple else c[part]) for c in columns
            ]
            lines = map(separator.join, zip(*texts, strict=True))
            stream.write((prefix + f"\n{prefix}".join(lines) + "\n").encode())


def storable_labels(graph: Graph) -> list[Any]:
    """Labels as a file can hold them: integers and text stay, and anything else becomes text."""
    labels = graph.labels.tolist()
    if all(type(label) in (int, str) for label in labels):
        return labels
    notice("labels that are neither integers nor text were written as text.")
    return _distinct([label if type(label) is int else str(label) for label in labels])


def label_texts(graph: Graph, spell: Callable[[str], str] = str) -> Array:
    texts = _distinct([str(label) for label in storable_labels(graph)])
    return np.array([spell(text) for text in texts], object)


def _distinct(labels: list[Any]) -> list[Any]:
    if len(set(labels)) < len(labels):
        raise CutlabError("two labels, such as 7 and '7', are the same as text. Rename one.")
    return labels


def label_comments(graph: Graph, comment: str) -> list[str]:
    if graph.labels._first == 1 or not graph.n:
        return []
    if graph.labels._first is not None:
        return [f"{comment} {_MARK}s-from {graph.labels._first}"]
    return [f"{comment} {_MARK} {json.dumps(label)}" for label in storable_labels(graph)]


def commented_labels(source: Source, n: int, header_end: int) -> Labels:
    """The labels in the comments above the header; without any, 1 to n."""
    labels = []
    for found in re.finditer(
        rf"(?m)^[%c] {_MARK}(s-from)? (.*)$".encode(), source.text[:header_end]
    ):
        try:
            label = json.loads(found[2])
        except (ValueError, RecursionError):
            label = None
        if found[1] and type(label) is int and abs(label) + n < 2**63:
            return Labels(range(label, label + n))
        if found[1] or type(label) not in (int, str):
            line = source.text.count(b"\n", 0, found.start()) + 1
            raise source.error(
                line, f"this {_MARK} comment is damaged. Mend it or remove them all."
            )
        labels.append(label)
    if labels and not len(set(labels)) == len(labels) == n:
        line = source.text.count(b"\n", 0, header_end)
        raise source.error(line, f"the {_MARK} comments do not name {n:,} vertices. Remove them.")
    return Labels(labels or range(1, n + 1))
