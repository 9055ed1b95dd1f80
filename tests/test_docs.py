"""Every example in the manual runs, and the manual keeps up with the code."""

import re
import shlex
import sys
import types

import pytest

import cutlab
from cutlab._results.table import COLUMNS
from support import ROOT, SHARED, cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


class LoopbackCluster:
    """Stands in for Slurm, which a test cannot have; the run that follows is real."""

    scheduler_address = "local"

    def __init__(self, **resources):
        pass

    def scale(self, jobs):
        pass

    def __enter__(self):
        return self

    def __exit__(self, *error):
        pass


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_resolve(page, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(
        sys.modules, "dask_jobqueue", types.SimpleNamespace(SLURMCluster=LoopbackCluster)
    )
    cutlab.write_graph(cutlab.generate("planted", n=100, p_in=0.9), "my-graph.csv")
    write("spec.yaml", blocks(ROOT / "docs" / "specs.md", "yaml")[0])
    names = {}
    for code in blocks(page, "python"):
        exec(code, names)
    if "table" in names:
        assert set(names["table"].status) == {"ok"}
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "cutlab":
            assert cli(*arguments).returncode == 0, line
        else:
            assert program == "pip" or (ROOT / program).is_file()
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text())
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_every_column_is_defined():
    manual = (ROOT / "docs" / "results.md").read_text()
    assert [name for name in COLUMNS if f"`{name}`" not in manual] == []


def test_the_quickstart_runs_and_every_experiment_is_valid(tmp_path):
    table = cutlab.run(ROOT / "experiments" / "quickstart.yaml", tmp_path)
    assert set(table.status) == {"ok"}
    assert (table.smaller_side > 0.05).all()
    for spec in (ROOT / "experiments").glob("*.yaml"):
        if SHARED.is_dir() or "shared/graphs" not in spec.read_text():
            assert cli("check", spec, "--out", tmp_path).returncode == 0
        assert spec.stem == "quickstart" or (ROOT / "results" / f"{spec.stem}.csv").exists()
