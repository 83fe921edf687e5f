"""The runs of `size` and `compare`: which random numbers each one gets, and what is read of it."""

import copy
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from taxisim.analysis.budget import BudgetedRunner
from taxisim.analysis.service.clock_change import on_the_clock
from taxisim.analysis.service.promise import Counts, counts_of
from taxisim.base.wording import counted
from taxisim.config.agents import AgentsScenario
from taxisim.config.axes import Label
from taxisim.config.days import day_of
from taxisim.config.experiment import Point
from taxisim.config.stations import StationsScenario
from taxisim.demand.demand import Day
from taxisim.model.days import on_day
from taxisim.model.energy import on_repeated_day
from taxisim.runner.jobs import Job, Record

TABLE, _WHAT_IF_TABLE = "trials", "what_ifs"

ServiceScenario = AgentsScenario | StationsScenario

_FIRST_SEARCH_REPLICATE = 1_000_000
"""No config has that many replicates, so a search shares no random numbers with `run`."""
_SEEDS_APART = 1_000_003


@dataclass(frozen=True, eq=False)
class Trial(Counts):
    seed: int
    record: Record


@dataclass
class _Shared:
    next_replicate: int = _FIRST_SEARCH_REPLICATE
    seconds_a_run: float = 0.0


class Trials:
    """The runs at one swept point, or of one policy there. Each has the label `stage`.

    With several `days`, a scenario's replicates take those days in turn.
    """

    def __init__(
        self,
        budgeted: BudgetedRunner,
        scenario: ServiceScenario,
        labels: dict[str, Label],
        days: Sequence[Day] = (),
    ) -> None:
        output = type(scenario.output)(service=True, samples=1)
        self.scenario = on_repeated_day(scenario).changed({"output": output})
        if scenario.model == "agents" and not scenario.service.zones:
            zones = getattr(scenario.demand, "zones", None)
            self.scenario = self.scenario.changed({"service.zones": zones})
        self.budgeted, self.days = budgeted, days
        self._labels, self._shared = labels, _Shared()
        self._stage, self._table = "search", TABLE

    def like(
        self, scenario: ServiceScenario, days: Sequence[Day] = (), stage: str | None = None
    ) -> "Trials":
        """The runs of a variant of `self.scenario`, on random numbers of their own."""
        other = copy.copy(self)
        other.scenario, other.days, other._stage = scenario, days, stage or self._stage
        return other

    def what_if(self, scenario: ServiceScenario, stage: str) -> "Trials":
        """As `like`, but stored apart from the runs of the config itself."""
        other = self.like(scenario, stage=stage)
        other._table = _WHAT_IF_TABLE
        return other

    @property
    def seconds_a_run(self) -> float:
        return self._shared.seconds_a_run

    @property
    def least_fleet(self) -> int:
        """The counts of `fleet.types` allow no smaller one."""
        return max(1, getattr(self.scenario.fleet, "counted", 0))

    def search(self, sizes: Sequence[int], count: int) -> list[Trial]:
        fleets = [self.scenario.changed({"fleet.size": size}) for size in sizes]
        runs = [(fleet, i) for fleet in fleets for i in self.new_replicates(count)]
        task = f"Trying {' and '.join(f'{n:,}' for n in sizes)} taxis"
        date = day_of(self.scenario)
        return self.run(runs, self._stage, f"{task} on {date}" if date else task)

    def confirm(self, size: int, count: int, attempt: int = 0) -> list[Trial]:
        """The first attempt makes the runs that `run` would make of the config."""
        fleet = self.scenario.changed({"fleet.size": size})
        return self.on_new_seeds(fleet, count, attempt, f"Confirming {counted(size, 'taxi')}")

    def on_new_seeds(
        self, scenario: ServiceScenario, count: int, attempt: int, task: str
    ) -> list[Trial]:
        """`count` runs, or that many of each day."""
        seeded = scenario.changed({"seed": (scenario.seed + attempt * _SEEDS_APART) % 2**63})
        each = [on_day(seeded, day) for day in self.days] or [seeded]
        return self.check([(one, i) for one in each for i in range(count)], "confirmation", task)

    def check(
        self, runs: Sequence[tuple[ServiceScenario, int]], stage: str, task: str
    ) -> list[Trial]:
        """As `run`, but even if the time budget has ended: no answer goes unchecked."""
        with self.regardless_of_time():
            return self.run(runs, stage, task)

    @contextmanager
    def regardless_of_time(self) -> Iterator[None]:
        share, self.budgeted.share = self.budgeted.share, math.inf
        try:
            yield
        finally:
            self.budgeted.share = share

    def new_replicates(self, count: int) -> range:
        self._shared.next_replicate += count
        return range(self._shared.next_replicate - count, self._shared.next_replicate)

    def run(
        self, runs: Sequence[tuple[ServiceScenario, int]], stage: str, task: str
    ) -> list[Trial]:
        """`runs` are scenarios, each with a replicate's number."""
        labels = self._labels | {"stage": stage}
        points: dict[tuple[int, int], Point] = {}
        jobs = []
        for scenario, replicate in runs:
            turn = replicate % len(self.days) if self.days and not day_of(scenario) else -1
            if (key := (id(scenario), turn)) not in points:
                one = scenario if turn < 0 else on_day(scenario, self.days[turn])
                # A run is the same whatever share of days is promised.
                points[key] = Point(one.changed({"service.days": None}), labels)
            jobs.append(Job(points[key], replicate, self._table))
        records, took = self.budgeted.run_jobs(jobs, task, self.seconds_a_run * len(jobs))
        self._shared.seconds_a_run = took / len(jobs)
        return [
            _trial(record, job.point.scenario) for record, job in zip(records, jobs, strict=True)
        ]


def _trial(record: Record, scenario: Any) -> Trial:
    if day_of(scenario):
        record = on_the_clock(record, scenario.service.every)
    counts = counts_of(record, scenario.service)
    return Trial(**vars(counts), seed=scenario.seed, record=record)
