"""Methods against metrics: who is best, and who is within seed noise of the best."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas
from pandas import DataFrame

from .._base.task import OK
from .summary import SIZES, describe, labelled

SIGNIFICANCE = 0.05


class Score(NamedTuple):
    column: str
    name: str
    higher: bool  # is better


def scores_of(table: DataFrame, info: dict[str, Any]) -> list[Score]:
    """The run's metrics that say which way is good, and that have some value."""
    declared = info.get("scores", {"cut_error_found": ["cut-error", "lower"]})
    return [
        Score(column, name, better == "higher")
        for column, (name, better) in declared.items()
        if column in table and table[column].notna().any()
    ]


def samples(table: DataFrame) -> DataFrame:
    """One row for each sample, with its `method` and `size` spelt out."""
    named = labelled(table)
    several = named["estimator"].groupby(named["method"]).transform("nunique") > 1
    method = named["method"].where(~several, named["method"] + " by " + named["estimator"])
    sized = table[["sampler", *(name for name in SIZES if name in table)]].assign(sampler="")
    named = named.assign(method=method, size=describe(sized, "sampler").str.strip())
    named = named[(table["status"] == OK) & table["groups"].isna() & (table["sampler"] != "none")]
    return named.drop_duplicates(["graph", "method", "size", "seed"])


def standings(rows: DataFrame, scores: list[Score]) -> DataFrame:
    """A row for each graph, size, method and metric, with the `mean` over seeds and a `rank`.

    The rank is one more than the number of methods that are better beyond seed noise. A method
    without a value comes last.
    """
    found = []
    for (graph, size), group in rows.groupby(["graph", "size"], sort=False):
        for score in scores:
            by_method = group.groupby("method", sort=False)[score.column]
            values = {method: x.dropna().to_numpy(float) for method, x in by_method}
            for method, own in values.items() if group[score.column].notna().any() else ():
                sign = 1 if score.higher else -1
                beaten = sum(_beats(sign * other, sign * own) for other in values.values())
                mean = own.mean() if len(own) else math.nan
                found.append((graph, size, method, score.name, mean, 1 + beaten))
    return DataFrame(found, columns=["graph", "size", "method", "metric", "mean", "rank"])


def _beats(a: np.ndarray, b: np.ndarray) -> bool:
    if not len(a) or not len(b):
        return len(a) > 0
    if a.mean() <= b.mean() or math.isclose(a.mean(), b.mean(), rel_tol=1e-9, abs_tol=1e-12):
        return False
    if min(len(a), len(b)) < 2 or not np.isfinite([*a, *b]).all():
        return True
    return chance_of_noise(a, b) < SIGNIFICANCE or bool(b.max() < _worst_expected(a))


def _worst_expected(a: np.ndarray) -> float:
    """The low end of its prediction interval. Welch's test alone never beats an erratic method."""
    from scipy.special import stdtrit

    spread = a.std(ddof=1) * math.sqrt(1 + 1 / len(a))
    return float(a.mean() + stdtrit(len(a) - 1, SIGNIFICANCE / 2) * spread)


def chance_of_noise(a: np.ndarray, b: np.ndarray) -> float:
    """Welch's two-sided p-value for two sets of seeds; 0 if neither varies."""
    from scipy.special import stdtr

    parts = np.array([x.var(ddof=1) / len(x) for x in (a, b)])
    if parts.sum() <= (1e-12 * max(abs(a.mean()), abs(b.mean()))) ** 2:
        return 0.0
    freedom = 1 / (np.square(parts / parts.sum()) / [len(a) - 1, len(b) - 1]).sum()
    return float(2 * stdtr(freedom, -abs(a.mean() - b.mean()) / np.sqrt(parts.sum())))


def board(ranked: DataFrame) -> DataFrame:
    """Methods by rising mean rank, against metrics, as text.

    For one graph and size a cell is the mean, with * if no method is better beyond seed noise.
    For several it is the mean rank, with * on the least.
    """
    cells = ranked.groupby(["method", "metric"], sort=False)[["mean", "rank"]].mean()
    if len(ranked[["graph", "size"]].drop_duplicates()) == 1:
        texts = [_number(x) + "*" * (rank == 1) for x, rank in cells.itertuples(index=False)]
    else:
        least = cells["rank"].groupby("metric").transform("min")
        texts = [f"{x:.1f}" + "*" * (x == low) for x, low in zip(cells["rank"], least, strict=True)]
    wide = pandas.Series(texts, cells.index).unstack()[list(ranked["metric"].unique())].fillna("")
    overall = ranked.groupby("method", sort=False)["rank"].mean().sort_values(kind="stable")
    wide = wide.loc[overall.index]
    wide.insert(0, "rank", [f"{x:.1f}" for x in overall])
    return wide.reset_index()


def _number(x: float) -> str:
    return (
        "-"
        if math.isnan(x)
        else f"{x:,.0f}"
        if abs(x) >= 100
        else f"{x:.3g}"
        if abs(x) >= 1
        else f"{x:.3f}"
    )
