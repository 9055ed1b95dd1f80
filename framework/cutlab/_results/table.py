"""From task outcomes to the results table."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas

from .._base.task import (
    FINAL,
    MEMORY,
    OK,
    SKIPPED,
    TIMEOUT,
    Outcome,
)
from .._spec.plan import Row

_FIRST_COLUMNS = {
    "graph": "string", "n": "Int64", "m": "Int64",
    "estimator": "string", "sampler": "string", "solver": "string",
    "seed": "Int64", "query": "string", "s": "string", "t": "string",
    "status": "string", "message": "string", "log": "string",
    "strength_cost": "float64", "edges_kept": "Int64", "groups": "Int64", "guaranteed": "bool",
    "value": "float64", "exact_value": "float64", "ratio": "float64",
    "sample_value": "float64", "lower_bound": "float64", "smaller_side": "Int64",
    "cut_error_found": "float64", "cut_error_bound": "float64",
    "estimate_seconds": "float64", "sample_seconds": "float64",
    "solve_seconds": "float64", "exact_seconds": "float64", "peak_memory_bytes": "Int64",
    "speedup": "float64", "break_even_queries": "float64",
}  # fmt: skip
# A metric that has one of these names keeps it, and ours gets an underscore at the end.
LATER_COLUMNS = {
    "problem": "string", "problem_settings": "string", "better": "string",
    "claims_exact": "boolean", "best_value": "float64", "gap": "float64",
    "over_budget": "bool", "strengths_used": "bool",
    "estimate_spread": "float64", "sample_spread": "float64",
    "solve_spread": "float64", "exact_spread": "float64", "metrics": "string",
}  # fmt: skip
COLUMNS = _FIRST_COLUMNS | LATER_COLUMNS
TO_DEBUG = " To debug it: "  # in a message, before the line to type
MEASURED = "measured_"  # comes before a metric's name where that is taken
PARAMETER_PREFIXES = ("graph_", "estimator_", "sampler_", "solver_", "metric_")
# A row's steps in order, each with those that must have succeeded for it to count.
_STEPS = {
    "graph": (),
    "query": ("graph",),
    "estimate": ("graph",),
    "sample": ("estimate",),
    "solve": ("sample", "query"),
    "exact": ("solve",),
}


def finish_row(row: Row, outcomes: Mapping[str, Outcome]) -> dict[str, Any] | None:
    """The row's cells, or None while a task that it needs is still to run."""
    if row.get("held"):
        return None
    cells = {"strengths_used": True, **row["columns"], "status": OK}
    cells |= {"guaranteed": False, "over_budget": False}
    keys, notes, peak = row["tasks"], [], 0
    succeeded = set(_STEPS) - set(keys)
    for role, needs in (_STEPS | {r: ("sample",) for r in keys if r not in _STEPS}).items():
        if role not in keys or not succeeded.issuperset(needs):
            continue
        if (outcome := outcomes.get(keys[role])) is None:
            return None
        if role == "exact" and keys["exact"] == keys["solve"]:
            outcome = replace(outcome, message="")
        values = dict(outcome.values)
        peak = max(peak, values.pop("peak_memory_bytes", 0) * (role not in ("graph", "exact")))
        cells |= _cells(role, values)
        if outcome.status == OK:
            succeeded.add(role)
        elif cells["status"] in FINAL and not _excused(role, outcome.status):
            cells["status"] = outcome.status
            cells["log"] = None if outcome.status == SKIPPED else f"failures/{keys[role]}.txt"
        if outcome.message and (outcome.status != OK or role != "graph"):
            notes.append(f"{_who(role, cells)}: {outcome.message}")
    cells["peak_memory_bytes"] = peak + 16 * (cells.get("m") or 0)
    cells["guaranteed"] &= cells["status"] == OK
    if "estimate" not in keys:
        cells["estimate_seconds"] = 0.0
    if "sample" not in keys and "m" in cells:
        cells |= {"edges_kept": cells["m"], "sample_seconds": 0.0}
    return _derived(cells | {"message": " ".join(notes)}, "sample" in keys)


def _excused(role: str, status: str) -> bool:
    """A row stands without a skipped metric, or where only the whole graph was too much."""
    if role == "exact":
        return status in (SKIPPED, TIMEOUT, MEMORY)
    return role not in _STEPS and status == SKIPPED


def _who(role: str, cells: dict[str, Any]) -> str:
    if role == "exact":
        return f"{cells['solver']} without sampling"
    column = {"estimate": "estimator", "sample": "sampler", "solve": "solver"}.get(role, role)
    return str(cells.get(column, role.removeprefix("metric:")))


