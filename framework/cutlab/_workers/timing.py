"""Timing a step by calling its plugin again, on inputs that hold nothing from the call before."""

import functools
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

from .._base.errors import holding_notices
from .._base.task import Timing
from .._graph.graph import Graph
from .meter import Meter
from .steps import indexed

Function = Callable[..., Any]
_SHARE_FOR_REPEATS = 0.2  # of the time at which a step counts as long
_LONGEST_IMPORT = 10  # times that time


class _Unseen(Graph):
    """A graph that no cache has met."""

    __hash__ = object.__hash__


def _unseen(value: Any) -> Any:
    """Only the index carries over: every algorithm shares it, so none is charged for it."""
    if not isinstance(value, Graph):
        return value
    copy = _Unseen._trusted(value.labels, value.u, value.v, value.w, value._about)
    vars(copy)["_adjacency"] = indexed(value).adjacency()
    return copy


class Stopwatch:
    """Notes the calls that one task makes to its plugin, so that it can make them again."""

    def __init__(self, meter: Meter) -> None:
        self._meter, self._first, self._imported = meter, 0.0, False
        self._calls: list[tuple[Callable[[], Function], tuple[Any, ...]]] = []

    def watch(self, make: Callable[[], Function]) -> Function:
        """`make` gives the function with its random stream at the start."""
        once = functools.cache(make)

        def call(*inputs: Any) -> Any:
            self._calls.append((make, inputs))
            function, modules = once(), len(sys.modules)
            answer, seconds = self._meter.timed(function, *map(_unseen, inputs))
            self._first += seconds
            self._imported |= len(sys.modules) > modules
            return answer

        return call

    def measure(self, timing: Timing) -> tuple[float, float | None]:
        """The median seconds, and the interquartile range as a share of it.

        The first call counts only where there is no other.
        """
        long = timing.seconds * (_LONGEST_IMPORT if self._imported else 1)
        times: list[float] = []
        began = restarted = time.perf_counter()
        while timing.repeats > max(1, len(times)) and self._first < long:
            if not times or time.perf_counter() > restarted + 0.005:
                self._meter.begin()  # a limit is for one call
                restarted = time.perf_counter()
            try:
                with holding_notices():
                    times.append(self._again())
            except Exception:  # the answer is in, and was checked
                break
            if time.perf_counter() > began + _SHARE_FOR_REPEATS * timing.seconds:
                break
        if len(times) < 2:
            return (times or [self._first])[0], None
        low, median, high = statistics.quantiles(times, method="inclusive")
        return median, (high - low) / median if median else 0.0

    def _again(self) -> float:
        bound = {make: make() for make in dict.fromkeys(make for make, _ in self._calls)}
        return sum(
            self._meter.timed(bound[make], *map(_unseen, inputs))[1] for make, inputs in self._calls
        )
