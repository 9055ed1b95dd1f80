"""The sparsest threshold cut of the Fiedler vector.

Idea: sort the vertices by the Laplacian's second eigenvector, and try every prefix.
Invariant: no cut is sparser than λ₂/n.
Cost: one eigenvector, then O(m + n log n).
"""

from cutlab import Cut, Graph, Laplacian

from ._sparse_cuts import BestCut


def spectral_sweep(graph: Graph) -> Cut:
    """The fast heuristic for sparsest cut, with the bound λ₂/n."""
    best = BestCut(graph)
    if best.value == 0:
        return best.answer(0.0)
    eigenvalue, vector = Laplacian(graph).fiedler()
    best.sweep(vector)
    return best.answer(eigenvalue / graph.n)
