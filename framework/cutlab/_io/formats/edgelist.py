"""Edge lists: one edge a line, as two names and perhaps a weight."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy import ndarray as Array

from ..._base.columns import (
    choose_columns,
    choose_weight,
    known_direction,
    known_ends,
    one_way,
    says_directed,
)
from ..._base.errors import CutlabError, count
from ..edges.assemble import RawEdges
from ..edges.counts import count_line
from ..files.source import Source
from ..text.decimals import weights_of
from ..text.dialect import Dialect, detect, is_number, split
from ..text.fields import BLANKS, Column, read_rows
from ..text.numbering import number_vertices
from .edge_table import OWN_HEADER, write_edgelist

__all__ = ["read_edgelist", "write_edgelist"]

_SEPARATORS = {9: "tab", 32: "space", 44: "comma", 59: "semicolon", 124: "bar"}
_MAYBE_A_ROW = re.compile(rb"\n *([#%][^\s#%].*)")


class Plan(NamedTuple):
    """How to read the lines of an edge list."""

    dialect: Dialect
    wanted: list[int]  # the columns of the two ends, and perhaps of the weight
    direction: int | None  # a column that may say "Directed"
    attribute: str | None  # the weight's key, where lines end in networkx's dictionaries


def read_edgelist(source: Source) -> RawEdges:
    plan = plan_edgelist(source)
    counts = count_line(source, plan.dialect)
    if counts is None:
        raw = parse_edges(source, plan, plan.dialect.offset, plan.dialect.line)
    else:
        rest = parse_edges(source, plan, counts.after, counts.line + 1)
        raw = counts.settle(source, rest) or parse_edges(source, plan, 0, 1)
    if not len(raw.u) and plan.dialect.names is None and counts is None:
        raise CutlabError(f"{source}: there are no edges in it. Check that it is the right file.")
    return raw


def plan_edgelist(source: Source) -> Plan:
    """From the first lines alone, which is all that a stream has."""
    attribute = None
    if re.search(rb"^\S+ \S+ \{.*\}$", source.text[:4096], re.MULTILINE):
        named = isinstance(source.weight, str) and source.weight != "none"
        attribute = str(source.weight) if named else _likely_key(source)
        source.weight = None if named else source.weight
        source.text = without_dictionaries(source, attribute, required=named)
    dialect = detect(source)
    chosen = choose_columns(dialect.names, dialect.width, source.weight, str(source))
    wanted, direction = [c for c in chosen if c is not None], known_direction(dialect.names or ())
    source.describe(f"{_SEPARATORS[dialect.layout.separator]}-separated")
    source.describe("no header" if dialect.names is None else "a header")
    source.describe(f"ends in columns {wanted[0] + 1} and {wanted[1] + 1}")
    source.describe(f"weights in column {wanted[2] + 1}" if wanted[2:] else "unit weights")
    return Plan(dialect, wanted, None if direction in wanted else direction, attribute)


def parse_edges(source: Source, plan: Plan, offset: int, line: int) -> RawEdges:
    dialect, wanted, direction, _ = plan
    rows = read_rows(
        source, offset, line, dialect.layout, wanted + ([] if direction is None else [direction])
    )
    exact = dialect.layout.separator == BLANKS and dialect.names is None
    least = dialect.width if exact else max(wanted) + 1
    hint = " If each line lists a vertex's neighbours, set format to adjlist or metis." * (
        not dialect.names
    )
    rows.require(source, least, dialect.width, count(dialect.width, "field"), hint)
    _mind_skipped_rows(source, dialect, rows.line, offset, line)
    labels, u, v = number_vertices(
        rows.columns[0], rows.columns[1], own=dialect.names == OWN_HEADER
    )
    ends = [dialect.names[position] for position in wanted[:2]] if dialect.names else []
    if ends and not labels._integers and all(end in labels._by_value for end in ends):
        source.notice(
            f"{ends[0]!r} and {ends[1]!r} name both columns and vertices. "
            "If the header is repeated further down, remove it there."
        )
    w = np.ones(len(u))
    if len(wanted) == 3:
        w = weights_of(rows.columns[2], "Correct it, or set weight to another column or to none.")
        if dialect.names is None and source.weight is None and len(w) and w.min() >= 1000:
            source.notice("took column 3 as the weight. If it is a timestamp, set weight to none.")
    raw = RawEdges(labels, u, v, w, dialect.directed, rows.columns[0].place, listed=True)
    raw.one_way = one_way([dialect.names[i] for i in wanted] if dialect.names else [])
    raw.original = lambda: _table(source, plan, offset, line, labels[u], labels[v])
    if direction is None or not dialect.names:
        return raw
    coded = _texts(rows.columns[-1], rows.width > direction).dictionary_encode()
    arcs = [says_directed(dialect.names[direction], word) for word in coded.dictionary.to_pylist()]
    return raw.directed_where(np.array(arcs, bool)[np.asarray(coded.indices)], str(source))


def _texts(column: Column, present: Array) -> Any:
    column.length[~present] = -1
    return column.strings()


def _table(source: Source, plan: Plan, offset: int, line: int, u: Array, v: Array) -> Any:
    """Every column as it was written, but for the ends, which are labels."""
    import pandas

    dialect, table = plan.dialect, {"source": u, "target": v}
    names = dialect.names or [f"column {i + 1}" for i in range(dialect.width)]
    rows = read_rows(source, offset, line, dialect.layout, list(range(dialect.width)))
    for i, (name, column) in enumerate(zip(names, rows.columns, strict=False)):
        if i not in plan.wanted:
            texts = _texts(column, rows.width > i).to_pylist()
            table[f"column {i + 1}" if name in ("", *table, "weight") else name] = np.array(
                texts, object
            )
    return pandas.DataFrame(table | {"weight": 0.0})


def _mind_skipped_rows(
    source: Source, dialect: Dialect, read: Array, offset: int, line: int
) -> None:
    """A name such as a hashtag looks like a comment, so say when a row seems to be skipped."""
    if not len(read) or not (b"#" in source.text or b"%" in source.text):
        return
    for found in _MAYBE_A_ROW.finditer(b"\n" + source.text[offset:]):
        fields = split(found[1].decode(), chr(dialect.layout.separator))
        weighed = dialect.width == 2 or dialect.names or is_number(fields[-1])
        if (
            len(fields) == dialect.width
            and weighed
            and not known_ends([fields[0][1:], *fields[1:]])
        ):
            number = line + source.text.count(b"\n", offset, offset + found.start())
            if number > read[0] or not is_number(fields[1]):
                return source.notice(
                    f"skipped line {number} as a comment, as any line that starts with # or %. "
                    f"If {fields[0][:40]!r} is a vertex's name, put it in double quotes."
                )


def _likely_key(source: Source) -> str:
    keys = sorted({key.decode() for key in re.findall(rb"'([^']*)': ", source.text[: 2**16])})
    return choose_weight(keys, source.weight, str(source)) or "weight"


def without_dictionaries(source: Source, key: str, required: bool = False) -> bytes:
    """networkx ends each line with a dictionary of attributes; keep only the weight."""
    value, lacking = re.compile(rb"'%b': (?:np\.\w+\()?([^,})]+)" % re.escape(key.encode())), []

    def weight(found: re.Match[bytes]) -> bytes:
        lacking.append((given := value.search(found[0])) is None)
        return b" " + (given[1] if given else b"1")

    text = re.sub(rb" \{.*\}$", weight, source.text, flags=re.MULTILINE)
    if required and all(lacking):
        raise CutlabError(f"{source}: no edge has the attribute {key!r}. Set weight to another.")
    if any(lacking) and not all(lacking):
        source.notice(f"took 1 for {count(sum(lacking), 'edge')} without {key!r}.")
    return text
