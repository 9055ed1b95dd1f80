"""The command that says which sampler suits a graph."""

import json
import shlex
import tempfile
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from .._base.errors import CutlabError
from .._base.task import FINAL
from .._base.text import printable
from .inputs import Input, on_a_file
from .output import show_json, show_wide_table


def register(app: typer.Typer) -> None:
    on_a_file(app, recommend, bar=False)


def recommend(
    given: Input,
    edges: Annotated[int, Option(min=1, help="The size of every sample.")],
    metric: Annotated[list[str] | None, Option(help="Rank by these alone; repeatable.")] = None,
    seeds: Annotated[int, Option(min=1, help="Samples by each method.")] = 3,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Keep the spec and the report here.")
    ] = None,
    jobs: Annotated[int | None, Option(min=1, help="Trials at a time [one a core].")] = None,
) -> None:
    """Compare every sampler on a graph, and rank them."""
    from .._base.atomic import atomic
    from .._base.errors import holding_notices
    from .._methods.samples import default_estimator
    from .._results.load import as_table
    from .._results.names import labelled
    from .._results.ranks import samples, standings
    from .._results.report.page import write_report
    from .._results.report.views import sampler_tables
    from .._results.scoreboard import ranked_by, sampler_board
    from .._run.recommend import comparison
    from .._run.runner import run_spec

    with given.busy(recommend), holding_notices():  # the run gives them
        graph = given.read()
    if edges >= graph.m:
        raise CutlabError(f"{given.file} has only {graph.m:,} edges. Ask for fewer than that.")
    entry = {"file": str(given.file.absolute())} | {
        k: x for k, x in given.options.items() if x is not None
    }
    spec = comparison(entry, graph.m, edges, default_estimator(graph), metric or [], given.plugins)
    del graph
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "recommend.yaml")).write_text(
            json.dumps(spec | {"seeds": seeds}, indent=1, ensure_ascii=False), "utf-8"
        )
        results, folder = run_spec(path, out or Path(scratch, "out"), jobs, None)
        if out:
            with atomic(folder / path.name) as temporary:
                temporary.write_bytes(path.read_bytes())
    table = as_table(results.table)
    rows, scores = samples(labelled(table)).assign(size="", league=""), ranked_by(table)
    if (board := sampler_board(rows, scores, apart=True))["rank"].isna().all():
        raise CutlabError("No sample could be ranked. Choose metrics that say which way is better.")
    report = str(write_report(results, folder / "report.html")) if out else None
    spent = rows["estimate_seconds"] * rows["strengths_used"] + rows["sample_seconds"]
    board["seconds"] = board["method"].map(spent.groupby(rows["method"]).median())
    best = board["method"][0]
    command = _command(given, rows[rows["method"] == best].iloc[0], spec)
    if given.as_json:
        methods = _methods(standings(rows, scores), board)
        show_json({"best": best, "command": command, "report": report, "methods": methods})
    else:
        view = sampler_tables(board, rows, scores)[0].text
        show_wide_table([name.removesuffix("-error") for name in view], view.to_numpy().tolist())
        print(f"Means of {seeds} seeds, by mean rank. * is the best, or within seed noise of it.")
        print(printable(f"Best overall: {best}\n  {command}" + f"\nReport: {report}" * bool(out)))
    raise typer.Exit(0 if results.table["status"].isin(FINAL).all() else 1)


def _methods(ranked: Any, board: Any) -> list[dict[str, Any]]:
    found = []
    for row in board.to_dict("records"):
        own = ranked[ranked["method"] == row["method"]].set_index("metric")
        found.append({
            **{key: row[key] for key in ("method", "rank", "kept", "seconds")},
            "means": own["mean"].to_dict(), "ranks": own["rank"].to_dict(),
        })  # fmt: skip
    return found


def _command(given: Input, row: Any, spec: dict[str, Any]) -> str:
    """The command that makes this row's sample."""
    name = row["sampler:name"]
    entry = next(entry for entry in spec["samplers"] if entry["name"] == name)
    size = "edges" if "edges" in entry else "keep"
    words = [
        "cutlab",
        "sparsify",
        str(given.file),
        "sample.csv",
        f"--{size}",
        str(entry[size]),
        "--sampler",
        name,
    ]
    words += ["--estimator", row["estimator"]] * (row["estimator"] != "none")
    words += ["--set", "rescale=true"] * ("rescale" in entry)
    words += [word for file in spec["plugins"] for word in ("--plugin", file)]
    for key, value in given.options.items():
        if isinstance(value, bool):
            words.append(f"--{'' if value else 'no-'}{key}")
        elif value not in (None, "auto"):
            words += [f"--{key}", value]
    return shlex.join(words)
