"""What a worker does for each kind of task."""

import functools
import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import CutlabError, InvalidAnswer, Skip
from .._base.memory import TooLarge
from .._base.task import Job, Task
from .._graph.graph import Graph
from .._io.convert import as_graph
from .._io.reader import read
from .._io.source import Source
from .._methods.checks import check_sample, check_strengths
from .._methods.samples import notice_if_barely_thinned
from .._methods.solve.cuts import balance_of
from .._methods.solve.draws import DRAWS
from .._methods.solve.terminals import Terminals, terminals
from .._methods.strengths import strength_cost
from .._plugins.fingerprint import Fingerprints, file_digest
from .._plugins.hooks import column_of
from .._plugins.params import bind
from .._plugins.registry import Registry
from . import artifacts
from .meter import Meter
from .scoring import score_cut, score_flow

_PROBES = 200  # edges whose estimates are kept for the report

Values = dict[str, Any]


class BadInput(CutlabError):
    """A fault in the user's files, which stops the run."""


def read_input(task: Task, path: str, registry: Registry) -> Graph:
    get = task.details["options"].get
    source = Source(
        Path(path), get("weight"), get("encoding"), get("header"), task.details["file"], get("part")
    )
    with _blaming_the_input():
        return read(source, get("format"), get("repeats", "auto"), get("symmetrize"), registry)


@contextmanager
def _blaming_the_input() -> Iterator[None]:
    try:
        yield
    except (TooLarge, Skip):
        raise
    except CutlabError as error:
        raise BadInput(str(error)) from None


def named_terminals(task: Task, graph: Graph) -> Terminals:
    try:
        return terminals(graph, *task.details.get("pair") or task.details["given"].values())
    except CutlabError as error:
        raise BadInput(f"{task.details['place']}{task.title}: {error}") from None


