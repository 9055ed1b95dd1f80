"""Graph sparsification after Benczúr and Karger: strengths, samples, flows and cuts.

Names load on first use, so that importing the package costs next to nothing.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._answers import Cut, CutError, Flow
    from ._convert import as_graph
    from ._errors import CutlabError, Notice, Skip
    from ._files import read_graph, write_graph
    from ._graph import Graph
    from ._hooks import Estimator, Format, Generator, Metric, Sampler, Solver, hookimpl
    from ._jit import kernel
    from ._laplacian import Laplacian
    from ._measure import cut_error
    from ._memory import require_memory
    from ._report.figures import error_figure, estimate_figure, speedup_figure, time_figure
    from ._report.summary import summarize
    from ._run.runner import run
    from ._run.store import load_results
    from ._solve import bisect, cut_tree, global_min_cut, max_flow, min_cut, sparsest_cut
    from ._sparsify import generate, sparsify, strengths
    from ._strength_tree import strength_tree

__version__ = "0.1.0"

__all__ = [
    "Cut", "CutError", "CutlabError", "Estimator", "Flow", "Format", "Generator", "Graph",
    "Laplacian", "Metric", "Notice", "Sampler", "Skip", "Solver", "as_graph", "bisect",
    "cut_error", "cut_tree", "error_figure", "estimate_figure", "generate", "global_min_cut",
    "hookimpl", "kernel", "load_results", "max_flow", "min_cut", "read_graph", "require_memory",
    "run", "sparsest_cut", "sparsify", "speedup_figure", "strength_tree", "strengths",
    "summarize", "time_figure", "write_graph",
]  # fmt: skip

_HOMES = {
    "_answers": "Cut CutError Flow",
    "_convert": "as_graph",
    "_errors": "CutlabError Notice Skip",
    "_files": "read_graph write_graph",
    "_graph": "Graph",
    "_hooks": "Estimator Format Generator Metric Sampler Solver hookimpl",
    "_jit": "kernel",
    "_laplacian": "Laplacian",
    "_measure": "cut_error",
    "_memory": "require_memory",
    "_report.figures": "error_figure estimate_figure speedup_figure time_figure",
    "_report.summary": "summarize",
    "_run.runner": "run",
    "_run.store": "load_results",
    "_solve": "bisect cut_tree global_min_cut max_flow min_cut sparsest_cut",
    "_sparsify": "generate sparsify strengths",
    "_strength_tree": "strength_tree",
}

if not TYPE_CHECKING:  # a type checker should still catch a misspelt name

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(_import_module(f".{module}", __name__), name)
                return globals()[name]
        raise AttributeError(f"module 'cutlab' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