def _cells(role: str, values: dict[str, Any]) -> dict[str, Any]:
    if role == "exact":
        names = {"value": "value", "seconds": "solve_seconds", "spread": "solve_spread"}
        return {f"exact_{name}": values.get(key) for name, key in names.items()}
    if role.startswith("metric:"):
        taken = {name for name in values if name in COLUMNS or name.startswith(PARAMETER_PREFIXES)}
        taken -= {"cut_error_found", "cut_error_bound"} if role == "metric:cut-error" else set()
        return {
            (MEASURED * 2 if name in LATER_COLUMNS else MEASURED * (name in taken)) + name: value
            for name, value in values.items()
        }
    return {
        name: x for name, x in values.items() if name in COLUMNS or name == "sample_lower_bound"
    }


def _derived(cells: dict[str, Any], sampled: bool) -> dict[str, Any]:
    on_sample, error = cells.pop("sample_lower_bound", None), cells.get("cut_error_bound")
    if on_sample is not None and error is not None:
        cells["lower_bound"] = on_sample / (1 + error)
    value, exact = cells.get("value"), cells.get("exact_value")
    if value is not None and exact is not None:
        cells["ratio"] = value / exact if exact else math.inf if value else 1.0
        if not sampled:
            return cells | {"speedup": 1.0}
        setup = cells["estimate_seconds"] * cells["strengths_used"] + cells["sample_seconds"]
        cells["speedup"] = cells["exact_seconds"] / (setup + cells["solve_seconds"])
        cells["break_even_queries"] = break_even(
            setup, cells["exact_seconds"], cells["solve_seconds"]
        )
    return cells


def break_even(setup: float, exact: float, sampled: float) -> float:
    return float(max(1, math.ceil(setup / (exact - sampled)))) if exact > sampled else math.inf


def build_table(
    rows: list[Row], outcomes: Mapping[str, Outcome]
) -> tuple[pandas.DataFrame, list[str], list[str]]:
    """Also gives, for each row, a mark of its graph and query, and one of its sample."""
    done = [(row["tasks"], cells) for row in rows if (cells := finish_row(row, outcomes))]
    finished = [cells for _, cells in done]
    kinds: dict[str, set[type]] = {}
    for row in rows:  # finished or not, so that a partial run has the same columns
        for name, value in row["columns"].items():
            huge = type(value) is int and abs(value) >= 2**63
            kinds.setdefault(name, set()).add(str if huge else type(value))
    types = {name: _type(kinds[name]) for name in sorted(kinds) if name not in COLUMNS}
    measured = sorted({name for cells in finished for name in cells} - {*COLUMNS, *types})
    types = COLUMNS | types | dict.fromkeys(measured, "float64")
    table = pandas.DataFrame({
        name: column([cells.get(name) for cells in finished], kind) for name, kind in types.items()
    })  # fmt: skip
    asked = [(keys["graph"], cells.get("s") or keys.get("query")) for keys, cells in done]
    return table, [*map(str, asked)], [keys.get("sample", "") for keys, _ in done]


def outward(table: pandas.DataFrame) -> pandas.DataFrame:
    """With the names that users see: a metric's own, where it had the name before we did."""
    names: dict[str, str] = {}
    for name in (*LATER_COLUMNS, "run"):
        if MEASURED * 2 + name in table:
            names |= {name: f"{name}_", MEASURED * 2 + name: name}
    return table.rename(columns=names)


def inward(table: pandas.DataFrame) -> pandas.DataFrame:
    """The reverse of `outward`. Before a column existed, only a metric can have had its name."""
    names, old = dict[str, str](), "strengths_used" not in table
    for name in (*LATER_COLUMNS, "run"):
        numbers = name in table and table[name].dtype == float
        if numbers and (old or f"{name}_" in table or name == "run"):
            names |= {name: MEASURED * 2 + name, f"{name}_": name}
    return table.rename(columns=names)


def _type(kinds: set[type]) -> str:
    kinds = kinds - {type(None)}
    if kinds in ({bool}, {int}):
        return "boolean" if bool in kinds else "Int64"
    return "float64" if kinds <= {int, float} else "string"


def column(values: list[Any], kind: str) -> "pandas.Series[Any]":
    if kind == "string":  # pandas' own text type, whose comparisons give plain booleans
        texts = [None if value is None else str(value) for value in values]
        return pandas.Series(texts, dtype=pandas.StringDtype("pyarrow", na_value=math.nan))
    return pandas.Series(values, dtype=kind)
