"""What solvers and measurements return."""

from dataclasses import dataclass

import numpy as np


def _sizes(side: np.ndarray) -> str:
    inside = int(np.count_nonzero(side))
    return f"sides of {inside:,} and {len(side) - inside:,} vertices"


@dataclass(frozen=True, eq=False, repr=False)
class Flow:
    """An s-t flow, signed from u to v on each edge, with a cut that is true on the side of s."""

    value: float
    flow: np.ndarray
    side: np.ndarray

    def __repr__(self) -> str:
        used = np.count_nonzero(self.flow)
        return f"<Flow: value {self.value:,.10g} on {used:,} edges; cut with {_sizes(self.side)}>"


@dataclass(frozen=True, eq=False, repr=False)
class Cut:
    """A cut and its objective value. `lower_bound`, where known, is at most the optimum."""

    value: float
    side: np.ndarray
    lower_bound: float | None = None

    def __repr__(self) -> str:
        bound = "" if self.lower_bound is None else f", optimum at least {self.lower_bound:,.6g}"
        return f"<Cut: value {self.value:,.10g}, {_sizes(self.side)}{bound}>"


@dataclass(frozen=True, eq=False, repr=False)
class CutError:
    """``found <= worst relative cut error <= bound``. `side` is the cut that is off by `found`."""

    found: float
    bound: float
    side: np.ndarray

    def __repr__(self) -> str:
        bracket = f"between {self.found:.4g} and {self.bound:.4g}"
        return f"<CutError: {bracket}; the worst cut found has {_sizes(self.side)}>"
