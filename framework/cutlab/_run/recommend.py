"""The spec that compares every sampler, by every metric, on one graph at one size."""

from pathlib import Path
from typing import Any

from .._base.errors import notice
from .._plugins.hooks import Plugin
from .._plugins.params import missing, parameters
from .._plugins.registry import Registry


def comparison(
    graph: dict[str, Any], m: int, edges: int, estimator: str, metrics: list[str], files: list[Path]
) -> dict[str, Any]:
    """`graph` is the spec's entry for a graph of m edges; `estimator` the default for it."""
    registry = Registry(files)
    samplers: list[dict[str, Any]] = []
    for plugin, _ in registry.offers("sampler"):
        known = parameters(plugin.function)
        size = {"edges": edges} if plugin.exact_size else {"keep": edges / m}
        if not size.keys() <= known.keys():
            if plugin.name != "none":
                notice(f"left out the sampler {plugin.name!r}, whose size cannot be set. "
                       "Give it the parameter keep.")  # fmt: skip
            continue
        if not _ready(plugin, *size):
            continue
        entry = {"name": plugin.name, **size} | ({"rescale": True} if "rescale" in known else {})
        if plugin.name == "balanced":
            samplers.insert(0, entry | {"estimator": [estimator, "degree", "resistance"]})
        else:
            samplers.append(entry | ({"estimator": "none"} if plugin.name == "uniform" else {}))
    for name in metrics:
        registry.get("metric", name)
    ranking = [plugin for plugin, _ in registry.offers("metric") if plugin.better]
    ranking.sort(key=lambda plugin: plugin.name != "cut-error")
    return {
        "name": "recommend",
        "plugins": list(map(str, files)),
        "graphs": [graph],
        "estimators": [estimator],
        "samplers": samplers,
        "metrics": list(dict.fromkeys(metrics)) or [p.name for p in ranking if _ready(p)],
    }


def _ready(plugin: Plugin, *given: str) -> bool:
    needs = [
        key for key, p in parameters(plugin.function).items() if p.required and key not in given
    ]
    if needs:
        notice(f"left out the {plugin.kind} {plugin.name!r}, which needs {needs[0]}. Use a spec.")
    elif lacking := missing(plugin):
        notice(f"left out the {plugin.kind} {plugin.name!r}: {lacking[0]} is not installed.")
    return not needs and not missing(plugin)
