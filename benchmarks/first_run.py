"""The wait after an install: new environments, and empty caches for each measure."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import cutlab

from .common import Row
from .tables import ROOT

README = (
    "sparsify small.csv sample.csv --keep 0.2",
    "cut-error small.csv sample.csv",
    "min-cut small.csv --via sample.csv",
)
MILLION = ("sparsify large.csv sample.csv --keep 0.1",)
_MADE = shutil.ignore_patterns(".*", "__pycache__", "_compiled", "results")


def first_run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        shutil.copytree(ROOT, home / "source", ignore=_MADE)
        for file, n in (("small.csv", 60), ("large.csv", 2110)):
            g = cutlab.generate("planted", n=n, p_in=0.8, p_out=0.1, weights="uniform")
            cutlab.write_graph(g, home / file)

        def seconds(program: str, *calls: str, **more: str) -> float:
            env = {k: x for k, x in os.environ.items() if not k.startswith("PYTHON")} | more
            env["NUMBA_CACHE_DIR"], start = tempfile.mkdtemp(dir=home), time.perf_counter()
            for call in calls:
                command = [home / program, *call.split()]
                subprocess.run(command, cwd=home, env=env, check=True, capture_output=True)
            return time.perf_counter() - start

        seconds(sys.executable, "-m venv bare", "-m venv ready")
        bare = seconds("bare/bin/pip", "install ./source", CUTLAB_BUILD_SECONDS="0")
        ready = seconds("ready/bin/pip", "install ./source")
        yield _row(f"what compiling adds to a `pip install .` of {bare:.0f} s", ready - bare)
        yield _row("then the README's three commands", seconds("ready/bin/cutlab", *README))
        yield _row("or `sparsify` of a million edges", seconds("ready/bin/cutlab", *MILLION))
        yield _row("the three commands with nothing compiled", seconds("bare/bin/cutlab", *README))
        seconds("bare/bin/pip", "wheel --no-deps ./source")
        seconds("bare/bin/pip", f"install --force-reinstall --no-deps {next(home.glob('*.whl'))}")
        yield _row("a million edges, from a wheel", seconds("bare/bin/cutlab", *MILLION))
        seconds("source/scripts/setup", "", PYTHON=sys.executable)
        quickstart = seconds("source/scripts/quickstart", "")
        yield _row("`scripts/quickstart`, after its install step", quickstart)


def _row(what: str, seconds: float) -> Row:
    return {"measure": what, "seconds": seconds}
