"""A chunk's rows as edges, and the edges of several chunks as one list."""

from typing import Any, NamedTuple

import numpy as np

from ..._base.columns import (
    Weight,
    choose_columns,
    is_total,
    known_direction,
    one_way,
    says_directed,
)
from ..._base.errors import CutlabError, notice
from ..._graph.labels import Labels
from ..edges.assemble import RawEdges
from .chunks import Chunk

_CLASHES = {
    (".", ","): "has both decimal points and decimal commas. Write every weight alike",
    ("directed", "undirected"): "mixes arcs and edges. Give each edge as two arcs",
    ("float ids", "text"): "has ids such as 2.0 among names that are text. Write them as 2",
}


class Roles(NamedTuple):
    """Which columns make an edge."""

    first: int
    second: int
    weight: int | None
    direction: int | None  # one that may say "Directed"

    @classmethod
    def of(cls, names: list[str] | None, width: int, weight: Weight, source: str) -> "Roles":
        chosen, direction = (
            choose_columns(names, width, weight, source),
            known_direction(names or ()),
        )
        return cls(*chosen, None if direction in chosen else direction)

    @property
    def wanted(self) -> list[int]:
        return [column for column in self if column is not None]


def edges_of(chunk: Chunk, roles: Roles) -> RawEdges:
    (labels, u, v), names = chunk.ids(roles.first, roles.second), chunk.names
    fix = "Correct it, or set weight to another column or to none."
    w = np.ones(len(u)) if roles.weight is None else chunk.weights(roles.weight, fix)
    raw = RawEdges(labels, u, v, w, place=chunk.place, listed=True)
    if len(u) and is_total(last := labels[u[-1]]) and np.count_nonzero(u == u[-1]) == 1:
        notice(
            f"{chunk.name}, {chunk.place(len(u) - 1)}: took {last!r} as a vertex. If this row is "
            "a sum, remove it."
        )
    raw.one_way = one_way([names[i] for i in roles[:3] if i is not None] if names else [])
    if roles.direction is None or not names:
        return raw
    codes, words = chunk.coded(roles.direction)
    arcs = np.array([says_directed(names[roles.direction], word) for word in words], bool)
    return raw.directed_where(arcs[codes], chunk.name)


def kinds_of(raw: RawEdges) -> set[str]:
    """What the parts of one table may not disagree on."""
    text = not raw.labels._integers and any(isinstance(x, str) for x in raw.labels)
    return (
        {"directed" if raw.directed else "undirected", "text" * text} - {""}
        if len(raw.u)
        else set()
    )


def check_kinds(kinds: set[str], name: str) -> None:
    """`name` is the part that has brought the last of them."""
    for clash, said in _CLASHES.items():
        if kinds.issuperset(clash):
            raise CutlabError(f"With {name}, the table {said}.")


def joined(parts: list[tuple[str, RawEdges]]) -> RawEdges:
    """An id means the same in every part: if some are text, all are."""
    import pandas

    raws = [raw for _, raw in parts]
    spell: Any = str if any("text" in kinds_of(raw) for raw in raws) else None
    own = [
        np.array([*map(spell, r.labels)], object) if spell else np.asarray(r.labels) for r in raws
    ]
    index, distinct = pandas.factorize(np.concatenate(own), sort=True)
    firsts, starts = (np.cumsum([0, *map(len, x)]) for x in (own, [raw.u for raw in raws]))
    u, v = (
        np.concatenate(
            [index[first:][getattr(r, end)] for first, r in zip(firsts, raws, strict=False)]
        )
        for end in "uv"
    )

    def place(i: int) -> str:
        at = int(np.searchsorted(starts, i, "right")) - 1
        return f"{parts[at][0]}, {raws[at].place(i - starts[at])}"

    found = RawEdges(Labels(distinct), u, v, np.concatenate([raw.w for raw in raws]), place=place)
    found.directed, found.listed = any(raw.directed for raw in raws), True
    found.one_way = next((raw.one_way for raw in raws if len(raw.u)), "")
    if originals := [raw.original for raw in raws if raw.original]:

        def original() -> Any:
            table = pandas.concat([part() for part in originals], ignore_index=True)
            return table.astype(dict.fromkeys(("source", "target"), str)) if spell else table

        found.original = original
    return found


def with_other_columns(chunk: Chunk, roles: Roles) -> Any:
    """The rows as a frame: their ends as labels, and every column that is no part of an edge."""
    import pandas

    labels, u, v = chunk.ids(roles.first, roles.second)
    table = {"source": labels[u], "target": labels[v]}
    for i in range(chunk.width):
        if i not in roles[:3]:
            name, (codes, values) = chunk.names[i] if chunk.names else "", chunk.coded(i)
            key = f"column {i + 1}" if name in ("", *table, "weight") else name
            table[key] = np.fromiter(values, object, len(values))[codes]
    return pandas.DataFrame(table | {"weight": 0.0}).infer_objects()
