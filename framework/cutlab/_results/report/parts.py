"""What a report is made of. Each is described once, and drawn by whoever shows it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pandas import DataFrame

COLOURS = (
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#999933",
    "#882255", "#000000", "#44aa99", "#aa4499", "#8c564b", "#ee3377", "#117733", "#6699cc",
)  # fmt: skip
GREY = "#b8b8b8"
_MOST_COLOURED = 9


class Style(NamedTuple):
    colour: str = GREY
    mark: int = 0  # which of five shapes


class Palette(dict[str, Style]):
    """One style for each method. Of many, the user's own and the best are in colour."""

    def __init__(self, by_merit: Iterable[str], own: Iterable[str] = ()) -> None:
        mine = list(dict.fromkeys(own))
        names = list(dict.fromkeys([*mine, *by_merit]))
        named = names if len(names) <= _MOST_COLOURED else names[: len(mine) + 6]
        super().__init__({x: Style(COLOURS[i % len(COLOURS)], i % 5) for i, x in enumerate(named)})

    def __missing__(self, name: str) -> Style:
        return Style()


@dataclass
class Axis:
    title: str = ""
    log: bool = False
    percent: bool = False
    names: Sequence[str] = ()  # what 0, 1, 2, ... stand for, from the top


@dataclass
class Series:
    name: str
    style: Style
    x: Any
    y: Any
    line: str = "solid"  # or "step", "dot" or ""
    marked: Any = True  # for all points, or for each
    span: tuple[Any, Any] | None = None  # whiskers: the least and the most
    listed: bool = True  # in the legend

    @property
    def entry(self) -> str:
        """Grey series share one entry in the legend."""
        return "others" if self.style.colour == GREY else self.name


@dataclass
class Panel:
    title: str
    x: Axis
    y: Axis
    series: list[Series] = field(default_factory=list)
    rule: float | None = None  # a level on y to compare with


@dataclass
class Chart:
    title: str
    note: str
    panels: list[Panel]


@dataclass
class Table:
    title: str
    numbers: DataFrame
    text: DataFrame  # the same, as it is shown


@dataclass
class Section:
    title: str
    note: str
    tables: list[Table]
    charts: list[Chart] = field(default_factory=list)
