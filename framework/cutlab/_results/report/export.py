"""A report's charts as PDF and SVG, and its tables as CSV and LaTeX, for a paper."""

import re
import textwrap
from pathlib import Path
from typing import Any

import numpy as np

from ..._base.atomic import atomic
from ..._base.errors import CutlabError
from ..._base.text import inert
from ..store import Results
from .outline import outline
from .parts import GREY, Axis, Panel, Series, Table

_COLUMN = 3.4  # inches
_SETTINGS: Any = {
    "font.size": 8, "legend.fontsize": 7, "axes.titlesize": 8, "text.parse_math": False,
    "pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "cutlab",
    "axes.spines.top": False, "axes.spines.right": False,
}  # fmt: skip
_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}",
    "×": r"$\times$", "÷": r"$\div$", "·": r"$\cdot$", "\n": " ",
}  # fmt: skip


def export(results: Results, folder: Path) -> list[Path]:
    try:
        import matplotlib
    except ImportError:
        raise CutlabError("Exporting needs matplotlib: pip install 'cutlab[export]'.") from None
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CutlabError(f"{folder}: cannot be made ({error.strerror}). Choose another.") from None
    written: list[Path] = []

    def paths(words: list[str], *suffixes: str) -> list[Path]:
        stem = name = "-".join(re.findall(r"[a-z0-9]+", " ".join(words).lower()))[:120]
        for i in range(2, len(written) + 3):
            name = f"{stem}-{i}" if folder / f"{name}{suffixes[0]}" in written else name
        written.extend(folder / f"{name}{suffix}" for suffix in suffixes)
        return written[-len(suffixes) :]

    for section in outline(results).sections:
        for table in section.tables:
            _write_table(table, *paths([section.title, table.title], ".csv", ".tex"))
        for chart in section.charts:
            for panel in chart.panels:
                with matplotlib.rc_context(_SETTINGS):
                    figure = _draw(panel)
                    for path in paths([section.title, chart.title, panel.title], ".pdf", ".svg"):
                        undated = {"CreationDate" if path.suffix == ".pdf" else "Date": None}
                        with atomic(path) as temporary:
                            figure.savefig(temporary, format=path.suffix[1:], metadata=undated)
    return written


def _write_table(table: Table, csv: Path, tex: Path) -> None:
    def text(cell: Any) -> Any:
        return inert(cell) if isinstance(cell, str) else cell

    def line(cells: Any) -> str:
        escaped = ("".join(_LATEX.get(sign, sign) for sign in str(cell)) for cell in cells)
        return " & ".join(escaped) + r" \\"

    with atomic(csv) as temporary:
        table.numbers.map(text).rename(columns=text).to_csv(temporary, index=False)
    aligned = "".join("r" if kind.kind in "fi" else "l" for kind in table.numbers.dtypes)
    lines = [rf"\begin{{tabular}}{{{aligned}}}", r"\hline", line(table.text), r"\hline"]
    lines += [*map(line, table.text.itertuples(index=False)), r"\hline", r"\end{tabular}", ""]
    with atomic(tex) as temporary:
        temporary.write_text("\n".join(lines), "utf-8")


def _draw(panel: Panel) -> Any:
    from matplotlib.figure import Figure

    figure = Figure(layout="constrained")
    axes, sideways = figure.subplots(), bool(panel.y.names)
    drawn = [(series, _line(axes, series, sideways)) for series in panel.series]
    listed = {series.entry: line for series, line in drawn if series.listed}
    columns = 1 if max(map(len, listed), default=0) > 24 else 2
    height = 0.7 + 0.16 * len(panel.y.names) if sideways else 2.2
    figure.set_size_inches(_COLUMN, height + 0.15 * -(-len(listed) // columns))
    if listed:
        place: Any = "outside lower center"
        figure.legend(listed.values(), listed, loc=place, ncols=columns, frameon=False)
    if panel.rule is not None:
        axes.axhline(panel.rule, color="#222222", linewidth=0.6)
    axes.set(xscale="log" if panel.x.log else "linear", yscale="log" if panel.y.log else "linear")
    _label(axes.xaxis, panel.x)
    _label(axes.yaxis, panel.y)
    if sideways:
        axes.set_ylim(len(panel.y.names) - 0.5, -0.5)
    axes.grid(color="#e8e8e8", linewidth=0.5)
    figure.suptitle(textwrap.fill(panel.title, 52), fontsize=8)
    return figure


def _label(drawn: Any, axis: Axis) -> None:
    from matplotlib import ticker

    drawn.set_label_text(axis.title)
    if axis.names:
        drawn.set_ticks(range(len(axis.names)), [textwrap.fill(x, 30) for x in axis.names])
        return
    drawn.set_major_formatter(lambda x, _: f"{100 * x:.3g}%" if axis.percent else f"{x:,g}")
    drawn.set_minor_formatter(ticker.NullFormatter())
    low, high = drawn.get_view_interval()
    if axis.log and high < 200 * low:
        few = ticker.LogLocator(subs=(1, 2, 5))
        drawn.set_major_locator(few if high > 5 * low else ticker.MaxNLocator(5))


def _line(axes: Any, series: Series, sideways: bool) -> Any:
    x, y, grey = (
        np.asarray(series.x, float),
        np.asarray(series.y, float),
        series.style.colour == GREY,
    )
    style = {"color": series.style.colour, "zorder": 3 - grey}
    if series.span and (sideways or not grey):
        across, place = (axes.hlines, y) if sideways else (axes.vlines, x)
        across(place, *series.span, linewidth=0.6, **style)
    marked = np.broadcast_to(series.marked, len(x))
    return axes.plot(
        x, y, linestyle={"": "none", "dot": ":"}.get(series.line, "-"), linewidth=1.2 - 0.5 * grey,
        drawstyle="steps-post" if series.line == "step" else "default", markersize=3.5,
        marker="osD^X"[series.style.mark] if marked.any() else "", markevery=marked.tolist(),
        **style,
    )[0]  # fmt: skip
