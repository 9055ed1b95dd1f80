"""Running a spec, and checking one without running it."""

import os
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import pandas

from .._base.errors import CutlabError, notice
from .._base.machines import job_count
from .._base.task import (
    FINAL,
    INVALID,
    SKIPPED,
    Outcome,
    Setup,
    Task,
)
from .._base.terminal import progress_bar, say
from .._io.download import download
from .._results.store import Results, Store
from .._results.table import finish_row
from .._spec.plan import Plan, make_plan
from .._spec.spec import Spec, read_spec
from .._workers.cluster import Cluster
from .._workers.supervisor import Pool
from .provenance import provenance
from .schedule import Executor, Schedule, outstanding

PathLike = str | os.PathLike[str]
_MOST_SHOWN = 50


def run(
    spec: PathLike,
    out: PathLike | None = None,
    jobs: int | None = None,
    *,
    scheduler: str | None = None,
) -> pandas.DataFrame:
    """Run what is not yet done of a YAML spec.

    Parameters
    ----------
    spec : str or path
        The spec. Its ``plugins`` key runs code.
    out : str or path, optional
        The folder for the results, ``results/<name>`` by default.
    jobs : int, optional
        The number of workers, one a core by default.
    scheduler : str, optional
        A Dask scheduler's address, or "local".

    Returns
    -------
    pandas.DataFrame
        One row for each graph, estimator, sampler, solver, seed and query.

    Notes
    -----
    Starting the workers takes about a second, and each trial costs 2 ms beyond its own work.
    Short steps are repeated to time them; the key ``timing`` sets how often.

    Examples
    --------
    >>> _ = Path("small.yaml").write_text("graphs: [{generator: complete, n: 5}]")
    >>> cutlab.run("small.yaml", "small").status.tolist()
    ['ok']
    """
    return run_spec(spec, out, jobs, scheduler)[0].table


def run_spec(
    path: PathLike, out: PathLike | None, jobs: int | None, scheduler: str | None
) -> tuple[Results, Path]:
    if os.name != "posix":
        raise CutlabError("Running a spec needs Linux or macOS. On Windows, use WSL.")
    jobs, spec = job_count(jobs), read_spec(path)
    plan, store = make_plan(spec), _store(spec, out)
    setup = Setup(
        list(map(str, spec.plugin_files)), spec.limits.seconds, spec.limits.memory, spec.timing
    )
    with store.writing():
        outcomes = _final(store.outcomes())
        executor: Executor = (
            Cluster(spec.registry, setup, scheduler, jobs) if scheduler else Pool(setup, jobs)
        )
        with closing(Schedule(executor, store, outcomes)) as schedule:
            tell = _Teller(store)
            # Bad input is found first, while the folder's last results are still untouched.
            inputs = outstanding(plan, outcomes, store, (task.key for task in _inputs(plan)))
            _fetch(outstanding(plan, outcomes, store))
            with progress_bar("Reading the inputs", len(inputs)) as tell.advance:
                schedule.run(inputs, tell)
            store.begin(provenance(spec), plan)
            tasks = [t for t in outstanding(plan, outcomes, store) if t.key not in tell.failed]
            if done := _count_done(plan, outcomes):
                say(f"{done:,} of {len(plan.rows):,} trials are already done.")
            try:
                with progress_bar(spec.name, len(tasks)) as tell.advance:
                    schedule.run(tasks, tell)
            except KeyboardInterrupt:
                schedule.close()
                with suppress(CutlabError):
                    store.finish(plan, outcomes)
                raise
        results = store.finish(plan, outcomes)
    beaten = results.table[(results.table["status"] == INVALID) & results.table["log"].isna()]
    for graph, message in beaten[["graph", "message"]].drop_duplicates().values[:_MOST_SHOWN]:
        say(f"{INVALID}: {graph} > {message}", "red")
    return results, store.folder


def check_spec(path: PathLike, out: PathLike | None) -> dict[str, Any]:
    """Validate a spec, read its files, and count its trials."""
    from .._workers.steps import named_terminals, read_input

    spec = read_spec(path)
    plan, store = make_plan(spec), _store(spec, out)
    store.check_version()
    outcomes = _final(store.outcomes())
    inputs = [task for task in _inputs(plan) if task.key not in outcomes]
    for key in dict.fromkeys(task.needs.get("graph", task.key) for task in inputs):
        details = plan.tasks[key].details
        if "options" in details and os.path.exists(details["file"]):  # it downloads nothing
            graph = read_input(plan.tasks[key], details["file"], spec.registry)
            for task in inputs:
                if task.needs.get("graph") == key:
                    named_terminals(task, graph)
    done = _count_done(plan, outcomes)
    return {"name": spec.name, "trials": len(plan.rows), "done": done, "out": str(store.folder)}


def _fetch(tasks: list[Task]) -> None:
    for details in (task.details for task in tasks if "address" in task.details):
        try:
            download(*details["address"])
        except CutlabError as error:
            raise CutlabError(f"{details['place']}{error}") from None


def _store(spec: Spec, out: PathLike | None) -> Store:
    return Store(Path("results", spec.name) if out is None else Path(out))


def _final(outcomes: dict[str, Outcome]) -> dict[str, Outcome]:
    return {key: outcome for key, outcome in outcomes.items() if outcome.status in FINAL}


def _count_done(plan: Plan, outcomes: dict[str, Outcome]) -> int:
    return sum(finish_row(row, outcomes) is not None for row in plan.rows) if outcomes else 0


def _inputs(plan: Plan) -> list[Task]:
    """The tasks that can reveal bad input: reading files, and finding named vertices."""
    return [
        task
        for task in plan.tasks.values()
        if task.details.keys() & {"file", "given"} or isinstance(task.details.get("pair"), tuple)
    ]


class _Teller:
    """Shows each failure as it happens."""

    advance: Any

    def __init__(self, store: Store) -> None:
        self.store, self.failed, self.said = store, set[str](), set[str]()

    def __call__(self, task: Task, outcome: Outcome | None) -> None:
        self.advance()
        if outcome is None:
            return
        if outcome.status not in FINAL:
            self.failed.add(task.key)
            if len(self.failed) <= _MOST_SHOWN or outcome.message not in self.said:
                log = self.store.log(task.key)
                say(f"{outcome.status}: {task.title}: {outcome.message} (see {log})", "red")
        elif outcome.message and outcome.message not in self.said:
            if outcome.status == SKIPPED:
                say(f"skipped: {task.title}: {outcome.message}")
            else:
                notice(
                    outcome.message if task.stage == "graph" else f"{task.title}: {outcome.message}"
                )
        self.said.add(outcome.message)
