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
from .figures import error_figure, probe_figure, speedup_figure, time_figure
from .store import Results
from .summary import PARTS, headline, labelled, overview, tally

_MOST_ROWS = 200
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;
       max-width: 56rem; margin: 0 auto; padding: 1rem; overflow-wrap: anywhere; }
h1 { margin-bottom: 0; } h2 { margin: 2.2rem 0 0; font-size: 1.25rem; }
.lead { font-size: 1.2rem; } .note { color: #555; margin-top: .2rem; }
.alert { background: #fdeee6; border-left: 4px solid #d55e00; padding: .5rem .8rem; }
.scroll, pre { overflow-x: auto; } pre { background: #f5f5f5; padding: .8rem; font-size: .85rem; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: .3rem 1rem .3rem 0; border-bottom: 1px solid #ddd;
         vertical-align: top; overflow-wrap: normal; }
"""
_DRAW = """
for (const box of document.querySelectorAll("[data-figure]")) {
  const figure = JSON.parse(box.dataset.figure);
  box.style.height = figure.layout.height + "px";
  Plotly.newPlot(box, figure.data, figure.layout, {responsive: true, displayModeBar: false});
}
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
    figures = [
        ("Error against edges kept", error_figure(table),
         "The worst cut that a search found. Points are means over seeds; whiskers span them.",
         "Add metrics: [cut-error] to the spec to measure it."),
        ("Time by stage", time_figure(table),
         "Medians for one query, without compiling or checking.", "No trial was timed."),
        ("Speed-up and break-even", speedup_figure(table),
         "Estimating and sampling are paid once. Sparsifying pays where a line is above 1.",
         "Add a solver to the spec to measure it."),
        ("Estimates against true strengths", probe_figure(info["probes"]),
         "Up to 200 edges of each graph. A lower bound lies on or under the dotted line.",
         "List exact and another estimator in the spec to compare them."),
    ]  # fmt: skip
    body = [
        f"<h1>{name}</h1><p class=lead>{escape(headline(table))}</p>",
        f"<p class={'alert' if troubled else 'note'}>{escape(status)}</p>",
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
    return _section(title, note, f'<div data-figure="{escape(figure.to_json())}"></div>')


def _table(view: DataFrame) -> str:
    head = "".join(f"<th>{escape(str(name))}" for name in view)
    rows = view.head(_MOST_ROWS).itertuples(index=False)
    body = "".join("<tr>" + "".join(f"<td>{escape(str(x))}" for x in row) for row in rows)
    more = f"<p class=note>and {len(view) - _MOST_ROWS:,} more</p>" * (len(view) > _MOST_ROWS)
    return f"<div class=scroll><table><thead><tr>{head}<tbody>{body}</table></div>{more}"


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
