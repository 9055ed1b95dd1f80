"""The columns that a table from an earlier release lacks, from those that it has."""

import json
from typing import Any

import pandas
from pandas import DataFrame

from .._base.errors import CutlabError
from .._methods.checks import most_edges
from .._plugins.params import parameters
from .._plugins.registry import installed
from .._spec.plan import claims
from .judge import judge
from .table import COLUMNS, LATER_COLUMNS, column


def upgrade(table: DataFrame, info: dict[str, Any]) -> DataFrame:
    """What was stored stays as it is, statuses included."""
    scores = info.get("scores", {"cut_error_found": ["cut-error", "lower"]})
    rows = [
        {name: x for name, x in row.items() if not pandas.isna(x)}
        for row in table.to_dict("records")
    ]
    for row in rows:
        row |= _claims(row) | {"over_budget": _over(row), "strengths_used": True}
        row["metrics"] = json.dumps(scores)
    for name, kind in COLUMNS.items():
        if name in LATER_COLUMNS or name not in table:
            table = table.assign(**{name: column([row.get(name) for row in rows], kind).array})
    graphs = table[[name for name in table if name.startswith("graph")]].astype(object)
    return judge(table, list(map(str, graphs.values.tolist())))


def _installed(row: dict[str, Any], kind: str) -> Any:
    try:
        return installed().get(kind, row.get(kind, ""))
    except CutlabError:
        return None


def _claims(row: dict[str, Any]) -> dict[str, Any]:
    """A solver that is not installed is compared with no other, unless it took a flow's query."""
    if "solver" not in row:
        return {}
    if solver := _installed(row, "solver"):
        known = parameters(solver.function)
        return claims(
            installed(), solver, {k: row[f"solver_{k}"] for k in known if f"solver_{k}" in row}
        )
    return {"problem": "max-flow" if "query" in row else f"that of {row['solver']}"}


def _over(row: dict[str, Any]) -> bool:
    if "edges_kept" not in row or "groups" in row:
        return False
    sampler = _installed(row, "sampler") if "sampler_edges" in row else None
    edges = row["sampler_edges"] if sampler and sampler.exact_size else None
    return bool(row["edges_kept"] > most_edges(row["m"], row.get("sampler_keep"), edges))
