"""Commands on graph files."""

import functools
import inspect
from collections.abc import Callable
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
    as_json: Json = False,
) -> None:
    """The arguments that every command here has."""


def _on_a_file(command: Callable[..., Result]) -> Callable[..., None]:
    """Turn ``f(graph, ...) -> result`` into a command that reads FILE and prints the result."""
    file, *options = inspect.signature(_shared).parameters.values()

    @functools.wraps(command)
    def wrapped(file: Path, as_json: bool, **given: Any) -> None:
        from .._base.terminal import progress_bar

        reading = {option.name: given.pop(option.name) for option in options[:-1]}
        with progress_bar(f"{command.__name__.replace('_', ' ')}: {file.name}"):
            result = command(cutlab.read_graph(file, **reading), **given)
        show(result, as_json)

    own = list(inspect.signature(command).parameters.values())[1:]
    wrapped.__signature__ = inspect.Signature([file, *own, *options])  # type: ignore[attr-defined]
    wrapped.__annotations__ = {p.name: p.annotation for p in (file, *own, *options)}
    return wrapped


def register(app: typer.Typer) -> None:
    for command in (
        info,
        strengths,
        sparsify,
        cut_error,
        min_cut,
        max_flow,
        sparsest_cut,
        bisect,
        cut_tree,
    ):
        labels = command in (min_cut, max_flow)  # a label such as -1 is not an option
        app.command(context_settings={"ignore_unknown_options": labels})(_on_a_file(command))


def info(graph: Any) -> Result:
    """Describe a graph file."""
    return {
        "n": graph.n,
        "m": graph.m,
        "total_weight": float(graph.w.sum()),
        "min_weight": float(graph.w.min()) if graph.m else None,
        "max_weight": float(graph.w.max()) if graph.m else None,
        "components": graph._component_count,
        "isolated_vertices": int((graph.degrees() == 0).sum()),
    }


def strengths(
    graph: Any,
    estimator: Estimator = "exact",
    out: Annotated[Path | None, Option(help="Write every edge's strength to this table.")] = None,
    params: Params = None,
) -> Result:
    """Compute edge strengths."""
    import numpy as np

    from .._methods.strengths import strength_cost

    k = cutlab.strengths(graph, str(estimator), **_params(params, "estimator", estimator))
    result = {"n": graph.n, "m": graph.m, "estimator": estimator}
    for name, measure in (("min", np.min), ("median", np.median), ("max", np.max)):
        result[f"{name}_strength"] = float(measure(k)) if graph.m else None
    result["strength_cost"] = strength_cost(graph, k)
    return result | _write_edges(graph, out, strength=k)


def sparsify(
    graph: Any,
    out: Output,
    keep: Annotated[float | None, Option(help="The expected share of edges to keep.")] = None,
    max_error: Annotated[float | None, Option(help="The most that any cut may be off.")] = None,
    epsilon: Epsilon = None,
    rho: Annotated[float | None, Option(help="The paper's compression factor.")] = None,
    estimator: Estimator = None,
    sampler: Annotated[str | None, Option(help="A sampler; see 'cutlab plugins'.")] = None,
    seed: Seed = 0,
    params: Params = None,
) -> Result:
    """Write a smaller graph with nearly the same cuts."""
    from .._io.catalogue import choose_format
    from .._methods.samples import default_sampler
    from .._plugins.registry import installed

    choose_format(out, None, installed(), writing=True)
    more = _params(params, "sampler", sampler or default_sampler(keep, max_error))
    size = {"epsilon": epsilon, "rho": rho, "keep": keep, "max_error": max_error}
    sample = cutlab.sparsify(graph, estimator=estimator, sampler=sampler, seed=seed, **more | size)
    cutlab.write_graph(sample, out)
    share = sample.m / graph.m if graph.m else 1.0
    return {
        "n": graph.n,
        "m": graph.m,
        "edges_kept": sample.m,
        "share_kept": share,
        "out": str(out),
    }


def cut_error(
    graph: Any, sample: Annotated[Path, Argument(help="A sparsifier of FILE.")]
) -> Result:
    """Bracket the worst relative error of a sample's cuts."""
    error = cutlab.cut_error(graph, _sample(graph, sample))
    return {"found": error.found, "bound": error.bound, **_side(graph, error.side)}


def min_cut(
    graph: Any,
    s: Annotated[str | None, Argument(help="With T: separate these two vertices.")] = None,
    t: Annotated[str | None, Argument()] = None,
    source: Sources = None,
    sink: Sinks = None,
    source_capacity: Capacity = None,
    sink_capacity: Capacity = None,
    solver: Solver = None,
    epsilon: Epsilon = None,
    via: Via = None,
    seed: Seed = 0,
    params: Params = None,
) -> Result:
    """Find the minimum cut between a source and a sink; without them, the global one."""
    how: Any = {"epsilon": epsilon, "via": _sample(graph, via), "seed": seed}
    ends = _terminals(s, t, source, sink, source_capacity, sink_capacity)
    solver = solver or ("auto" if ends else "global-min-cut")
    how = _params(params, "solver", solver) | how
    if not ends:
        cut = cutlab.global_min_cut(graph, solver, **how)
        return {"value": cut.value, **_side(graph, cut.side)}
    cut = cutlab.min_cut(graph, solver=solver, **how | ends)
    return {"value": cut.value, **_side(graph, cut.side, smaller=False)}


