"""The report's figures. Each takes a results table or folder and returns a plotly figure."""

import html
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import plotly.graph_objects as go
from pandas import DataFrame
from plotly.subplots import make_subplots

from .._base.errors import CutlabError
from .._base.task import OK
from .scoreboard import Score, samples
from .store import open_results
from .summary import against_the_fastest, aggregate, as_table, describe, labelled

_COLOURS = (
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#999933",
    "#882255", "#000000", "#44aa99", "#aa4499", "#8c564b", "#ee3377", "#117733", "#6699cc",
)  # fmt: skip
_GREY = "#c8c8c8"
_MARKS = ("circle", "square", "diamond", "triangle-up", "x")
_MOST_PANELS, _MOST_ROWS, _MOST_NAMED = 8, 30, 4


def error_figure(results: Any) -> go.Figure:
    """Draw the worst cut found against the share of edges kept. Whiskers span the seeds.

    Parameters
    ----------
    results : DataFrame or path
        A table of results, or the folder of a run.

    Returns
    -------
    plotly.graph_objects.Figure
        As in the report.

    Examples
    --------
    >>> table = cutlab.run("spec.yaml", "out")
    >>> cutlab.error_figure(table).write_html("figure.html")
    """
    score, rows = (
        Score("cut_error_found", "worst cut error found", False),
        samples(as_table(results)),
    )
    return metric_figure(rows, score, palette(rows["method"])).update_yaxes(
        tickformat=".0%", rangemode="tozero"
    )


def metric_figure(
    rows: DataFrame, score: Score, colours: dict[str, str], titled: bool = True
) -> go.Figure:
    """A metric against the share of edges kept. The best methods are named; the rest are grey."""
    rows = rows.dropna(subset=score.column)
    rows = rows[np.isfinite(rows[score.column])]
    points = rows.groupby(["graph", "method", "size"], sort=False).agg(
        kept=("kept", "mean"), mean=(score.column, "mean"),
        low=(score.column, "min"), high=(score.column, "max"),
    ).reset_index()  # fmt: skip
    panels = _Panels(points["graph"], "share of edges kept", score.name, titled)
    for graph, own in points.groupby("graph", sort=False):
        merit = (
            own.groupby("size")["mean"]
            .rank(ascending=not score.higher)
            .groupby(own["method"])
            .mean()
        )
        named = [*merit.nsmallest(_MOST_NAMED).index]
        named += [x for x in colours if x in merit and x not in named][:1]  # and the spec's first
        for method, line in own.groupby("method", sort=False):
            line = line.sort_values("kept")
            spread = {
                "array": line["high"] - line["mean"],
                "arrayminus": line["mean"] - line["low"],
            }
            panels.add(
                graph, method, colours[method] if method in named else None,
                x=line["kept"], y=line["mean"], mode="lines+markers",
                error_y={**spread, "thickness": 1, "width": 2, "visible": method in named},
            )  # fmt: skip
    values = points["mean"]
    if (
        not titled
        and len(values)
        and values.min() > 0
        and values.max() > 8 * values.min()
        and not score.higher
    ):
        narrow = values.max() < 1000 * values.min()
        panels.figure.update_yaxes(type="log", tickformat="~g", dtick="D2" if narrow else None)
    return panels.figure.update_xaxes(tickformat=".3~%", rangemode="tozero")


def palette(names: Iterable[str]) -> dict[str, str]:
    return {name: _COLOURS[i % len(_COLOURS)] for i, name in enumerate(dict.fromkeys(names))}


def estimate_figure(folder: Any) -> go.Figure:
    """Draw estimates against true strengths, on up to 200 edges of each graph.

    Parameters
    ----------
    folder : str or path
        The folder of a run that included the estimator ``exact``.

    Returns
    -------
    plotly.graph_objects.Figure
        As in the report.

    Examples
    --------
    >>> table = cutlab.run("spec.yaml", "out")
    >>> cutlab.estimate_figure("out").write_html("figure.html")
    """
    if isinstance(folder, DataFrame):
        raise CutlabError("A table does not hold single edges' estimates. Pass the results folder.")
    return probe_figure(open_results(folder).info["probes"])


def probe_figure(probes: list[dict[str, Any]]) -> go.Figure:
    truth = {probe["on"]: probe["values"] for probe in probes if probe["estimator"] == "exact"}
    others = [p for p in probes if truth.get(p["on"]) and p["estimator"] not in ("exact", "none")]
    table = DataFrame(others or {"graph": [], "estimator": []})
    graphs, names = describe(table, "graph"), describe(table, "estimator")
    panels = _Panels(graphs, "true strength", "estimate")
    colours = palette(names)
    for probe, graph, name in zip(others, graphs, names, strict=True):
        true = truth[probe["on"]]
        panels.add(
            graph, name, colours[name], x=true, y=probe["values"], mode="markers", opacity=0.6
        )
    for on, graph in dict(zip((p["on"] for p in others), graphs, strict=True)).items():
        ends = [min(truth[on]) / 1.5, max(truth[on]) * 1.5]
        panels.add(graph, "estimate = strength", "#999", x=ends, y=ends, mode="lines",
                   line={"color": "#999", "dash": "dot", "width": 1})  # fmt: skip
    axis = {"type": "log", "tickformat": "~g", "nticks": 6}
    return panels.figure.update_xaxes(**axis).update_yaxes(**axis)


