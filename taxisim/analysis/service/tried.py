"""The runs that a search has made, whole or ended early, and the guess that they give."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from taxisim.analysis.service.bracket import Line, line_through
from taxisim.analysis.service.crossing import Evidence, neighbours
from taxisim.analysis.service.promise import Counts, allowed_late, judged, late_shares
from taxisim.config.service import Service

Run = TypeVar("Run", bound=Counts)
Made = TypeVar("Made", bound=Counts, covariant=True)


@dataclass(frozen=True, eq=False)
class Ended(Generic[Made]):
    """A run that was ended early, since it had plainly failed the promise."""

    size: int
    late: float
    """The share of its requests so far. It only guides the next guess."""
    finish: Callable[[], Made]
    """Makes the whole run, on the same random numbers."""


class Tried(Generic[Run]):
    def __init__(self, promise: Service) -> None:
        self._promise = promise
        self.whole: list[Run] = []
        """Independent runs, which the interval rests on."""
        self._ended: list[Ended[Run]] = []

    def add(self, runs: Iterable[Run | Ended[Run]]) -> None:
        for run in runs:
            if isinstance(run, Ended):
                self._ended.append(run)
            else:
                self.whole.append(run)

    def finish_from(self, smallest: float) -> None:
        """A fit that left out the runs that failed worst would be biased, so they are finished."""
        for run in [run for run in self._ended if run.size >= smallest]:
            self.whole.append(run.finish())
            self._ended.remove(run)

    @property
    def evidence(self) -> Evidence:
        """Of the sizes above every run that was ended early."""
        largest = max((run.size for run in self._ended), default=0)
        return self._of_whole_runs.between(largest + 1, math.inf)

    @property
    def neighbours(self) -> tuple[int, int | None]:
        return neighbours(self._of_all_runs)

    @property
    def line(self) -> Line:
        return line_through(self._of_all_runs)

    @property
    def _of_whole_runs(self) -> Evidence:
        runs, promise = self.whole, self._promise
        late = late_shares(runs)[:, judged(runs, promise)] if runs else np.empty((0, 1))
        return Evidence(np.array([run.size for run in runs], int), late, allowed_late(promise))

    @property
    def _of_all_runs(self) -> Evidence:
        whole = self._of_whole_runs
        sizes = np.array([*whole.sizes, *(run.size for run in self._ended)], int)
        ended = np.outer([run.late for run in self._ended], np.ones(whole.late.shape[1]))
        return Evidence(sizes, np.vstack([whole.late, ended]), whole.allowed)
