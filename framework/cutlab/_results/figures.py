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
from .store import open_results
from .summary import PARTS, aggregate, as_table, describe, labelled

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
_MARKS = ("circle", "square", "diamond", "triangle-up", "x")
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_MOST_PANELS, _MOST_ROWS = 8, 20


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
    table = labelled(as_table(results))
    summary = aggregate(table, ["graph", "method", "estimator", "sampler"])
    summary = summary.dropna(subset="cut_error_found")
    panels = _Panels(summary["graph"], "share of edges kept", "worst cut error found")
    several = summary["estimator"].nunique() > 1
    for (graph, method, estimator), rows in summary.groupby(
        ["graph", "method", "estimator"], sort=False
    ):
        rows = rows.sort_values("kept")
        mean = rows["cut_error_found"]
        spread = {
            "array": rows["cut_error_found_max"] - mean,
            "arrayminus": mean - rows["cut_error_found_min"],
        }
        panels.add(
            graph, method, estimator if several else "", x=rows["kept"], y=mean,
            mode="lines+markers", error_y={**spread, "thickness": 1},
        )  # fmt: skip
    panels.finish("lines+markers").update_xaxes(tickformat=".0%", rangemode="tozero")
    return panels.figure.update_yaxes(tickformat=".0%", rangemode="tozero")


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
    others = [p for p in probes if truth.get(p["on"]) and p["estimator"] != "exact"]
    table = DataFrame(others or {"graph": [], "estimator": []})
    graphs, names = describe(table, "graph"), describe(table, "estimator")
    panels = _Panels(graphs, "true strength", "estimate")
    for probe, graph, name in zip(others, graphs, names, strict=True):
        true = truth[probe["on"]]
        panels.add(graph, name, name, x=true, y=probe["values"], mode="markers", opacity=0.6)
    for on, graph in dict(zip((p["on"] for p in others), graphs, strict=True)).items():
        ends = [min(truth[on]) / 1.5, max(truth[on]) * 1.5]
        panels.add(graph, "estimate = strength", "", x=ends, y=ends, mode="lines",
                   line={"color": "#999", "dash": "dot", "width": 1})  # fmt: skip
    axis = {"type": "log", "tickformat": "~g", "nticks": 6}
    return panels.figure.update_xaxes(**axis).update_yaxes(**axis)


def time_figure(results: Any) -> go.Figure:
    """Draw the median seconds in each stage for one query, beside the time without sampling.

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
    for keys in (PARTS, ["graph", "solver", "sampler"], ["graph", "solver"]):
        summary = aggregate(table, keys).dropna(subset="estimate_seconds")
        if len(summary) <= _MOST_ROWS or not table["solver"].any():
            break
    hidden = len(summary) - _MOST_ROWS
    summary = summary.sort_values(["graph", "solver"], kind="stable").head(_MOST_ROWS)
    figure = _styled(go.Figure(), 140 + 40 * len(summary), hidden, "settings")
    stages = {"estimate": "estimate", "sample": "sample", "solve": "solve", "exact": "no sampling"}
    for (stage, name), colour, mark in zip(stages.items(), _COLOURS, _MARKS, strict=False):
        if (seconds := summary[f"{stage}_seconds"]).notna().any():
            marker = {"color": colour, "symbol": mark, "size": 10}
            figure.add_scatter(
                x=seconds, name=name, mode="markers", marker=marker, hoverinfo="x+name"
            )
    varying = [key for key in keys if summary[key].nunique() > 1] or keys[:1]
    for i, parts in enumerate(summary[varying].itertuples(index=False)):
        figure.add_annotation(  # above its row and not beside it, which leaves room on a phone
            text=_joined(*parts), x=0, xref="paper", y=i, yshift=15, xanchor="left",
            showarrow=False, font_size=11,
        )  # fmt: skip
    figure.update_xaxes(title="seconds", type="log", dtick=1, tickformat="~g")
    rows = {"range": [len(summary) - 0.5, -0.8], "dtick": 1, "zeroline": False}
    return figure.update_yaxes(showticklabels=False, **rows)


def speedup_figure(results: Any) -> go.Figure:
    """Draw the end-to-end speed-up against the number of queries. It breaks even at 1.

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
    summary = aggregate(labelled(as_table(results)), ["graph", "solver", "sampler"])
    summary = summary.dropna(subset="speedup")
    panels = _Panels(summary["graph"], "queries on one sample", "end-to-end speed-up")
    finite = summary["break_even_queries"].replace(math.inf, 1)
    queries = np.unique(np.geomspace(1, max([1000, *(10 * finite)]), 40).round())
    for row in summary.itertuples():
        spent = row.estimate_seconds + row.sample_seconds + queries * row.solve_seconds
        panels.add(
            row.graph,
            row.solver,
            row.sampler,
            x=queries,
            y=queries * row.exact_seconds / spent,
            mode="lines",
        )
    panels.finish("lines").add_hline(1, line={"color": "#222", "width": 1})
    return panels.figure.update_xaxes(type="log", dtick=1).update_yaxes(type="log", dtick=1)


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
    """A panel for each graph. A series has one colour and one mark in all of them."""

    def __init__(self, graphs: Iterable[str], x: str, y: str) -> None:
        graphs = list(dict.fromkeys(graphs))
        self.rows = {graph: i + 1 for i, graph in enumerate(graphs[:_MOST_PANELS])}
        rows, titles = max(len(self.rows), 1), [_joined(g) for g in self.rows]
        figure = make_subplots(rows, subplot_titles=titles, vertical_spacing=0.3 / rows)
        self.figure = _styled(figure, 100 + 330 * rows, len(graphs) - _MOST_PANELS, "graphs")
        self.figure.update_xaxes(title=x).update_yaxes(title=y).update_annotations(font_size=13)
        self.colours: list[str] = []
        self.marks: list[str] = []

    def add(self, graph: str, colour_by: str, mark_by: str, **trace: Any) -> None:
        if graph not in self.rows:
            return
        new_colour = colour_by not in self.colours
        self.colours += [colour_by] * new_colour
        self.marks += [mark_by] * (mark_by not in self.marks)
        colour = _COLOURS[self.colours.index(colour_by) % len(_COLOURS)]
        self.figure.add_scatter(
            row=self.rows[graph], col=1, name=_joined(colour_by), legendgroup=_joined(colour_by),
            showlegend=new_colour, hovertext=_joined(colour_by, mark_by), hoverinfo="x+y+text",
            **_style(colour, self.marks.index(mark_by)) | trace,
        )  # fmt: skip

    def finish(self, mode: str) -> go.Figure:
        """The legend explains colours and marks once each, and not every pair of them."""
        for variant, name in enumerate(self.marks if len(self.marks) > 1 else ()):
            key = _style("#777", variant)
            self.figure.add_scatter(x=[None], y=[None], name=_joined(name), mode=mode, **key)
        return self.figure


def _style(colour: str, variant: int) -> dict[str, Any]:
    return {
        "line": {"color": colour, "dash": _DASHES[variant % len(_DASHES)]},
        "marker": {"color": colour, "size": 8, "symbol": _MARKS[variant % len(_MARKS)]},
    }
