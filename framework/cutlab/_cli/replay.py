"""The command that makes one row of a run again."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import cutlab

from .._base.errors import CutlabError
from .inputs import Plugins
from .output import Json, show
from .runs import Folder

_SHOWN = ("n", "m", "strength_cost", "edges_kept", "value", "sample_value")


def register(app: typer.Typer) -> None:
    app.command()(replay)


def replay(
    folder: Folder,
    row: Annotated[int, Argument(metavar="ROW", help="A position in its table, from 0.")],
    pdb: Annotated[bool, Option("--pdb", help="Debug where it fails, or at Ctrl-C.")] = False,
    profile: Annotated[bool, Option("--profile", help="Show where the time goes.")] = False,
    save: Annotated[
        Path | None, Option(metavar="DIR", help="Write its graph, sample and answer here.")
    ] = None,
    spec: Annotated[Path | None, Option(help="Where the spec is, if it has moved.")] = None,
    plugin: Plugins = None,
    as_json: Json = False,
) -> None:
    """Make one row again in this process, and say whether it came out the same."""

    def make() -> Any:
        return cutlab.replay(folder, row, plugins=plugin, spec=spec)

    trial = _debugged(make) if pdb else make()
    if profile:  # the call above has loaded and compiled what it needs
        _profile(make)
    found = {name: trial.values[name] for name in _SHOWN if name in trial.values}
    found = (trial.values if as_json else found) | {"same": not trial.differences}
    show(found | ({"saved": _save(trial, save)} if save else {}), as_json)
    raise typer.Exit(1 if trial.differences else 0)


def _debugged(make: Any) -> Any:
    import pdb
    import traceback

    try:
        return make()
    except (Exception, KeyboardInterrupt) as error:
        if not any(f.name == "make" and "_run" in f.filename
                   for f in traceback.extract_tb(error.__traceback__)):  # fmt: skip
            raise  # no step had begun
        traceback.print_exc()
        pdb.post_mortem(error.__traceback__)
        raise typer.Exit(1) from None


def _profile(make: Any) -> None:
    import cProfile
    import pstats
    import sys

    with cProfile.Profile() as profiler:
        make()
    pstats.Stats(profiler, stream=sys.stderr).strip_dirs().sort_stats("tottime").print_stats(20)


def _save(trial: Any, folder: Path) -> list[str]:
    import pandas

    from .._base.atomic import atomic
    from .._io.formats.lines import storable_labels
    from .._io.writer import write_columns

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CutlabError(f"{folder}: cannot be made ({error.strerror}). Choose another.") from None
    graph, answer, divided = trial.graph, trial.answer, isinstance(trial.sample, list)
    by_edge = {"strength": trial.strengths, "flow": getattr(answer, "flow", None)}
    graphs = {"graph": graph} | ({"answer": answer} if isinstance(answer, cutlab.Graph) else {})
    for i, part in enumerate(trial.sample if divided else [trial.sample], 1):
        graphs[f"sample-{i}" if divided else "sample"] = part
    for name, part in graphs.items():
        columns = {k: x for k, x in by_edge.items() if x is not None and name == "graph"}
        write_columns(part, folder / f"{name}.parquet", columns)
    by_vertex = {x: getattr(answer, x) for x in ("side", "parts", "answer") if hasattr(answer, x)}
    if by_vertex := {k: x for k, x in by_vertex.items() if getattr(x, "shape", 0) == (graph.n,)}:
        labels = storable_labels(graph)
        names = labels if graph.labels._integers else list(map(str, labels))
        with atomic(folder / "answer.parquet") as temporary:
            pandas.DataFrame({"vertex": names, **by_vertex}).to_parquet(temporary)
        graphs["answer"] = None
    return [str(folder / f"{name}.parquet") for name in graphs]
