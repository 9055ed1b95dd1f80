"""Linear systems and extreme eigenvectors of a graph's Laplacian."""

import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy import ndarray as Array

from .._base.errors import Skip
from .._base.jit import kernel
from .graph import Graph

_DENSE_UP_TO = 256
_EXPANDER = 0.3  # the least eigenvalue of the normalised Laplacian that counts as one
_RESIDUAL = 1e-4
_MARGIN = 10  # times the residual, whose norm is known only through the preconditioner
_WORK = 2.5e9  # iterations times edges, with a vertex counted as 40 of them


class Eigenpair(NamedTuple):
    """`value` is attained by `vector`. The extreme is within `error` of it: inf if unconverged."""

    value: float
    error: float
    vector: Array


class Laplacian:
    """A graph's L = D − A: ``L @ x``, linear systems and the Fiedler vector.

    Parameters
    ----------
    graph : Graph
        It need not be connected.

    Notes
    -----
    An approximate Cholesky factor is built on first use, in about O(m log n). A solve then takes a
    few dozen products of O(m) each.

    References
    ----------
    .. [1] R. Kyng and S. Sachdeva, "Approximate Gaussian Elimination for Laplacians", 2016.

    Examples
    --------
    >>> path = cutlab.Laplacian(cutlab.generate("grid", side=3, dimensions=1))
    >>> x = path.solve(np.array([1.0, 0.0, -1.0]))
    >>> print(round(x[0] - x[2], 6))  # the resistance from end to end
    2.0
    """

    def __init__(self, graph: Graph) -> None:
        self._graph, self._component = graph, graph.components().astype(np.intp)
        self._size = np.bincount(self._component)
        self._volume = np.maximum(np.bincount(self._component, graph.degrees()), 5e-324)

    def __matmul__(self, x: Array) -> Array:
        arcs, result = self._graph.adjacency(), np.empty(self._graph.n)
        if np.shape(x) != result.shape:
            raise ValueError(f"Expected a vector of length {len(result)}, one entry per vertex.")
        _multiply(arcs.start, arcs.head, arcs.weight, np.ascontiguousarray(x, float), result)
        return result

    def solve(self, b: Array, tolerance: float = 1e-8) -> Array:
        """x with Lx = b, by conjugate gradients. b is first centred on each component."""
        x, residual = np.zeros(self._graph.n), self._centre(b)
        direction = z = self._precondition(residual)
        size = first = residual @ z
        for _ in range(1000):
            if size <= tolerance**2 * first and self._rounding < 1:
                return x
            if not size > 0:
                break
            image = self @ direction
            step = size / (direction @ image)
            x, residual = x + step * direction, residual - step * image
            z = self._precondition(residual)
            size, before = residual @ z, size
            direction = z + size / before * direction
        raise Skip("The weights span too wide a range for a Laplacian solve in floating point.")

    def fiedler(self) -> tuple[float, Array]:
        """A lower bound on the least nonzero eigenvalue (0 if unconverged), and its vector."""
        pair = self._extreme(self._centre, 1)
        return 1 / (pair.value + pair.error), pair.vector

    def _centre(self, x: Array) -> Array:
        if len(self._size) == 1:
            return np.asarray(x - x.mean())
        return np.asarray(x - (np.bincount(self._component, x) / self._size)[self._component])

    @cached_property
    def _rounding(self) -> float:
        """Roughly the relative error that floating point puts on the weakest cut."""
        graph = self._graph
        spread = 1e-15 * np.sqrt(graph.n) * graph.degrees().max()
        for error in (1e-9, 1e-6, 1e-3):
            heavy = graph.w >= spread / error
            if heavy.all() or graph.reweighted(heavy)._component_count == len(self._size):
                return error
        return np.inf

    @cached_property
    def _factor(self) -> Any:
        import approx_chol
        import scipy.sparse

        if not self._graph.m or self._rounding > 1:
            return None
        adjacency = self._graph.to_scipy() / self._graph.degrees().max()
        matrix = (scipy.sparse.diags_array(adjacency.sum(axis=1)) - adjacency).tocsr()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # it fell back to being approximate
            return approx_chol.factorize(matrix, config=approx_chol.Config(seed=0))

    @cached_property
    def _expands(self) -> bool:
        """Whether the degrees alone precondition about as well as the factor, at far less cost.

        Inverse iteration finds the smoothest vector; on an expander even that one is rough.
        """
        degree, x = self._graph.degrees(), np.random.default_rng(0).standard_normal(self._graph.n)
        for _ in range(8):
            x = self._factor.solve(self._centre(x * degree / degree.max()))
            x -= (np.bincount(self._component, x * degree) / self._volume)[self._component]
            x /= np.abs(x).max()
        return bool(x @ (self @ x) > _EXPANDER * ((x * x) @ degree))

    def _precondition(self, r: Array) -> Array:
        degree = self._graph.degrees()
        if self._factor is None or self._expands:
            return self._centre(r / np.where(degree > 0, degree, 1.0))
        return self._centre(self._factor.solve(r) / degree.max())

    def _extreme(
        self, other: Callable[[Array], Array], sign: int, enough: float = np.inf
    ) -> Eigenpair:
        """The largest (sign 1) or least (−1) x·other(x) / x·Lx. Stops once sign·value > enough."""
        with np.errstate(all="ignore"):
            try:
                small = self._graph.n <= _DENSE_UP_TO
                pair = self._dense(other, sign) if small else self._lobpcg(other, sign, enough)
            except np.linalg.LinAlgError:
                pair = None
        if pair is None or not (np.isfinite(pair.value) and np.isfinite(pair.vector).all()):
            return Eigenpair(1.0, np.inf, self._graph.degrees().copy())
        return pair._replace(error=pair.error + self._rounding * (abs(pair.value) or 1.0))

    def _dense(self, other: Callable[[Array], Array], sign: int) -> Eigenpair:
        import scipy.linalg

        free = np.ones(self._graph.n, bool)
        free[np.unique(self._component, return_index=True)[1]] = False  # ground each component
        basis = np.eye(self._graph.n)[free]
        a, b = (np.array([f(x) for x in basis])[:, free] for f in (other, self.__matmul__))
        values, vectors = scipy.linalg.eigh(a, b, check_finite=False)
        end = -1 if sign > 0 else 0
        return Eigenpair(float(values[end]), 0.0, vectors[:, end] @ basis)

    def _lobpcg(self, other: Callable[[Array], Array], sign: int, enough: float) -> Eigenpair:
        """Knyazev's method with one vector, its residual measured in the norm that bounds error."""
        graph = self._graph
        noise = np.random.default_rng(0).standard_normal(graph.n) * np.sqrt(graph.degrees())
        space = np.zeros((3, 3, graph.n))  # itself, under other, under L; for x, step, residual
        x, error = self._precondition(self._centre(noise)), np.inf
        space[:, 0] = x, other(x), self @ x
        space[:, 0] /= np.sqrt(x @ space[2, 0])
        for _ in range(int(np.clip(_WORK / (graph.m + 40 * graph.n), 100, 3000))):
            value = float(space[0, 0] @ space[1, 0])
            residual = space[1, 0] - value * space[2, 0]
            search = self._precondition(residual)
            norm = np.sqrt(abs(residual @ search))
            if sign * value > enough or not np.isfinite(norm):
                break
            if norm <= _RESIDUAL * max(abs(value), 0 if other == self._centre else 1):
                error = _MARGIN * norm
                break
            space[0, 2], space[1, 2], space[2, 2] = search, other(search), self @ search
            mix = _best_mix(sign * space[0] @ space[1].T, space[0] @ space[2].T)
            space[:, :2] = np.array([mix, [0, mix[1], mix[2]]]) @ space
        return Eigenpair(value, float(error), space[0, 0].copy())


def _best_mix(a: Array, b: Array) -> Array:
    """The c with c·bc = 1 that maximises c·ac, ignoring directions that have all but vanished."""
    scale = np.where(np.diag(b) > 0, np.diag(b), np.inf) ** -0.5
    sizes, axes = np.linalg.eigh(b * scale * scale[:, None])
    basis = scale[:, None] * axes[:, sizes > 1e-10] / np.sqrt(sizes[sizes > 1e-10])
    if not basis.size:
        raise np.linalg.LinAlgError("no direction is left")
    return np.asarray(basis @ np.linalg.eigh(basis.T @ a @ basis)[1][:, -1])


@kernel
def _multiply(start: Array, head: Array, weight: Array, x: Array, result: Array) -> None:
    for i in range(len(x)):
        even, odd = 0.0, 0.0
        for a in range(start[i], start[i + 1]):
            even, odd = odd, even + weight[a] * (x[i] - x[head[a]])  # two sums run side by side
        result[i] = even + odd
