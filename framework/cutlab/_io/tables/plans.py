"""How the lines of a table are to be read, from the first few, which are all that a stream has."""

import re
from dataclasses import replace
from typing import NamedTuple

from ..._base.columns import choose_weight, known_ends
from ..._base.errors import CutlabError, count
from ..edges.assemble import RawEdges
from ..files.source import Source
from ..text.dialect import Dialect, detect, is_number, split
from ..text.fields import BLANKS
from .chunks import TextChunk
from .edges import Roles, edges_of, with_other_columns

_SEPARATORS = {9: "tab", 32: "space", 44: "comma", 59: "semicolon", 124: "bar"}
_MAYBE_A_ROW = re.compile(rb"\n *([#%][^\s#%].*)")


class Plan(NamedTuple):
    dialect: Dialect
    roles: Roles
    attribute: str | None = None  # the weight's key, where lines end in networkx's dictionaries


def plan_records(source: Source) -> Plan:
    """For a table of anything but edges."""
    return Plan(detect(source, edges=False), Roles(0, 0, None, None))


def plan_edgelist(source: Source) -> Plan:
    attribute = None
    if re.search(rb"^\S+ \S+ \{.*\}$", source.text[:4096], re.MULTILINE):
        named = isinstance(source.weight, str) and source.weight != "none"
        attribute = str(source.weight) if named else _likely_key(source)
        source.weight = None if named else source.weight
        source.text = without_dictionaries(source, attribute, required=named)
    dialect = detect(source)
    roles = Roles.of(dialect.names, dialect.width, source.weight, str(source))
    source.describe(f"{_SEPARATORS[dialect.layout.separator]}-separated")
    source.describe("no header" if dialect.names is None else "a header")
    source.describe(f"ends in columns {roles.first + 1} and {roles.second + 1}")
    source.describe(
        "unit weights" if roles.weight is None else f"weights in column {roles.weight + 1}"
    )
    return Plan(dialect, roles, attribute)


def every_column(source: Source, dialect: Dialect, offset: int, line: int) -> TextChunk:
    chunk = TextChunk(source, dialect, offset, line, list(range(dialect.width)))
    chunk.rows.require(source, 1, dialect.width, count(dialect.width, "field"))
    return chunk


def parse_edges(source: Source, plan: Plan, offset: int, line: int) -> RawEdges:
    dialect, roles, _ = plan
    chunk, names = TextChunk(source, dialect, offset, line, roles.wanted), dialect.names
    exact = dialect.layout.separator == BLANKS and names is None
    least = dialect.width if exact else max(roles.first, roles.second, roles.weight or 0) + 1
    hint = " If each line lists a vertex's neighbours, set format to adjlist or metis."
    chunk.rows.require(
        source, least, dialect.width, count(dialect.width, "field"), hint * (not names)
    )
    mind_skipped_rows(chunk)
    raw = edges_of(chunk, roles)
    ends = [names[roles.first], names[roles.second]] if names else []
    if ends and not raw.labels._integers and all(end in raw.labels._by_value for end in ends):
        source.notice(
            f"{ends[0]!r} and {ends[1]!r} name both columns and vertices. "
            "If the header is repeated further down, remove it there."
        )
    guessed = roles.weight is not None and names is None and source.weight is None
    if guessed and len(raw.w) and raw.w.min() >= 1000:
        source.notice("took column 3 as the weight. If it is a timestamp, set weight to none.")
    lines = chunk.rows.line  # the rest of the chunk can go
    if raw.place == chunk.place:
        raw.place = lambda i: f"line {lines[i]}"
    raw.original = lambda: with_other_columns(every_column(source, dialect, offset, line), roles)
    return replace(raw, directed=raw.directed or dialect.directed)


def mind_skipped_rows(chunk: TextChunk) -> None:
    """A name such as a hashtag looks like a comment, so say when a row seems to be skipped."""
    source, dialect, read, (offset, line) = (
        chunk.source,
        chunk.dialect,
        chunk.rows.line,
        chunk.start,
    )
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
