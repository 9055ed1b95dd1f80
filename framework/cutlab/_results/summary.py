"""What a run found, over its seeds and queries."""

import math
from typing import Any

import numpy as np
import pandas
from pandas import DataFrame

from .._base.errors import count
from .._base.task import OK
from .store import load_results
from .table import PARAMETER_PREFIXES, break_even

PARTS = ["graph", "estimator", "sampler", "solver"]
LEAST_SECONDS = 1e-3  # a shorter solve is mostly overhead, and supports no claim of speed
SIZES = ("sampler_keep", "sampler_rho", "sampler_epsilon", "sampler_edges")


def as_table(results: Any) -> DataFrame:
    return results if isinstance(results, DataFrame) else load_results(results)


def settings(table: DataFrame) -> list[str]:
    """The columns that say what ran, seed and query aside."""
    return PARTS + [name for name in table if name.startswith(PARAMETER_PREFIXES)]


def describe(table: DataFrame, part: str, without: tuple[str, ...] = ()) -> "pandas.Series[str]":
    """A part's name, with those of its parameters that tell its uses apart."""
    label = table[part].astype(object).fillna("")
    for name in table:
        if name.startswith(f"{part}_") and name not in without:
            varies = table.groupby(part)[name].transform("nunique", dropna=False).fillna(0) > 1
            shown = table[name].notna() & (varies | (name in (*SIZES, "sampler_groups")))
            key = name.removeprefix(f"{part}_")
            texts = (
                table[name]
                .astype(object)
                .map(lambda x: f"{x:g}" if isinstance(x, float) else str(x))
            )
            label = label.where(~shown, label + f" {key}=" + texts.astype(object))
    return label


def labelled(table: DataFrame) -> DataFrame:
    """The table with each part's name spelt out, and the share of edges kept."""
    kept = table["edges_kept"].astype(float) / table["m"].astype(float)
    names = {part: describe(table, part) for part in PARTS}
    return table.assign(**names, kept=kept, method=describe(table, "sampler", SIZES))


def summarize(results: Any) -> DataFrame:
    """Sum a run up over its seeds and queries.

    Parameters
    ----------
    results : DataFrame or path
        A table of results, or the folder of a run.

    Returns
    -------
    pandas.DataFrame
        One row for each graph, estimator, sampler and solver. Errors and sizes are means, and times
        are medians. `speedup` is end to end for the `queries` that each sample answered: estimating
        and sampling are paid once.

    Examples
    --------
    >>> table = cutlab.run("spec.yaml", "out")
    >>> cutlab.summarize(table).trials.tolist()
    [2, 2]
    """
    table = as_table(results)
    return aggregate(table.assign(kept=labelled(table)["kept"]), settings(table))


def aggregate(table: DataFrame, keys: list[str]) -> DataFrame:
    good = table["status"] == OK
    numbers = [name for name in table if table[name].dtype == float and name not in keys]
    table = table.assign(ok=good, **{name: table[name].where(good) for name in numbers})
    groups = table.assign(off=(table["ratio"] - 1).abs()).groupby(keys, dropna=False, sort=False)
    times = ("estimate_seconds", "sample_seconds", "solve_seconds", "exact_seconds")
    summary = groups.agg(
        trials=("status", "size"), ok=("ok", "sum"), queries=("query", "nunique"),
        strength_cost=("strength_cost", "mean"), kept=("kept", "mean"),
        cut_error_found=("cut_error_found", "mean"),
        cut_error_found_min=("cut_error_found", "min"),
        cut_error_found_max=("cut_error_found", "max"),
        cut_error_bound=("cut_error_bound", "mean"),
        ratio=("ratio", "median"), worst_deviation=("off", "max"),
        **{name: (name, "median") for name in times},
    ).reset_index()  # fmt: skip
    summary["queries"] = queries = summary["queries"].clip(lower=1)
    setup = summary["estimate_seconds"] + summary["sample_seconds"]
    exact, sampled = summary["exact_seconds"], summary["solve_seconds"]
    summary["speedup"] = queries * exact / (setup + queries * sampled)
    summary["break_even_queries"] = [
        math.nan if np.isnan(row).any() else break_even(*row)
        for row in zip(setup, exact, sampled, strict=True)
    ]
    return summary


def headline(table: DataFrame) -> str:
    """The main finding on error, and the main finding on time."""
    table = labelled(against_the_fastest(table))[table["status"] == OK]
    sampled = table[(table["kept"] < 1) | table["groups"].notna()]
    found = [
        _on_error(aggregate(sampled, ["graph", "sampler"]).dropna(subset="cut_error_found")),
        _on_time(aggregate(sampled, ["graph", "solver", "sampler"])),
    ]
    if not any(found) and len(table):
        best = table.iloc[table["strength_cost"].argmin()]
        found = [
            f"The tightest strengths were those of {best['estimator']} on {best['graph']}, "
            f"at a cost of {best['strength_cost']:.2f}."
        ]
    return " ".join(filter(None, found)) or "No trial gave a result."


