"""A sentence on each scoreboard, in that scoreboard's own figures."""

import math
from collections.abc import Iterable

from pandas import DataFrame

from ..._base.errors import count
from ..names import Score
from .charts import LEAST_SECONDS
from .views import CLOSE, number, share


def where(graphs: Iterable[str]) -> str:
    names = list(dict.fromkeys(graphs))
    return f"On {names[0]}" if len(names) == 1 else f"Over {len(names)} graphs"


def on_samplers(board: DataFrame, scores: list[Score], graphs: list[str]) -> str:
    """At the smallest size with a contest, against the best that is another sampler."""
    score, ranked = next((s for s in scores if s.better), None), board.dropna(subset="rank")
    if score is None or ranked.empty:
        return ""
    leagues = [own for _, own in ranked.groupby("league:", sort=False)]
    own = next((own for own in leagues if len(own) > 1), leagues[0])
    best, show = own.iloc[0], share if score.name == "gap" else number
    kin = own["method"].str.partition(" ")[0]
    rivals = own[kin != kin.iloc[0]] if kin.nunique() > 1 else own[1:]
    start = f"{where(graphs)}, with {best['kept']:.1%} of the edges kept, {best['method']}"
    value = f"a mean {score.name} of {show(best[score.name])}"
    if rivals.empty:
        return f"{start} has {value}."
    verb = "ties for first" if (own["rank"] == best["rank"]).sum() > 1 else "ranks first"
    metrics = sum(bool(s.better) for s in scores)
    verb += f" over {metrics} metrics" * (metrics > 1)
    rival = rivals.iloc[0]
    return f"{start} {verb}, with {value} against {show(rival[score.name])} for {rival['method']}."


def on_solvers(board: DataFrame, solves: DataFrame) -> str:
    said = []
    for problem, own in board.groupby("problem", sort=False):
        asked = solves[solves["problem"] == problem]
        ranked, start = own[own["rank"].notna() & (own["solved"] > 0)], where(asked["graph"])
        if len(ranked):
            best = ranked.iloc[0]
            questions = count(
                len(asked[["graph", "query"]].drop_duplicates()), f"{problem} question"
            )
            start += f" and {questions}, {best['method']}"
        if len(ranked) > 1:
            second = ranked.iloc[1]
            if second["solved"] < best["solved"]:
                than = f"solves {second['solved']:.0%} of them to its {best['solved']:.0%}"
            elif second["gap"] > best["gap"]:
                than = f"has a gap of {share(second['gap'])} to its {share(best['gap'])}"
            else:
                than = f"takes {second['time_ratio'] / best['time_ratio']:.2f} times as long"
            verb = "ties for first" if second["rank"] == best["rank"] else "ranks first"
            said.append(f"{start} {verb} of {len(own)} solvers; {second['method']} {than}.")
        elif len(ranked):
            seconds = asked["seconds"][asked["solver"] == best["method"]].median()
            said.append(f"{start} takes a median of {number(1000 * seconds)} ms.")
    return " ".join(said)


def on_estimators(board: DataFrame, graphs: list[str]) -> str:
    ranked = board.dropna(subset=["rank", "time_ratio"])
    if ranked.empty:
        return ""
    fast, tight = (ranked.loc[ranked[name].idxmin()] for name in ("time_ratio", "strength_cost"))
    cost = f"a cost of {number(fast['strength_cost'])}"
    if len(ranked) == 1:
        return f"{where(graphs)}, {fast['method']} has {cost}."
    start = f"{where(graphs)}, {fast['method']} is the fastest of {len(board)} estimators"
    if fast["method"] == tight["method"]:
        return f"{start} and the cheapest, with {cost}."
    return (
        f"{start}, with {cost}; {tight['method']} costs least, {number(tight['strength_cost'])}, "
        f"in {tight['time_ratio'] / fast['time_ratio']:.1f} times as long."
    )


def on_payoffs(found: DataFrame) -> str:
    timed = found.dropna(subset="speedup_against_fastest")
    if (found := timed[timed["fastest_seconds"] >= LEAST_SECONDS]).empty:
        return "" if timed.empty else "Solving took under a millisecond, too little to compare."
    if (found := found[~(found["worst_gap"] > CLOSE)]).empty:
        return f"No sample kept every answer within {CLOSE:.0%} of the best."
    best = found.loc[found["speedup_against_fastest"].idxmax()]
    if (gain := best["speedup_against_fastest"]) > 1:
        paid, graphs = (
            found[found["speedup_against_fastest"] > 1]["graph"],
            timed["graph"].nunique(),
        )
        spread = f" on {paid.nunique()} of {graphs} graphs, and" * (graphs > 1)
        return (
            f"Sparsifying paid{spread} most for {best['solver']} on {best['graph']} with "
            f"{best['sample']}: {number(gain)} times as fast end to end over "
            f"{count(int(best['queries']), 'query', 'queries')}, and at most "
            f"{share(best['worst_gap'])} off."
        )
    soonest = found.loc[found["break_even_queries"].idxmin()]
    if math.isinf(queries := soonest["break_even_queries"]):
        return "Sparsifying did not pay: no solve on a sample beat the fastest without one."
    return (
        f"Sparsifying did not pay over {count(int(soonest['queries']), 'query', 'queries')}; "
        f"{soonest['solver']} on {soonest['graph']} would break even at {queries:,.0f}."
    )
