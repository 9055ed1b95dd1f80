"""What the commands on graph files share: their arguments, and the reading of the file."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import cutlab

from .._base.errors import CutlabError, suggest
from .output import Json, show

File = Annotated[Path, Argument(metavar="FILE", help="A graph file.")]
Output = Annotated[Path, Argument(metavar="OUT", help="The file to write, in any graph format.")]
Epsilon = Annotated[float | None, Option(help="Allow this relative error, by the paper's method.")]
Via = Annotated[Path | None, Option(metavar="SAMPLE", help="Solve on this sparsifier of FILE.")]
Seed = Annotated[int, Option(min=0, help="Seed for random choices.")]
Estimator = Annotated[str | None, Option(help="An estimator; see 'cutlab plugins'.")]
Solver = Annotated[str | None, Option(help="A solver; see 'cutlab plugins'.")]
Params = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="A parameter of the plugin.")
]
Sources = Annotated[
    list[str] | None,
    Option("--source", metavar="LABEL", help="Tie this vertex to the source; repeatable."),
]
Sinks = Annotated[
    list[str] | None,
    Option("--sink", metavar="LABEL", help="Tie this vertex to the sink; repeatable."),
]
Capacity = Annotated[
    Path | None, Option(metavar="TABLE", help="Lines of a label and its capacity; inf ties it.")
]
Directed = Annotated[bool | None, Option(help="Whether each row of FILE is a one-way arc.")]
Plugins = Annotated[
    list[Path] | None,
    Option("--plugin", metavar="FILE", help="Also load this single-file plugin; repeatable."),
]
Result = dict[str, Any]


def _shared(
    file: File,
    *,
    format: Annotated[str | None, Option(help="FILE's format, if its name does not say.")] = None,
    weight: Annotated[str | None, Option(help="Weight column: a name, a number, or none.")] = None,
    repeats: Annotated[str, Option(help="Repeated edges: auto, sum or max.")] = "auto",
    symmetrize: Annotated[str | None, Option(help="Opposite arcs: sum or max.")] = None,
    encoding: Annotated[str | None, Option(help="FILE's text encoding.")] = None,
    header: Annotated[bool | None, Option(help="Whether an edge list has a header.")] = None,
    part: Annotated[str | None, Option(help="The file, sheet or variable within FILE.")] = None,
    plugin: Plugins = None,
    as_json: Json = False,
) -> None:
    """The arguments that every command here has."""


@dataclass
class Input:
    """A file and the options for reading it."""

    file: Path
    options: dict[str, Any]
    as_json: bool
    plugins: list[Path]

    def read(self, flow: bool = False, directed: bool | None = None) -> tuple[Any, Any]:
        """The graph, and the source, which knows how it was read. A `flow` keeps directions."""
        from .._io.networks import read_network
        from .._plugins.registry import installed

        return read_network(self.file, self.options | {"directed": directed}, installed(), flow)


def on_a_file(app: typer.Typer, command: Callable[..., Any], labels: bool = False) -> None:
    """Make a command of ``f(graph, ...) -> result``; or of ``f(given, ...)``, to read it itself.

    With `labels`, an argument such as -1 is a vertex and not an option.
    """
    file, *options = inspect.signature(_shared).parameters.values()
    first, *own = inspect.signature(command).parameters.values()

    @functools.wraps(command)
    def wrapped(file: Path, as_json: bool, plugin: list[Path] | None, **rest: Any) -> None:
        reading = {option.name: rest.pop(option.name) for option in options[:-2]}
        given = Input(file, reading, as_json, [path.absolute() for path in plugin or ()])
        if plugin:
            from .._plugins.registry import Registry, install

            install(Registry(given.plugins))
        if first.annotation is Input:
            return show(command(given, **rest), as_json)
        with busy(command, given):
            result = command(given.read()[0], **rest)
        show(result, as_json)

    wrapped.__signature__ = inspect.Signature([file, *own, *options])  # type: ignore[attr-defined]
    wrapped.__annotations__ = {p.name: p.annotation for p in (file, *own, *options)}
    app.command(context_settings={"ignore_unknown_options": labels})(wrapped)


def busy(command: Callable[..., Any], given: Input) -> Any:
    from .._base.terminal import progress_bar

    return progress_bar(f"{command.__name__.replace('_', ' ')}: {given.file.name}")


def sample_of(graph: Any, path: Path | None) -> Any:
    from .._graph.digraph import undirected
    from .._io.convert import align

    if path is None:
        return None
    graph, sample = undirected(graph), cutlab.read_graph(path)
    try:
        return align(graph, sample)
    except CutlabError as error:
        raise CutlabError(f"{path}: {error}") from None


def side_of(graph: Any, side: Any, smaller: bool = True) -> Result:
    side = ~side if smaller and 2 * side.sum() > graph.n else side
    return {"side_size": int(side.sum()), "side": graph.labels[side].tolist()}


def params_of(given: list[str] | None, kind: str, name: str | None) -> Result:
    from .._plugins.params import parameters
    from .._plugins.registry import installed

    if given and name is None:
        raise CutlabError(f"--set needs --{kind}, to say whose parameter it is.")
    pairs = [item.partition("=") for item in given or ()]
    known = parameters(installed().get(kind, name).function) if name else {}
    for key, equals, _ in pairs:
        if not equals or key not in known:
            raise CutlabError(f"--set takes KEY=VALUE, and not {key!r}. {suggest(key, known)}")
    return {key: known[key].validate(value) for key, _, value in pairs}


def write_edges(graph: Any, out: Path | None, **columns: Any) -> Result:
    from .._io.writer import write_columns

    if out is None:
        return {}
    write_columns(graph, out, columns)
    return {"out": str(out)}
