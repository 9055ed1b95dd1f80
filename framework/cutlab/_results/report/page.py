"""The report: one HTML page that needs no network."""

import base64
import hashlib
import json
from html import escape
from pathlib import Path
from typing import Any

from pandas import DataFrame
from plotly.offline import get_plotlyjs

from ..._base.atomic import atomic
from ..._base.errors import count
from ..._base.task import FINAL, OK
from ..names import PARTS, labelled
from ..store import Results
from ..summary import tally
from ..table import TO_DEBUG, inward
from .outline import outline
from .parts import Chart, Section, Table
from .plotting import description

_MOST_ROWS, _ROWS_SHOWN, _MOST_PANELS, _CHARTS_SHOWN = 400, 16, 24, 4
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;
       max-width: 70rem; margin: 0 auto; padding: 1rem; overflow-wrap: anywhere; }
h1 { margin: 0; } h2 { margin: 1.6rem 0 0; font-size: 1.25rem; }
.lead { font-size: 1.15rem; margin: .4rem 0; }
.note { color: #555; margin: .2rem 0; font-size: .9rem; }
.alert { background: #fdeee6; border-left: 4px solid #d55e00; padding: .5rem .8rem; }
.scroll, pre { overflow-x: auto; } pre { background: #f5f5f5; padding: .8rem; font-size: .85rem; }
.hint { display: none; color: #555; font-size: .85rem; } .wide > .hint { display: block; }
.wide > .scroll { box-shadow: inset -14px 0 10px -10px #0006; }
.tables { display: flex; flex-wrap: wrap; gap: 0 2rem; } .tables > div { max-width: 100%; }
h4 { font-size: .9rem; margin: .6rem 0 0; } td { white-space: nowrap; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: .25rem .6rem .25rem 0; border-bottom: 1px solid #ddd;
         vertical-align: top; overflow-wrap: normal; }
td.best { background: #e3f3ea; font-weight: 600; } td, th { padding-left: .3rem; }
summary .note { font-weight: 400; }
summary { font-weight: 600; padding: .5rem 0; cursor: pointer; }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(26rem, 100%), 1fr));
        column-gap: 1.5rem; }
.grid > * { min-width: 0; } .whole { grid-column: 1 / -1; }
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
  for (const box of document.querySelectorAll(".scroll"))
    box.parentNode.classList.toggle("wide", box.scrollWidth > box.clientWidth + 1);
}
window.addEventListener("resize", draw);
document.addEventListener("toggle", draw, true);
draw();
"""


def write_report(results: Results, page: Path) -> Path:
    with atomic(page) as temporary:
        temporary.write_text(render(results), "utf-8")
    return page


def render(results: Results) -> str:
    table, info, found = inward(results.table), results.info, outline(results)
    name, scripts = escape(str(info["name"])), [get_plotlyjs(), _DRAW]
    unfinished = info["trials"] - len(table)
    troubled = unfinished or not table["status"].isin(FINAL).all()
    status = tally(table) + (f" {unfinished:,} more are still to run." if unfinished else "")
    runs = info.get("runs", {"": info})
    body = [
        f"<h1>{name}</h1>",
        *(f"<p class=lead>{escape(said)}</p>" for said in found.lead),
        f"<p class={'alert' if troubled else 'note'}>{escape(status)}</p>",
        *(f"<p class=alert>{escape(alert)}</p>" for alert in found.alerts),
        *map(_compared, found.sections),
        _failures(table),
        *(_provenance(run, own) for run, own in runs.items()),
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


def _section(title: str, note: str, content: str) -> str:
    return f"<section><h2>{escape(title)}</h2><p class=note>{escape(note)}</p>{content}</section>"


def _compared(section: Section) -> str:
    """A first row of charts, its tables, and its other charts."""
    drawn = [_chart(chart, i < _CHARTS_SHOWN) for i, chart in enumerate(section.charts)]
    first, room = "", 2
    for chart in section.charts:
        if (room := room - len(chart.panels)) >= 0:
            first += drawn.pop(0)
    first, rest = (f"<div class=grid>{part}</div>" for part in (first, "".join(drawn)))
    tables = f"<div class=tables>{''.join(map(_table, section.tables))}</div>"
    note = f"<p class=note>{escape(section.note)}</p>"
    return f"<section><h2>{escape(section.title)}</h2>{first}{note}{tables}{rest}</section>"


def _chart(chart: Chart, unfolded: bool) -> str:
    boxes = [
        f"<div><h4>{escape(panel.title)}</h4>"
        f'<div data-figure="{escape(json.dumps(description([panel], False)))}"></div></div>'
        for panel in chart.panels[:_MOST_PANELS]
    ]
    hidden = len(chart.panels) - len(boxes)
    note = chart.note + f" {count(hidden, 'more panel is', 'more panels are')} not drawn." * bool(
        hidden
    )
    return (
        f"<details{' open' * unfolded}{' class=whole' * (len(boxes) > 1)}>"
        f"<summary>{escape(chart.title)} <span class=note>"
        f"{escape(note)}</span></summary><div class=grid>{''.join(boxes)}</div></details>"
    )


def _table(table: Table) -> str:
    view, title = table.text, f"<h4>{escape(table.title)}</h4>" * bool(table.title)
    if len(view) <= _ROWS_SHOWN + 4:
        return f"<div>{title}{_rows(view)}</div>"
    rest, hidden = _rows(view[_ROWS_SHOWN:_MOST_ROWS]), len(view) - _MOST_ROWS
    rest += f"<p class=note>and {hidden:,} more</p>" * (hidden > 0)
    more = f"<details><summary>{len(view) - _ROWS_SHOWN:,} more rows</summary>{rest}</details>"
    return f"<div>{title}{_rows(view[:_ROWS_SHOWN])}{more}</div>"


def _rows(view: DataFrame) -> str:
    head = "".join(f"<th>{escape(str(name))}" for name in view)
    body = "".join("<tr>" + "".join(map(_cell, row)) for row in view.itertuples(index=False))
    return (
        "<div><div class=hint>Scroll sideways for more columns →</div>"
        f"<div class=scroll><table><thead><tr>{head}<tbody>{body}</table></div></div>"
    )


def _cell(value: object) -> str:
    return f"<td{' class=best' * str(value).endswith('*')}>{escape(str(value))}"


def _failures(table: DataFrame) -> str:
    bad = labelled(table)[table["status"] != OK]
    if bad.empty:
        return ""
    said = bad["message"].str.partition(TO_DEBUG)
    bad = bad.assign(message=said[0], how=said[2])
    causes = bad.groupby(["status", "message"], dropna=False, sort=False).agg(
        trials=("status", "size"),
        log=("log", "first"),
        how=("how", "first"),
        **{p: (p, "first") for p in PARTS},
    )
    items = [
        f"<li><b>{escape(row.status)}</b> × {row.trials:,}: {escape(row.message)}"
        + "<br><span class=note>"
        + escape("First in " + " · ".join(filter(None, (getattr(row, part) for part in PARTS))))
        + (f"; traceback in {escape(row.log)}" if isinstance(row.log, str) else "")
        + f"<br><code>{escape(row.how)}</code></span>"
        for row in causes.reset_index().head(_MOST_ROWS).itertuples()
    ]
    note = f"{count(len(bad), 'trial')} failed or skipped, for {count(len(causes), 'cause')}."
    return _section("Failures", note, f"<ul>{''.join(items)}</ul>")


def _provenance(run: str, info: dict[str, Any]) -> str:
    facts = {
        "started": info["started"],
        "machine": info["machine"],
        "spec's commit": info["commit"] or "not in a git repository",
        "versions": ", ".join(f"{name} {version}" for name, version in info["versions"].items()),
    }
    listed = "".join(f"<li><b>{key}</b>: {escape(str(value))}" for key, value in facts.items())
    content = f"<ul>{listed}</ul><pre>{escape(str(info['spec']))}</pre>"
    return _section(f"{run}: " * bool(run) + "Provenance", "What produced these numbers.", content)
