"""Rows against each other: the best answer to each question, and claims that it refutes."""

from typing import Any

import numpy as np
import pandas
from pandas import DataFrame

from .._base.task import INVALID, OK

TIE = 1e-9


def gap(value: Any, best: Any) -> Any:
    """How far a value is from the best, as a share of it. Rounding is no gap."""
    share = (value - best).abs() / best.abs()
    return share.mask((value == best) | (share <= TIE), 0.0)


def judge(table: DataFrame, questions: Any, samples: Any = None) -> DataFrame:
    """Fill `best_value` and `gap`. Given marks of the `samples`, refute claims to be exact too."""
    asked = [pandas.Series(questions, table.index, object)]
    asked += [table[name].fillna("") for name in ("query", "problem", "problem_settings")]
    exact, flow = table["claims_exact"].fillna(False).astype(bool), table["problem"] == "max-flow"
    whole = (table["edges_kept"] == table["m"]).fillna(False).astype(bool)
    sign = np.where(table["better"] == "higher", -1.0, 1.0)  # so that less is better
    value, unsampled, sampled = (sign * table[x] for x in ("value", "exact_value", "sample_value"))
    # A flow that is not a maximum lies below the optimum, and a cut above it.
    below = flow & (table["groups"].notna() | (whole & ~exact))
    above = np.fmin(value.mask(below), unsampled.mask(flow & ~exact))
    under = np.fmax(value.where(below), unsampled.where(flow))
    least, most = above.groupby(asked).transform("min"), under.groupby(asked).transform("max")
    best = least.where(~below & least.notna(), most).where(table["solver"].notna())
    table = table.assign(best_value=sign * best + 0.0, gap=gap(value, best))
    if samples is None:
        return table
    on_sample = [*asked, pandas.Series(samples, table.index, object)]
    for own, rivals, keys, where in (
        (unsampled, above, asked, ""),
        (sampled, sampled, on_sample, " on the sample"),
    ):
        best = rivals.groupby(keys).transform("min")
        beaten = exact & ~flow & (table["status"] == OK) & (gap(own, best) > 0)
        winner = table["solver"].where(rivals == best).groupby(keys).transform("first")
        own, best = sign * own + 0.0, sign * best + 0.0
        for i in table.index[beaten]:
            table.loc[i, ["status", "guaranteed"]] = INVALID, False
            table.loc[i, "message"] = (
                f"{table['solver'][i]}: It claims to be exact, but found {own[i]:.12g}{where} "
                f"where {winner[i]} found {best[i]:.12g}. A heuristic must declare exact=False."
            )
    return table
