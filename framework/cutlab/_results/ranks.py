"""Samples against each other at equal size: who is best, and who is within seed noise of it."""

import math

import numpy as np
import pandas
from pandas import DataFrame

from .._base.task import INVALID
from .names import Score

SIGNIFICANCE = 0.05
_SAME_BUDGET, _SAME_SIZE = 1.005, 1.1
OVER, WRONG, ALONE, ABSENT = "over budget", "wrong", "no rival of its size", "no sample"


def samples(rows: DataFrame) -> DataFrame:
    """One of the `labelled` rows for each sample, with its `league`: those of one size.

    Its `gap` is the mean over its queries. `unranked` is the reason for having no rank, if any.
    """
    rows, keys = rows[rows["sampler:name"] != "none"], ["graph", "method", "size"]
    rows = rows[rows["groups"].isna()]
    rows = rows.assign(gap=rows.groupby([*keys, "seed"])["gap"].transform("mean"))
    rows = rows.drop_duplicates([*keys, "seed"])
    absent = rows["edges_kept"].isna()
    rows = rows.assign(league=_leagues(rows), unranked="")

    def throughout(mask: "pandas.Series[bool]", how: str) -> "pandas.Series[bool]":
        return mask.groupby([rows["method"], rows["size"]]).transform(how).astype(bool)

    rivals = rows.groupby(["graph", "league"])["method"].transform("nunique")
    alone = (rivals == 1) & _budgets(rows).isna() & (rows["method"].nunique() > 1)
    for reason, mask in (
        (ALONE, alone),
        (ABSENT, throughout(absent, "all")),
        (OVER, throughout(rows["over_budget"].astype(bool), "any")),
        (WRONG, throughout(absent & (rows["status"] == INVALID), "any")),
    ):
        rows.loc[mask, "unranked"] = reason
    return rows


def _budgets(rows: DataFrame) -> "pandas.Series[float]":
    """The share of the edges that was asked for."""
    asked = rows.reindex(columns=["sampler_keep", "sampler_edges"]).astype(object)
    keep, edges = (pandas.to_numeric(asked[x], errors="coerce").astype(float) for x in asked)
    return keep.fillna(edges / rows["m"].astype(float))


def _leagues(rows: DataFrame) -> list[str]:
    """Equal budgets meet. A sample without one meets those that kept about as much."""
    keys = ["graph", "method", "size"]
    entries = (
        rows.assign(budget=_budgets(rows)).groupby(keys, sort=False)[["budget", "kept"]].mean()
    )
    found, leagues = {}, dict[str, list[tuple[float, str]]]()
    for key, budget, kept in entries.sort_values(["budget", "kept"]).itertuples():
        share, within = (kept, _SAME_SIZE) if math.isnan(budget) else (budget, _SAME_BUDGET)
        own = leagues.setdefault(key[0], [])
        near = (name for other, name in own if other / within <= share <= other * within)
        if (name := next(near, None)) is None:
            name = key[2] if not math.isnan(budget) or math.isnan(kept) else f"{kept:.1%} kept"
            own.append((share, name))
        found[key] = name
    return [found[key] for key in rows[keys].itertuples(index=False, name=None)]


def standings(rows: DataFrame, scores: list[Score]) -> DataFrame:
    """A row for each graph, method, size and metric, with the `mean` over seeds and a `rank`.

    The rank is one more than the number in its league that are better beyond seed noise. A method
    without a value comes last.
    """
    found = []
    for (graph, league), group in rows.groupby(["graph", "league"], sort=False):
        entries = list(group.groupby(["method", "size"], sort=False))
        ranked = [not own["unranked"].iloc[0] for _, own in entries]
        for score in scores:
            sign = 1 if score.better == "higher" else -1
            values = [sign * own[score.column].dropna().to_numpy(float) for _, own in entries]
            rivals = [x for x, able in zip(values, ranked, strict=True) if able and len(x)]
            for (key, _), own, able in zip(entries, values, ranked, strict=True):
                mean, rank = sign * own.mean() + 0.0 if len(own) else math.nan, math.nan
                if able and rivals and score.better:
                    rank = 1 + sum(_beats(other, own) for other in rivals)
                found.append((graph, league, *key, score.name, mean, rank))
    return DataFrame(found, columns=["graph", "league", "method", "size", "metric", "mean", "rank"])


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
