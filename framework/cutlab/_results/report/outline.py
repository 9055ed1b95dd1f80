"""What a report says, and in which order: first what the spec varies."""

from dataclasses import dataclass, field

from pandas import DataFrame

from ..._plugins.registry import installed
from ..names import graph_names, labelled, runs_of, whole_solves
from ..ranks import OVER, WRONG, samples
from ..scoreboard import (
    SAME_TIME,
    estimates,
    estimator_board,
    ranked_by,
    sampler_board,
    solver_board,
)
from ..store import Results
from ..table import inward
from . import charts, headline, views
from .parts import Palette, Section

_SAMPLERS = (
    "Means over seeds and graphs. A rank is one more than the number of that size that are better "
    "beyond seed noise, averaged over graphs and metrics. * is the best, or within noise of it."
)
_SOLVERS = (
    "Without sampling. Ranked by the share solved, then by the mean gap to the best answer, then "
    f"by time, as a geometric mean; times within {SAME_TIME - 1:.0%} tie."
)
_ESTIMATORS = (
    "Cost is Σ w/k ÷ (n − 1): for lower bounds, less means fewer edges for one guarantee. A rank "
    "is one more than the number that are better in time or cost, and worse in neither."
)
_PAYOFFS = (
    "Answers are weighed on the original graph. Speed-ups are end to end, against the fastest "
    "solver that found the best answer without sampling. Rows that are over 5% off come last."
)


@dataclass
class Outline:
    lead: list[str] = field(default_factory=list)  # a paragraph for each run
    alerts: list[str] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)


def _is_own(rows: DataFrame, kind: str) -> DataFrame:
    ours = {x.name for x, source in installed().offers(kind) if source == "cutlab_plugins"}
    return rows[rows[f"{kind}:name"].notna() & ~rows[f"{kind}:name"].isin(ours)]


def palette(table: DataFrame, kind: str) -> Palette:
    """The same for every chart of a table, whatever runs it holds."""
    rows, column = labelled(table), "method" if kind == "sampler" else kind
    if kind == "sampler":
        board = sampler_board(samples(rows), ranked_by(table), apart=True)
    else:
        board = solver_board(rows) if kind == "solver" else estimator_board(rows)
    merit = board.groupby("method", sort=False)["rank"].mean().sort_values(kind="stable")
    return Palette(merit.index, _is_own(rows, kind)[column])


def outline(results: Results, drawn: bool = True) -> Outline:
    """Without `drawn`, it has no charts."""
    table, found = inward(results.table), Outline()
    kinds = ("sampler", "solver", "estimator") * drawn
    styles, everything = {kind: palette(table, kind) for kind in kinds}, labelled(table)
    for run, own in runs_of(table) if len(table) else ():
        prefix = f"{run}: " * (len(runs_of(table)) > 1)
        rows = everything.loc[own.index].assign(graph=graph_names(own))
        probes = [p for p in results.info["probes"] if p.get("run", "") == run]
        parts = _Parts(own, rows, styles)
        tried = [parts.samplers(), parts.solvers(), parts.estimators(probes)]
        made = sorted((part for part in tried if part), key=lambda part: -part[0])
        said, sections = [x[1] for x in made if x[1]][:1], [x[2] for x in made]
        if paid := parts.payoffs():
            said.append(paid[0])
            sections.append(paid[1])
        found.lead.append(prefix + (" ".join(filter(None, said)) or "No trial could be ranked."))
        found.alerts += [prefix + alert for alert in parts.alerts]
        for section in sections:
            section.title = prefix + section.title
            section.charts = [chart for chart in section.charts if chart.panels]
            found.sections.append(section)
    return found


class _Parts:
    """Each gives how much it matters, its sentence and its section; or None if it is empty."""

    def __init__(self, table: DataFrame, rows: DataFrame, styles: dict[str, Palette]) -> None:
        self.table, self.rows, self.styles, self.alerts = table, rows, styles, list[str]()

    def _weight(self, kind: str, varies: bool, board: DataFrame) -> int:
        for reason, said in ((OVER, "kept more edges than it was allowed"), (WRONG, "was wrong")):
            for name in board["method"][board["why:"] == reason].unique():
                self.alerts.append(f"The {kind} {name} {said}, and is left out of the ranking.")
        return varies + 2 * (len(_is_own(self.rows, kind)) > 0)

    def samplers(self) -> tuple[int, str, Section] | None:
        rows, scores = samples(self.rows), ranked_by(self.table)
        if rows["edges_kept"].isna().all():
            return None
        board = sampler_board(rows, scores, apart=True)
        note = (
            _SAMPLERS if scores else "Add metrics, such as [cut-error], to the spec to rank them."
        )
        section = Section("Samplers", note, views.sampler_tables(board, rows, scores))
        if self.styles:
            section.charts = [charts.metric_chart(rows, s, self.styles["sampler"]) for s in scores]
        weight = self._weight("sampler", rows["sampler"].nunique() > 1, board)
        return weight, headline.on_samplers(board, scores, list(rows["graph"])), section

    def solvers(self) -> tuple[int, str, Section] | None:
        if (solves := whole_solves(self.rows)).empty:
            return None
        board = solver_board(self.rows)
        tables = [views.as_text("", board)]
        if solves["graph"].nunique() > 1:
            keys = ["graph", "problem", "solver"]
            times = 1000 * solves.groupby(keys, sort=False)["seconds"].median().droplevel("problem")
            wide = times.groupby(["solver", "graph"], sort=False).first().unstack()
            wide = wide.reindex(index=board["method"].unique(), columns=solves["graph"].unique())
            wide.insert(0, "method", wide.index, allow_duplicates=True)
            tables.append(views.as_text("Median milliseconds", wide.reset_index(drop=True), False))
        section = Section("Solvers", _SOLVERS, tables)
        if self.styles:
            given = solves, "solver", self.styles["solver"]
            section.charts = [
                charts.growth_chart(self.table, *given), charts.profile_chart(*given),
                charts.quality_chart(*given), *[charts.seconds_chart(*given)] * (len(board) > 1),
            ]  # fmt: skip
        weight = self._weight("solver", board["method"].nunique() > 1, board)
        return weight, headline.on_solvers(board, solves), section

    def estimators(self, probes: list[dict[str, object]]) -> tuple[int, str, Section] | None:
        if (works := estimates(self.rows)).empty:
            return None
        board = estimator_board(self.rows)
        section = Section("Estimators", _ESTIMATORS, [views.as_text("", board)])
        if self.styles:
            given = works, "estimator", self.styles["estimator"]
            section.charts = [
                charts.growth_chart(self.table, *given), charts.quality_chart(*given),
                charts.profile_chart(*given), charts.probe_chart(probes, given[2]),
            ]  # fmt: skip
        weight = self._weight("estimator", len(board) > 1, board)
        return weight, headline.on_estimators(board, list(works["graph"])), section

    def payoffs(self) -> tuple[str, Section] | None:
        if (found := charts.payoffs(self.rows)).empty:
            return None
        section = Section("Solving on samples", _PAYOFFS, [views.payoff_table(found)])
        if self.styles:
            timed = found[found["fastest_seconds"] >= charts.LEAST_SECONDS]
            section.charts = [
                charts.speedup_chart(timed, self.styles["sampler"]),
                charts.stage_chart(self.rows),
            ]
        return headline.on_payoffs(found), section
