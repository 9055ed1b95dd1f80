"""A file of one number for each of some vertices: a label and an amount on each line."""

from pathlib import Path

from .._base.errors import CutlabError
from .decimals import weights_of
from .dialect import detect
from .fields import read_rows
from .source import Source


def read_amounts(path: Path) -> dict[str, float]:
    """By label, as text. A first row is a header if its amount is a word."""
    source = Source(path, header=False)
    dialect = detect(source)
    rows = read_rows(source, dialect.offset, dialect.line, dialect.layout, [0, 1])
    rows.require(source, 2, 2, "a label and an amount")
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