class Stages:
    def __init__(self, registry: Registry, meter: Meter) -> None:
        self.registry, self.meter, self.code = registry, meter, Fingerprints(registry)
        self._graph_at = functools.lru_cache(2)(artifacts.load)
        self._sample_at = functools.lru_cache(2)(
            lambda path, graph: artifacts.load(path, self._graph_at(graph))
        )
        self._pairs: tuple[Any, list[tuple[int, int]], Iterator[tuple[int, int]]] = (
            None,
            [],
            iter(()),
        )

    def graph(self, job: Job) -> Values:
        details, path = job.task.details, job.paths.get("file", "")
        if "options" in details:
            graph = read_input(job.task, path, self.registry)
        elif path:
            with _blaming_the_input():
                graph = as_graph(self._plugin(job, {details["parameter"]: path})[1]())
        else:
            graph = as_graph(self._plugin(job)[1]())
        if path and file_digest(Path(path)) != details["content"]:
            raise BadInput(f"{details['file']} changed during the run. Run again.")
        artifacts.save(job.output, graph, lasting=True)
        return {"n": graph.n, "m": graph.m}

    def estimate(self, job: Job) -> Values:
        graph, (plugin, estimate) = self._graph(job), self._plugin(job)
        strengths = check_strengths(graph, estimate(graph))
        degree = graph.degrees() * (1 + 1e-9)
        if plugin.lower_bound and (strengths > np.minimum(degree[graph.u], degree[graph.v])).any():
            raise InvalidAnswer("It claims lower bounds, but an estimate exceeds an end's degree.")
        artifacts.save(job.output, strengths, lasting=True)
        probes = np.random.default_rng(0).choice(graph.m, min(graph.m, _PROBES), replace=False)
        return {
            "strength_cost": strength_cost(graph, strengths),
            "estimate_seconds": self.meter.seconds,
            "lower_bounds": plugin.lower_bound,
            "probes": [float(f"{x:.5g}") for x in strengths[probes]],
        }

    def sample(self, job: Job) -> Values:
        graph, (plugin, draw) = self._graph(job), self._plugin(job)
        sample = check_sample(graph, draw(graph, artifacts.load(job.paths["estimate"])))
        groups = sample if isinstance(sample, list) else [sample]
        for group in groups:  # the solvers' index is part of the price of a sample
            self.meter.timed(_index)(group)
        artifacts.save(job.output, sample, lasting=False)
        covered = job.task.call is not None and job.task.call.params.get("epsilon") is not None
        if covered and isinstance(sample, Graph):
            notice_if_barely_thinned(graph, sample)
        return {
            "edges_kept": sum(group.m for group in groups),
            "groups": len(sample) if isinstance(sample, list) else None,
            "guaranteed": covered and plugin.theorem and job.values["estimate"]["lower_bounds"],
            "sample_seconds": self.meter.seconds,
        }

    def metric(self, job: Job) -> Values:
        graph, sample, (plugin, measure) = self._graph(job), self._sample(job), self._plugin(job)
        if isinstance(sample, list):
            raise Skip("A division has no single sample to measure.")
        found = measure(graph, sample)
        named = found.items() if isinstance(found, dict) else [("", found)]
        try:
            return {column_of(plugin, k): float(x) for k, x in named}
        except (TypeError, ValueError):
            raise InvalidAnswer("A metric must return a number, or a dict of numbers.") from None

    def query(self, job: Job) -> Values:
        graph, pair = self._graph(job), job.task.details["pair"]
        if isinstance(pair, int):
            if self._pairs[0] is not graph:
                self._pairs = graph, [], _seeded_pairs(graph, job.task.details["stream"])
            _, drawn, more = self._pairs
            drawn += itertools.islice(more, max(0, pair + 1 - len(drawn)))
            if pair >= len(drawn):
                raise Skip(f"The graph has only {len(drawn)} connected pairs of vertices.")
        ends = drawn[pair] if isinstance(pair, int) else named_terminals(job.task, graph).pair or ()
        s, t = (str(graph.labels[end]) for end in ends)
        return {"query": f"{s} -> {t}", "s": s, "t": t, "ends": list(ends)}

    def terminals(self, job: Job) -> Values:
        graph, details = self._graph(job), job.task.details
        if "draw" in details:
            rng = np.random.default_rng(job.task.seed)
            ends = DRAWS[details["draw"]](graph, rng, **details["params"])
        else:
            ends = named_terminals(job.task, graph)
        artifacts.save(job.output, np.append(ends.source, ends.sink), lasting=True)
        return {}

    def solve(self, job: Job) -> Values:
        graph, (solver, solve) = self._graph(job), self._plugin(job)
        sample = self._sample(job) if "sample" in job.paths else graph
        params = job.task.call.params if job.task.call else {}
        if solver.problem != "max-flow":
            found = score_cut(solver, solve, graph, sample, balance_of(solver, params))
        else:
            if "query" in job.paths:
                source, sink = artifacts.load(job.paths["query"]).reshape(2, -1)
                ends = Terminals(source, sink)
            else:
                ends = Terminals.between(graph, *job.values["query"]["ends"])
            quick = (
                self.meter.timed(solver.with_supply) if solver.with_supply and not params else None
            )
            found = score_flow(solver, solve, quick, graph, sample, ends)
        return found | {"solve_seconds": self.meter.seconds}

    def _graph(self, job: Job) -> Graph:
        return _index(self._graph_at(job.paths["graph"]))

    def _sample(self, job: Job) -> Graph | list[Graph]:
        sample, graph = self._sample_at(job.paths["sample"], job.paths["graph"]), self._graph(job)
        if isinstance(sample, list):
            return list(map(_index, sample))
        return graph if sample.m == graph.m and sample == graph else _index(sample)

    def _plugin(self, job: Job, more: Values | None = None) -> tuple[Any, Callable[..., Any]]:
        assert job.task.call is not None
        kind, name, params, fingerprint = job.task.call
        plugin = self.registry.get(kind, name)
        with self.meter.paused_if_new((kind, name)):  # imports are no part of a trial
            function = bind(plugin, params | (more or {}), job.task.seed)
            if self.code.plugin(plugin) != fingerprint:
                raise CutlabError(
                    f"The worker's code for {name!r} is not the code that the run began with. "
                    "Run again; on a cluster, install the same packages everywhere."
                )
        return plugin, self.meter.timed(function)


def _index(graph: Graph) -> Graph:
    """Build what every algorithm shares, so that no row pays for it by coming first."""
    graph.adjacency()._pairs  # noqa: B018
    return graph


def _seeded_pairs(graph: Graph, seed: int) -> Iterator[tuple[int, int]]:
    """Distinct pairs, each within one component. More pairs extend the list without changing it."""
    rng, component, seen = np.random.default_rng([seed, 1]), graph.components(), set[Any]()
    sizes, members = np.bincount(component), np.argsort(component, kind="stable")
    pairs, first = np.cumsum(sizes * (sizes - 1) // 2), np.cumsum(sizes) - sizes
    while graph.n and len(seen) < pairs[-1]:
        chosen = np.searchsorted(pairs, rng.integers(pairs[-1]), side="right")
        s, t = members[first[chosen] + rng.choice(sizes[chosen], 2, replace=False)].tolist()
        if (s, t) not in seen and (t, s) not in seen:
            seen.add((s, t))
            yield s, t
