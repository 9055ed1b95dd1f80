"""Samplers, solvers and estimators in order of merit."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas
from pandas import DataFrame

from .._base.errors import CutlabError, suggest
from .._base.task import INVALID
from .load import as_table
from .names import Score, labelled, runs_of, scores_of, whole_solves
from .ranks import WRONG, samples, standings
from .table import MEASURED

SAME_TIME = 1.15  # two names for one function come this close
KINDS = ("samplers", "solvers", "estimators")
GAP = Score("gap", "gap", "lower")


def scoreboard(
    results: Any, of: str = "samplers", *, by_graph: bool = False, ranks: bool = False
) -> DataFrame:
    """Rank a run's samplers, solvers or estimators, as its report does.

    Parameters
    ----------
    results : DataFrame, path or list of paths
        A table of results, or what `load_results` takes. Several runs are ranked apart.
    of : {"samplers", "solvers", "estimators"}
        What to rank.
    by_graph : bool
        Rank on each graph, in place of over all. A sampler's `size` then has its own column.
    ranks : bool
        For samplers, give each metric's mean rank in place of its mean value.

    Returns
    -------
    pandas.DataFrame
        Samplers: `method`, `rank`, `kept` and a column for each metric, with a row for each size.
        Solvers: `problem`, `method`, `rank`, the share `solved`, `time_ratio` and `gap`, without
        sampling. Estimators: `method`, `rank`, `time_ratio` and `strength_cost`. A method that is
        over budget, or wrong, has no rank.

    Notes
    -----
    `time_ratio` is the geometric mean of the time over the fastest method's on the same work.

    Examples
    --------
    >>> table = cutlab.run("spec.yaml", "out")
    >>> cutlab.scoreboard(table, of="solvers").solved.tolist()
    [1.0]
    """
    if of not in KINDS:
        raise CutlabError(f"There is no scoreboard of {of!r}. {suggest(of, KINDS)}")
    table, boards = as_table(results), []
    scores = ranked_by(table)
    for run, own in runs_of(table) or [("", table)]:
        rows = labelled(own)
        parts = list(rows.groupby("graph", sort=False)) if by_graph and len(rows) else [("", rows)]
        for graph, part in parts:
            if of == "samplers":
                board = sampler_board(samples(part), scores, ranks, apart=by_graph)
            else:
                board = solver_board(part) if of == "solvers" else estimator_board(part)
            first = {"run": run} if "run" in table else {}
            for name, value in reversed((first | ({"graph": graph} if by_graph else {})).items()):
                board.insert(0, name, value)
            boards.append(board.drop(columns=["league:", "why:"], errors="ignore"))
    return pandas.concat([b for b in boards if len(b)] or boards[:1], ignore_index=True)


def ranked_by(table: DataFrame) -> list[Score]:
    """Without a metric that ranks, samples are ranked by the answers found on them."""
    scores = scores_of(table)
    answers = not any(score.better for score in scores) and table["gap"].notna().any()
    taken = {"method", "rank", "kept", "size", "graph", "run"} | ({"gap"} if answers else set())
    scores = [s._replace(name=MEASURED + s.name) if s.name in taken else s for s in scores]
    return scores + [GAP] * bool(answers)


def sampler_board(
    rows: DataFrame, scores: list[Score], ranks: bool = False, apart: bool = False
) -> DataFrame:
    """From `samples`. `league:` and `why:` (it has no rank) are for the report."""
    keys, found = ["method", "size"], standings(rows, scores)
    kept = (
        rows.groupby([*keys, "graph"], sort=False)["kept"].mean().groupby(keys, sort=False).mean()
    )
    groups = rows.groupby(keys, sort=False)
    board = DataFrame({"rank": found.groupby(keys)["rank"].mean().astype(float)}).reindex(
        kept.index
    )
    board["kept"] = kept
    for score in scores:
        own = found[found["metric"] == score.name].groupby(keys)["rank" if ranks else "mean"]
        board[score.name] = own.mean().astype(float)
    board["league:"] = groups["league"].first()
    board["why:"] = groups["unranked"].max().where(board["rank"].isna(), "")
    board = board.reset_index()
    size = board["kept"].groupby(board["league:"]).transform("median")
    lead = [board[s.name] * (-1 if s.better == "higher" and not ranks else 1) for s in scores[:1]]
    board = _sorted(board, size, board["league:"], board["rank"], *lead)
    if apart:
        return board[["size", "method", *board.columns[2:]]]
    sizes = board.pop("size")
    if sizes[sizes != ""].nunique() > 1:
        board["method"] = (board["method"] + " " + sizes).str.strip()
    return board


def solver_board(rows: DataFrame) -> DataFrame:
    """More questions solved come first, then better answers, then less time."""
    solves = whole_solves(rows)
    board = (
        solves.groupby(["problem", "solver"], sort=False)
        .agg(
            solved=("solved", "mean"), time_ratio=("ratio", _geometric_mean),
            gap=("gap", "mean"), wrong=("wrong", "any"),
        )
        .reset_index().rename(columns={"solver": "method"})
    )  # fmt: skip

    def beats(a: Any, b: Any) -> bool:
        if a.problem != b.problem or a.solved != b.solved:
            return bool(a.problem == b.problem and a.solved > b.solved)
        if not math.isclose(a.gap, b.gap, rel_tol=1e-6):
            return bool(a.gap < b.gap)
        return bool(SAME_TIME * a.time_ratio < b.time_ratio)

    board = _ranked(board, 2, beats)
    order = pandas.Series(pandas.factorize(board["problem"])[0])
    return _sorted(board, order, board["rank"], board["time_ratio"])


def estimates(rows: DataFrame) -> DataFrame:
    """A row for each graph and estimator, with its time's `ratio` to the fastest."""
    rows = rows[(rows["estimator:name"] != "none") & rows["m"].notna()]
    rows = rows.drop_duplicates(["graph", "estimator"])
    wrong = rows["strength_cost"].isna() & (rows["status"] == INVALID)
    right = ~wrong.groupby(rows["estimator"]).transform("any").astype(bool)
    seconds = rows["estimate_seconds"]
    fastest = seconds.where(right).groupby(rows["graph"]).transform("min")
    return rows.assign(
        wrong=wrong, solved=seconds.notna(), seconds=seconds, ratio=seconds / fastest
    )


