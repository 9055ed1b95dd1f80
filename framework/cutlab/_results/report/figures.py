"""The report's figures, for a notebook."""

from collections.abc import Iterable
from typing import Any

import plotly.graph_objects as go
from pandas import DataFrame

from ..._base.errors import CutlabError, suggest
from ..load import as_table, open_runs
from ..names import Score, labelled
from ..ranks import samples
from ..scoreboard import ranked_by
from . import charts
from .outline import palette
from .parts import Palette
from .plotting import figure


def metric_figure(results: Any, metric: str, methods: Iterable[str] | None = None) -> go.Figure:
    """Draw a metric against the share of edges kept, or at one size as a dot for each method.

    Parameters
    ----------
    results : DataFrame, path or list of paths
        A table of results, or what `load_results` takes.
    metric : str
        A metric's name, or any column of numbers that describes a sample.
    methods : list of str, optional
        Samplers' names, or methods as `scoreboard` spells them. Only these are drawn.

    Returns
    -------
    plotly.graph_objects.Figure
        With a panel for each run and graph.

    Examples
    --------
    >>> table = cutlab.run("spec.yaml", "out")
    >>> cutlab.metric_figure(table, "cut_error_bound").write_html("figure.html")
    """
    table = as_table(results)
    rows, colours = samples(labelled(table)), palette(table, "sampler")
    known = {x: Score(x, x, None) for x in table if table[x].dtype.kind in "fi"}
    known |= {key: score for score in ranked_by(table) for key in (score.column, score.name)}
    if metric not in known:
        raise CutlabError(f"The results have no metric {metric!r}. {suggest(metric, known)}")
    if methods is not None:
        sized = (rows["method"] + " " + rows["size"]).map(str.strip)
        names = DataFrame(
            {"plugin": rows["sampler:name"], "method": rows["method"], "sized": sized}
        )
        chosen, offered = [methods] if isinstance(methods, str) else list(methods), names.to_numpy()
        for name in (name for name in chosen if name not in offered):
            raise CutlabError(f"There is no method {name!r}. {suggest(name, set(offered.flat))}")
        rows = rows[names.isin(chosen).any(axis=1)]
        colours = colours if set(rows["method"]) <= colours.keys() else Palette([], rows["method"])
    rows = rows.astype({known[metric].column: float})
    return figure(charts.metric_chart(rows, known[metric], colours).panels)


def error_figure(results: Any) -> go.Figure:
    """Draw the worst cut found against the share of edges kept. Whiskers span the seeds.

    Parameters
    ----------
    results : DataFrame, path or list of paths
        A table of results, or what `load_results` takes.

    Returns
    -------
    plotly.graph_objects.Figure
        As in the report.

    Examples
    --------
    >>> table = cutlab.run("spec.yaml", "out")
    >>> cutlab.error_figure(table).write_html("figure.html")
    """
    return metric_figure(results, "cut_error_found")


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
    results = open_runs(folder)
    colours = palette(as_table(results.table), "estimator")
    return figure(charts.probe_chart(results.info["probes"], colours).panels)


def time_figure(results: Any) -> go.Figure:
    """Draw the median seconds of each estimator, sampler and solver, with and without sampling.

    Parameters
    ----------
    results : DataFrame, path or list of paths
        A table of results, or what `load_results` takes.

    Returns
    -------
    plotly.graph_objects.Figure
        As in the report.

    Examples
    --------
    >>> table = cutlab.run("spec.yaml", "out")
    >>> cutlab.time_figure(table).write_html("figure.html")
    """
    return figure(charts.stage_chart(labelled(as_table(results))).panels)


def speedup_figure(results: Any) -> go.Figure:
    """Draw the end-to-end speed-up against the number of queries. A dot marks the run's own.

    Parameters
    ----------
    results : DataFrame, path or list of paths
        A table of results, or what `load_results` takes.

    Returns
    -------
    plotly.graph_objects.Figure
        As in the report.

    Examples
    --------
    >>> table = cutlab.run("spec.yaml", "out")
    >>> cutlab.speedup_figure(table).write_html("figure.html")
    """
    table = as_table(results)
    found = charts.payoffs(labelled(table))
    return figure(charts.speedup_chart(found, palette(table, "sampler")).panels)
