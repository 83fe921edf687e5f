"""The runs of `size` and `compare`: which random numbers each one gets, and what is read of it."""

import copy
import functools
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from taxisim.analysis.budget import BudgetedRunner
from taxisim.analysis.service.clock_change import on_the_clock
from taxisim.analysis.service.promise import Counts, allowed_late, counts_of
from taxisim.analysis.service.tried import Ended
from taxisim.base.wording import counted
from taxisim.config.agents import AgentsScenario
from taxisim.config.axes import Label
from taxisim.config.base import Scenario
from taxisim.config.days import day_of
from taxisim.config.experiment import Point
from taxisim.config.stations import StationsScenario
from taxisim.demand.demand import Day
from taxisim.model.days import on_day
from taxisim.model.energy import on_repeated_day
from taxisim.model.interface import ENDED_AT
from taxisim.runner.jobs import Job, Record

TABLE, _WHAT_IF_TABLE = "trials", "what_ifs"
SEARCH = "search"

ServiceScenario = AgentsScenario | StationsScenario

_FIRST_SEARCH_REPLICATE = 1_000_000
"""No config has that many replicates, so a search shares no random numbers with `run`."""
_SEEDS_APART = 1_000_003
_PLAINLY_FAILED, _FEWEST_ALLOWED = 2.0, 0.01
"""A run has plainly failed with that many times the late riders allowed, or else with 2%."""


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
        stage: str = SEARCH,
    ) -> None:
        output = type(scenario.output)(service=True, samples=1)
        self.scenario = on_repeated_day(scenario).changed({"output": output})
        if scenario.model == "agents" and not scenario.service.zones:
            zones = getattr(scenario.demand, "zones", None)
            self.scenario = self.scenario.changed({"service.zones": zones})
        self.budgeted, self.days = budgeted, days
        self._labels, self._shared = labels, _Shared()
        self.stage, self._table = stage, TABLE

    def like(
        self, scenario: ServiceScenario, days: Sequence[Day] = (), stage: str | None = None
    ) -> "Trials":
        """The runs of a variant of `self.scenario`, on random numbers of their own."""
        other = copy.copy(self)
        other.scenario, other.days, other.stage = scenario, days, stage or self.stage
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
        return self.run(self._new_runs(sizes, count), self.stage, self._trying(sizes))

    def probe(self, sizes: Sequence[int]) -> list[Trial | Ended[Trial]]:
        """One run of each size. One that plainly fails the promise is ended early."""
        runs, task = self._new_runs(sizes, 1), self._trying(sizes)
        most_late = _PLAINLY_FAILED * max(allowed_late(self.scenario.service), _FEWEST_ALLOWED)

        def whole(run: tuple[ServiceScenario, int]) -> Trial:
            return self.run([run], self.stage, task)[0]

        made = self._records(runs, self.stage, task, most_late)
        return [
            Ended(row["fleet_size"], row["late"] / row["decided"], functools.partial(whole, run))
            if (row := record.row).get(ENDED_AT) is not None
            else _trial(record, scenario)
            for run, (record, scenario) in zip(runs, made, strict=True)
        ]

    def _new_runs(self, sizes: Sequence[int], count: int) -> list[tuple[ServiceScenario, int]]:
        fleets = [self.scenario.changed({"fleet.size": size}) for size in sizes]
        return [(fleet, i) for fleet in fleets for i in self.new_replicates(count)]

    def _trying(self, sizes: Sequence[int]) -> str:
        task = f"Trying {' and '.join(f'{n:,}' for n in sizes)} taxis"
        return f"{task} on {date}" if (date := day_of(self.scenario)) else task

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
        return [_trial(*made) for made in self._records(runs, stage, task)]

    def _records(
        self,
        runs: Sequence[tuple[ServiceScenario, int]],
        stage: str,
        task: str,
        most_late: float | None = None,
    ) -> list[tuple[Record, Scenario]]:
        labels = self._labels | {"stage": stage}
        points: dict[tuple[int, int], Point] = {}
        jobs = []
        for scenario, replicate in runs:
            turn = replicate % len(self.days) if self.days and not day_of(scenario) else -1
            if (key := (id(scenario), turn)) not in points:
                one = scenario if turn < 0 else on_day(scenario, self.days[turn])
                # A run is the same whatever share of days is promised.
                points[key] = Point(one.changed({"service.days": None}), labels)
            jobs.append(Job(points[key], replicate, self._table, most_late=most_late))
        records, took = self.budgeted.run_jobs(jobs, task, self.seconds_a_run * len(jobs))
        self._shared.seconds_a_run = took / len(jobs)
        return [(record, job.point.scenario) for record, job in zip(records, jobs, strict=True)]


def _trial(record: Record, scenario: Any) -> Trial:
    if day_of(scenario):
        record = on_the_clock(record, scenario.service.every)
    counts = counts_of(record, scenario.service)
    return Trial(**vars(counts), seed=scenario.seed, record=record)
