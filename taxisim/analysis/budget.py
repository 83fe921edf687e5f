"""The runs of a search at one swept point, within a time budget."""

import functools
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TypeVar

from taxisim.analysis import lockstep
from taxisim.base.feedback import log
from taxisim.base.wording import duration
from taxisim.config.base import Scenario
from taxisim.config.experiment import Point
from taxisim.model.interface import ENDED_AT
from taxisim.runner.jobs import Job, Record
from taxisim.runner.runner import Runner

T = TypeVar("T")


class OutOfTime(Exception):
    """The next runs would not end within the budget."""


def points_of(runner: Runner, doing: str) -> Iterator[Point]:
    """Each swept point once, whatever its fleet size."""
    points = list({tuple(point.labels.values()): point for point in runner.points}.values())
    for number, point in enumerate(points, 1):
        at = "".join(f", {key} = {value}" for key, value in point.labels.items())
        log.info("%s%s", doing, f": point {number} of {len(points)}{at}" if at else ".")
        yield point


class BudgetedRunner:
    """Compiling and routing are not charged to the budget."""

    def __init__(self, runner: Runner, point: Point, seconds: float, cores: int) -> None:
        self.runner, self._labels, self._cores = runner, point.labels, cores
        self._spent, self._seconds = 0.0, seconds
        self._promised = 0.0
        """The seconds of the runs that are asked for, and wait for their batch."""
        self._prepared: set[str] = set()
        self._has_warned = False
        self._runs, self._ended = Counter[object](), 0
        self.share = 1.0
        """How much of the budget may be used up by now."""

    def run(
        self, scenarios: Sequence[Scenario], replicates: int, table: str, task: str, cost: float
    ) -> tuple[list[list[Record]], float]:
        """Each scenario's records, and the seconds that such runs take. `cost` foretells those."""
        points = [Point(scenario, self._labels) for scenario in scenarios]
        jobs = [Job(point, i, table) for point in points for i in range(replicates)]
        records, took = self.run_jobs(jobs, task, cost)
        return [records[i : i + replicates] for i in range(0, len(jobs), replicates)], took

    def run_jobs(self, jobs: Sequence[Job], task: str, cost: float) -> tuple[list[Record], float]:
        if self._spent + self._promised + cost >= self.share * self._seconds:
            raise OutOfTime
        self._promised += cost
        with self._keeping_share():
            made = lockstep.ask(self._serve, [(job, task) for job in jobs])
        return [record for record, _ in made], sum(seconds for _, seconds in made)

    def side_by_side(self, searches: Sequence[Callable[[], T]]) -> list[T]:
        """Their runs are made in common batches. If one is out of time, the others go on first."""
        share = self.share

        def patiently(search: Callable[[], T]) -> list[T]:
            self.share = share
            with suppress(OutOfTime):
                return [search()]
            return []

        with self._keeping_share():
            calls = [functools.partial(patiently, search) for search in searches]
            found = lockstep.side_by_side(self._serve, calls)
        if not all(found):
            raise OutOfTime
        return [result for [result] in found]

    @contextmanager
    def _keeping_share(self) -> Iterator[None]:
        """Each of the searches that go side by side has a share of its own."""
        share = self.share
        try:
            yield
        finally:
            self.share = share

    def _serve(self, asked: Sequence[tuple[Job, str]]) -> list[tuple[Record, float]]:
        """Each job's record, and its part of the time that all took."""
        began, self._promised = time.monotonic(), 0.0
        jobs, (task, *others) = [job for job, _ in asked], dict.fromkeys(task for _, task in asked)
        task += f", and {len(others):,} more" * bool(others)
        records = self.runner.run(jobs, task)
        for job, record in zip(jobs, records, strict=True):
            self._runs[job.point.labels.get("stage")] += 1
            self._ended += ENDED_AT in record.row
        # Stored runs are charged what they took, so that a resumed search ends where it would have.
        cpu = sum(record.row["cpu_seconds"] for record in records)
        took = cpu / min(self._cores, len(jobs))
        scenarios = {id(job.point.scenario): job.point.scenario for job in jobs}
        kinds = set(map(_preparation, scenarios.values()))
        if kinds <= self._prepared:
            took = max(took, time.monotonic() - began)
        self._prepared |= kinds
        self._spent += took
        if cpu / len(jobs) > self._seconds and not self._has_warned:
            self._has_warned = True
            log.warning(
                "A single run takes %s, which is more than the budget of %s. Only the runs that "
                "an answer cannot do without are made. Raise --budget, or shorten the horizon.",
                duration(cpu / len(jobs)),
                duration(self._seconds),
            )
        return [(r, took * r.row["cpu_seconds"] / cpu if cpu else 0.0) for r in records]

    @contextmanager
    def working(self) -> Iterator[None]:
        """Charges other work than runs."""
        began = time.monotonic()
        yield
        self._spent += time.monotonic() - began

    def tell_runs(self) -> None:
        """How many runs each stage has taken, stored ones included."""
        stages = [f"{n:,} for {str(stage).replace('_', ' ')}" for stage, n in self._runs.items()]
        ended = f" Of these, {self._ended:,} failed plainly and ended early." * bool(self._ended)
        if stages:
            log.info("Runs: %s.%s", ", ".join(stages), ended)

    @property
    def share_spent(self) -> float:
        return self._spent / self._seconds


def _preparation(scenario: Scenario) -> str:
    """Scenarios that differ in this may each have code to compile, or routes to work out."""
    return repr([getattr(scenario, key, None) for key in ("policy", "network", "time_step")])
