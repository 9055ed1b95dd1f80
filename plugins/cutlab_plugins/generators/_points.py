"""A table of points, with one row a point."""

import warnings
from typing import Any

import numpy as np
from numpy import ndarray as Array

from cutlab import CutlabError, Notice, Skip, read_table


def read_points(points: Any, classes: Any, labels: Any) -> tuple[str, Array, Any, Any]:
    """What messages call them, their coordinates, and each one's class and label if it has one."""
    if isinstance(points, str) and points == "digits":
        try:
            from sklearn.datasets import load_digits
        except ImportError:
            raise Skip("The digits come with scikit-learn. Install it with pip.") from None
        pixels, digits = load_digits(return_X_y=True)
        return points, pixels, digits, None
    table = read_table(points)
    if labels is None and table.row_names == 1 and len(set(table.values(0))) == len(table):
        labels = table.values(0)
    taken, given = set(range(table.row_names)), []
    for role, key in (("classes", classes), ("labels", labels)):
        if isinstance(key, str | int):
            taken.add(column := table.column(key))
            key = table.values(column)
        elif key is not None and np.shape(key)[:1] != (len(table),):
            raise CutlabError(
                f"{role} must name a column, or give {len(table)} values, one a point."
            )
        given.append(None if key is None else list(key))
    columns = [column for column in range(table.width) if column not in taken]
    if not columns or len(table) < 2:
        raise CutlabError(f"{table.name}: it needs two points or more, with a coordinate each.")
    x = table.numbers(columns, "Correct it, or name that column as classes or labels.")
    suspect = {"id", "index", "label", "class", "target", "y"}
    names = {table.names[i].lower(): table.names[i] for i in columns} if table.names else {}
    if odd := sorted(names.keys() & suspect - ({"y"} if "x" in names else set())):
        said = f"took {names[odd[0]]!r} as a coordinate. If not, name it as classes or labels."
        warnings.warn(f"{table.name}: {said}", Notice, stacklevel=3)
    known, named = given
    if known is not None and not all(isinstance(x, int | np.integer) for x in known):
        known = list(map(str, known))
    return table.name, x, known, named
