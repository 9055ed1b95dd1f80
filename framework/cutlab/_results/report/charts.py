"""The charts that a table of results can give. Each takes `labelled` rows, or rows made of them."""

import math
from typing import Any

import numpy as np
from pandas import DataFrame

from ..._base.task import OK
from ..names import Score, describe, graph_names, parameter_columns
from ..summary import aggregate, break_evens
from .parts import COLOURS, Axis, Chart, Palette, Panel, Series, Style

LEAST_SECONDS = 1e-3  # a shorter solve is mostly overhead, and supports no claim of speed
_SOURCES = ("graph_file", "graph_url", "graph_dataset")


def metric_chart(rows: DataFrame, score: Score, palette: Palette) -> Chart:
    """From `samples`: lines against the share kept, or at one size a dot for each method."""
    rows, panels = rows[np.isfinite(rows[score.column])], []
    points = rows.groupby(["graph", "method", "size"], sort=False).agg(
        kept=("kept", "mean"), mean=(score.column, "mean"), over=("over_budget", "any"),
        low=(score.column, "min"), high=(score.column, "max"), league=("league", "first"),
    ).reset_index()  # fmt: skip
    for graph, own in points.groupby("graph", sort=False):
        wide = score.better == "lower" and 0 < 12 * own["mean"].min() < own["mean"].max()
        value = Axis(score.name, log=wide)
        if own["method"].is_unique and own["league"].nunique() == 1:
            own = own.sort_values("mean", ascending=score.better != "higher")
            names = [r.method + f" (kept {r.kept:.0%})" * r.over for r in own.itertuples()]
            series = [
                Series(
                    r.method, palette[r.method], [r.mean], [i], "", True, ([r.low], [r.high]), False
                )
                for i, r in enumerate(own.itertuples())
            ]
            title = " · ".join(filter(None, (graph, own["league"].iloc[0])))
            panels.append(Panel(title, value, Axis(names=names), series))
            continue
        wide = 0 < 3 * own["kept"].min() < own["kept"].max()
        panels.append(Panel(graph, Axis("share of edges kept", wide, percent=True), value))
        for method, line in own.groupby("method", sort=False):
            line = line.sort_values("kept")
            span = line["low"], line["high"]
            panels[-1].series += [
                Series(method, palette[method], line["kept"], line["mean"], span=span)
            ]
    way = f"{score.better.capitalize()} is better. " if score.better else ""
    return Chart(score.name, f"{way}Points are means over seeds, and whiskers span them.", panels)


def profile_chart(works: DataFrame, part: str, palette: Palette) -> Chart:
    """Dolan and Moré's performance profile, from `whole_solves` or `estimates`."""
    panels, noun = [], "questions solved" if part == "solver" else "graphs finished"
    for problem, own in works.groupby("problem", sort=False) if part == "solver" else [("", works)]:
        own = own[~own.groupby(part)["wrong"].transform("any").astype(bool)]
        if own[part].nunique() < 2 or own.groupby(part).size().max() < 2:
            continue
        end, x = 1.5 * max(own["ratio"].max(), 1.5), Axis("time ÷ the fastest's", log=True)
        panels.append(Panel(problem, x, Axis(noun, percent=True)))
        for name, runs in own.groupby(part, sort=False):
            ratios = np.sort(runs["ratio"][runs["solved"]].dropna())
            at = np.unique([1, *ratios, end])
            share = np.searchsorted(ratios, at, "right") / len(runs)
            panels[-1].series.append(Series(name, palette[name], at, share, "step", False))
    note = f"The share of the {noun} within each multiple of the fastest time. Higher is better."
    return Chart(f"Performance profile of the {part}s", note, panels)


def seconds_chart(works: DataFrame, part: str, palette: Palette) -> Chart:
    panels = []
    for graph, own in works.dropna(subset="seconds").groupby("graph", sort=False):
        times = own.groupby(part, sort=False)["seconds"].agg(["median", "min", "max"])
        times = times.sort_values("median")
        series = [
            Series(name, palette[name], [median], [i], "", True, ([low], [high]), False)
            for i, (name, median, low, high) in enumerate(times.itertuples())
        ]
        panels.append(
            Panel(graph, Axis("seconds", log=True), Axis(names=list(times.index)), series)
        )
    note = "Without sampling. Points are medians over the queries, and whiskers span them."
    return Chart(f"Time of each {part}", note * (part == "solver"), panels)


def quality_chart(works: DataFrame, part: str, palette: Palette) -> Chart:
    """For the solvers of a problem on which they differ, or for estimators."""
    panels, column = [], "gap" if part == "solver" else "strength_cost"
    for problem, own in works.groupby("problem", sort=False) if part == "solver" else [("", works)]:
        own = own[np.isfinite(own[column]) & own["ratio"].notna()]
        if own[part].nunique() < 2 or not own[column].any():
            continue
        y = Axis("gap to the best", percent=True) if part == "solver" else Axis("cost", log=True)
        series = [
            Series(name, palette[name], [np.exp(np.log(x["ratio"]).mean())], [x[column].mean()], "")
            for name, x in own.groupby(part, sort=False)
        ]
        panels.append(Panel(problem, Axis("time ÷ the fastest's", log=True), y, series))
    return Chart(f"Quality against time of the {part}s", "The lower left is better.", panels)


