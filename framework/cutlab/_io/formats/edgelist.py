"""Edge lists: one edge a line, as two names and perhaps a weight."""

import re
from pathlib import Path

import numpy as np
from numpy import ndarray as Array

from ..._base.errors import CutlabError, count, notice
from ..._base.jit import kernel
from ..._base.text import from_inert, inert
from ..._graph.graph import Graph
from ..._graph.labels import Labels
from ..assemble import RawEdges
from ..columns import choose_columns
from ..dialect import detect
from ..fields import BLANKS, Column, read_rows
from ..source import Source
from ..writing import label_texts, plain_suffix, write_lines

_OWN_HEADER = ["source", "target", "weight"]


def read_edgelist(source: Source) -> RawEdges:
    if re.search(rb"^\S+ \S+ \{.*\}$", source.text[:4096], re.MULTILINE):
        source.text = _without_dictionaries(source)
    dialect = detect(source)
    chosen = choose_columns(dialect.names, dialect.width, source.weight, str(source))
    wanted = [position for position in chosen if position is not None]
    rows = read_rows(source, dialect.offset, dialect.line, dialect.layout, wanted)
    if not len(rows.line) and dialect.names is None:
        raise CutlabError(f"{source}: there are no edges in it. Check that it is the right file.")
    exact = dialect.layout.separator == BLANKS and dialect.names is None
    least = dialect.width if exact else max(wanted) + 1
    rows.require(source, least, dialect.width, count(dialect.width, "field"))
    labels, u, v = number_vertices(
        rows.columns[0], rows.columns[1], own=dialect.names == _OWN_HEADER
    )
    ends = [dialect.names[position] for position in wanted[:2]] if dialect.names else []
    if ends and not labels._integers and all(end in labels._by_value for end in ends):
        source.notice(
            f"{ends[0]!r} and {ends[1]!r} name both columns and vertices. "
            "If the header is repeated further down, remove it there."
        )
    if len(wanted) == 2:
        return RawEdges(labels, u, v, np.ones(len(u)), dialect.directed, rows.columns[0].place)
    w = weights_of(
        source, rows.columns[2], "Correct it, or set weight to another column or to none."
    )
    if dialect.names is None and source.weight is None and len(w) and w.min() >= 1000:
        source.notice("took column 3 as the weight. If it is a timestamp, set weight to none.")
    return RawEdges(labels, u, v, w, dialect.directed, rows.columns[0].place)


def _without_dictionaries(source: Source) -> bytes:
    """networkx ends each line with a dictionary of attributes; keep only the weight."""
    key = source.weight if isinstance(source.weight, str) and source.weight != "none" else "weight"
    source.weight = None if key == source.weight else source.weight
    value = re.compile(rb"'%b': (?:np\.\w+\()?([^,})]+)" % re.escape(key.encode()))
    if key != "weight" and not value.search(source.text):
        raise CutlabError(f"{source}: no edge has the attribute {key!r}. Set weight to another.")

    def weight(found: re.Match[bytes]) -> bytes:
        return b" " + (given[1] if (given := value.search(found[0])) else b"1")

    return re.sub(rb" \{.*\}$", weight, source.text, flags=re.MULTILINE)


def weights_of(source: Source, column: Column, fix: str) -> Array:
    try:
        return column.numbers(fix=fix)
    except CutlabError:
        if b"," not in source.text:
            raise
    w = column.numbers(decimal_comma=True, fix=fix)
    words = [(i, column.word(i)) for i in np.flatnonzero(column.length).tolist()]
    commas = [(i, word) for i, word in words if "," in word]
    thousands = re.compile(r"[1-9]\d{0,2},\d{3}")
    point = next((i for i, word in words if "." in word), None)
    if point is not None or all(thousands.fullmatch(word) for _, word in commas):
        i, word = commas[0]
        raise source.error(
            column.line[i],
            f"the comma in {word!r} could mark decimals or thousands. Write every weight with a "
            "decimal point and without thousands separators.",
        )
    return w


def number_vertices(
    first: Column, second: Column, own: bool = False
) -> tuple[Labels, Array, Array]:
    """Sorted labels, and each end's index. They are integers only if all are written as such."""
    if not (first.length.any() or second.length.any()):
        return _number_integers(first.value, second.value)
    import pyarrow

    for column in (first, second):
        if column.length.min() < 0:
            line = column.line[column.length.argmin()]
            raise column.source.error(
                line, "a vertex's name is empty. Fill it in or drop the line."
            )
    coded = pyarrow.concat_arrays([first.strings(), second.strings()]).dictionary_encode()
    names = coded.dictionary.to_pylist()
    names = [from_inert(name) for name in names] if own else names
    distinct = sorted(set(names))
    index = {name: i for i, name in enumerate(distinct)}
    codes = np.frombuffer(coded.indices.buffers()[1], np.int32, len(coded))
    ends = np.array([index[name] for name in names], np.uint32)[codes]
    return Labels(distinct), ends[: len(first.value)], ends[len(first.value) :]


def _number_integers(first: Array, second: Array) -> tuple[Labels, Array, Array]:
    if not len(first):
        return Labels([]), first, second
    low, high = int(min(first.min(), second.min())), int(max(first.max(), second.max()))
    if high - low > min(8 * len(first) + 1024, 2**32 - 1):
        labels, ends = np.unique(np.concatenate([first, second]), return_inverse=True)
        return Labels(labels), ends[: len(first)], ends[len(first) :]
    used, u, v = np.zeros(high - low + 1, bool), *np.empty((2, len(first)), np.uint32)
    _shift(first, low, u, used)
    _shift(second, low, v, used)
    if not used.all():
        index = np.cumsum(used, dtype=np.uint32) - np.uint32(1)
        u, v = index[u], index[v]
    return Labels(np.flatnonzero(used) + low), u, v


@kernel
def _shift(value: Array, low: int, index: Array, used: Array) -> None:
    for i in range(len(value)):
        index[i] = value[i] - low
        used[index[i]] = True


def write_edgelist(graph: Graph, path: Path) -> None:
    if lost := int((graph.degrees() == 0).sum()):
        notice(
            f"an edge list cannot hold the {count(lost, 'isolated vertex', 'isolated vertices')}. "
            "Matrix Market (.mtx) and Parquet can."
        )
    write_table(graph, path, {})


def write_table(graph: Graph, path: Path, extra: dict[str, Array]) -> None:
    """The edges with further columns. A header is left out only where plain numbers need none."""
    separator = {".csv": ",", ".tsv": "\t", ".tab": "\t"}.get(plain_suffix(path), " ")
    header = [separator.join([*_OWN_HEADER, *extra])]
    if separator == " " and graph.labels._integers and graph.m and not extra:
        header = ["# " + header[0]]
    names = label_texts(graph, _quote) if not graph.labels._integers else np.asarray(graph.labels)
    write_lines(
        path, header, [(names, graph.u), (names, graph.v), graph.w, *extra.values()], separator
    )


def _quote(label: str) -> str:
    if not label or "\r" in label or "\0" in label:
        raise CutlabError(f"an edge list cannot hold the label {label!r}. Use Parquet or .mtx.")
    text = inert(label)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[\s,;|"#%{]', text) else text
