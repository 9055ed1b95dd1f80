"""Generating graphs, estimating strengths and sampling, through the installed plugins."""

import math
from typing import Any

import numpy as np

from ._checks import check_sample, check_strengths
from ._convert import as_graph
from ._errors import CutlabError, notice
from ._graph import Graph
from ._params import SIZES, bind, parameters, random_stream
from ._registry import installed

_EXACT_UP_TO = 500_000  # edges; beyond that, its memory and its worst case begin to matter


def generate(generator: str, *, seed: int | None = 0, **params: Any) -> Graph:
    """A graph from a generator plugin, as in ``generate("planted", n=1000)``."""
    return as_graph(bind(installed().get("generator", generator), params, seed)())


def strengths(g: Any, estimator: str = "exact", **params: Any) -> np.ndarray:
    """Each edge's strength, or the estimator's stand-in for it, aligned with ``g.u``, ``g.v``."""
    estimate, graph = bind(installed().get("estimator", estimator), params), as_graph(g)
    return check_strengths(graph, estimate(graph))


def sparsify(
    g: Any,
    epsilon: float | None = None,
    *,
    rho: float | None = None,
    keep: float | None = None,
    max_error: float | None = None,
    estimator: str | None = None,
    sampler: str | None = None,
    seed: int | None = 0,
    **params: Any,
) -> Graph:
    """A graph on the same vertices with fewer edges and nearly the same cuts.

    Set its size with one of `epsilon` (the paper's constants and guarantee), `rho`, `keep` (the
    expected share of edges) and `max_error` (the smallest sample whose measured bound meets it).
    The sampler is ``balanced`` for the last two and ``compression`` otherwise. Further keywords
    are the sampler's parameters. The estimator is ``exact`` on a small dense graph, where it is
    quick and gives less error, and ``window`` otherwise.
    """
    sizes = dict(zip((*SIZES, "max_error"), (epsilon, rho, keep, max_error), strict=True))
    given = {name: size for name, size in sizes.items() if size is not None}
    if len(given) > 1 or not (given or sampler):
        raise CutlabError(
            f"Set the sample's size with exactly one of {', '.join(sizes)}; "
            f"{'got ' + ' and '.join(given) if given else 'keep=0.1 is a good start'}."
        )
    plugin = installed().get("sampler", sampler or default_sampler(keep, max_error))
    if max_error is not None:
        if not (isinstance(max_error, int | float) and 0 < max_error < math.inf):
            raise CutlabError(f"max_error cannot be {max_error!r}. Give a positive number.")
        if "keep" not in parameters(plugin.function):
            raise CutlabError(
                f"max_error needs a sampler that takes keep; {plugin.name!r} does not."
            )
        given = {"keep": 1.0}
    bind(plugin, given | params, seed)  # bad parameters are refused before any work is done
    graph = as_graph(g)
    estimator = estimator or ("exact" if 4 * graph.n <= graph.m <= _EXACT_UP_TO else "window")
    estimates = strengths(graph, estimator)
    estimates.flags.writeable = False

    def draw(size: dict[str, Any], seed: Any) -> Graph:
        sample = check_sample(graph, bind(plugin, size | params, seed)(graph, estimates))
        if isinstance(sample, list):
            raise CutlabError("A division is several graphs. Use max_flow(epsilon=...) or a spec.")
        return sample

    if max_error is not None:
        fixed = int(random_stream(seed).integers(2**63))
        return _smallest_within(graph, max_error, lambda keep: draw({"keep": keep}, fixed))
    sample = draw(given, seed)
    if epsilon is not None:
        _comment_on_epsilon(graph, sample, plugin, estimator)
    elif (extra := sample._component_count - graph._component_count) > 0:
        notice(f"the sample has {extra:,} more components than the graph, so some cuts are lost "
               "altogether. Keep more edges.")  # fmt: skip
    return sample


def default_sampler(keep: float | None, max_error: float | None) -> str:
    return "compression" if keep is None and max_error is None else "balanced"


def strength_cost(graph: Graph, strengths: np.ndarray) -> float:
    """Σ w/k ÷ (n − 1), which is at most 1 for true strengths."""
    return float((graph.w / strengths).sum() / max(graph.n - 1, 1))


def _comment_on_epsilon(graph: Graph, sample: Graph, sampler: Any, estimator: str) -> None:
    if not (sampler.theorem and installed().get("estimator", estimator).lower_bound):
        notice(f"the paper's guarantee does not cover {sampler.name!r} with {estimator!r}.")
    notice_if_barely_thinned(graph, sample)


def notice_if_barely_thinned(graph: Graph, sample: Graph) -> None:
    if graph.m and sample.m > 0.9 * graph.m:
        notice(
            f"epsilon keeps {sample.m / graph.m:.0%} of the edges: the paper's constant is large. "
            "For a smaller graph use keep, or max_error for a checked guarantee."
        )


def _smallest_within(graph: Graph, max_error: float, draw: Any) -> Graph:
    """Bisect on the share kept, to within 3%. The graph itself always qualifies."""
    from ._laplacian import Laplacian
    from ._measure import error_bound

    best, laplacian = graph, Laplacian(graph)
    low, high = (graph.n - graph._component_count) / max(graph.m, 1), 1.0
    while low and high > 1.03 * low:
        middle = math.sqrt(low * high)
        sample = draw(middle)
        if error_bound(graph, sample, laplacian, give_up=max_error) <= max_error:
            best, high = min(best, sample, key=lambda h: h.m), middle
        else:
            low = middle
    if graph.m and best.m == graph.m:
        notice(f"no smaller sample could be shown to be within {max_error:g}; all edges are kept.")
    return best
