"""Conformance suites for plugins. Subclass one in a pytest file::

    class TestMine(cutlab.testing.SamplerSuite):
        plugin = my_package.SAMPLER     # or the name of an installed plugin
        params = {"keep": 0.5}

A suite checks shapes, seeding, untouched inputs and awkward graphs, and each guarantee that the
plugin declares. A plugin may raise `cutlab.Skip` on a graph that it cannot take.
"""

import functools
import itertools
import pickle
from collections.abc import Callable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np
import pytest

from .._base.errors import Skip
from .._graph.graph import Graph
from .._io.convert import align, as_graph
from .._methods import checks as _checks
from .._methods.solve.certify import check_flow
from .._methods.solve.cuts import balance_of
from .._plugins.params import bind, parameters, sizes_of
from .._plugins.registry import installed
from . import _reference

__all__ = [
    "EstimatorSuite", "FormatSuite", "GeneratorSuite", "MetricSuite", "SamplerSuite", "SolverSuite"
]  # fmt: skip

_GRAPHS = _reference.awkward_graphs()
_true_strengths = functools.cache(_reference.true_strengths)
_SLACK = 1 + 1e-9


def _require(condition: Any, message: str) -> None:
    if not condition:
        raise AssertionError(message)


def _state(thing: Any) -> bytes:
    """Bytes that are equal for equal answers."""
    if isinstance(thing, Graph):
        return _state([thing.n, thing.u, thing.v, thing.w])
    if isinstance(thing, list | tuple):
        return b"|".join(map(_state, thing))
    if isinstance(thing, np.ndarray):
        return thing.tobytes()
    return (
        _state(list(vars(thing).values())) if hasattr(thing, "__dict__") else repr(thing).encode()
    )


class _Suite:
    kind: ClassVar[str]
    plugin: ClassVar[Any]
    params: ClassVar[Mapping[str, Any]] = MappingProxyType({})

    @property
    def item(self) -> Any:
        named = isinstance(self.plugin, str)
        return installed().get(self.kind, self.plugin) if named else self.plugin

    def _call(self, *inputs: Any, seed: int = 0, params: Any = None) -> Any:
        try:
            return bind(self.item, self.params if params is None else params, seed)(*inputs)
        except Skip as reason:
            pytest.skip(str(reason))


class _OnGraphs(_Suite):
    @pytest.fixture(params=_GRAPHS)
    def graph(self, request: pytest.FixtureRequest) -> Graph:
        return pickle.loads(pickle.dumps(_GRAPHS[request.param]))  # a copy of its own

    def _inputs(self, graph: Graph) -> tuple[Any, ...]:
        return (graph,)

    def test_same_seed_gives_same_answer(self, graph: Graph) -> None:
        first, second = (_state(self._call(*self._inputs(graph))) for _ in range(2))
        _require(first == second, "Two calls with one seed differ. Draw only from rng.")

    def test_inputs_are_untouched(self, graph: Graph) -> None:
        before = _state(inputs := self._inputs(graph))
        self._call(*inputs)
        _require(_state(inputs) == before, "The plugin changed its inputs. Work on a copy.")


class EstimatorSuite(_OnGraphs):
    """Checks `lower_bound` against strengths by enumeration, and `max_cost`."""

    kind = "estimator"

    def test_one_positive_estimate_per_edge(self, graph: Graph) -> None:
        _checks.check_strengths(graph, self._call(graph))

    def test_declared_guarantees(self, graph: Graph) -> None:
        if not self.item.lower_bound and self.item.max_cost is None:
            pytest.skip("It declares neither lower_bound nor max_cost.")
        found = _checks.check_strengths(graph, self._call(graph))
        if self.item.lower_bound:
            _require((found <= _true_strengths(graph) * _SLACK).all(), "It overestimates an edge.")
        if self.item.max_cost is not None:
            cost = (graph.w / found).sum() / (graph.n - 1)
            _require(cost <= self.item.max_cost * _SLACK, f"Its cost is {cost:g}, over max_cost.")


