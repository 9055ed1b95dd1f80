"""The user's names for vertices."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from .._base.errors import CutlabError


class Labels(Sequence[Any]):
    """A read-only sequence that also takes a mask or an index array: ``labels[cut.side]``."""

    def __init__(self, values: Iterable[Any]) -> None:
        if isinstance(values, range):
            array = np.arange(values.start, values.stop, values.step)
        elif isinstance(values, np.ndarray) and values.dtype.kind == "i":
            array = values.astype(np.int64)
        else:
            items = [x.item() if isinstance(x, np.generic) else x for x in values]
            whole = all(type(x) is int and -(2**63) <= x < 2**63 for x in items)
            array = np.fromiter(items, np.int64 if whole else object, len(items))
        array.flags.writeable = False
        self._array = array
        if isinstance(values, range) and values.step == 1 and values:
            self._first = values.start

    def __len__(self) -> int:
        return len(self._array)

    def __getitem__(self, index: Any) -> Any:
        found = self._array[index]
        return found.item() if isinstance(found, np.generic) else found

    def __iter__(self) -> Iterator[Any]:
        return iter(self.tolist())

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self._array, dtype=dtype, copy=copy)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Labels):
            return self is other or np.array_equal(self._array, other._array)
        return isinstance(other, Sequence | np.ndarray) and self.tolist() == list(other)

    def __repr__(self) -> str:
        shown = ", ".join(map(repr, self._array[:8].tolist()))
        return f"[{shown}{', ...' if len(self) > 8 else ''}]"

    def tolist(self) -> list[Any]:
        return list(self._array.tolist())

    @property
    def _integers(self) -> bool:
        return self._array.dtype.kind == "i"

    @cached_property
    def _first(self) -> int | None:
        """The first label if they are consecutive integers, which need no look-up table."""
        if self._integers and len(self) and (np.diff(self._array) == 1).all():
            return int(self._array[0])
        return None

    @cached_property
    def _by_value(self) -> dict[Any, int]:
        return {label: i for i, label in enumerate(self)}

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return {str(label): i for i, label in enumerate(self)}

    def _find(self, label: Any) -> int:
        """The index of a label. Failing that, of the one spelt alike: 7 finds "7", not "007"."""
        consecutive = self._first is not None and isinstance(label, int | np.integer)
        if consecutive and 0 <= (index := int(label) - self[0]) < len(self):
            return index
        try:
            return self._by_value[label]
        except (KeyError, TypeError):
            if str(label) in self._by_text:
                return self._by_text[str(label)]
        raise CutlabError(f"There is no vertex {label!r}. The graph's labels are {self!r}.")

    def _find_all(self, labels: Any) -> np.ndarray:
        if self._first is not None and len(labels) and isinstance(labels[0], int | np.integer):
            with suppress(ValueError):  # they are not all numbers
                if (array := np.asarray(labels)).dtype.kind in "iu":
                    index = array.astype(np.int64) - self._first
                    if index.min() >= 0 and index.max() < len(self):
                        return index
        items = labels.tolist() if isinstance(labels, np.ndarray) else labels
        return np.fromiter(map(self._find, items), np.int64, len(items))
