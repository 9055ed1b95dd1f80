"""Working out how an edge list is laid out, from its first lines."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from .columns import known_ends, known_weight
from .fields import BLANKS, Layout
from .source import Source

_NUMBER = re.compile(r"[-+]?((\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|nan|inf(inity)?)", re.IGNORECASE)
_QUOTED = r'"(?:[^"]|"")*"'
_SEPARATORS = "\t;,| "
_SAMPLE, _TITLE_ROWS = 200, 12


class Line(NamedTuple):
    number: int
    text: str
    after: int


@dataclass
class Dialect:
    layout: Layout
    names: list[str] | None
    width: int
    offset: int  # where the edges begin
    line: int
    directed: bool = False


def detect(source: Source) -> Dialect:
    lines: list[Line] = []
    comments: list[Line] = []
    declared, offset, line = "", 0, 1
    for found in map(Line._make, source.lines()):
        text = found.text.strip()
        if found.number == 1 and re.fullmatch(r'"?sep=[\t;,|]"?', found.text.strip(" ")):
            declared, offset, line = found.text.strip(' "')[-1], found.after, 2
        elif text[:1] in ("#", "%"):
            comments.append(found)
        elif text.strip(_SEPARATORS + '"\xa0'):
            lines.append(found)
            if len(lines) == _SAMPLE:
                break
    separator = declared or _separator([found.text for found in lines])
    rows = [split(found.text, separator) for found in lines]
    first, names = _header(source, rows, lines)
    if names is not None:
        offset, line = lines[first - 1].after, lines[first - 1].number + 1
    widths = Counter(len(row) for row in rows[first:])
    width = len(names) if names else max(widths, key=lambda w: (widths[w], w), default=2)
    if names is None and lines and source.header is None:  # a header may hide in a comment
        above = [split(c.text.lstrip("#% \t"), separator) for c in comments if c < lines[0]]
        names = next((r for r in above[::-1] if len(r) == width and known_ends(r)), None)
    _mind_comments(source, comments, rows[first:], separator, width)
    directed = any(re.match(r"#\s*directed graph\b", c.text, re.I) for c in islice(comments, 1))
    layout = Layout(ord(separator), "#%", inline=ord(separator) == BLANKS)
    return Dialect(layout, names, max(width, 2), offset, line, directed)


def split(text: str, separator: str) -> list[str]:
    """A line's fields as the tokenizer will see them."""
    if separator == " ":
        fields = re.findall(rf"{_QUOTED}|[^ \t]+", text)
        fields = fields[: fields.index("#")] if "#" in fields else fields
    else:
        mark = re.escape(separator)
        fields = re.findall(rf"(?:^|(?<={mark})) *({_QUOTED}(?= *(?:{mark}|$))|[^{mark}]*)", text)
    fields = [field.strip() for field in fields]
    fields = [f[1:-1].replace('""', '"') if re.fullmatch(_QUOTED, f) else f for f in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _separator(texts: list[str]) -> str:
    """The first separator that splits most lines into clean fields."""
    for text in texts[:_TITLE_ROWS]:
        for separator in _SEPARATORS:
            splits_rest = len(split(texts[-1], separator)) > 1 or separator != " "
            if known_ends(split(text, separator)) and splits_rest:
                return separator

    def merit(separator: str) -> float:
        rows = [split(text, separator) for text in texts]
        good = [row for row in rows if len(row) > 1]
        # "1 2 0,5" splits at its comma too, but leaves two numbers in one field.
        lumped = sum(
            len(words := row[0].split()) > 1
            and _NUMBER.fullmatch(words[-1]) is not None
            and (len(words) > 2 if separator == "," else all(map(_NUMBER.fullmatch, words)))
            and row[1][:1].isdecimal()
            for row in good
        )
        return len(good) - 2 * lumped

    merits = {separator: merit(separator) for separator in _SEPARATORS}
    if merits["\t"] > 0 and merits[" "] > merits["\t"]:  # tabs and spaces, mixed
        return " "
    return next((s for s in _SEPARATORS if merits[s] > len(texts) / 2), " ")


def _numeric(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def _header(
    source: Source, rows: list[list[str]], lines: list[Line]
) -> tuple[int, list[str] | None]:
    """How many rows come before the edges, and the names in the last of them."""
    if source.header is False or not rows:
        return 0, None
    for i, row in enumerate(rows[:_TITLE_ROWS]):
        below = rows[i + 1 :]
        if known_ends(row):
            if source.header or _names_columns(row, rows, i):
                break
        elif _unlike(row, below):
            if source.header is None:
                source.notice(
                    f"took line {lines[i].number} as a header. If it is an edge, set header false."
                )
            break
        edge = len(row) > 1 and below and len(row) == len(below[0]) and any(map(_numeric, row))
        if edge and not (known_ends(below[0]) and known_weight(below[0]) is not None):
            return (1, rows[0]) if source.header else (0, None)
    else:
        if not source.header and not any(_numeric(field) for row in rows for field in row):
            source.notice(
                f"took line {lines[0].number} as an edge. If it is a header, set header true."
            )
        return (1, rows[0]) if source.header else (0, None)
    if i:
        source.notice(f"skipped the title above the header on line {lines[i].number}.")
    return i + 1, row


def _names_columns(row: list[str], rows: list[list[str]], position: int) -> bool:
    """Whether a row such as "source sink" or "u v" is a header, and not an edge between those."""
    if known_weight(row) is not None:
        return True
    labels = {field for other in rows if other != row for field in other[:2]}
    if any(map(_numeric, row[:3])) or not labels.isdisjoint(row[:2]):
        return False
    return len(row[0]) > 1 or len(row[1]) > 1 or (position == 0 and len(rows) > 1)


def _unlike(row: list[str], below: list[list[str]]) -> bool:
    """Whether a row has only words, over a column that has only numbers."""
    if len(row) < 2 or any(map(_numeric, row)) or not below:
        return False
    if len(row) != max(map(len, below)) or not any(map(_numeric, below[0])):
        return False
    if any(field in other[:2] for field in row[:2] if field for other in below):
        return False
    columns = ([other[c] for other in below if c < len(other)] for c in range(len(row)))
    return any(2 * sum(map(_numeric, column)) > len(column) for column in columns)


def _mind_comments(
    source: Source, comments: list[Line], rows: list[list[str]], separator: str, width: int
) -> None:
    """Hashtags as vertex names look like comments, so say when one seems to have been skipped."""
    if not all(_numeric(row[0]) for row in rows) or not rows:
        for comment in comments:
            fields = split(comment.text, separator)
            if len(fields) == width and len(fields[0]) > 1 and not re.match(r".\s", fields[0]):
                source.notice(
                    f"skipped line {comment.number} as a comment, as any line that starts with # "
                    "or %. If that is a vertex's name, put it in double quotes."
                )
                return
