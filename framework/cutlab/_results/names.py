"""What to call each graph, method and metric of a table, so that no two settings share a name."""

import json
from typing import Any, NamedTuple

import numpy as np
import pandas
from pandas import DataFrame

from .._base.task import FINAL, INVALID
from .judge import gap
from .table import COLUMNS, MEASURED, PARAMETER_PREFIXES

PARTS = ["graph", "estimator", "sampler", "solver"]
SIZES = ("sampler_keep", "sampler_rho", "sampler_epsilon", "sampler_edges")


class Score(NamedTuple):
    column: str
    name: str
    better: str | None  # "lower" or "higher", for a metric that ranks


def scores_of(table: DataFrame) -> list[Score]:
    """The table's metrics that have some value."""
    found = {}
    for text in table["metrics"].dropna().unique():
        for column, (name, better) in json.loads(text).items():
            taken = (MEASURED * 2 + column, MEASURED + column, column)
            own = [x for x in taken if x in table and (x not in COLUMNS or name == "cut-error")]
            if own and table[own[0]].notna().any():
                found[name] = Score(own[0], name, better)
    return list(found.values())


def parameter_columns(table: DataFrame) -> list[str]:
    return [name for name in table if str(name).startswith(PARAMETER_PREFIXES)
            and name not in COLUMNS]  # fmt: skip


def settings(table: DataFrame) -> list[str]:
    """The columns that say what ran, seed and query aside."""
    return ["run"] * ("run" in table) + PARTS + parameter_columns(table)


def describe(table: DataFrame, part: str, without: tuple[str, ...] = ()) -> "pandas.Series[str]":
    """A part's name, with those of its parameters that tell its uses apart."""
    label = table[part].astype(object).fillna("")
    for name in parameter_columns(table):
        if name.startswith(f"{part}_") and name not in without:
            varies = table.groupby(part)[name].transform("nunique", dropna=False).fillna(0) > 1
            shown = table[name].notna() & (varies | (name in (*SIZES, "sampler_groups")))
            texts = table[name].astype(object).map(_text).astype(object)
            label = label.where(~shown, label + f" {name.removeprefix(f'{part}_')}=" + texts)
    return label


def _text(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def graph_names(table: DataFrame) -> "pandas.Series[str]":
    """Each run has its own graphs."""
    names = describe(table, "graph")
    return table["run"].astype(object) + " · " + names if len(runs_of(table)) > 1 else names


def runs_of(table: DataFrame) -> list[tuple[str, DataFrame]]:
    return list(table.groupby("run", sort=False)) if "run" in table else [("", table)]


def labelled(table: DataFrame) -> DataFrame:
    """Each part spelt out, with its plugin's bare name under `part:name`; `method`, `size`, `kept`.

    A method is a sampler without its size, and with its estimator where it has several.
    """
    names = {part: describe(table, part) for part in PARTS} | {"graph": graph_names(table)}
    method = describe(table, "sampler", SIZES)
    several = names["estimator"].groupby(method).transform("nunique") > 1
    sized = table[["sampler", *(name for name in SIZES if name in table)]].assign(sampler="")
    extra = table["problem_settings"].astype(object)
    problem = table["problem"].astype(object)
    return table.assign(
        **{f"{part}:name": table[part] for part in PARTS},
        **names,
        method=method.where(~several, method + " by " + names["estimator"]),
        size=describe(sized, "sampler").map(str.strip),
        kept=table["edges_kept"].astype(float) / table["m"].astype(float),
        problem=problem.where(extra.isna(), problem + " " + extra),
        query=table["query"].astype(object).fillna(""),
    )


def whole_solves(rows: DataFrame) -> DataFrame:
    """A row for each solver, graph and query without sampling, from `labelled` rows.

    It has `solved`, `wrong`, `seconds`, `gap`, and `ratio` to the fastest on the same question.
    """
    rows = rows[(rows["solver"] != "") & rows["edges_kept"].notna()]
    rows = rows[rows["status"].isin(FINAL) | rows["value"].notna() | _blamed(rows)]
    wrong = (rows["status"] == INVALID) & _blamed(rows)
    question = ["problem", "graph", "query"]
    found = (
        rows.assign(
            wrong=wrong,
            solved=rows["exact_value"].notna() & ~wrong,
            gap=gap(rows["exact_value"], rows["best_value"]),
        )
        .groupby([*question, "solver"], sort=False)
        .agg(
            solved=("solved", "any"), wrong=("wrong", "any"), m=("m", "first"),
            seconds=("exact_seconds", "median"), gap=("gap", "mean"),
        )
        .reset_index()
    )  # fmt: skip
    found["solved"] &= ~found["wrong"]
    right = ~found.groupby(["problem", "solver"])["wrong"].transform("any").astype(bool)
    fastest = found["seconds"].where(right).groupby([found[x] for x in question]).transform("min")
    return found.assign(ratio=found["seconds"] / fastest)


def _blamed(rows: DataFrame) -> np.ndarray:
    """Whether a row's message is about its solver."""
    pairs = zip(rows["solver:name"], rows["message"].fillna(""), strict=True)
    return np.array(
        [f"{name}: " in said or f"{name} without " in said for name, said in pairs], bool
    )
