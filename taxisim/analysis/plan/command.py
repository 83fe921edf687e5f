"""`taxisim.plan`: the cheapest service that keeps the promise, at each swept point."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from taxisim.analysis.budget import points_of
from taxisim.analysis.plan.files import write_plan
from taxisim.analysis.plan.planner import Planner
from taxisim.analysis.plan.setting import require_plannable
from taxisim.analysis.plan.tables import rows_of
from taxisim.analysis.service.sizer import SearchLimits, with_promise
from taxisim.analysis.service.tables import table_of
from taxisim.base.errors import InputError
from taxisim.config.experiment import Config, Point
from taxisim.runner.api import ConfigSource
from taxisim.runner.runner import open_runner
from taxisim.store.columns import Row
from taxisim.store.results import Results


def plan(
    config: ConfigSource,
    *,
    wait: float | str | None = None,
    share: float | str | None = None,
    every: float | str | None = None,
    budget: float | str = 480,
    max_fleet: int | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    controller: Any = None,
    overwrite: bool = False,
) -> Results:
    """The cheapest vehicles, duties and plugs that keep the promise. The answer is `plan`.

    The config needs `prices`. Its duties keep the rules of `drivers`, and without that section the
    vehicles drive themselves. The table `plan_duties` has the duties. With `out`, the plan is also
    written as a config, with its duties as a CSV. The arguments are those of `size`.
    """
    limits = SearchLimits.checked(0.01, budget, max_fleet, jobs)
    loaded, promise = with_promise(config, "plan", wait=wait, share=share, every=every)
    with loaded.locating_errors():
        for point in loaded.points:
            require_plannable(point.scenario.changed(promise))
    running: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler, "controller": controller}
    with open_runner(loaded, "plan", out=out, overwrite=overwrite, **running) as runner:
        planners = {
            id(point): Planner(runner, Point(point.scenario.changed(promise), point.labels), limits)
            for point in runner.points
        }
        found: dict[str, list[Row]] = {}
        for point in points_of(runner, "Planning the service"):
            answer, labels = planners.pop(id(point)).answer(), runner.labels_of(point)
            has_files = out is not None and answer.is_found
            names = write_plan(Path(out or ""), labels, answer) if has_files else (None, None)
            tables = rows_of(answer, *names)
            tables["plan"][0]["as_written"] = _is_as_written(loaded, point)
            for table, rows in tables.items():
                found.setdefault(table, []).extend(labels | row for row in rows)
        for table, rows in ({"plan_duties": []} | found).items():
            runner.put(table, table_of(rows))
        return runner.results()


def _is_as_written(config: Config, point: Point) -> bool:
    """Whether the swept keys have the values that they have outside `sweep`."""
    with suppress(InputError):  # A key that is required may be given only there.
        first = config.without_sweep().points[0]
        swept = [key for key in point.labels if key not in first.labels]
        return first.labels | config.labels(first.scenario, swept) == point.labels
    return False
