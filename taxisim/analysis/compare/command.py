"""`taxisim.compare`: the fleet that keeps the promise, under each of a ladder of policies."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, cast

from taxisim.analysis.budget import BudgetedRunner, points_of
from taxisim.analysis.compare.floor import Floors
from taxisim.analysis.compare.ladder import BASELINE, OWN, Rung, ladder
from taxisim.analysis.compare.own_rows import own_rungs
from taxisim.analysis.compare.rows import Comparison, Result, lent_name, with_settings
from taxisim.analysis.compare.tables import Ranking
from taxisim.analysis.compare.tuning import split_days
from taxisim.analysis.service.sizer import SearchLimits, with_promise
from taxisim.analysis.service.tables import table_of
from taxisim.analysis.service.trials import ServiceScenario
from taxisim.base.errors import InputError
from taxisim.base.feedback import log
from taxisim.config.experiment import Point
from taxisim.model.days import days_of
from taxisim.runner.api import ConfigSource
from taxisim.runner.controllers import Lent
from taxisim.runner.runner import Runner, open_runner
from taxisim.store.columns import Row
from taxisim.store.results import Results


def compare(
    config: ConfigSource,
    *,
    policies: Mapping[str, Any] | None = None,
    built_in: bool = True,
    refuse: bool = False,
    wait: float | str | None = None,
    share: float | str | None = None,
    every: float | str | None = None,
    precision: float | str = 0.02,
    budget: float | str = 840,
    max_fleet: int | None = None,
    on_row: Callable[[Row], None] | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    controller: Any = None,
    overwrite: bool = False,
) -> Results:
    """The fleet of `size` under the config's policy and better ones. The answer is `compare`.

    `policies` adds rows: each name maps to dotted config keys with their values, among which
    `controller` may be a controller of your own, and `tune` may give keys lists of values to choose
    from. `built_in=False` leaves out the built-in rows. These refuse riders only if the config
    does, or with `refuse`. `on_row` is called with each row as it finishes. `controller` belongs to
    the config's own policy, and `budget` is for all the rows of a point. The other arguments are
    those of `size`. A row whose runs fail has the status "failed", and the others go on.
    """
    limits = SearchLimits.checked(precision, budget, max_fleet, jobs)
    loaded, promise = with_promise(config, "compare", wait=wait, share=share, every=every)
    added, is_controlled = own_rungs(policies), controller is not None

    def rungs_at(point: Point) -> tuple[ServiceScenario, list[Rung]]:
        scenario = cast(ServiceScenario, point.scenario.changed(promise))
        return scenario, _rungs(scenario, added, built_in, refuse)

    def set_up(runner: Runner, point: Point) -> tuple[Comparison, list[Rung]]:
        scenario, rungs = rungs_at(point)
        budgeted = BudgetedRunner(runner, point, limits.budget, limits.cores)
        comparison = Comparison(runner, budgeted, scenario, point.labels, limits, is_controlled)
        dates = [day.date for day in days_of(*runner.inputs(scenario))]
        if len(dates) > 1 and any(rung.real_choices for rung in rungs):
            tuning, sizing = split_days(dates)
            comparison = replace(comparison, tuning_days=tuning, sizing_days=sizing)
        return comparison, rungs

    for point in loaded.points:
        rungs_at(point)
    lent = Lent(controller, {lent_name(r): r.controller for r in added if r.controller is not None})
    running: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler, "controller": lent}
    found: dict[str, list[Row]] = {}
    first: dict[str, Result] = {}
    errors: list[Exception | None] = []
    with open_runner(loaded, "compare", out=out, overwrite=overwrite, **running) as runner:
        for comparison, rungs in (set_up(runner, point) for point in runner.points):
            for rung in (rung for rung in rungs if not rung.is_built_in):
                comparison.check(rung)
        for point in points_of(runner, "Comparing policies"):
            comparison, rungs = set_up(runner, point)
            comparison = replace(comparison, elsewhere=dict(first))
            ranking = Ranking(runner.labels_of(point), Floors(runner), comparison.tuning_days, out)
            for result in _results(comparison, rungs):
                first.setdefault(result.rung.name, result)
                errors.append(result.error)
                row = ranking.add(result)
                if on_row is not None:
                    on_row(row)
            comparison.budgeted.tell_runs()
            for name, rows in ranking.tables().items():
                found.setdefault(name, []).extend(rows)
        if all(errors):
            raise cast(Exception, errors[0])
        for name, rows in found.items():
            runner.put(name, table_of(rows))
        return runner.results()


def _rungs(
    scenario: ServiceScenario, added: list[Rung], built_in: bool, refuse: bool
) -> list[Rung]:
    """The keys of users' rows are checked here, before any file is read."""
    if refuse and not built_in:
        raise InputError("--refuse is for the built-in rows. In your own, set riders.max_wait.")
    if refuse and scenario.model != "agents":
        raise InputError(f"--refuse needs `model: agents`: `{scenario.model}` refuses nobody.")
    # A row of the user's may be named "baseline". It then stands in for the built-in one.
    has_baseline = any(rung.name == BASELINE for rung in added)
    rungs = ladder(scenario, refuse, has_baseline) if built_in else []
    for rung in added:
        if any(rung.name == other.name for other in rungs):
            raise InputError(f'"{rung.name}" is the name of a built-in row. Choose another.')
        if rung.controller is not None and scenario.model != "agents":
            raise InputError(f'The policy "{rung.name}": only `model: agents` takes a controller.')
        for settings in rung.candidates:
            with_settings(scenario, settings, rung.name)
    return [Rung(OWN, builds_on=(), is_built_in=False), *rungs, *added]


def _results(comparison: Comparison, rungs: list[Rung]) -> Iterator[Result]:
    done: dict[str, Result] = {}
    left = len(rungs)
    for step in _steps(rungs):
        chosen = [rung for rung in step if _has_time(comparison, done, rung)]
        left -= len(step)
        for result in list(comparison.results(chosen, done, left + len(chosen))) if chosen else ():
            done[result.rung.name] = result
            if result.error:
                log.warning('The row "%s" failed: %s', result.rung.name, result.error)
            yield result


def _steps(rungs: list[Rung]) -> list[list[Rung]]:
    """The rows in their order, in groups of which none builds on another.

    A row with a network of its own goes alone, or two sets of routes would have to fit in memory.
    """
    steps: list[list[Rung]] = [[]]
    for rung in rungs:
        together = [*steps[-1], rung]
        keys = (key for each in together for settings in each.candidates for key in settings)
        is_rerouted = any(key.startswith(("network", "time_step")) for key in keys)
        if steps[-1] and (is_rerouted or any(each.name in rung.builds_on for each in together)):
            steps.append([])
        steps[-1].append(rung)
    return steps


def _has_time(comparison: Comparison, done: Mapping[str, Result], rung: Rung) -> bool:
    if not rung.slower_by:
        return True
    runs = done[rung.builds_on[0]].finding.sizing.tried
    cpu = sum(run.record.row["cpu_seconds"] for run in runs) * rung.slower_by
    remaining = (1 - comparison.budgeted.share_spent) * comparison.limits.budget
    if not (has_time := bool(runs) and cpu / comparison.limits.cores < remaining):
        log.info('The row "%s" is left out: it needs a larger --budget.', rung.name)
    return has_time
