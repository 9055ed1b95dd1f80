"""Scoreboards as tables of text."""

import math
from typing import Any

from pandas import DataFrame

from ..names import Score
from ..ranks import standings
from .charts import LEAST_SECONDS
from .parts import Table

CLOSE = 0.05  # a quick answer that is further off than this is no gain


def number(x: float) -> str:
    if math.isnan(x):
        return "-"
    if abs(x) >= 100:
        return f"{x:,.0f}" if abs(x) < 1e9 else f"{x:.3g}"
    return f"{x:.3f}" if 0.1 <= abs(x) < 1 else f"{x:.3g}"


def share(x: float) -> str:
    return "-" if math.isnan(x) else f"{x:.1%}" if x == 0 or x >= 1e-3 else f"{100 * x:.2g}%"


def times(x: float) -> str:
    return "-" if math.isnan(x) else f"{number(x)}×"


def _queries(x: float) -> str:
    return "-" if math.isnan(x) else "never" if math.isinf(x) else f"{x:,.0f}"


_FORMATS: dict[str, Any] = {
    "kept": share, "solved": share, "gap": share, "worst_gap": share, "time_ratio": times,
    "queries": _queries, "speedup_all_queries": times, "speedup_one_query": times,
    "break_even_queries": _queries,
}  # fmt: skip
_HEADINGS = {
    "time_ratio": "time ÷ fastest", "strength_cost": "cost", "worst_gap": "worst gap",
    "speedup_all_queries": "speed-up, all queries", "speedup_one_query": "speed-up, one query",
    "break_even_queries": "break-even queries",
}  # fmt: skip


def as_text(title: str, board: DataFrame, ours: bool = True) -> Table:
    """Unless the columns are `ours`, their names mean nothing special."""
    formats, headings = (_FORMATS, _HEADINGS) if ours else ({}, {})
    numbers = board.drop(columns=["league:", "why:"], errors="ignore")
    text = numbers.astype(object)
    for name in numbers:
        if numbers[name].dtype.kind in "fi":
            text[name] = [formats.get(name, number)(x) for x in numbers[name]]
    if "why:" in board:
        pairs = zip(board["rank"], board["why:"], strict=True)
        text["rank"] = [why or "-" if math.isnan(x) else f"{round(x, 1):g}" for x, why in pairs]
    return Table(title, numbers, text.rename(columns=headings))


def sampler_tables(board: DataFrame, rows: DataFrame, scores: list[Score]) -> list[Table]:
    """One for each size. Stars run from the best value down, as far as it is within seed noise."""
    found, tables = standings(rows, scores), []
    for league, own in board.groupby("league:", sort=False):
        sizes = own.pop("size")
        if sizes.nunique() > 1 or sizes.iloc[0] != league:
            own["method"] = (own["method"] + " " + sizes).map(str.strip)
        table = as_text(league, own)
        for score in (score for score in scores if score.better and own["rank"].count() > 1):
            values = own[score.name][own["rank"].notna()].dropna()
            values = values.sort_values(ascending=score.better == "lower")
            ranks = found[found["metric"] == score.name].groupby(["method", "size"])["rank"].max()
            for i, value in values.items():
                if value != values.iloc[0] and ranks[board["method"][i], sizes[i]] != 1:
                    break
                table.text.loc[i, score.name] += "*"
        tables.append(table)
    return tables


def payoff_table(found: DataFrame) -> Table:
    """From `payoffs`, with the best first."""
    timed = found["fastest_seconds"] >= LEAST_SECONDS
    one = found["fastest_seconds"] / (found["setup_seconds"] + found["solve_seconds"])
    board = found[["graph", "solver", "sample", "gap", "worst_gap", "queries"]].assign(
        speedup_all_queries=found["speedup_against_fastest"].where(timed),
        speedup_one_query=one.where(timed),
        break_even_queries=found["break_even_queries"].where(timed),
    )
    board = board.sort_values("speedup_all_queries", ascending=False, kind="stable")
    board = board.sort_values("worst_gap", key=lambda gap: gap > CLOSE, kind="stable")
    board = board.drop(columns=["graph"] * (board["graph"].nunique() == 1))
    return as_text("", board.dropna(axis=1, how="all").reset_index(drop=True))