class SamplerSuite(_OnGraphs):
    """Checks `keep`, `exact_size`, `unbiased` over `draws` seeds, and `theorem` on two cliques."""

    kind = "sampler"
    draws: ClassVar[int] = 1000

    def _inputs(self, graph: Graph) -> tuple[Any, ...]:
        return graph, _true_strengths(graph).copy()

    def _sample(self, graph: Graph, strengths: np.ndarray, **how: Any) -> list[Graph]:
        found = _checks.check_sample(graph, self._call(graph, strengths, **how))
        return found if isinstance(found, list) else [found]

    def test_sample_is_on_the_same_vertices(self, graph: Graph) -> None:
        self._sample(*self._inputs(graph))

    def test_exact_size(self, graph: Graph) -> None:
        if not self.item.exact_size:
            pytest.skip("It does not declare exact_size.")
        others = (*sizes_of(self.item), "groups", "divide")
        params = {key: x for key, x in self.params.items() if key not in others}
        for edges in {1, graph.m // 2 + 1, min(graph.n - 1, graph.m) or 1, graph.m + 1}:
            (sample,) = self._sample(*self._inputs(graph), params=params | {"edges": edges})
            _require(sample.m == min(edges, graph.m), f"For {edges=} it keeps {sample.m}.")

    @pytest.mark.parametrize("keep", [0.1, 0.24, 0.6])
    def test_stays_within_keep(self, keep: float) -> None:
        if "keep" not in parameters(self.item.function):
            pytest.skip("It does not take keep.")
        u, v = np.triu_indices(80, 1)
        graph = Graph.from_edges(u, v, np.random.default_rng(0).integers(1, 4, len(u)))
        strengths = installed().get("estimator", "exact").function(graph)
        others = (*sizes_of(self.item), "groups", "divide")
        params = {key: x for key, x in self.params.items() if key not in others} | {"keep": keep}
        for seed in range(3):
            (sample,) = self._sample(graph, strengths.copy(), seed=seed, params=params)
            within = sample.m <= _checks.most_edges(graph.m, keep, None)
            _require(within, f"For {keep=} it keeps {sample.m / graph.m:.0%} of the edges.")

    def test_unbiased(self) -> None:
        if not self.item.unbiased:
            pytest.skip("It does not declare unbiased.")
        u, v = np.triu_indices(24, 1)
        graph = Graph.from_edges(u, v, np.random.default_rng(0).integers(1, 4, len(u)))
        strengths = installed().get("estimator", "exact").function(graph)
        ratio = np.zeros((self.draws, graph.m))
        for seed, row in enumerate(ratio):
            for part in self._sample(graph, strengths.copy(), seed=seed):
                position = graph._locate(part)
                _require((position >= 0).all(), "It is biased: it adds an edge.")
                row[position] += part.w / graph.w[position]
        by_weight = (ratio[:, graph.w == w].mean(axis=1) for w in (1, 2, 3))
        pooled = np.column_stack([ratio.mean(axis=1), *by_weight])
        # A rarely kept edge shows too little spread of its own; its largest weight bounds it.
        largest = np.where(ratio.any(axis=0), ratio.max(axis=0), ratio.max())
        variance = np.append(np.maximum(largest - 1, 0), pooled.var(axis=0))
        error = np.abs(np.append(ratio.mean(axis=0), pooled.mean(axis=0)) - 1)
        noise = np.sqrt(variance / self.draws)
        _require((error <= 5.5 * noise + 1e-9).all(), f"It is biased, by up to {error.max():.1%}.")

    def test_theorem(self) -> None:
        if not self.item.theorem:
            pytest.skip("It does not declare theorem.")
        _require("epsilon" in parameters(self.item.function), "A theorem needs an epsilon.")
        from .._methods.cut_error import cut_error

        size = 400  # two cliques strong enough to be thinned at the paper's constants
        u, v = np.triu_indices(2 * size, 1)
        graph = Graph.from_edges(u, v).reweighted(((u < size) == (v < size)) | (v == u + size))
        params = {
            k: x
            for k, x in self.params.items()
            if k not in (*sizes_of(self.item), "groups", "divide")
        }
        strengths = np.full(graph.m, size - 1.0)
        (sample,) = self._sample(graph, strengths, params=params | {"epsilon": 0.8})
        found = cut_error(graph, sample).found
        _require(found <= 0.8, f"At epsilon=0.8, a cut is off by {found:.2f}.")


class SolverSuite(_OnGraphs):
    """Checks feasibility, and against enumeration, `exact` and any lower bound."""

    kind = "solver"

    def _inputs(self, graph: Graph) -> tuple[Any, ...]:
        return (graph, 0, graph.n - 1) if self.item.problem == "max-flow" else (graph,)

    def test_answer_is_right(self, graph: Graph) -> None:
        solver, (sides, cuts) = self.item, _reference.all_cuts(graph)
        pairs = list(itertools.permutations(range(graph.n), 2))
        if solver.problem == "max-flow":
            for s, t in pairs[::3]:
                flow = check_flow(graph, s, t, self._call(graph, s, t), exact=solver.exact)
                self._compare(flow.value, cuts[sides[:, s] != sides[:, t]].min())
        elif solver.problem == "cut-tree":
            tree_cuts = _reference.all_cuts(_checks.check_cut_tree(graph, self._call(graph)))[1]
            for s, t in pairs:
                apart = sides[:, s] != sides[:, t]
                self._compare(tree_cuts[apart].min(), cuts[apart].min())
        else:
            balance = balance_of(solver, dict(self.params))
            cut, size = _checks.check_cut(solver, graph, self._call(graph), balance), sides.sum(1)
            if solver.problem == "sparsest-cut":
                cuts = cuts / (size * (graph.n - size))
            elif solver.problem == "global-min-cut":
                self._compare(cut.value, cuts.min())
            else:
                least = _checks.smallest_side(graph.n, balance or 0)
                cuts = cuts[np.minimum(size, graph.n - size) >= least]
            bound = cut.lower_bound or 0.0
            _require(bound <= cuts.min() * _SLACK, f"Its bound {bound:g} is above the optimum.")

    def _compare(self, found: float, best: float) -> None:
        right = not self.item.exact or abs(found - best) <= 1e-9 * best
        _require(right, f"It declares exact, but found {found:.12g} where {best:.12g} is right.")


class MetricSuite(_OnGraphs):
    """Checks that a metric gives numbers, under the same names for any sample."""

    kind = "metric"

    def _inputs(self, graph: Graph) -> tuple[Any, ...]:
        return graph, graph.reweighted(2 * graph.w * (np.arange(graph.m) % 2))

    def test_gives_numbers(self, graph: Graph) -> None:
        answers = self._call(*self._inputs(graph)), self._call(graph, graph)
        named = [found if isinstance(found, dict) else {"": found} for found in answers]
        _require(named[0].keys() == named[1].keys(), "Its names change from sample to sample.")
        numbers = (int, float, np.integer, np.floating)
        _require(all(isinstance(x, numbers) for x in named[0].values()), "It must give numbers.")


class GeneratorSuite(_Suite):
    """Checks that a generator gives a graph, and the same one for the same seed."""

    kind = "generator"

    def test_same_seed_gives_same_graph(self) -> None:
        first, second = (as_graph(self._call()) for _ in range(2))
        _require(first == second, "Two calls with one seed differ. Draw only from rng.")


class FormatSuite(_Suite):
    """Checks that what a format writes comes back: labels, edges and exact weights."""

    kind = "format"

    @pytest.mark.parametrize("name", _GRAPHS)
    def test_round_trip(self, name: str, tmp_path: Path) -> None:
        write: Callable[..., None] | None = self.item.write
        if write is None:
            pytest.skip("It does not write.")
        graph, path = _GRAPHS[name], tmp_path / f"graph{''.join(self.item.extensions[:1])}"
        try:
            write(graph, path)
        except Skip as reason:
            pytest.skip(str(reason))
        written = path.read_bytes()
        _require(align(graph, as_graph(self._call(path))) == graph, "The graph came back changed.")
        _require(path.read_bytes() == written, "Reading changed the file.")
