"""Which columns of an edge table are the two ends and the weight."""

import re
from collections.abc import Sequence
from typing import Any

from .errors import CutlabError, notice, suggest

Weight = str | int | bool | None

_STEMS = ("node", "vertex", "id", "name", "user", "protein", "gene", "author", "person", "v", "n")
_ENDS = [
    ("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("src", "tgt"),
    ("source", "destination"), ("source", "dest"), ("source", "sink"), ("origin", "destination"),
    ("sender", "receiver"), ("tail", "head"), ("row", "col"), ("row", "column"), ("u", "v"),
    ("i", "j"), *((stem + a, stem + b) for stem in _STEMS for a, b in ("12", "ab")),
]  # fmt: skip
_ONE_WAY = [("from", "to"), ("tail", "head"), ("origin", "destination"), ("sender", "receiver")]
_WEIGHTS = ("weight", "weights", "edgeweight", "w", "wt", "capacity", "cap", "value", "count")
_DIRECTIONS = ("type", "directed", "direction", "edgetype")
_NOT_WEIGHTS = ("", "id", "key", "label", *_DIRECTIONS)


def plain_name(name: Any) -> str:
    return re.sub(r"[\W_]+", "", re.sub(r"\(.*\)\s*$", "", str(name)).lower())


def unweighted(weight: Weight) -> bool:
    return weight is False or (isinstance(weight, str) and weight.lower() == "none")


def known_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The positions of a pair such as source and target, or FromNodeId and ToNodeId."""
    plain = [plain_name(name) for name in names]
    bare = [re.sub(r"(?<=.)(node|vertex)?(id|name|label)?$", "", name, count=1) for name in plain]
    for spelling in (plain, bare):
        for first, second in _ENDS:
            if first in spelling and second in spelling:
                return spelling.index(first), spelling.index(second)
    return None


def one_way(names: Sequence[Any]) -> str:
    """Given those of the ends and the weight: the names, if they suggest a network of arcs."""
    plain = tuple(map(plain_name, names))
    suggests = plain[2:] in (("capacity",), ("cap",)) or plain[:2] in _ONE_WAY
    return ", ".join(map(repr, names)) if suggests else ""


def first_named(names: Sequence[Any], usual: Sequence[str]) -> int | None:
    """The position of the column that has the first of the `usual` plain names."""
    plain = [plain_name(name) for name in names]
    return next((plain.index(name) for name in usual if name in plain), None)


def known_weight(names: Sequence[Any]) -> int | None:
    return first_named(names, _WEIGHTS)


def known_direction(names: Sequence[Any]) -> int | None:
    """The position of a column that may say of each edge whether it is directed."""
    return next((i for i, name in enumerate(names) if plain_name(name) in _DIRECTIONS), None)


def is_total(label: Any) -> bool:
    return isinstance(label, str) and plain_name(label) in ("total", "totals", "grandtotal", "sum")


def says_directed(name: Any, value: Any) -> bool:
    word = str(value).strip().lower()
    return word == "directed" or (plain_name(name) == "directed" and word in ("true", "1", "yes"))


def choose_weight(names: Sequence[Any], weight: Weight, source: str) -> Any:
    """The name of the column or attribute that holds the weights, or None for unit weights."""
    if unweighted(weight):
        return None
    if weight is not None and weight is not True:
        matches = [name for name in names if name == weight]
        matches += [name for name in names if plain_name(name) == plain_name(weight)]
        if not matches:
            hint = suggest(weight, map(str, names))
            raise CutlabError(f"{source} has nothing named {weight!r} to use as weight. {hint}")
        return matches[0]
    if (found := known_weight(names)) is not None:
        if rivals := [n for n in names if plain_name(n) in _WEIGHTS and n != names[found]]:
            notice(
                f"{source}: took {names[found]!r} as the weight, and not {rivals[0]!r}. "
                "Set weight to choose."
            )
            return names[found]
        if plain_name(names[found]) in ("value", "count"):
            notice(
                f"{source}: took {names[found]!r} as the weight. Set weight to none to ignore it."
            )
        return names[found]
    if others := [repr(name) for name in names if plain_name(name) not in _NOT_WEIGHTS]:
        notice(f"{source}: all weights are 1. To use {' or '.join(others[:4])}, set weight to it.")
    return None


def choose_columns(
    names: Sequence[str] | None, width: int, weight: Weight, source: str
) -> tuple[int, int, int | None]:
    """Positions from 0. A numeric `weight` counts columns from 1, as a person would."""
    if width < 2:
        raise CutlabError(f"{source} has {width} column(s). An edge needs two, one for each end.")
    ends = known_ends(names) if names else None
    numbered = not isinstance(weight, bool) and str(weight).isdecimal()
    third = None
    if numbered and weight not in (names or ()):
        third = int(weight or 0) - 1
        if not 0 <= third < width or third in (ends or (() if names else (0, 1))):
            raise CutlabError(
                f"{source}: column {weight} cannot be the weight. Columns count from 1, "
                f"there are {width}, and two of them are the ends."
            )
    elif names:
        reserved = None if ends else known_weight(names)
        guess = ends or [i for i in range(width) if i != reserved][:2]
        spare = [n for i, n in enumerate(names) if i not in guess or (n == weight and not ends)]
        chosen = choose_weight(spare, weight, source)
        third = None if chosen is None else list(names).index(chosen)
    elif isinstance(weight, str) and not unweighted(weight):
        raise CutlabError(f"{source} has no header to find {weight!r} in. Give its column number.")
    elif width > 2 and not unweighted(weight):
        third = 2
        if width > 3 and weight is None:
            notice(
                f"{source}: took column 3 of {width} as the weight and ignored the rest. "
                "Set weight to another column number, or to none."
            )
    if ends is None:
        free = [i for i in range(width) if i != third and (not names or names[i] != "")]
        if len(free) < 2:
            raise CutlabError(f"{source} needs two columns for the ends besides the weight.")
        ends = free[0], free[1]
        if names and width > 2 + (third is not None):
            notice(
                f"{source}: took {names[ends[0]]!r} and {names[ends[1]]!r} as the ends of each "
                "edge. Name two columns source and target to choose others."
            )
    return *ends, third