def _on_error(summary: DataFrame) -> str:
    if summary.empty:
        return ""
    summary = summary[summary["graph"] == summary["graph"].iloc[0]]
    summary = summary[summary["kept"] <= 1.15 * summary["kept"].min()]
    best = summary.loc[summary["cut_error_found"].idxmin()]
    others = summary[summary["sampler"] != best["sampler"]]
    sentence = (
        f"On {best['graph']}, {best['sampler']} kept {best['kept']:.1%} of the edges and its worst "
        f"cut found was off by {best['cut_error_found']:.0%}"
    )
    if others.empty:
        return sentence + "."
    second = others.loc[others["cut_error_found"].idxmin()]
    return f"{sentence}, against {second['cut_error_found']:.0%} for {second['sampler']}."


def _on_time(summary: DataFrame) -> str:
    timed = summary.dropna(subset="speedup")
    if (summary := timed[timed["exact_seconds"] >= LEAST_SECONDS]).empty:
        return "" if timed.empty else "Solving took under a millisecond, too little to compare."
    best = summary.loc[summary["speedup"].idxmax()]
    where = f"{best['solver']} on {best['graph']} with {best['sampler']}"
    asked = count(int(best["queries"]), "query", "queries")
    if best["speedup"] > 1:
        return (
            f"Sparsifying paid most for {where}: {best['speedup']:.1f} times as fast end to end "
            f"over {asked}, and at most {best['worst_deviation']:.1%} off."
        )
    soonest = summary.loc[summary["break_even_queries"].idxmin()]
    if math.isinf(queries := soonest["break_even_queries"]):
        return "Sparsifying did not pay: no solver was faster on a sample."
    return (
        f"Sparsifying did not pay over {count(int(soonest['queries']), 'query', 'queries')}; "
        f"{soonest['solver']} on {soonest['graph']} would break even at {queries:,.0f}."
    )


def against_the_fastest(table: DataFrame) -> DataFrame:
    """With each flow's unsampled time as that of the run's fastest solver on the same query."""
    graph = [name for name in settings(table) if name.startswith("graph")]
    fastest = table.groupby([*graph, "query"], dropna=False)["exact_seconds"].transform("min")
    flows = table["query"].notna() & table["exact_seconds"].notna()
    return table.assign(exact_seconds=fastest.where(flows, table["exact_seconds"]))


def tally(table: DataFrame) -> str:
    counts = ", ".join(f"{n:,} {status}" for status, n in table["status"].value_counts().items())
    return f"{count(len(table), 'trial')}: {counts or 'none done'}."


_FORMATS = {
    "strength_cost": ("cost", "{:.2f}"),
    "estimate_seconds": ("seconds", "{:.2g}"),
    "kept": ("edges kept", "{:.1%}"),
    "cut_error_found": ("worst cut found", "{:.1%}"),
    "cut_error_bound": ("at most", "{:.1%}"),
    "ratio": ("answer ÷ exact", "{:.3f}"),
    "queries": ("queries", "{:,.0f}"),
    "speedup": ("speed-up", "{:.2g}×"),
    "break_even_queries": ("break-even queries", "{:,.0f}"),
}
_VIEWS = [
    ("Estimators", "Cost is Σ w/k ÷ (n − 1): lower means fewer edges for one guarantee.",
     ["estimator"], ["strength_cost", "estimate_seconds"]),
    ("Samplers", "Relative error of cuts, averaged over estimators and seeds.",
     ["sampler"], ["kept", "cut_error_found", "cut_error_bound"]),
    ("Solvers", "Weighed on the original graph. Speed-up is end to end, against the fastest.",
     ["solver", "sampler"], ["ratio", "queries", "speedup", "break_even_queries"]),
]  # fmt: skip


def overview(table: DataFrame) -> list[tuple[str, str, DataFrame]]:
    """Three small tables of text, each with a title and a line that explains it."""
    table, views = labelled(against_the_fastest(table)), []
    table = table[table["status"] == OK]
    for title, note, keys, columns in _VIEWS:
        summary = aggregate(table[table[keys[0]] != ""], ["graph", *keys])
        summary = summary.sort_values(["graph", keys[0]], kind="stable")
        summary.loc[summary["exact_seconds"] < LEAST_SECONDS, ["speedup", "break_even_queries"]] = (
            math.nan
        )
        summary = summary[summary["estimator"] != "none"] if keys == ["estimator"] else summary
        view = summary[["graph", *keys] if table["graph"].nunique() > 1 else keys].copy()
        for column in columns:
            if summary[column].notna().any():
                view[_FORMATS[column][0]] = [_cell(column, x) for x in summary[column]]
        views += [(title, note, view)] if len(view) else []
    return views


def _cell(column: str, value: float) -> str:
    if column == "break_even_queries" and math.isinf(value):
        return "never"
    if column == "speedup" and value >= 10:
        return f"{value:,.0f}×"
    return "" if math.isnan(value) else _FORMATS[column][1].format(value)
