"""What a run found, over its seeds and queries."""

import math
from typing import Any

import numpy as np
from pandas import DataFrame

from .._base.errors import count
from .._base.task import OK
from .judge import gap
from .load import as_table
from .names import graph_names, parameter_columns, settings
from .table import COLUMNS, MEASURED, break_even, outward

_OF_A_SAMPLE = ("strength_cost", "kept", "cut_error_found", "cut_error_bound")


def summarize(results: Any) -> DataFrame:
    """Sum a run up over its seeds and queries.

    Parameters
    ----------
    results : DataFrame, path or list of paths
        A table of results, or what `load_results` takes.

    Returns
    -------
    pandas.DataFrame
        One row for each run, graph, estimator, sampler and solver, with their parameters. Metrics
        and sizes are means over the samples, and times are medians. `speedup` is end to end for all
        the `queries` that a sample answered, and `speedup_one_query` for one, both against the same
        solver. `speedup_against_fastest` is for all, against the fastest that gave the best answer.

    Examples
    --------
    >>> table = cutlab.run("spec.yaml", "out")
    >>> cutlab.summarize(table).trials.tolist()
    [2, 2]
    """
    table = as_table(results)
    return outward(aggregate(table, settings(table)))


def metric_columns(table: DataFrame) -> list[str]:
    """Whatever else is a number, such as a column that the user has added."""
    ours = {*COLUMNS, *parameter_columns(table)}
    return [name for name in table if name not in ours and table[name].dtype == float]


def aggregate(table: DataFrame, keys: list[str]) -> DataFrame:
    measured, good = metric_columns(table), table["status"] == OK
    means = table[measured]
    table = table.assign(kept=table["edges_kept"].astype(float) / table["m"].astype(float))
    again = table.duplicated([*dict.fromkeys([*keys, *settings(table)]), "seed"])
    once = [*_OF_A_SAMPLE, "estimate_seconds", "sample_seconds"]
    answers = ["ratio", "gap", "solve_seconds", "exact_seconds"]
    table = table.assign(fastest=_fastest(table).where(good), ok=good)
    table = table.assign(**{name: table[name].where(good) for name in answers})
    table = table.assign(
        off=(table["ratio"] - 1).abs(),
        charged=(table["estimate_seconds"] * table["strengths_used"].astype(float)).mask(again),
        **{name: table[name].mask(again) for name in once},
    )
    times = ("estimate_seconds", "sample_seconds", "solve_seconds", "exact_seconds")
    summary = table.groupby(keys, dropna=False, sort=False).agg(
        trials=("status", "size"), ok=("ok", "sum"), queries=("query", "nunique"),
        **{name: (name, "mean") for name in _OF_A_SAMPLE},
        cut_error_found_min=("cut_error_found", "min"),
        cut_error_found_max=("cut_error_found", "max"),
        ratio=("ratio", "median"), worst_deviation=("off", "max"),
        gap=("gap", "mean"), worst_gap=("gap", "max"), over_budget=("over_budget", "any"),
        **{name: (name, "median") for name in times},
        fastest_seconds=("fastest", "median"), charged=("charged", "median"),
        sampled=("break_even_queries", "count"),
    )  # fmt: skip
    means = means.mask(again, axis=0) if measured else means
    means = means.groupby([table[key] for key in keys], dropna=False, sort=False).mean()
    setup = summary.pop("charged") + summary["sample_seconds"]
    queries = summary["queries"] = summary["queries"].clip(lower=1)
    exact, solve = summary["exact_seconds"], summary["solve_seconds"]
    summary["speedup"] = queries * exact / (setup + queries * solve)
    summary["speedup_one_query"] = exact / (setup + solve)
    summary["speedup_against_fastest"] = summary["speedup"] * summary["fastest_seconds"] / exact
    summary["setup_seconds"] = setup
    summary["break_even_queries"] = break_evens(
        setup.where(summary.pop("sampled") > 0), exact, solve
    )
    for name in measured:
        summary[f"{MEASURED}{name}" if name in summary else name] = means[name].to_numpy()
    return summary.reset_index()


def break_evens(*seconds: Any) -> list[float]:
    rows = zip(*seconds, strict=True)
    return [math.nan if np.isnan(row).any() else break_even(*row) for row in rows]


def _fastest(table: DataFrame) -> Any:
    """The least unsampled time on each row's question: its own, or a best answer's."""
    best = (table["status"] == OK) & (gap(table["exact_value"], table["best_value"]) == 0)
    question = [table[name].fillna("") for name in ("query", "problem", "problem_settings")]
    graphs = table["graph"] if "method" in table else graph_names(table)
    least = table["exact_seconds"].where(best).groupby([graphs, *question]).transform("min")
    return least.where(least < table["exact_seconds"], table["exact_seconds"])


def tally(table: DataFrame) -> str:
    counts = ", ".join(f"{n:,} {status}" for status, n in table["status"].value_counts().items())
    return f"{count(len(table), 'trial')}: {counts or 'none done'}."
