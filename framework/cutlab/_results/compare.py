"""What changed between two runs by more than seeds can explain."""

import math
from typing import Any

import numpy as np
import pandas
from pandas import DataFrame

from .._base.task import OK
from .load import as_table
from .names import PARTS, labelled, settings
from .ranks import chance_of_noise
from .table import COLUMNS

_ANSWERS = ["strength_cost", "edges_kept", "value", "exact_value", "ratio", "lower_bound"]
_ERRORS = ["cut_error_found", "cut_error_bound"]
_TIMES = ["estimate_seconds", "sample_seconds", "solve_seconds", "exact_seconds"]
_SIGNIFICANCE = 0.01


def compare(before: DataFrame, after: DataFrame) -> dict[str, Any]:
    """Settings that only one run has, and for the rest, the measures that differ."""
    before, after = as_table(before), as_table(after)
    both = pandas.concat([before.assign(run_=0), after.assign(run_=1)], ignore_index=True)
    keys, names = settings(both), labelled(both)[PARTS]
    measured = [name for name in both if name not in (*COLUMNS, *keys, "run_")]
    found: dict[str, Any] = {"compared": 0, "changes": [], "only_before": [], "only_after": []}
    for _, rows in both.groupby(keys, dropna=False, sort=False):
        setting = " · ".join(filter(None, names.loc[rows.index[0]]))
        if rows["run_"].nunique() == 1:
            found["only_after" if rows["run_"].iloc[0] else "only_before"].append(setting)
            continue
        found["compared"] += 1
        runs = [rows[rows["run_"] == i] for i in (0, 1)]
        statuses = [", ".join(sorted(set(run["status"]))) for run in runs]
        changes: list[tuple[Any, ...]] = [("status", *statuses, "")] * (statuses[0] != statuses[1])
        runs = [run[run["status"] == OK] for run in runs]
        shared = set(runs[0]["query"].fillna("")) & set(runs[1]["query"].fillna(""))
        for measure in (*_ANSWERS, *_ERRORS, *measured, *_TIMES):
            by_query = measure in ("value", "exact_value", "ratio", *_TIMES[2:])
            chosen = [r[r["query"].fillna("").isin(shared)] if by_query else r for r in runs]
            a, b = (r[measure].astype(float).groupby(r["seed"]).mean().dropna() for r in chosen)
            if len(a) and len(b) and (why := _evidence(a.to_numpy(), b.to_numpy(), measure)):
                changes.append((measure, float(a.mean()), float(b.mean()), why))
        fields = ("setting", "measure", "before", "after", "evidence")
        found["changes"] += [dict(zip(fields, (setting, *c), strict=True)) for c in changes]
    return found


def _evidence(a: np.ndarray, b: np.ndarray, measure: str) -> str:
    """Why two sets of per-seed means differ, or "" if they may not."""
    low, high = sorted([a.mean(), b.mean()])
    if math.isclose(low, high, rel_tol=1e-9):
        return ""
    if measure in _TIMES and (high < 2 * low or high - low < 0.02):  # a machine's own noise
        return ""
    if math.isinf(high):
        return "one is infinite"
    if measure in ("strength_cost", "exact_value", "estimate_seconds", "exact_seconds"):
        return "does not depend on the seed"
    if min(len(a), len(b)) < 2:
        many, one = (a, b[0]) if len(a) > len(b) else (b, a[0])
        return "" if many.min() <= one <= many.max() else "one seed, so it may be noise"
    if (p := chance_of_noise(a, b)) == 0:
        return "the same on every seed"
    return f"p = {p:.1g}" if p < _SIGNIFICANCE else ""
