"""The search across days: each day's own fleet, the prediction from them, and its last check."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Generic

import numpy as np

from taxisim.analysis.budget import OutOfTime
from taxisim.analysis.service.crossing import Crossing
from taxisim.analysis.service.prediction import days_to_keep, predicted, usual_deviation
from taxisim.analysis.service.promise import keeps
from taxisim.analysis.service.search import (
    FOUND,
    MOST_STEPS_UP,
    NO_FLEET,
    OUT_OF_TIME,
    FleetSearch,
    Simulator,
    SizedDay,
    Sizing,
)
from taxisim.analysis.service.tried import Run
from taxisim.config.service import Service
from taxisim.demand.demand import Day

_COARSEST = 0.05
_PRECISION_FOR_A_DEVIATION = 0.4
"""Each day's noise then adds 4% to the variance between days."""
_FLEET_POWER, _SPREAD_OF_A_GUESS = 0.7, 1.12
"""For a first guess, the fleet grows with this power of the requests."""


class DaysSearch(Generic[Run]):
    """It stands in for a `FleetSearch`. `confirm(size, count)` runs day after day on new seeds."""

    def __init__(
        self,
        days: Mapping[Day, Simulator[Run]],
        confirm: Callable[[int, int], Sequence[Run]],
        promise: Service,
        precision: float,
        max_fleet: int,
        side_by_side: Callable[[Sequence[Callable[[], object]]], object],
    ) -> None:
        assert promise.days is not None
        self._confirm, self._promise, self._share = confirm, promise, promise.days
        self._precision, self._max_fleet = precision, max_fleet
        self._side_by_side = side_by_side
        self.by_day = {
            day: FleetSearch(simulator, promise, max(precision, _COARSEST), max_fleet, True)
            for day, simulator in days.items()
        }

    @property
    def fewest_runs(self) -> int:
        return sum(search.fewest_runs for search in self.by_day.values())

    def bracket(self, guess: float, spread: float = 1.4) -> int:
        """A rough answer. A middling day goes first, and gives the others their first guess."""
        middling = sorted(self.by_day, key=lambda day: day.requests)[len(self.by_day) // 2]
        if not (first := self.by_day[middling]).is_bracketed:
            first.bracket(guess, spread)

        def bracket_of(day: Day) -> None:
            factor = (max(day.requests, 1) / max(middling.requests, 1)) ** _FLEET_POWER
            if not self.by_day[day].is_bracketed:
                self.by_day[day].bracket(first.estimate.fleet * factor, _SPREAD_OF_A_GUESS)

        self._side_by_side([functools.partial(bracket_of, day) for day in self.by_day])
        rough = predicted([search.estimate for search in self.by_day.values()], self._share)
        return min(rough.fleet, self._max_fleet) if rough else self._max_fleet

    def find(self, guess: float, spread: float = 1.4) -> Sizing[Run]:
        try:
            self.bracket(guess, spread)
        except OutOfTime:
            return Sizing(OUT_OF_TIME, "budget", self._tried)
        stopped_by = "budget"
        with suppress(OutOfTime):
            self._narrow()
            stopped_by = "precision"
        own = {day: search.result for day, search in self.by_day.items()}
        days = [SizedDay[Run](day.date, day.requests, fleet) for day, fleet in own.items()]
        answer = predicted(list(own.values()), self._share)
        if answer is not None and answer.fleet <= self._max_fleet:
            return self._confirmed(answer, days, stopped_by)
        if failed := [day for day, fleet in own.items() if fleet is None]:
            return replace(self.by_day[failed[0]].without_answer(NO_FLEET, stopped_by), days=days)
        return Sizing(NO_FLEET, stopped_by, self._tried, days=days)

    def _narrow(self) -> None:
        """No finer than the difference between days makes worthwhile. The hardest go first."""
        searches = sorted(self.by_day.values(), key=lambda search: -search.estimate.fleet)
        precision = _COARSEST
        for _ in range(2):
            wanted = max(self._precision, precision)
            self._side_by_side([functools.partial(each.narrow, wanted) for each in searches])
            fleets = np.array([search.estimate.fleet for search in searches], float)
            precision = min(_PRECISION_FOR_A_DEVIATION * usual_deviation(fleets), _COARSEST)

    def _confirmed(
        self, answer: Crossing, days: list[SizedDay[Run]], stopped_by: str
    ) -> Sizing[Run]:
        """The first fleet, from the prediction up, that keeps the promise on enough days."""
        count = max(2, int(np.median([len(s.tried) for s in self.by_day.values()])) // 4)
        (size, low, high), tried = answer, self._tried
        step = math.ceil(self._precision * size)
        for _ in range(MOST_STEPS_UP):
            runs = self._confirm(size, count)
            tried += runs
            groups = (runs[start : start + count] for start in range(0, len(runs), count))
            days = [
                replace(day, runs=group, keeps=keeps(group, self._promise))
                for day, group in zip(days, groups, strict=True)
            ]
            if sum(bool(day.keeps) for day in days) >= days_to_keep(len(days), self._share):
                answer = Crossing(size, low, high and max(high, size))
                return Sizing(FOUND, stopped_by, tried, runs, answer, days)
            if size == self._max_fleet:
                return Sizing(NO_FLEET, stopped_by, tried, runs, days=days)
            size, step = min(size + step, self._max_fleet), 2 * step
        return Sizing(OUT_OF_TIME, stopped_by, tried, runs, days=days)

    @property
    def _tried(self) -> list[Run]:
        return [run for search in self.by_day.values() for run in search.tried]
