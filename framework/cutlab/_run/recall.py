"""The tasks behind a stored row, planned again from the spec that was stored with it."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._base.errors import CutlabError
from .._results.store import Store
from .._results.table import LATER_COLUMNS
from .._spec.document import text_of
from .._spec.plan import Plan, Row, make_plan
from .._spec.spec import Spec, read_spec


def recall(
    store: Store, text: str, cells: dict[str, Any], spec: Any, plugins: list[Any]
) -> tuple[Spec, Plan, list[Row]]:
    """The rows that have these settings. They may differ in a pair that is yet to be drawn."""
    planned, faults = store.planned(), list[CutlabError]()
    for home in [_folder_of(spec)] if spec else _homes(store.folder, planned, text):
        files = [os.path.abspath(home / name) for name in planned.get("plugins", ())]
        given = [*filter(os.path.isfile, files), *plugins]
        found = read_spec(text, home / "spec", f"The spec of {store.folder}", given, faults)
        found.graphs = [graph for graph in found.graphs if graph.name == cells["graph"]]
        found.seeds = [int(cells["seed"])]
        plan = make_plan(found)
        if rows := [row for row in plan.rows if _agrees(row, cells)]:
            return found, plan, rows
    cause = f" {faults[0]}" if faults else ""
    raise CutlabError(
        f"This row cannot be planned again.{cause} Say where the spec is with spec= or --spec, "
        "and give a plugin that is in no file of it with plugins= or --plugin."
    )


def _folder_of(spec: Any) -> Path:
    if not isinstance(spec, str | os.PathLike) or not os.path.exists(spec):
        raise CutlabError(f"spec cannot be {spec!r:.200}. Give the spec's file or its folder.")
    return Path(spec) if os.path.isdir(spec) else Path(spec).parent


def _homes(folder: Path, planned: dict[str, Any], text: str) -> Iterator[Path]:
    """Where the spec was; else where a file with its text lies nearby; else what is nearby."""
    folder = folder.resolve()
    yield from (Path(os.path.abspath(folder / home)) for home in planned.get("homes", ()))
    near = [folder, *folder.parents[:2], Path.cwd()]
    for place in near:
        for file in (*place.glob("*.y*ml"), *place.glob("*/*.y*ml")):
            with suppress(CutlabError):
                if text_of(file) == text:
                    yield file.parent
    yield from near


def _agrees(row: Row, cells: dict[str, Any]) -> bool:
    own = {k: x for k, x in row["columns"].items() if k not in LATER_COLUMNS and x is not None}
    if own.get("query", "").startswith("pair ") and "s" in cells:
        del own["query"]
    if "estimate" not in row["tasks"]:  # an earlier release named an estimator that nothing used
        del own["estimator"]
    parts = ("graph_", "sampler", "solver", *["estimator"] * ("estimator" in own))
    if any(name.startswith(parts) and name not in own for name in cells):
        return False
    return all(cells.get(name) in (value, str(value)) for name, value in own.items())
