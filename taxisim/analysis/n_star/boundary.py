"""`taxisim.find_nstar`: N* at each swept point but the fleet size."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import joblib

from taxisim.analysis.budget import BudgetedRunner, points_of
from taxisim.analysis.ensemble import Estimate
from taxisim.analysis.limits import checked_duration, checked_max_fleet, checked_precision
from taxisim.analysis.n_star.answer import Answer, Critical
from taxisim.analysis.n_star.finished_sweep import read_sweep, shows_growth
from taxisim.analysis.n_star.merging import at_places, merged, places_of, stored_tables
from taxisim.analysis.n_star.search import SearchOptions, Surveyed, search
from taxisim.analysis.n_star.tables import Labels, result_tables
from taxisim.base.errors import InputError, SettingError
from taxisim.base.feedback import log
from taxisim.config.base import Scenario
from taxisim.config.experiment import Point, load
from taxisim.model.days import require_one_day, without_lead_in
from taxisim.model.energy import on_repeated_day
from taxisim.model.interface import model_of
from taxisim.runner.api import ConfigSource
from taxisim.runner.runner import Runner, open_runner
from taxisim.store.results import Results, open_results, put_tables, with_tables


def find_nstar(
    source: ConfigSource | Results,
    *,
    precision: float | str = 0.01,
    budget: float | str = 180,
    target_wait: float | str | None = None,
    max_fleet: int | None = None,
    onset: bool = True,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    controller: Any = None,
    overwrite: bool = False,
) -> Results:
    """The critical fleet size N*. The answer is the table `nstar`.

    `fleets` has each size tried, and `curve` the fleet that keeps up at each wait.
    `source` is a config, as for `sweep`, or a finished sweep (its folder or its `Results`), from
    which N* is extrapolated with no new runs. The search at each point ends when the 95% interval
    is within `precision` (a share, or text such as "1%") or one taxi of N*, or when `budget` (a
    duration) is spent. It goes up to `max_fleet`, by default 50 times the busy taxis.
    `target_wait` also asks for the smallest fleet with that mean wait. `onset=False` saves the
    runs for the onset and the figures. The other arguments are those of `sweep`.
    """
    options = SearchOptions(
        checked_precision(precision),
        checked_duration("budget", budget),
        checked_max_fleet(max_fleet),
        None if target_wait is None else checked_duration("target_wait", target_wait),
        onset,
    )
    if isinstance(source, str | os.PathLike) and Path(source).is_dir():
        source = open_results(source)
    if isinstance(source, Results):
        if source.folder is not None and "nstar" not in source:
            source = open_results(source.folder)  # `sweep` shows only its own part of a folder.
        return _from_results(source, options)
    running: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler, "controller": controller}
    with open_runner(load(source), "find-nstar", out=out, overwrite=overwrite, **running) as runner:
        searches = list(_along_the_boundary(runner, options, jobs or joblib.cpu_count()))
        before = runner.results()
        axes, new = before.axes, result_tables(searches)
        tables = merged(stored_tables(before), new, axes)
        for name, table in tables.items():
            runner.put(name, table)
        return with_tables(runner.results(), at_places(tables, places_of(new, axes), axes))


def _along_the_boundary(
    runner: Runner, options: SearchOptions, cores: int
) -> Iterator[tuple[Labels, Surveyed]]:
    for point in runner.points:
        require_one_day(*runner.inputs(point.scenario), "`find-nstar`")
    for number, point in enumerate(points_of(runner, "Searching for N*"), 1):
        inputs, scenario = runner.inputs(on_repeated_day(without_lead_in(point.scenario)))
        model: Any = model_of(scenario)
        if hasattr(model, "critical_fleets"):
            if number == 1 and (options.target_wait or options.max_fleet):
                log.warning(
                    "`model: %s` takes no target wait and no largest fleet.", scenario.model
                )
            found = model.critical_fleets(inputs, scenario, options.budget)
            yield runner.labels_of(point), _solved(found, scenario)
            continue
        if scenario.model_dump()["backlog"]["size"]:
            raise SettingError("backlog.size", "should be left out: the search sets its own.")
        steady = model.steady_state(inputs, scenario)
        model.prepare(inputs, scenario)
        budgeted = BudgetedRunner(runner, Point(scenario, point.labels), options.budget, cores)
        peak = steady.busiest_hour and model.steady_state(*runner.inputs(steady.busiest_hour[0]))
        surveyed = search(budgeted, scenario, steady, peak, options)
        caveat = inputs.notes.facts.get("travel_time_caveat")
        surveyed = replace(surveyed, answer=replace(surveyed.answer, travel_time_caveat=caveat))
        yield runner.labels_of(point), surveyed


def _solved(found: dict[str, Any], scenario: Scenario) -> Surveyed:
    """From a model that has no randomness, and works N* out itself."""
    n_star = Estimate(found["n_star"], found["n_star_low"], found["n_star_high"])
    critical = Critical(found["status"], n_star, found["message"], found["stopped_by"])
    return Surveyed(Answer(critical, "steady state", scenario.horizon, n_jam=found["n_jam"]), [])


def _from_results(results: Results, options: SearchOptions) -> Results:
    stored = stored_tables(results)
    if stored and not shows_growth(results):
        return results
    tables = merged(stored, result_tables(read_sweep(results, options.target_wait)), results.axes)
    targets = set(tables["nstar"]["target_wait"].to_pylist())
    if options.target_wait is not None and targets != {options.target_wait}:
        raise InputError(
            f"{results.folder or 'results'} holds a search without that target. Give "
            "`find-nstar` the config: it reuses the runs that are there."
        )
    if results.folder is not None and tables != stored and os.access(results.folder, os.W_OK):
        put_tables(results.folder, tables)
    return with_tables(results, tables)
