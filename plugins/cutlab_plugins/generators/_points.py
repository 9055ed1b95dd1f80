"""A table of points: delimited text, Parquet or .npy, with one row a point."""

import codecs
import csv
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy import ndarray as Array

from cutlab import CutlabError, Notice, Skip

Column = str | int | None


def read_points(name: str, classes: Column, labels: Column) -> tuple[Array, Any, Any]:
    """The coordinates, and each point's class and label if there are any."""
    import pandas

    if name == "digits":
        try:
            from sklearn.datasets import load_digits
        except ImportError:
            raise Skip("The digits come with scikit-learn. Install it with pip.") from None
        pixels, digits = load_digits(return_X_y=True)
        return pixels, digits, None
    try:
        table, place, comma = _table(Path(name))
    except (OSError, ValueError, csv.Error) as error:
        raise CutlabError(f"{name}: cannot be read as a table of points ({error}).") from None
    if labels is None and "" in table:  # the row names of pandas or R
        labels = ""
    keys = [_key(table, column, name) for column in (classes, labels)]
    known, names = (None if key is None else table[key].to_numpy() for key in keys)
    table = table.drop(columns=[key for key in keys if key is not None])
    if min(table.shape) < 1 or len(table) < 2:
        raise CutlabError(f"{name}: it needs two points or more, with a coordinate each.")
    written = table.replace(",", ".", regex=True) if comma else table
    x = written.apply(pandas.to_numeric, errors="coerce").to_numpy(float)
    if not np.isfinite(x).all():
        row, column = np.argwhere(~np.isfinite(x))[0]
        raise CutlabError(
            f"{name}, {place} {table.index[row]}: {table.iloc[row, column]!r} in column "
            f"{table.columns[column]} is not a number. Correct it, or name that column as classes "
            "or labels."
        )
    suspect = {"id", "index", "label", "class", "target", "y"}
    columns = {str(key).lower(): key for key in table}
    if odd := sorted(columns.keys() & suspect - ({"y"} if "x" in columns else set())):
        said = f"took {columns[odd[0]]!r} as a coordinate. If not, name it as classes or labels."
        warnings.warn(f"{name}: {said}", Notice, stacklevel=3)
    return x, None if known is None else known.astype(str), names


def _table(path: Path) -> tuple[Any, str, bool]:
    """With what its index counts, and whether a comma in it is a decimal mark."""
    import pandas

    if path.suffix.lower() in (".parquet", ".pq"):
        return pandas.read_parquet(path), "row", False
    if path.suffix.lower() == ".npy":
        table = pandas.DataFrame(np.load(path, allow_pickle=False))
        return table.set_axis(table.columns + 1, axis=1), "row", False
    data = path.read_bytes()
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    lines = enumerate(data.decode("utf-16" if wide else "utf-8-sig").splitlines(), 1)
    filled = {number: text for number, text in lines if text.strip(" \t,;\x1a") and text[0] != "#"}
    first = next(iter(filled.values()), "")
    if re.fullmatch(r'"?sep=[\t;,]"?', first):  # as spreadsheets declare it
        del filled[min(filled)]
    mark = next((mark for mark in "\t;," if mark in first), " ")
    texts = (text.strip() if mark == " " else text for text in filled.values())
    reader, numbers = csv.reader(texts, delimiter=mark, skipinitialspace=True), list(filled)
    found = {}
    for row in reader:  # a quoted field may span lines
        found[numbers[reader.line_num - 1]] = [x.strip() for x in row]
    rows = list(found.values())
    for number, row in found.items():
        if len(row) != len(rows[0]):
            raise ValueError(
                f"line {number} has {len(row)} fields, and the first has {len(rows[0])}"
            )
    table = pandas.DataFrame(rows, list(found), dtype=object)
    table.columns += 1
    if rows and not any(row[-1] for row in rows):  # each line ends in a separator
        table, rows = table.iloc[:, :-1], [row[:-1] for row in rows]
    if len(rows) > 1 and _is_header(rows[0], rows[1]):
        table = table[1:].set_axis(rows[0], axis=1)
    return table, "line", mark != ","


def _is_header(first: list[str], second: list[str]) -> bool:
    """Words above numbers; or 0, 1, 2, ..., as pandas numbers columns that have no name."""
    number = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?", re.IGNORECASE).fullmatch
    counted = len(first) > 2 and first == list(map(str, range(len(first))))
    return counted or any(number(b) and not number(a) for a, b in zip(first, second, strict=True))


def _key(table: Any, column: Column, name: str) -> Any:
    if column is None or column in list(table):
        return column
    if len(alike := [key for key in table if str(key).lower() == str(column).lower()]) == 1:
        return alike[0]
    if str(column).isdecimal() and 1 <= int(column) <= table.shape[1]:
        return table.columns[int(column) - 1]
    raise CutlabError(
        f"{name} has no column {column!r}. It has: {', '.join(map(str, table.columns[:20]))}."
    )
