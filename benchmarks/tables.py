"""Writing measured tables into the manual."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

ROOT = Path(__file__).parents[1]


def publish(page: Path, name: str, rows: Sequence[Mapping[str, object]]) -> None:
    """Replace what stands between ``<!-- name -->`` and ``<!-- end -->``."""
    header = list(dict.fromkeys(key for row in rows for key in row))
    cells = [header, ["---"] * len(header), *([row.get(key, "") for key in header] for row in rows)]
    table = "".join(f"| {' | '.join(map(cell, line))} |\n" for line in cells)
    text, found = re.subn(
        rf"(?s)<!-- {name} -->.*?<!-- end -->",
        lambda _: f"<!-- {name} -->\n{table}<!-- end -->",
        page.read_text("utf-8"),
    )
    if found != 1:
        raise SystemExit(f"{page} needs exactly one <!-- {name} --> ... <!-- end --> block.")
    page.write_text(text, "utf-8")


def cell(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
