"""`taxisim.size`: the smallest fleet that keeps the promise, at each swept point."""

import os
from pathlib import Path
from typing import Any, cast

from taxisim.analysis.budget import BudgetedRunner, points_of
from taxisim.analysis.service import tables
from taxisim.analysis.service.bracket import Guess
from taxisim.analysis.service.config_file import file_name, write_config
from taxisim.analysis.service.sizer import SearchLimits, Sizer, with_promise
from taxisim.analysis.service.trials import ServiceScenario
from taxisim.analysis.service.words import promise_text
from taxisim.analysis.size.answer import Answer
from taxisim.analysis.size.shifts import ShiftPlanner, require_shifts
from taxisim.analysis.size.shifts_across_days import plan_across_days
from taxisim.analysis.size.tables import rows_of
from taxisim.analysis.size.what_ifs import what_ifs
from taxisim.base.feedback import log
from taxisim.model.service import HOUR
from taxisim.runner.api import ConfigSource
from taxisim.runner.runner import open_runner
from taxisim.store.columns import Row
from taxisim.store.results import Results

_SHARE_FOR_SEARCH, _SHARE_BEFORE_SHIFTS = 0.7, 0.3
"""Of the time budget. The rest is for the runs on new seeds."""


def size(
    config: ConfigSource,
    *,
    wait: float | str | None = None,
    share: float | str | None = None,
    every: float | str | None = None,
    shifts: bool = False,
    precision: float | str = 0.01,
    budget: float | str = 300,
    max_fleet: int | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    controller: Any = None,
    overwrite: bool = False,
) -> Results:
    """The smallest fleet that keeps the config's `service` promise. The answer is the table `size`.

    `wait`, `share` and `every` replace those keys of the promise. `shifts` also plans the taxis on
    duty in each hour. The search at each point ends when the 95% interval is within `precision` (a
    share, or text such as "1%") or one taxi, or when `budget` (a duration) is spent. It goes up to
    `max_fleet`: by default 50 times the busy taxis (10 with batteries), and at least 1,000. The
    other arguments are those of `sweep`. With several `demand.days`, the fleet is for a share of
    days like them.
    """
    limits = SearchLimits.checked(precision, budget, max_fleet, jobs)
    loaded, promise = with_promise(config, "size", wait=wait, share=share, every=every)
    running: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler, "controller": controller}
    found: dict[str, list[Row]] = {}
    factor = None
    with open_runner(loaded, "size", out=out, overwrite=overwrite, **running) as runner:
        for point in points_of(runner, "Sizing the fleet"):
            written = cast(ServiceScenario, point.scenario.changed(promise))
            written = _for_shifts(written) if shifts else written
            budgeted = BudgetedRunner(runner, point, limits.budget, limits.cores)
            sizer = Sizer(runner, budgeted, written, point.labels, limits)
            answer = _size(sizer, factor, shifts)
            budgeted.tell_runs()
            if factor is None and (fleet := answer.finding.sizing.answer):
                factor = fleet.fleet / sizer.first_guess
            labels = runner.labels_of(point)
            name = None if out is None else _write_shifts(Path(out), labels, written, answer)
            for table, rows in rows_of(answer, name).items():
                found.setdefault(table, []).extend(labels | row for row in rows)
        for table, rows in found.items():
            runner.put(table, tables.table_of(rows))
        return runner.results()


def _for_shifts(scenario: ServiceScenario) -> ServiceScenario:
    require_shifts(scenario)
    if getattr(scenario.fleet, "schedule", None):
        log.info("The shifts are planned anew, so the config's fleet.schedule is not used.")
    every = scenario.service.every or HOUR
    return scenario.changed({"service.every": every, "fleet.schedule": None})


def _size(sizer: Sizer, factor: float | None, shifts: bool) -> Answer:
    """`factor` is the first point's fleet over its first guess.

    Starting from the point before would undo all the stored runs after a point that is added.
    """
    budgeted = sizer.trials.budgeted
    guess = Guess(factor * sizer.first_guess, 1.15) if factor else Guess(sizer.first_guess)
    budgeted.share = _SHARE_BEFORE_SHIFTS if shifts else _SHARE_FOR_SEARCH
    finding, plan = sizer.finding(sizer.search.find(*guess)), None
    if (sizing := finding.sizing).answer is None:
        return Answer(finding)
    budgeted.share = _SHARE_FOR_SEARCH
    if shifts and sizing.days:
        plan = plan_across_days(sizer, sizing)
    elif shifts:
        plan = ShiftPlanner(sizer.trials, sizing.shown, sizer.search.fewest_runs).plan()
    return Answer(finding, plan, what_ifs(sizer, sizing.answer.fleet))


def _write_shifts(
    folder: Path, labels: Row, written: ServiceScenario, answer: Answer
) -> str | None:
    if (plan := answer.plan) is None:
        return None
    name = file_name("shifts", labels)
    about = [
        f"Shifts that pick up {promise_text(answer.finding.promise)}.",
        "With this seed and these replicates, `taxisim run` repeats the runs that proved them.",
    ]
    planned = written.changed(plan.settings | {"output.service": True})
    write_config(folder / name, planned, about)
    return name
