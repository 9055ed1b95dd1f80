"""The report: one HTML page that needs no network."""

import base64
import hashlib
from html import escape
from pathlib import Path
from typing import Any

from pandas import DataFrame
from plotly.offline import get_plotlyjs

from .._base.atomic import atomic
from .._base.task import FINAL, OK
from .figures import metric_figure, palette, probe_figure, speedup_figure, time_figure
from .scoreboard import Score, board, samples, scores_of, standings
from .store import Results
from .summary import LEAST_SECONDS, PARTS, headline, labelled, overview, tally

_MOST_ROWS, _MOST_GRAPHS = 200, 12
_RANKS = (
    "A method's rank is one more than the number that beat it beyond seed noise, at 5%, so ties "
    "share a rank. With one seed, only equal values tie."
)
_CHARTS = (
    "Points are means over seeds, and whiskers span them. The four best methods and the spec's "
    "first are in colour; point at a grey line for its name. Times leave out compiling and checks."
)
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;
       max-width: 64rem; margin: 0 auto; padding: 1rem; overflow-wrap: anywhere; }
h1 { margin-bottom: 0; } h2 { margin: 2.2rem 0 0; font-size: 1.25rem; }
.lead { font-size: 1.2rem; } .note { color: #555; margin-top: .2rem; }
.alert { background: #fdeee6; border-left: 4px solid #d55e00; padding: .5rem .8rem; }
.scroll, pre { overflow-x: auto; } pre { background: #f5f5f5; padding: .8rem; font-size: .85rem; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: .3rem 1rem .3rem 0; border-bottom: 1px solid #ddd;
         vertical-align: top; overflow-wrap: normal; }
td.best { background: #e3f3ea; font-weight: 600; } td, th { padding-left: .3rem; }
h3 { font-size: 1rem; margin: 1rem 0 0; } h3 .note { font-weight: 400; font-size: .85rem; }
summary { font-weight: 600; padding: .5rem 0; cursor: pointer; }
details { border-bottom: 1px solid #ddd; }
.grid { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(24rem, 100%), 1fr)); }
.grid > div { min-width: 0; }
"""
_DRAW = """
function draw() {
  for (const box of document.querySelectorAll("[data-figure]")) {
    if (box.closest("details:not([open])")) continue;
    const figure = JSON.parse(box.dataset.figure);
    delete box.dataset.figure;
    box.style.height = figure.layout.height + "px";
    Plotly.newPlot(box, figure.data, figure.layout, {responsive: true, displayModeBar: false});
  }
}
document.addEventListener("toggle", draw, true);
draw();
"""


def write_report(results: Results, folder: Path) -> Path:
    with atomic(folder / "report.html") as temporary:
        temporary.write_text(render(results), "utf-8")
    return folder / "report.html"


def render(results: Results) -> str:
    table, info = results.table, results.info
    name, scripts = escape(str(info["name"])), [get_plotlyjs(), _DRAW]
    unfinished = info["trials"] - len(table)
    troubled = unfinished or not table["status"].isin(FINAL).all()
    status = tally(table) + (f" {unfinished:,} more are still to run." if unfinished else "")
    rows, scores = samples(table), scores_of(table, info)
    ranked, names = standings(rows, scores), labelled(table)["graph"]
    timed = table[table["exact_seconds"] >= LEAST_SECONDS]
    figures = [
        ("Speed-up and break-even", speedup_figure(timed),
         "Estimating and sampling are paid once. Sparsifying pays where a line is above 1, against "
         "the run's fastest solver. A dot marks the number of queries that were run.",
         "It needs a solver that takes a millisecond or more."),
        ("Estimates against true strengths", probe_figure(info["probes"]),
         "Up to 200 edges of each graph. A lower bound lies on or under the dotted line.",
         "List exact and another estimator in the spec to compare them."),
    ]  # fmt: skip
    graphs = [
        _graph(
            graph,
            table[names == graph],
            rows[rows["graph"] == graph],
            ranked,
            scores,
            palette(rows["method"]),
            not i,
        )
        for i, graph in enumerate(names.unique()[:_MOST_GRAPHS])
    ]
    hidden = names.nunique() - len(graphs)
    body = [
        f"<h1>{name}</h1><p class=lead>{escape(headline(table))}</p>",
        f"<p class={'alert' if troubled else 'note'}>{escape(status)}</p>",
        _scoreboard(ranked),
        _section(
            "Graph by graph",
            _CHARTS + f" {hidden:,} more graphs are not drawn." * bool(hidden),
            "".join(graphs),
        ),
        *(_figure(*figure) for figure in figures),
        *(_section(title, note, _table(view)) for title, note, view in overview(table)),
        _failures(table),
        _provenance(info),
    ]
    hashes = (base64.b64encode(hashlib.sha256(s.encode()).digest()).decode() for s in scripts)
    allowed = " ".join(f"'sha256-{found}'" for found in hashes)
    policy = f"default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src {allowed}"
    return "\n".join([
        "<!doctype html><html lang=en><meta charset=utf-8>",
        '<meta name=viewport content="width=device-width, initial-scale=1">',
        f'<meta http-equiv=Content-Security-Policy content="{policy}">',
        f"<title>{name} · cutlab report</title><style>{_STYLE}</style><main>",
        *body, "</main>", *(f"<script>{script}</script>" for script in scripts), "</html>",
    ])  # fmt: skip


def _section(title: str, note: str, content: str = "") -> str:
    return f"<section><h2>{title}</h2><p class=note>{escape(note)}</p>{content}</section>"


def _figure(title: str, figure: Any, note: str, if_empty: str) -> str:
    if not figure.data:
        return _section(title, if_empty)
    return _section(title, note, _chart(figure))


def _chart(figure: Any) -> str:
    return f'<div data-figure="{escape(figure.to_json())}"></div>' if figure.data else ""


def _scoreboard(ranked: DataFrame) -> str:
    if ranked.empty:
        return _section("Scoreboard", "Add metrics, such as [cut-error], to the spec to get one.")
    single = len(ranked[["graph", "size"]].drop_duplicates()) == 1
    cells = (
        "Each cell is a mean over seeds; * marks the best and its ties."
        if single
        else "Each cell is a mean rank over the graphs and sizes; * marks the least."
    )
    note = f"{cells} {_RANKS}"
    return _section("Scoreboard", note, _table(board(ranked)))


def _graph(
    name: str,
    table: DataFrame,
    rows: DataFrame,
    ranked: DataFrame,
    scores: list[Score],
    colours: dict[str, str],
    unfolded: bool,
) -> str:
    """One graph's scoreboards, its chart of each metric against size, and its times."""
    parts = [f"<details{' open' * unfolded}><summary>{escape(name)}</summary><div class=grid>"]
    for score in scores:
        better = f"<span class=note>{'higher' if score.higher else 'lower'} is better</span>"
        figure = metric_figure(rows, score._replace(name=score.column), colours, False)
        parts.append(f"<div><h3>{escape(score.name)} {better}</h3>{_chart(figure)}</div>")
    parts.append("</div>")
    sizes = ranked[ranked["graph"] == name].groupby("size", sort=False)
    for size, own in sizes if len(ranked[["graph", "size"]].drop_duplicates()) > 1 else ():
        parts.append(f"<h3>Scoreboard at {escape(str(size))}</h3>{_table(board(own))}")
    return "".join([*parts, "<h3>Time by stage</h3>", _chart(time_figure(table)), "</details>"])


def _table(view: DataFrame) -> str:
    head = "".join(f"<th>{escape(str(name))}" for name in view)
    rows = view.head(_MOST_ROWS).itertuples(index=False)
    body = "".join("<tr>" + "".join(map(_cell, row)) for row in rows)
    more = f"<p class=note>and {len(view) - _MOST_ROWS:,} more</p>" * (len(view) > _MOST_ROWS)
    return f"<div class=scroll><table><thead><tr>{head}<tbody>{body}</table></div>{more}"


def _cell(value: object) -> str:
    return f"<td{' class=best' * str(value).endswith('*')}>{escape(str(value))}"


def _failures(table: DataFrame) -> str:
    bad = labelled(table)[table["status"] != OK]
    if bad.empty:
        return _section("Failures", "None.")
    causes = bad.groupby(["status", "message"], dropna=False, sort=False).agg(
        trials=("status", "size"), log=("log", "first"), **{p: (p, "first") for p in PARTS}
    )
    items = [
        f"<li><b>{escape(row.status)}</b> × {row.trials:,}: {escape(row.message)}"
        + "<br><span class=note>"
        + escape("First in " + " · ".join(filter(None, (getattr(row, part) for part in PARTS))))
        + (f"; traceback in {escape(row.log)}" if isinstance(row.log, str) else "")
        + "</span>"
        for row in causes.reset_index().head(_MOST_ROWS).itertuples()
    ]
    note = f"{len(bad):,} trials failed or were skipped, for {len(causes):,} distinct cause(s)."
    return _section("Failures", note, f"<ul>{''.join(items)}</ul>")


def _provenance(info: dict[str, Any]) -> str:
    facts = {
        "started": info["started"],
        "machine": info["machine"],
        "spec's commit": info["commit"] or "not in a git repository",
        "versions": ", ".join(f"{name} {version}" for name, version in info["versions"].items()),
    }
    listed = "".join(f"<li><b>{key}</b>: {escape(str(value))}" for key, value in facts.items())
    content = f"<ul>{listed}</ul><pre>{escape(str(info['spec']))}</pre>"
    return _section("Provenance", "What produced these numbers.", content)