def time_figure(results: Any) -> go.Figure:
    """Draw the median seconds of each estimator, sampler and solver, with and without sampling.

    Parameters
    ----------
    results : DataFrame or path
        A table of results, or the folder of a run.

    Returns
    -------
    plotly.graph_objects.Figure
        As in the report.

    Examples
    --------
    >>> table = cutlab.run("spec.yaml", "out")
    >>> cutlab.time_figure(table).write_html("figure.html")
    """
    table = labelled(as_table(results))
    table = table[table["status"] == OK]
    stages = [
        ("estimate", "estimator", "estimate_seconds"),
        ("sample", "method", "sample_seconds"),
        ("solve", "solver", "solve_seconds"),
        ("no sampling", "solver", "exact_seconds"),
    ]
    several, rows, traces = table["graph"].nunique() > 1, dict[tuple[str, ...], int](), []
    for (name, part, column), colour, mark in zip(stages, _COLOURS, _MARKS, strict=False):
        seconds = (
            table[table[part] != "none"]
            .groupby(["graph", part], sort=False)[column]
            .median()
            .dropna()
        )
        at = [rows.setdefault((graph * several, part, x), len(rows)) for graph, x in seconds.index]
        if at:
            marker = {"color": colour, "symbol": mark, "size": 10}
            traces.append(
                go.Scatter(
                    x=seconds.to_numpy(),
                    y=at,
                    name=name,
                    mode="markers",
                    marker=marker,
                    hoverinfo="x+name",
                )
            )
    shown = list(rows)[:_MOST_ROWS]
    figure = _styled(go.Figure(traces), 130 + 24 * len(shown), len(rows) - len(shown), "rows")
    figure.update_xaxes(title="seconds", type="log", dtick=1, tickformat="~g")
    return figure.update_yaxes(
        range=[len(shown) - 0.5, -0.5], tickvals=list(range(len(shown))), zeroline=False,
        ticktext=[_joined(graph, name) for graph, _, name in shown],
    )  # fmt: skip


def speedup_figure(results: Any) -> go.Figure:
    """Draw the end-to-end speed-up against the number of queries. A dot marks the run's own.

    Parameters
    ----------
    results : DataFrame or path
        A table of results, or the folder of a run.

    Returns
    -------
    plotly.graph_objects.Figure
        As in the report.

    Examples
    --------
    >>> table = cutlab.run("spec.yaml", "out")
    >>> cutlab.speedup_figure(table).write_html("figure.html")
    """
    table = labelled(against_the_fastest(as_table(results)))
    summary = aggregate(table, ["graph", "solver", "sampler"]).dropna(subset="speedup")
    panels = _Panels(summary["graph"], "queries on one sample", "end-to-end speed-up")
    finite = summary["break_even_queries"].replace(math.inf, 1)
    queries = np.geomspace(1, max([1000, *(10 * finite)]), 40).round()
    named = summary["speedup"].groupby(summary["graph"]).rank(method="first", ascending=False)
    names = summary["solver"] + " on " + summary["sampler"]
    colours = palette(names[named <= _MOST_NAMED])
    for row, name in zip(summary.itertuples(), names, strict=True):
        x = np.union1d(queries, [row.queries])
        spent = row.estimate_seconds + row.sample_seconds + x * row.solve_seconds
        y, dot = (
            x * row.exact_seconds / spent,
            {"color": colours.get(name, _GREY), "size": 9 * (x == row.queries)},
        )
        panels.add(row.graph, name, colours.get(name), x=x, y=y, mode="lines+markers", marker=dot)
    if panels.figure.data:
        panels.figure.add_hline(1, line={"color": "#222", "width": 1})
    return panels.figure.update_xaxes(type="log", dtick=1).update_yaxes(
        type="log", dtick="D2", tickformat="~g"
    )


def _joined(*names: str) -> str:
    """plotly reads its labels as markup, so users' names are escaped."""
    return html.escape(" · ".join(filter(None, names)), quote=False)


def _styled(figure: go.Figure, height: int, hidden: int, what: str) -> go.Figure:
    title = (
        {"text": f"{hidden:,} more {what} are not drawn", "font_size": 12} if hidden > 0 else None
    )
    return figure.update_layout(
        template="plotly_white", height=height, title=title, showlegend=True,
        margin={"l": 10, "r": 10, "t": 50 if title else 30, "b": 10}, font_size=12,
        legend={"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"},
    )  # fmt: skip


class _Panels:
    """A panel for each graph. A series has one colour in all, and one entry in the legend."""

    def __init__(self, graphs: Iterable[str], x: str, y: str, titled: bool = True) -> None:
        graphs = list(dict.fromkeys(graphs))
        self.rows = {graph: i + 1 for i, graph in enumerate(graphs[:_MOST_PANELS])}
        rows, titles = max(len(self.rows), 1), [_joined(g) for g in self.rows if titled]
        figure = make_subplots(rows, subplot_titles=titles, vertical_spacing=0.3 / rows)
        self.figure = _styled(figure, 100 + 290 * rows, len(graphs) - _MOST_PANELS, "graphs")
        self.figure.update_xaxes(title=x).update_yaxes(title=_joined(y)).update_annotations(
            font_size=13
        )
        self.listed: set[str] = set()

    def add(self, graph: str, name: str, colour: str | None, **trace: Any) -> None:
        """Without a colour it is one of the grey others, which a pointer can still name."""
        if graph not in self.rows:
            return
        entry = _joined(name) if colour else "others"
        mark = _MARKS[_COLOURS.index(colour) % len(_MARKS)] if colour in _COLOURS else "circle"
        style = {
            "line": {"color": colour or _GREY, "width": 2 if colour else 1},
            "marker": {"color": colour or _GREY, "size": 7 if colour else 4, "symbol": mark},
        }
        self.figure.add_scatter(
            row=self.rows[graph], col=1, name=entry, legendgroup=entry, zorder=int(bool(colour)),
            showlegend=entry not in self.listed, legendrank=1 if colour else 2,
            hovertext=_joined(name), hoverinfo="x+y+text", **style | trace,
        )  # fmt: skip
        self.listed.add(entry)
