"""What the runner is asked for, and what it answers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import pyarrow as pa

from taxisim.config.experiment import Point
from taxisim.store.columns import RUNS, Row

ENDED = "ended_runs"


@dataclass(frozen=True)
class Job:
    """One run to do. Its row goes into `table`."""

    point: Point
    replicate: int
    table: str = RUNS
    is_mapped: bool = False
    """Whether it also gives the results by node, for the report's maps."""
    most_late: float | None = None
    """It may be ended once that share of its requests are late. Its row then goes into `ENDED`."""


@dataclass(frozen=True)
class Record:
    """One finished run."""

    row: Row
    """Its row of the job's table."""
    _read: Callable[[str], pa.Table] = field(repr=False, compare=False)

    def table(self, name: str) -> pa.Table:
        """Its rows of another table, without `run_id` and `day`. Empty if it has none."""
        return self._read(name)

    @property
    def series(self) -> pa.Table:
        return self.table("series")


def replicates_of(points: Iterable[Point]) -> list[Job]:
    return [Job(point, i) for point in points for i in range(point.scenario.replicates)]
