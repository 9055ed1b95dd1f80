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
from .inputs import Input, busy, on_a_file
from .output import show_json, show_wide_table


def register(app: typer.Typer) -> None:
    on_a_file(app, recommend)


def recommend(
    given: Input,
    edges: Annotated[int, Option(min=1, help="The size of every sample.")],
    metric: Annotated[list[str] | None, Option(help="Rank by these alone; repeatable.")] = None,
    seeds: Annotated[int, Option(min=1, help="Samples by each method.")] = 3,
    plugin: Annotated[list[Path] | None, Option(help="Also load this single-file plugin.")] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Keep the spec and the report here.")
    ] = None,
    jobs: Annotated[int | None, Option(min=1, help="Trials at a time [one a core].")] = None,
) -> None:
    """Compare every sampler on a graph, and rank them."""
    from .._base.atomic import atomic
    from .._base.errors import holding_notices
    from .._methods.samples import default_estimator
    from .._results.page import write_report
    from .._results.scoreboard import board, samples, scores_of, standings
    from .._run.recommend import comparison
    from .._run.runner import run_spec

    with busy(recommend, given), holding_notices():  # the run gives them
        graph = given.read()[0]
    if edges >= graph.m:
        raise CutlabError(f"{given.file} has only {graph.m:,} edges. Ask for fewer than that.")
    entry = {"file": str(given.file.absolute())} | {
        k: x for k, x in given.options.items() if x is not None
    }
    files = [file.absolute() for file in plugin or ()]
    spec = comparison(entry, graph.m, edges, default_estimator(graph), metric or [], files)
    del graph
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "recommend.yaml")).write_text(
            json.dumps(spec | {"seeds": seeds}, indent=1, ensure_ascii=False), "utf-8"
        )
        results, folder = run_spec(path, out or Path(scratch, "out"), jobs, None)
        if out:
            with atomic(folder / path.name) as temporary:
                temporary.write_bytes(path.read_bytes())
    rows = samples(results.table).assign(size="")
    if (ranked := standings(rows, scores_of(results.table, results.info))).empty:
        raise CutlabError("No sample could be ranked. Choose metrics that say which way is better.")
    view, report = board(ranked), str(write_report(results, folder)) if out else None
    rows = rows.assign(seconds=rows["estimate_seconds"] + rows["sample_seconds"])
    view["seconds"] = [
        f"{x:.2g}" for x in rows.groupby("method")["seconds"].median()[view["method"]]
    ]
    command = _command(given, rows[rows["method"] == view["method"][0]].iloc[0], spec)
    if given.as_json:
        show_json(
            {
                "best": view["method"][0],
                "command": command,
                "report": report,
                "methods": _methods(ranked, view),
            }
        )
    else:
        show_wide_table([name.removesuffix("-error") for name in view], view.to_numpy().tolist())
        print(f"Means of {seeds} seeds, by mean rank. * is the best, or within seed noise of it.")
        print(
            printable(
                f"Best overall: {view['method'][0]}\n  {command}"
                + f"\nReport: {report}" * bool(out)
            )
        )
    raise typer.Exit(0 if results.table["status"].isin(FINAL).all() else 1)


def _methods(ranked: Any, view: Any) -> list[dict[str, Any]]:
    found = []
    for method, seconds in zip(view["method"], view["seconds"], strict=True):
        own = ranked[ranked["method"] == method].set_index("metric")
        found.append({
            "method": method, "rank": float(own["rank"].mean()), "seconds": float(seconds),
            "means": own["mean"].to_dict(), "ranks": own["rank"].to_dict(),
        })  # fmt: skip
    return found


def _command(given: Input, row: Any, spec: dict[str, Any]) -> str:
    """The command that makes this row's sample."""
    name = row["sampler"].partition(" ")[0]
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
    for key, value in given.options.items():
        if isinstance(value, bool):
            words.append(f"--{'' if value else 'no-'}{key}")
        elif value not in (None, "auto"):
            words += [f"--{key}", value]
    return shlex.join(words)
