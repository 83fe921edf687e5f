"""The runs of a search at one swept point, within a time budget."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from taxisim.base.feedback import log
from taxisim.base.wording import duration
from taxisim.config.base import Scenario
from taxisim.config.experiment import Point
from taxisim.runner.jobs import Job, Record
from taxisim.runner.runner import Runner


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
        self._prepared: set[str] = set()
        self._has_warned = False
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
        began = time.monotonic()
        if self._spent + cost >= self.share * self._seconds:
            raise OutOfTime
        records = self.runner.run(jobs, task)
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
        return records, took

    @contextmanager
    def working(self) -> Iterator[None]:
        """Charges other work than runs."""
        began = time.monotonic()
        yield
        self._spent += time.monotonic() - began

    @property
    def share_spent(self) -> float:
        return self._spent / self._seconds


def _preparation(scenario: Scenario) -> str:
    """Scenarios that differ in this may each have code to compile, or routes to work out."""
    return repr([getattr(scenario, key, None) for key in ("policy", "network", "time_step")])
