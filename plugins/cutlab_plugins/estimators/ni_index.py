"""The one-pass labels of the paper's footnote in section 4.3."""

import numpy as np

from cutlab import Graph

from ._ni import ni_indices


def ni_index(graph: Graph) -> np.ndarray:
    """Nagamochi-Ibaraki indices, which bound connectivity; not a lower bound on strength."""
    return ni_indices(graph)
