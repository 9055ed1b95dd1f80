"""Writing edge lists, with or without a header and further columns."""

import re
from pathlib import Path

import numpy as np
from numpy import ndarray as Array

from ..._base.errors import CutlabError, count, notice
from ..._base.text import inert
from ..._graph.graph import Graph
from ..text.dialect import is_number
from ..text.numbering import whole_number
from .lines import label_texts, plain_suffix, write_lines

OWN_HEADER = ["source", "target", "weight"]


def write_edgelist(graph: Graph, path: Path, header: bool = True) -> None:
    if lost := int((graph.degrees() == 0).sum()):
        notice(
            f"an edge list cannot hold the {count(lost, 'isolated vertex', 'isolated vertices')}. "
            "Matrix Market (.mtx) and Parquet can."
        )
    write_table(graph, path, {}, header)


def write_table(graph: Graph, path: Path, extra: dict[str, Array], header: bool = True) -> None:
    """The edges with further columns. The header is a comment where plain numbers need none."""
    separator = {".csv": ",", ".tsv": "\t", ".tab": "\t"}.get(plain_suffix(path), " ")
    top = separator.join([*OWN_HEADER, *map(_cell, extra)])
    if separator == " " and graph.labels._integers and graph.m and not extra:
        top = "# " + top
    names = np.asarray(graph.labels)
    if not graph.labels._integers:
        names = label_texts(graph, _quote if header else _bare)
        if None not in (whole := set(map(whole_number, names))) and len(whole) < len(names):
            notice(
                "labels such as '2' and '2.0' will be read back as one. Parquet keeps them apart."
            )
    more = [
        x if x.dtype.kind in "iuf" else np.array([*map(_cell, x)], object) for x in extra.values()
    ]
    write_lines(
        path, [top] * header, [(names, graph.u), (names, graph.v), graph.w, *more], separator
    )


def _quote(label: str) -> str:
    if not label or "\r" in label or "\0" in label:
        raise CutlabError(f"an edge list cannot hold the label {label!r}. Use Parquet or .mtx.")
    return _quoted(inert(label))


def _bare(label: str) -> str:
    if _quote(label) != label:
        raise CutlabError(
            f"the label {label!r} needs quoting, which other programs do not expect of a list "
            "without a header. Rename it, keep the header, or use GraphML."
        )
    return label


def _cell(value: object) -> str:
    text = "" if value is None or value != value else str(value)
    return _quoted(text if is_number(text) else inert(text))


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if re.search(r'^$|[\s,;|"#%{]', text) else text
