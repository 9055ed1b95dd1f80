"""A spec that was given as a dict, as the text of one and the items that it held."""

import json
import math
import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._base.errors import CutlabError
from .._plugins.hooks import Dataset, Plugin
from .._plugins.registry import installed, name_of
from .document import A_DICT

_LISTS = (list, tuple, range, np.ndarray)
_KINDS = {"estimators": "estimator", "samplers": "sampler", "solvers": "solver"}
_KINDS |= {"metrics": "metric", "generator": "generator", "dataset": "dataset", "format": "format"}
_KINDS |= {"estimator": "estimator"}


class Written:
    """`keep` saves a graph that is in memory, and gives the keys that read it back."""

    def __init__(self, spec: Mapping[str, Any], keep: Callable[[Any], dict[str, Any]]) -> None:
        self.items: list[Any] = []
        graphs = spec.get("graphs")
        listed = graphs if isinstance(graphs, list | tuple) else [graphs] * (graphs is not None)
        entries = [self._graph(x, i, keep) for i, x in enumerate(listed, 1)]
        plain = self._plain({**spec, "graphs": entries}, "", "")
        self.text = json.dumps(plain, indent=1, ensure_ascii=False)

    def _graph(self, entry: Any, number: int, keep: Callable[[Any], dict[str, Any]]) -> Any:
        if isinstance(entry, Dataset):
            return {"dataset": entry}
        if isinstance(entry, str | os.PathLike):
            return entry
        if not isinstance(entry, dict):
            made = isinstance(entry, Plugin) or callable(entry)
            entry = {"generator" if made else "graph": entry}
        if "graph" not in entry or "generator" in entry:
            return entry
        rest = {key: value for key, value in entry.items() if key != "graph"}
        try:
            return {"name": f"graph {number}", **keep(entry["graph"]), **rest}
        except CutlabError as error:
            raise CutlabError(f"{A_DICT}, graph {number}: {error}") from None

    def _plain(self, value: Any, key: str, kind: str) -> Any:
        if isinstance(value, Mapping) or hasattr(value, "to_dict"):
            pairs = value.items()
            inherited = {"name": kind if key.endswith("s") else ""}
            return {
                str(k): self._plain(x, str(k), (inherited | _KINDS).get(k, "")) for k, x in pairs
            }
        if isinstance(value, _LISTS):
            return [self._plain(x, key, kind) for x in value]
        if kind and (callable(value) or isinstance(value, Plugin | Dataset)):
            return self._named(installed().get(kind, value), value)
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, os.PathLike) or (type(value) is float and not math.isfinite(value)):
            return str(value)
        if not isinstance(value, bool | int | float | str | None):
            raise CutlabError(
                f"{A_DICT}, key {key!r}: {value!r:.60} cannot be stored with the results. Give "
                "numbers, text, lists and dicts; a plugin's function can use any other object."
            )
        return value

    def _named(self, item: Any, given: Any) -> str:
        if item.name == "lambda" == name_of(given):
            raise CutlabError(
                f"{A_DICT}: a lambda has no name for the table. Wrap it, as in "
                f"cutlab.{type(item).__name__}('mine', function)."
            )
        self.items.append(item)
        return str(item.name)
