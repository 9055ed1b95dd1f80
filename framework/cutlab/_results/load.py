"""One table from whatever a user has: a folder, several, or a table that they have changed."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas
from pandas import DataFrame

from .._base.errors import CutlabError
from .store import TABLE, Results, open_results
from .table import COLUMNS, column, inward, outward
from .upgrade import upgrade

PathLike = str | os.PathLike[str]


def load_results(path: PathLike | Iterable[PathLike] | Mapping[str, PathLike]) -> DataFrame:
    """Open the table of a run, or one table of several. An unfinished run gives what is done.

    Parameters
    ----------
    path : path, list of paths, or dict from names to paths
        The folder that a run wrote, or its Parquet file. Given a list or a dict, the column `run`
        holds each run's name; runs that share one are named after their folders.

    Returns
    -------
    pandas.DataFrame
        As `run` returned it.

    Examples
    --------
    >>> table = cutlab.run("spec.yaml", "out")
    >>> cutlab.load_results("out").equals(table)
    True
    >>> cutlab.load_results({"before": "out", "after": "out"}).run.unique().tolist()
    ['before', 'after']
    """
    return open_runs(path).table


def open_runs(given: Any) -> Results:
    """With several, `info["runs"]` holds what is known of each."""
    if isinstance(given, str | os.PathLike):
        return open_results(given)
    listed = given.values() if isinstance(given, Mapping) else given
    paths = list(listed) if isinstance(listed, Iterable) else []
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise CutlabError(
            f"Results cannot come from {given!r:.60}. Give the folder of a run, or a list of them."
        )
    runs = list(map(open_results, paths))
    names = list(map(str, given)) if isinstance(given, Mapping) else _names(runs, paths)
    tables = [inward(run.table) for run in runs]
    for table, name in zip(tables, names, strict=True):
        table.insert(0, "run", column([name] * len(table), "string"))
    infos = dict(zip(names, (run.info for run in runs), strict=True))
    info = {
        "name": ", ".join(names),
        "trials": sum(run.info["trials"] for run in runs),
        "probes": [p | {"run": name} for name, own in infos.items() for p in own["probes"]],
    }
    return Results(outward(pandas.concat(tables, ignore_index=True)), info | {"runs": infos})


def _names(runs: list[Results], paths: list[Any]) -> list[str]:
    whole = [p.parent if p.name == TABLE else p for p in (Path(p).resolve() for p in paths)]
    if len(set(whole)) < len(whole):
        raise CutlabError(f"{Counter(whole).most_common(1)[0][0]} is listed twice. Keep one.")
    names, depth = [str(run.info["name"]) for run in runs], 0
    while len(set(names)) < len(names):
        uses, depth = Counter(names), depth + 1
        names = [
            "/".join(path.parts[-depth:]) if uses[name] > 1 else name
            for name, path in zip(names, whole, strict=True)
        ]
    return names


def as_table(results: Any) -> DataFrame:
    """With our own names for our columns, and a plain index."""
    if not isinstance(results, DataFrame):
        return inward(load_results(results))
    table = inward(results.reset_index(drop=not set(results.index.names) & {*COLUMNS, "run"}))
    if lacking := [x for x in ("graph", "m", "sampler", "status", "edges_kept") if x not in table]:
        raise CutlabError(
            f"The table has no column {lacking[0]!r}. Filter its rows or add columns, but keep "
            "those that the run wrote."
        )
    if "strengths_used" not in table:
        return upgrade(table, {})
    absent = {x: column([None] * len(table), kind) for x, kind in COLUMNS.items() if x not in table}
    texts = [x for x, kind in COLUMNS.items() if kind == "string" and x in table]
    blank = {x: column([None] * len(table), "string") for x in texts if table[x].isna().all()}
    return table.assign(**absent, **blank)  # a CSV file gives an empty column back as numbers
