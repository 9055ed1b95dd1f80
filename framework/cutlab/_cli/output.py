"""Results on standard output, as text or as JSON."""

import json
import math
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import typer

from .._base.text import one_line, printable

Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
_MOST_LABELS, _MOST_ROWS, _MOST_TABLES = 12, 16, 6


def show(result: dict[str, Any], as_json: bool) -> None:
    if as_json:
        return show_json(result)
    tables = {key: x for key, x in result.items() if _is_table(x)}
    lines = {key: x for key, x in result.items() if key not in tables and x != []}
    width = max(map(len, lines))
    for key, value in lines.items():
        print(one_line(f"{key.replace('_', ' '):{width}}  {text(value)}"))
    for key, rows in tables.items():
        print(f"\n{key.replace('_', ' ')}:")
        header = [name.replace("_", " ") for name in rows[0]]
        show_table(header, ([text(x, 5) for x in row.values()] for row in rows[:_MOST_LABELS]))
        more = len(rows) - _MOST_LABELS
        print(f"... and {more:,} more; --json lists them\n" * (more > 0), end="")


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, dict) for x in value)


def show_json(result: Any) -> None:
    print(json.dumps(_strict(result), allow_nan=False, default=str))


def _strict(value: Any) -> Any:
    """JSON has no infinity or NaN: they become the text "inf" and null."""
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    return [_strict(item) for item in value] if isinstance(value, list) else value


def text(value: Any, most: int = _MOST_LABELS) -> str:
    if isinstance(value, list):
        whole = f" ({len(value):,} in all; --json lists them)" * (most == _MOST_LABELS)
        return ", ".join(map(str, value[:most])) + f", ...{whole}" * (len(value) > most)
    return f"{value:.10g}" if isinstance(value, float) else "-" if value is None else str(value)


def show_table(header: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    from rich.console import Console
    from rich.table import Column, Table

    columns = (Column(name, overflow="fold") for name in header)
    table = Table(*columns, box=None, pad_edge=False, header_style="underline")
    for row in rows:
        table.add_row(*(one_line(str(cell)) for cell in row))
    width = None if sys.stdout.isatty() else 200
    Console(markup=False, highlight=False, emoji=False, width=width).print(table)


def show_wide_table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Columns that the terminal has no room for go on below, beside the first column again."""
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else 200
    widths = [
        max(len(str(cell)) for cell in column) + 2 for column in zip(header, *rows, strict=True)
    ]
    blocks = [[0]]
    for i in range(1, len(header)):
        if len(blocks[-1]) > 1 and sum(widths[j] for j in [*blocks[-1], i]) - 2 > room:
            blocks.append([0])
        blocks[-1].append(i)
    for block in blocks:
        show_table([header[i] for i in block], ([row[i] for i in block] for row in rows))
        print()


def show_section(section: Any) -> None:
    """A report's section, without its charts."""
    width = min(shutil.get_terminal_size().columns, 100)
    print(printable(textwrap.fill(f"{section.title}. {section.note}", width)))
    for table in section.tables[:_MOST_TABLES]:
        print(printable(f"{table.title}:\n") * bool(table.title), end="")
        more = len(table.text) - _MOST_ROWS
        show_wide_table(list(table.text), table.text.head(_MOST_ROWS).to_numpy().tolist())
        print(f"... and {more:,} more rows, in the report\n\n" * (more > 0), end="")
    more = len(section.tables) - _MOST_TABLES
    print(f"... and {more:,} more tables, in the report\n\n" * (more > 0), end="")
