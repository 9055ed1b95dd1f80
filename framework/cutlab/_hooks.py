"""Every hook, and the items that hooks return.

A plugin is a typed function whose keyword-only arguments are its parameters. One that has an
argument named ``rng`` is given a seeded `numpy.random.Generator` there.
"""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Literal

import pluggy

hookspec = pluggy.HookspecMarker("cutlab")
hookimpl = pluggy.HookimplMarker("cutlab")

Problem = Literal["max-flow", "global-min-cut", "sparsest-cut", "bisection", "cut-tree"]


@dataclass(frozen=True)
class Plugin:
    """`requires` names modules to import before timing; a missing one skips the plugin."""

    kind: ClassVar[str]
    inputs: ClassVar[int]
    name: str
    function: Callable[..., Any]
    _: KW_ONLY
    requires: Sequence[str] = ()


@dataclass(frozen=True)
class Estimator(Plugin):
    """``f(graph) -> array``, one positive strength per edge.

    `lower_bound`: no estimate exceeds the true strength. `max_cost`: Σ w/k ≤ max_cost·(n − 1).
    """

    kind = "estimator"
    inputs = 1
    _: KW_ONLY
    lower_bound: bool = False
    max_cost: float | None = None


@dataclass(frozen=True)
class Sampler(Plugin):
    """``f(graph, strengths, rng) -> Graph``, or a list of graphs that add up to `graph`.

    `unbiased`: each edge's expected weight is its own. `theorem`: given `epsilon` and lower
    bounds on strength, every cut is within 1 ± epsilon with high probability.
    """

    kind = "sampler"
    inputs = 3
    _: KW_ONLY
    unbiased: bool = False
    theorem: bool = False


@dataclass(frozen=True)
class Solver(Plugin):
    """``f(graph, s, t) -> Flow`` for max-flow, ``f(graph) -> Graph`` for a cut tree, otherwise
    ``f(graph) -> Cut``.

    `exact`: a flow, global minimum cut or cut tree is optimal. Sparsest cuts and bisections are
    never taken to be.
    """

    kind = "solver"
    inputs = 1
    problem: Problem = "max-flow"
    _: KW_ONLY
    exact: bool = True


@dataclass(frozen=True)
class Generator(Plugin):
    """``f(rng) -> Graph``."""

    kind = "generator"
    inputs = 0


@dataclass(frozen=True)
class Metric(Plugin):
    """``f(graph, sample) -> float``, or a dict of floats: one column each in the results."""

    kind = "metric"
    inputs = 2


@dataclass(frozen=True)
class Format(Plugin):
    """``f(path) -> Graph`` reads; ``write(graph, path)`` writes. Extensions include the dot."""

    kind = "format"
    inputs = 1
    _: KW_ONLY
    write: Callable[..., None] | None = None
    extensions: Sequence[str] = ()


KINDS = {cls.kind: cls for cls in (Estimator, Sampler, Solver, Generator, Metric, Format)}


class Hooks:
    """Each hook returns a list of items of its kind."""

    @hookspec
    def cutlab_estimators(self) -> Sequence[Estimator] | None:
        """Ways to give each edge a strength."""

    @hookspec
    def cutlab_samplers(self) -> Sequence[Sampler] | None:
        """Ways to turn a graph and its strengths into a smaller graph."""

    @hookspec
    def cutlab_solvers(self) -> Sequence[Solver] | None:
        """Algorithms for flow and cut problems."""

    @hookspec
    def cutlab_generators(self) -> Sequence[Generator] | None:
        """Families of graphs."""

    @hookspec
    def cutlab_metrics(self) -> Sequence[Metric] | None:
        """Measurements of a sample against its graph."""

    @hookspec
    def cutlab_formats(self) -> Sequence[Format] | None:
        """Graph file formats."""