def growth_chart(table: DataFrame, works: DataFrame, part: str, palette: Palette) -> Chart:
    """Time against edges, for each family of graphs that differ in one parameter of size."""
    graphs = table.dropna(subset="m").assign(label=graph_names(table)).drop_duplicates("label")
    columns = [x for x in parameter_columns(table) if x.startswith("graph_") and x != "graph_seed"]
    fixed, panels = ["run"] * ("run" in table) + ["graph"], []
    for _, kin in graphs.groupby(fixed, sort=False):
        axes = [x for x in columns if x not in _SOURCES and kin[x].nunique() > 2]
        families = [
            (axis, own)
            for axis in axes
            for _, own in kin.groupby([*fixed, *(x for x in columns if x != axis)], dropna=False)
            if own[axis].nunique() > 2 and own["m"].max() >= 2 * own["m"].min() > 0
        ]
        for axis, own in (family for family in families if family[0] == families[0][0]):
            title = describe(kin, "graph", (axis, "graph_seed"))[own.index[0]]
            title = f"{own['run'].iloc[0]} · {title}" if "run" in table else title
            panel = Panel(title, Axis("edges", log=True), Axis("seconds", log=True))
            timed = works[works["graph"].isin(own["label"]) & (works["seconds"] > 0)]
            for name, runs in timed.groupby(part, sort=False):
                step = runs["graph"].map(dict(zip(own["label"], own[axis], strict=True)))
                line = runs[["m", "seconds"]].astype(float).groupby(step).median().sort_values("m")
                if line["m"].nunique() > 2:
                    power = np.polyfit(np.log(line["m"]), np.log(line["seconds"]), 1)[0]
                    label = f"{name} (exponent {power:.2f})"
                    panel.series.append(Series(label, palette[name], line["m"], line["seconds"]))
            panels += [panel] * bool(panel.series)
    note = "The exponent is the slope of a least-squares line through these points."
    return Chart(f"Time against size of the {part}s", note, panels)


def payoffs(rows: DataFrame) -> DataFrame:
    """What each solver gains by each sample, against the fastest without one."""
    rows = rows[(rows["sampler:name"] != "none") & (rows["solver"] != "")]
    found = aggregate(rows, ["graph", "solver", "method", "size"]).dropna(subset="solve_seconds")
    times = (found[name] for name in ("setup_seconds", "fastest_seconds", "solve_seconds"))
    return found.assign(
        sample=(found["method"] + " " + found["size"]).map(str.strip),
        break_even_queries=break_evens(*times),
    )


def speedup_chart(found: DataFrame, palette: Palette) -> Chart:
    """From `payoffs`."""
    found, panels = found.dropna(subset="speedup_against_fastest"), []
    finite = found["break_even_queries"].replace(math.inf, 1)
    queries = np.geomspace(1, max([1000, *(10 * finite)]), 40).round()
    for (graph, solver), own in found.groupby(["graph", "solver"], sort=False):
        x, y = Axis("queries on one sample", log=True), Axis("end-to-end speed-up", log=True)
        panels.append(Panel(f"{graph} · {solver}", x, y, rule=1))
        for row in own.itertuples():
            at = np.union1d(queries, [row.queries])
            gain = at * row.fastest_seconds / (row.setup_seconds + at * row.solve_seconds)
            line = Series(row.method, palette[row.method], at, gain, marked=at == row.queries)
            panels[-1].series.append(line)
    note = (
        "Estimating and sampling are paid once, and sparsifying pays where a line is above 1. A "
        "method has a line for each size, and a dot marks the number of queries that were run."
    )
    return Chart("Speed-up against queries", note, panels)


def stage_chart(rows: DataFrame) -> Chart:
    rows, panels = rows[rows["status"] == OK], []
    stages = [
        ("estimate", "estimator", "estimate_seconds"),
        ("sample", "method", "sample_seconds"),
        ("solve", "solver", "solve_seconds"),
        ("no sampling", "solver", "exact_seconds"),
    ]
    for graph, own in rows.groupby("graph", sort=False):
        places, series = dict[tuple[str, str], int](), []
        for i, (name, part, column) in enumerate(stages):
            done = own[own["sampler:name"] != "none"] if name in ("sample", "solve") else own
            seconds = done[done[part] != "none"].groupby(part, sort=False)[column].median().dropna()
            if at := [places.setdefault((part, x), len(places)) for x in seconds.index]:
                series.append(Series(name, Style(COLOURS[i], i), seconds, at, ""))
        y = Axis(names=[name for _, name in places])
        panels += [Panel(graph, Axis("seconds", log=True), y, series)] * bool(series)
    return Chart("Time by stage", "Medians over sizes, seeds and queries.", panels)


def probe_chart(probes: list[dict[str, Any]], palette: Palette | None = None) -> Chart:
    table = DataFrame(probes or {"graph": [], "estimator": [], "values": []})
    table = table.assign(graph=graph_names(table), name=describe(table, "estimator"))
    panels, palette = [], palette or Palette(table["name"])
    for graph, own in table.groupby("graph", sort=False):
        truth: list[float] = next(iter(own["values"][own["estimator"] == "exact"]), [])
        others = own[~own["estimator"].isin(["exact", "none"])]
        if truth and len(others):
            pairs = zip(others["name"], others["values"], strict=True)
            series = [Series(name, palette[name], truth, values, "") for name, values in pairs]
            ends = [min(truth) / 1.5, max(truth) * 1.5]
            series.append(Series("estimate = strength", Style("#777777"), ends, ends, "dot", False))
            panels.append(Panel(graph, Axis("true strength", True), Axis("estimate", True), series))
    note = "Up to 200 edges of each graph. A lower bound lies on or under the dotted line."
    return Chart("Estimates against true strengths", note, panels)
