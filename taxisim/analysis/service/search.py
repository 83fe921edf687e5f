"""The search for the smallest fleet that keeps the promise: bracket it, narrow it, confirm it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, Protocol

import numpy as np

from taxisim.analysis.budget import OutOfTime
from taxisim.analysis.service import crossing
from taxisim.analysis.service.bracket import Guess
from taxisim.analysis.service.crossing import Crossing
from taxisim.analysis.service.promise import allowed_late, judged, keeps
from taxisim.analysis.service.tried import Made, Run, Tried
from taxisim.config.service import Service

FOUND, NO_FLEET, OUT_OF_TIME = "found", "no_fleet", "out_of_time"

_WIDEST_BRACKET = 1.35
_REACHES_FITTED = (3.0, 1.6)
_CHANGE_IN_A_REACH = 1.3
"""Large runs lie so near the estimate that their late riders differ from its by this factor."""
_LARGE_FLEET, _LATE_RIDERS_OF_A_LARGE_RUN, _STEEPEST_FOR_LARGE_RUNS = 1000, 5000, 40
_FEWEST_LARGE_RUNS, _REACHES_OF_LARGE_RUNS, _NOISE_OF_LARGE_RUNS = 4, 2.6, 0.06
_REQUESTS_FOR_ONE_PERCENT = 500_000
_FEWEST_RUNS, _MOST_RUNS_REQUIRED, _MOST_RUNS = 6, 48, 20_000
_FEWEST_RUNS_OF_A_PART, _LATE_RIDERS_ALLOWED = 4, 5
_SMALL_FLEET = 20
MOST_STEPS_UP = 7


class Simulator(Protocol[Made]):
    """It may also have `probe(sizes)`: one run of each size, of which some may be `Ended`."""

    def search(self, sizes: Sequence[int], count: int) -> Sequence[Made]:
        """`count` runs of each size, each on random numbers of its own. May raise `OutOfTime`."""

    def confirm(self, size: int, count: int, attempt: int) -> Sequence[Made]:
        """Runs on seeds that neither the search nor an earlier attempt has used."""


@dataclass(frozen=True)
class SizedDay(Generic[Run]):
    date: str
    requests: int
    own: Crossing | None
    """The fleet for this day alone. None if there is none."""
    runs: Sequence[Run] = ()
    """With the fleet of the answer."""
    keeps: bool | None = None


@dataclass(frozen=True)
class Sizing(Generic[Run]):
    status: str
    stopped_by: str
    """"precision", "budget" or "limit"."""
    tried: list[Run]
    """All the runs."""
    shown: Sequence[Run] = field(default_factory=list)
    """The runs that confirm the answer. Without one, those of the largest fleet."""
    answer: Crossing | None = None
    days: Sequence[SizedDay[Run]] = ()
    """Only of a search across days."""


class FleetSearch(Generic[Run]):
    """No choice depends on the cores or the clock, until the time budget ends.

    A search that `is_part` of a larger answer makes fewer runs, and ends with `narrow`.
    """

    def __init__(
        self,
        simulator: Simulator[Run],
        promise: Service,
        precision: float,
        max_fleet: int,
        is_part: bool = False,
    ) -> None:
        self._simulator, self._promise, self._is_part = simulator, promise, is_part
        self._precision, self._max_fleet = precision, max_fleet
        self._least: int = getattr(simulator, "least_fleet", 1)
        self._made = Tried[Run](promise)
        self._runs = self._made.whole
        self._repeats: list[Run] = []
        """Runs on seeds that confirmed a smaller fleet already."""
        self.estimate = Crossing(self._least, None, None)
        self._steepness = 0.0
        self._reach = self._widest_reach = max_fleet
        """How far from the estimate the next runs lie."""
        self._windows: list[tuple[float, float]] = []
        self._runs_in_window = 0
        self.is_bracketed, self._is_smooth, self._was_smooth = False, True, True
        self._attempts = 0

    def bracket(self, guess: float, spread: float = 1.4) -> int:
        """A rough answer, from a few runs at pairs of sizes."""
        while True:
            self._probe(Guess(guess, spread).sizes)
            (below, above), guess = self._neighbours, self._guess
            gap = (above or below) - below
            spread = max(self._made.line.guess.spread, 1 + self._least_reach / guess)
            if below == self._max_fleet or (above and gap <= max(3, (_WIDEST_BRACKET - 1) * below)):
                self._reach, self.is_bracketed = max(self._least_reach, gap // 6), True
                return guess

    def find(self, guess: float, spread: float = 1.4) -> Sizing[Run]:
        """It goes on from `bracket`, if that has been called."""
        found, runs_then = None, 0
        try:
            if not self.is_bracketed:
                self.bracket(guess, spread)
            while True:
                self._narrow(is_to_be_confirmed=True)
                if self._is_out_of_reach:
                    return self.without_answer(NO_FLEET, "precision")
                if found and found.answer and found.answer.fleet >= self.estimate.fleet:
                    answer = self._around(found.answer.fleet)
                    if self._is_within(answer, 1.0):
                        return Sizing(FOUND, "precision", self.tried, found.shown, answer)
                if len(self._runs) > _MOST_RUNS:
                    return self._confirmed("limit")
                found = self._confirmed("precision")
                if found.answer is not None and self._is_within(found.answer, 1.0):
                    return found
                if found.status == NO_FLEET:
                    return found
                runs_then = len(self._runs)
                self._another_round()
        except OutOfTime:
            if found and found.answer and len(self._runs) == runs_then:
                return replace(found, stopped_by="budget")
            below, above = self._neighbours
            if above is not None and above <= 2 * below + 3:
                self._windows = self._windows or [(below, above)]
                return self._confirmed("budget")
            status = NO_FLEET if below == self._max_fleet else OUT_OF_TIME
            return self.without_answer(status, "budget")

    def narrow(self, precision: float, most_runs: int = _MOST_RUNS) -> None:
        """It goes on from `bracket`, and confirms nothing."""
        self._precision = precision
        self._narrow(most_runs)

    @property
    def result(self) -> Crossing | None:
        """The estimate so far, or None if the largest fleet is too small."""
        (below, above), (fleet, low, high) = self._neighbours, self.estimate
        if self._is_out_of_reach or below == self._max_fleet:
            return None
        if self._windows and low:
            return self.estimate
        return Crossing(fleet, min(low or below + 1, fleet), high or (above and max(above, fleet)))

    @property
    def tried(self) -> list[Run]:
        return self._runs + self._repeats

    @property
    def fewest_runs(self) -> int:
        """That an interval rests on. Short runs are cheap, and the least like a bell curve."""
        if self._are_large:
            return _FEWEST_LARGE_RUNS
        requests = max(1.0, self._runs[0].requests[0]) if self._runs else math.inf
        wanted = math.ceil(_REQUESTS_FOR_ONE_PERCENT * 0.01 / self._precision / requests)
        fewest = min(max(_FEWEST_RUNS, wanted), _MOST_RUNS_REQUIRED)
        if self._runs and self._promise.share < 1:
            # Runs without a late rider show nothing, unless the promise would allow them several.
            allowed = allowed_late(self._promise) * np.mean([r.requests[0] for r in self._runs])
            fewest = max(fewest, math.ceil(_LATE_RIDERS_ALLOWED / max(allowed, 0.01)))
        return max(_FEWEST_RUNS_OF_A_PART, fewest // 3) if self._is_part else fewest

    @property
    def _are_large(self) -> bool:
        """Whether a few runs will do. That ends as soon as one lies off the curve.

        Many late riders make the noise small, and chance does not tip a large fleet into a queue.
        """
        if not self._runs or not self._was_smooth or self.estimate.fleet < _LARGE_FLEET:
            return False
        requests = self._runs[0].requests[judged(self._runs[:1], self._promise)].min()
        needed = _LATE_RIDERS_OF_A_LARGE_RUN * max(1, 0.01 / self._precision) ** 2
        return bool(requests * allowed_late(self._promise) >= needed)

    def _close_in(self) -> None:
        """Large runs are dear, so they are made a pair at a time, each around the last's answer."""
        for _ in range(MOST_STEPS_UP):
            (below, above), centre, reach = self._neighbours, self._guess, self._least_reach
            far = _REACHES_OF_LARGE_RUNS * reach
            if above and centre - far <= below and above <= centre + far:
                if self._steepness > _STEEPEST_FOR_LARGE_RUNS:  # It may be a tipping point.
                    self._was_smooth = False
                    self._reach = max(self._reach, self._least_reach)
                    return
                self._made.finish_from(centre - far)
                self._windows = [(centre - far, centre + far)]
                self._runs_in_window = len(self._made.evidence.between(*self._windows[0]).sizes)
                return
            self._probe([centre - 1 - reach, centre + reach])

    def _narrow(self, most_runs: int = _MOST_RUNS, is_to_be_confirmed: bool = False) -> None:
        """The runs that confirm will narrow the interval further."""
        if self._are_large and not self._windows and self.estimate.fleet < self._max_fleet:
            self._close_in()
            if self._runs_in_window >= self.fewest_runs:
                self._update_estimate()
            if self._windows and is_to_be_confirmed:
                return
        if self.estimate.fleet == self._max_fleet and not self._attempts:
            self._run([self._max_fleet], max(3, self.fewest_runs // 4))
            self.estimate = crossing.crossing_of_sizes(self._made.evidence, self._guess)
        while not self._is_out_of_reach and len(self._runs) <= most_runs:
            if self._runs_in_window >= self.fewest_runs and self._is_within(self.estimate, 1.2):
                self._test_the_lower_end()
                return
            self._another_round()

    def _test_the_lower_end(self) -> None:
        """In a small fleet one taxi makes a great difference, so that size is not left untried."""
        fleet, low, _ = self.estimate
        if low and low < fleet <= _SMALL_FLEET:
            missing = crossing.FEWEST_RUNS_TO_TEST - sum(run.size == low for run in self._runs)
            if missing > 0:
                self._run([low], missing)
                self._update_estimate()

    def _another_round(self) -> None:
        centre, reach = min(self.estimate.fleet, self._max_fleet), self._reach
        if self._are_large and self._runs_in_window < self.fewest_runs:
            reach = self._least_reach
        sizes = [centre - 1 - reach, centre + reach]
        if not self._is_smooth:
            sizes += [centre - 1, centre] if reach == 1 else [centre]
        least = 1 if self._are_large else self.fewest_runs // 2
        self._run(sizes, max(least, math.ceil(self._runs_in_window / 2 / len(sizes))))
        windows = [(centre - 1 - far * reach, centre + far * reach) for far in _REACHES_FITTED]
        self._made.finish_from(windows[0][0])
        self._windows = windows
        self._update_estimate()
        self._update_reach()

    def _update_estimate(self) -> None:
        """From the widest window in which the runs follow a curve, or else from single sizes."""
        evidence = self._made.evidence
        self.estimate = plain = self._allowed(crossing.crossing_of_sizes(evidence, self._guess))
        for window in self._windows:
            near = evidence.between(*window)
            most_off = _NOISE_OF_LARGE_RUNS if self._are_large else math.inf
            fitted = crossing.crossing_of_curve(near, most_off)
            self._runs_in_window = len(near.sizes)
            fitted = fitted and self._allowed(fitted)
            if fitted and (plain.low or 1) <= fitted.fleet <= (plain.high or math.inf):
                low = max(fitted.low or 1, plain.low or 1)
                high = min(filter(None, (fitted.high, plain.high)), default=None)
                self.estimate, self._is_smooth = Crossing(fitted.fleet, low, high), True
                return
            self._is_smooth = self._was_smooth = False

    def _update_reach(self) -> None:
        """Wide enough to see the slope through the noise, and narrow where the curve bends."""
        fleet, low, high = self.estimate
        if not self._is_smooth:
            self._reach = self._widest_reach = max(self._tolerance(fleet), self._reach // 2)
            return
        wanted = ((high or math.inf) - (low or 1)) / 2
        wanted = min(wanted, math.ceil(1.5 * self._reach), 0.3 * fleet)
        self._reach = min(max(self._least_reach, round(wanted)), self._widest_reach)

    def _confirmed(self, stopped_by: str) -> Sizing[Run]:
        """The first fleet, from the estimate up, that keeps the promise on new seeds."""
        (fleet, _, high), attempt = self.estimate, self._attempts
        self._attempts += 1
        count = max(self.fewest_runs, self._runs_in_window) // 2
        if self._promise.areas:  # Its margin often takes several steps, which no budget cuts short.
            count = min(count, max(_MOST_RUNS_REQUIRED, count // 3))
        # A step up costs large runs so much that their margin goes by the precision asked for.
        doubt = high - fleet if high and not self._are_large else self._tolerance(fleet)
        size = min(fleet + min(doubt, self._tolerance(fleet)) // 4, self._max_fleet)
        step = max(1, doubt // 2)
        for tries in range(MOST_STEPS_UP):
            runs = self._simulator.confirm(size, count, attempt)
            (self._repeats if tries else self._runs).extend(runs)
            if tries == 0:
                self._update_estimate()
            if keeps(runs, self._promise, judged(self._runs, self._promise)):
                if self._is_within(answer := self._around(size), 1.0):
                    stopped_by = "precision"
                return Sizing(FOUND, stopped_by, self.tried, runs, answer)
            if size == self._max_fleet:
                return self.without_answer(NO_FLEET, stopped_by)
            high = self.estimate.high or 0
            size, step = min(size + step, high if size < high else self._max_fleet), 2 * step
        return self.without_answer(OUT_OF_TIME, stopped_by)

    def _around(self, size: int) -> Crossing:
        _, low, high = self.estimate
        return Crossing(size, low and min(low, size), high and max(high, size))

    def without_answer(self, status: str, stopped_by: str) -> Sizing[Run]:
        tried = self.tried
        largest = max((run.size for run in tried), default=0)
        return Sizing(status, stopped_by, tried, [run for run in tried if run.size == largest])

    def _run(self, sizes: Iterable[int], count: int) -> None:
        self._runs += self._simulator.search(self._possible(sizes), count)

    def _possible(self, sizes: Iterable[int]) -> list[int]:
        return sorted({min(max(self._least, size), self._max_fleet) for size in sizes})

    def _probe(self, sizes: Iterable[int]) -> None:
        """The runs of the largest fleet are whole, as they may have to say why it is too small."""
        sizes, count = self._possible(sizes), max(1, self.fewest_runs // 12) if self._runs else 1
        probe = getattr(self._simulator, "probe", None)
        if probe and count == 1 and self._max_fleet not in sizes:
            self._made.add(probe(sizes))
        else:
            self._run(sizes, count)
        self.estimate, self._steepness = (
            Crossing(self._guess, None, None),
            self._made.line.steepness,
        )

    @property
    def _guess(self) -> int:
        return min(max(math.ceil(self._made.line.guess.fleet), self._least), self._max_fleet)

    @property
    def _neighbours(self) -> tuple[int, int | None]:
        below, above = self._made.neighbours
        return max(below, self._least - 1), above

    def _allowed(self, found: Crossing) -> Crossing:
        if (least := self._least) == 1:
            return found
        fleet, low, high = found
        return Crossing(max(fleet, least), max(low or least, least), high and max(high, least))

    @property
    def _is_out_of_reach(self) -> bool:
        return (self.estimate.low or 0) > self._max_fleet

    @property
    def _least_reach(self) -> int:
        share = min(2.5 * self._precision, 0.06)
        if self._are_large:
            wanted = math.log(_CHANGE_IN_A_REACH) / max(self._steepness, 1.0)
            share = min(max(wanted, self._precision), share)
        return max(1, round(share * self.estimate.fleet))

    def _tolerance(self, fleet: int) -> int:
        return max(1, math.floor(self._precision * fleet))

    def _is_within(self, found: Crossing, slack: float) -> bool:
        width = (found.high or self._max_fleet) - (found.low or 1)
        return width <= 2 * slack * self._tolerance(found.fleet)