def max_flow(
    graph: Any,
    s: Annotated[str | None, Argument(help="The source's label.")] = None,
    t: Annotated[str | None, Argument(help="The sink's label.")] = None,
    source: Sources = None,
    sink: Sinks = None,
    source_capacity: Capacity = None,
    sink_capacity: Capacity = None,
    solver: Solver = "auto",
    epsilon: Epsilon = None,
    out: Annotated[Path | None, Option(help="Write every edge's flow to this table.")] = None,
    seed: Seed = 0,
    params: Params = None,
) -> Result:
    """Find a maximum flow from a source to a sink."""
    from .._methods.solve.terminals import terminals

    ends = _terminals(s, t, source, sink, source_capacity, sink_capacity)
    if not ends:
        raise CutlabError("Give S and T, or a source and a sink by their options.")
    how: Any = {"epsilon": epsilon, "seed": seed, **ends}
    more = _params(params, "solver", "divided-flow" if epsilon else solver)
    flow = cutlab.max_flow(graph, solver=str(solver), **more | how)
    cut = terminals(graph, **ends).value(graph, flow.side)
    found = {"value": flow.value, "cut_value": cut, **_side(graph, flow.side, smaller=False)}
    return found | _write_edges(graph, out, flow=flow.flow)


def _terminals(
    s: str | None,
    t: str | None,
    source: list[str] | None,
    sink: list[str] | None,
    *tables: Path | None,
) -> Result:
    """The keywords of `cutlab.min_cut`; none if no terminal was named."""
    from .._io.amounts import read_amounts

    if (s is None) != (t is None):
        raise CutlabError("Give both S and T, or neither. --source and --sink name one alone.")
    found: Result = {}
    for key, one, more in (("s", s, source), ("t", t, sink)):
        found[key] = [label for label in (one, *(more or ())) if label is not None] or None
    for key, table in zip(("source_capacity", "sink_capacity"), tables, strict=True):
        found |= {key: read_amounts(table)} if table else {}
    return {} if found == {"s": None, "t": None} else found


def sparsest_cut(
    graph: Any,
    solver: Solver = None,
    epsilon: Epsilon = None,
    via: Via = None,
    certify: Annotated[bool, Option(help="Measure a sample's error, to get a bound.")] = False,
    seed: Seed = 0,
    params: Params = None,
) -> Result:
    """Find a sparse cut, with a lower bound on the sparsest."""
    how: Any = {"epsilon": epsilon, "via": _sample(graph, via), "certify": certify, "seed": seed}
    cut = cutlab.sparsest_cut(graph, solver, **_params(params, "solver", solver) | how)
    found = {"value": cut.value, "lower_bound": cut.lower_bound}
    return {**found, "cut_value": graph.cut_value(cut.side), **_side(graph, cut.side)}


def bisect(
    graph: Any,
    balance: Annotated[float, Option(help="The least share of vertices on each side.")] = 0.45,
    solver: Solver = "bisection",
    epsilon: Epsilon = None,
    via: Via = None,
    seed: Seed = 0,
) -> Result:
    """Find a light cut with balanced sides."""
    sample = _sample(graph, via)
    cut = cutlab.bisect(graph, balance, solver=str(solver), epsilon=epsilon, via=sample, seed=seed)
    return {"value": cut.value, **_side(graph, cut.side)}


def cut_tree(graph: Any, out: Output) -> Result:
    """Write the Gomory-Hu tree, which holds every pair's minimum cut."""
    tree = cutlab.cut_tree(graph)
    cutlab.write_graph(tree, out)
    return {"n": tree.n, "m": tree.m, "out": str(out)}


def _sample(graph: Any, path: Path | None) -> Any:
    from .._io.convert import align

    if path is None:
        return None
    sample = cutlab.read_graph(path)
    try:
        return align(graph, sample)
    except CutlabError as error:
        raise CutlabError(f"{path}: {error}") from None


def _side(graph: Any, side: Any, smaller: bool = True) -> Result:
    side = ~side if smaller and 2 * side.sum() > graph.n else side
    return {"side_size": int(side.sum()), "side": graph.labels[side].tolist()}


def _params(given: list[str] | None, kind: str, name: str | None) -> Result:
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


def _write_edges(graph: Any, out: Path | None, **columns: Any) -> Result:
    from .._base.atomic import atomic
    from .._io.catalogue import choose_format
    from .._io.formats import binary, edgelist
    from .._plugins.registry import installed

    if out is None:
        return {}
    writers = {"edgelist": edgelist.write_table, "parquet": binary.write_parquet}
    if (name := choose_format(out, None, installed(), writing=True)) not in writers:
        raise CutlabError(f"{out}: a table is written as .csv, .tsv, .txt or .parquet.")
    with atomic(out) as temporary:
        writers[name](graph, temporary, columns)
    return {"out": str(out)}
