"""Run the experiments; write each one's table to results/ and into docs/findings.md."""

import shutil
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from benchmarks.tables import ROOT, publish
from pandas import DataFrame

import cutlab
from cutlab._results.scoreboard import board, samples, scores_of, standings
from cutlab._results.store import open_results


def by_estimator(table: DataFrame, axis: str) -> DataFrame:
    cost, time = table["strength_cost"], 1000 * table["estimate_seconds"]
    cells = [f"{c:.2f} in {t:,.0f} ms" for c, t in zip(cost, time, strict=True)]
    wide = table.assign(cell=cells).pivot_table(
        "cell", ["graph", axis], "estimator", aggfunc="first", sort=False
    )
    return wide.reset_index().rename(columns={"m": "edges", "graph_decades": "decades"})


def ranked(table: DataFrame) -> DataFrame:
    info = open_results(ROOT / "results" / "shootout").info
    return standings(samples(table), scores_of(table, info))


def shootout(table: DataFrame) -> DataFrame:
    """The mean ranks; the winners on each graph and the default's own figures go beside them."""
    found, page = ranked(table), ROOT / "docs" / "findings.md"
    found.to_csv(ROOT / "results" / "shootout-means.csv", index=False, float_format="%.4g")
    ranks = found.groupby(["graph", "metric", "method"], sort=False)["rank"].mean()
    winners = ranks.groupby(["graph", "metric"], sort=False).apply(_winner).unstack()
    winners = winners.loc[found["graph"].unique(), found["metric"].unique()]
    publish(page, "shootout-winners", winners.reset_index().to_dict("records"))
    one = board(found[(found["graph"] == "facebook") & (found["size"] == "keep=0.15")])
    publish(page, "shootout-facebook", _starred(one).to_dict("records"))
    return _starred(board(found))


def _winner(ranks: Any) -> str:
    """By the sampler's name, whatever its estimator; a tie among many is just that."""
    best = ranks.index.get_level_values("method")[ranks == ranks.min()]
    names = list(dict.fromkeys(x.removeprefix("networkit-").partition(" ")[0] for x in best))
    return ", ".join(names) if len(names) < 3 else f"{len(names)} tie"


def _starred(view: DataFrame) -> DataFrame:
    return view.replace(r"^(.*)\*$", r"**\1**", regex=True)


def weak_cut(table: DataFrame) -> DataFrame:
    columns = {
        "runs": ("seed", "size"),
        "bridge lost": ("sample_value", lambda value: int((value == 0).sum())),
        "worst cut error found": ("cut_error_found", "mean"),
    }
    return table.groupby(["sampler", "estimator"], sort=False).agg(**columns).reset_index()


def error_by_rho(table: DataFrame) -> DataFrame:
    summary, log_n = cutlab.summarize(table), np.log(table["n"].iloc[0])
    rho, bound = (
        summary["sampler_rho"],
        table.groupby("sampler_rho")["cut_error_bound"].max().values,
    )
    return DataFrame({
        "ρ": rho, "edges kept": summary["kept"], "theorem's ε": np.sqrt(15 * log_n / rho),
        "found": summary["cut_error_found"], "largest bound": bound,
        "constant that suffices": bound**2 * rho / log_n,
    })  # fmt: skip


def error_by_size(table: DataFrame) -> DataFrame:
    draw(cutlab.error_figure(table), ROOT / "docs" / "error.png")
    wide = table.pivot_table("cut_error_found", "sampler_keep", "sampler", sort=False)
    return wide.reset_index().rename(columns={"sampler_keep": "keep"})


def draw(figure: Any, path: Path) -> None:
    """The README's picture, which needs Chromium and the dev extra."""
    if not (shutil.which("chromium") and find_spec("playwright")):
        print(f"{path.name} is left as it is: it needs chromium and playwright.", file=sys.stderr)
        return
    from playwright.sync_api import sync_playwright

    figure.update_layout(width=760, height=330, font_size=14)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_content(figure.to_html(config={"staticPlot": True}))
        page.locator(".main-svg").first.screenshot(path=path)


def smoothing(table: DataFrame) -> DataFrame:
    groups = table.groupby(table["sampler_groups"].fillna(1).rename("groups"))["ratio"]
    found = groups.agg(**{"mean flow ÷ maximum": "mean", "least": "min"}).reset_index()
    return found.assign(**{"smoothed edges ÷ m": (table["smoothed_edges"] / table["m"]).max()})


def applications(table: DataFrame) -> DataFrame:
    names = {
        "solver": "solver", "sampler": "sampler", "queries": "queries",
        "ratio": "median answer ÷ exact", "worst_deviation": "worst deviation",
        "speedup": "end-to-end speed-up", "break_even_queries": "break-even queries",
    }  # fmt: skip
    return cutlab.summarize(table).sort_values("solver")[list(names)].rename(columns=names)


def connectivity(table: DataFrame) -> DataFrame:
    summary = cutlab.summarize(table)
    summary["size"] = np.where(summary["sampler_rho"].isna(), "keep 0.3", "ρ = 16")
    errors = summary[["cut_error_found", "cut_error_bound", "kept"]].itertuples(index=False)
    summary["cell"] = [f"{found:.2f} ({bound:.2f}) at {kept:.0%}" for found, bound, kept in errors]
    wide = summary.pivot_table("cell", ["graph", "size"], "estimator", aggfunc="first", sort=False)
    return wide.reset_index().rename(
        columns={"exact": "by strength", "connectivity": "by connectivity"}
    )


TABLES = {
    "shootout": shootout,
    "strength-cost": lambda table: by_estimator(table, "m"),
    "weight-range": lambda table: by_estimator(table, "graph_decades"),
    "weak-cut": weak_cut,
    "error-by-rho": error_by_rho,
    "error-by-size": error_by_size,
    "smoothing": smoothing,
    "applications": applications,
    "connectivity": connectivity,
}


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(TABLES):
        raise SystemExit(
            f"There is no experiment {min(unknown)}. Choose from: {', '.join(TABLES)}."
        )
    for name in sys.argv[1:] or TABLES:
        table = cutlab.run(
            ROOT / "experiments" / f"{name}.yaml",
            ROOT / "results" / name,
            jobs=None if name == "shootout" else 1,
        )
        if (table["status"] != "ok").any():
            raise SystemExit(f"{name}: some trials failed, so its table was left as it was.")
        small = TABLES[name](table)
        small.replace(r"\*", "", regex=True).to_csv(
            ROOT / "results" / f"{name}.csv", index=False, float_format="%.4g"
        )
        publish(ROOT / "docs" / "findings.md", name, small.to_dict("records"))
        print(f"{name}\n{small.to_string(index=False)}\n")


if __name__ == "__main__":
    main()