def estimator_board(rows: DataFrame) -> DataFrame:
    """The beaten finish fewer graphs, or are worse in time or cost and better in neither."""
    board = (
        estimates(rows).groupby("estimator", sort=False)
        .agg(
            time_ratio=("ratio", _geometric_mean), strength_cost=("strength_cost", "mean"),
            solved=("solved", "mean"), wrong=("wrong", "any"),
        )
        .reset_index().rename(columns={"estimator": "method"})
    )  # fmt: skip

    def better(a: Any, b: Any) -> bool:  # true strengths cost at most 1, so less is no merit
        tighter = 1.01 * max(a.strength_cost, 1) < max(b.strength_cost, 1)
        return bool(tighter or SAME_TIME * a.time_ratio < b.time_ratio)

    def beats(a: Any, b: Any) -> bool:
        return a.solved > b.solved if a.solved != b.solved else better(a, b) and not better(b, a)

    board = _ranked(board, 1, beats).drop(columns="solved")
    return _sorted(board, board["rank"], board["time_ratio"])


def _geometric_mean(ratios: "pandas.Series[float]") -> float:
    return float(np.exp(np.log(ratios).mean()))


def _ranked(board: DataFrame, place: int, beats: Callable[[Any, Any], bool]) -> DataFrame:
    rows = list(board.itertuples())
    found = [
        math.nan if b.wrong else 1 + sum(beats(a, b) for a in rows if not a.wrong) for b in rows
    ]
    board.insert(place, "rank", np.array(found, float))
    board["why:"] = [WRONG * wrong for wrong in board.pop("wrong").tolist()]
    return board


def _sorted(board: DataFrame, *keys: Any) -> DataFrame:
    order = DataFrame(dict(enumerate(keys))).sort_values(list(range(len(keys))), kind="stable")
    return board.loc[order.index].reset_index(drop=True)
