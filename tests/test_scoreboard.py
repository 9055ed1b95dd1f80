"""Ranks, ties, and the command that recommends a sampler."""

import json
import shlex

import numpy as np
import pandas
import pytest
from scipy.stats import ttest_ind

import cutlab
from cutlab._cli.output import show_wide_table
from cutlab._results.scoreboard import Score, board, chance_of_noise, standings
from support import cli

MINE = """
    import cutlab

    def first(graph, strengths, rng, *, keep: float):
        return graph.reweighted(graph.w * (graph.u < keep * graph.n / 2))

    @cutlab.hookimpl
    def cutlab_samplers():
        return [cutlab.Sampler("first", first)]
"""


def test_the_chance_of_noise_is_welchs():
    a, b = np.random.default_rng(0).normal([[0], [1]], [[1], [3]], (2, 5))
    assert chance_of_noise(a, b[:3]) == pytest.approx(ttest_ind(a, b[:3], equal_var=False).pvalue)


@pytest.mark.parametrize(("higher", "ranks"), [(False, [1, 1, 3, 4]), (True, [2, 2, 1, 4])])
def test_differences_within_seed_noise_are_ties(higher, ranks):
    values = {"a": [1, 2, 3], "b": [1.5, 2.5, 3.5], "c": [9, 9.1, 9.2], "none": [np.nan] * 3}
    rows = pandas.DataFrame(values).melt(var_name="method").assign(graph="g", size="")
    ranked = standings(rows, [Score("value", "value", higher)])
    assert list(ranked["rank"]) == ranks
    assert list(board(ranked)["value"]) == (
        ["9.1*", "2", "2.5", "-"] if higher else ["2*", "2.5*", "9.1", "-"]
    )


def test_an_erratic_method_does_not_tie_with_the_best():
    rows = pandas.DataFrame({"steady": [0.48, 0.49, 0.5], "erratic": [1, 5, 140]})
    rows = rows.melt(var_name="method").assign(graph="g", size="")
    assert list(standings(rows, [Score("value", "value", False)])["rank"]) == [1, 2]


def test_recommend_ranks_a_new_sampler_and_gives_a_command_that_works(write, tmp_path):
    g = cutlab.generate("planted", n=80, p_in=0.9, weights="uniform")
    cutlab.write_graph(g, tmp_path / "my graph.csv")
    asked = ["recommend", "my graph.csv", "--edges", 400, "--metric", "cut-error", "--json"]
    done = cli(*asked, "--plugin", write("mine.py", MINE), "--out", "out", cwd=tmp_path)
    found = json.loads(done.stdout)
    errors = {entry["method"]: entry["means"]["cut-error"] for entry in found["methods"]}
    assert found["best"].startswith("balanced")
    assert errors["first"] >= 1 > errors[found["best"]]
    table = cutlab.load_results(tmp_path / "out")
    assert set(table.edges_kept[table.sampler != "first"]) == {400}
    assert cli(*shlex.split(found["command"])[1:], cwd=tmp_path).returncode == 0
    assert cutlab.read_graph(tmp_path / "sample.csv").m == 400
    assert "has only" in cli(*asked[:3], g.m, cwd=tmp_path).stderr


def test_a_wide_table_goes_on_below_in_a_narrow_terminal(monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "20")
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setenv("TERM", "unknown")
    show_wide_table(["method", "first", "second"], [["balanced", "0.12345", "0.6789"]])
    assert capsys.readouterr().out.split() == [
        *("method", "first", "balanced", "0.12345"),
        *("method", "second", "balanced", "0.6789"),
    ]
