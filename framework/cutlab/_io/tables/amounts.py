"""A file of one number for each of some vertices: a label and an amount on each line."""

from pathlib import Path

from ..._base.columns import known_weight
from ..._base.errors import CutlabError
from ..files.source import Source
from ..text.decimals import weights_of
from ..text.dialect import detect, is_number
from ..text.fields import read_rows


def read_amounts(path: Path) -> dict[str, float]:
    """By label, as text. A first row of words is a header, which may name the amount's column."""
    source = Source(path, header=False)
    dialect = detect(source)
    names = dialect.rows[0] if dialect.rows else []
    named = known_weight(names) if len(names) > 1 and not any(map(is_number, names)) else None
    wanted = [0, 1] if named is None else [int(named == 0), named]
    rows = read_rows(source, dialect.offset, dialect.line, dialect.layout, wanted)
    most = 2 if named is None else len(names)
    rows.require(source, max(wanted) + 1, most, "a label and an amount")
    labels, amounts = rows.columns
    if not len(rows.line):
        raise CutlabError(f"{source} is empty. Give a label and an amount on each line.")
    first = amounts.word(0).lower()
    if first[:1].isalpha() and first not in ("inf", "infinity", "nan"):
        labels, amounts = labels[1:], amounts[1:]
    found: dict[str, float] = {}
    values = weights_of(amounts, "Correct it.").tolist()
    for label, amount, line in zip(labels.strings().to_pylist(), values, labels.line, strict=True):
        if label in found:
            raise source.error(line, f"the vertex {label!r} is listed twice. Keep one.")
        if not amount >= 0:
            raise source.error(line, f"the amount is {amount:g}. Give 0 or more, or inf.")
        found[label] = amount
    return found
