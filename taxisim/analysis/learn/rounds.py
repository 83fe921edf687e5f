"""The rounds of learning: a few runs side by side, and then better values."""

import itertools
import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from statistics import fmean
from typing import Any

import joblib

from taxisim.base.feedback import progress
from taxisim.store.columns import Row

_FEWEST_RUNS, _MOST_RUNS, _ENOUGH_REQUESTS = 2, 8, 10_000
"""In a round. Small runs are noisy and cheap, so it takes more of them."""
_FIRST_REPLICATE = 20_000_000
"""So that no run of another command has the requests that were drawn here."""


class Rounds:
    """The first round runs every day. The last one only measures the values that are kept."""

    def __init__(self, learner: Any, days: int, jobs: int | None) -> None:
        self._learner, self._days, self._jobs = learner, days, jobs or joblib.cpu_count()
        self._replicates = itertools.count(_FIRST_REPLICATE)
        self._stopped = threading.Event()
        self.curve: list[Row] = []
        self.before: Sequence[Any] = ()
        self.after: Sequence[Any] = ()
        """The runs of the last round, and those of the first on the same days."""

    def run(self, rounds: int, on_round: Callable[[Row], None]) -> None:
        runs = math.ceil(_ENOUGH_REQUESTS / max(self._learner.requests_a_run, 1))
        runs = min(max(runs, _FEWEST_RUNS), _MOST_RUNS)
        first = list(range(self._days)) * math.ceil(runs / self._days)
        in_turn = itertools.cycle(range(self._days))
        counts = [*[runs] * (rounds - 1), min(len(first), _MOST_RUNS)]
        schedule = [first, *(list(itertools.islice(in_turn, count)) for count in counts)]
        unlearned: Sequence[Any] = ()
        with progress("Learning", sum(map(len, schedule))) as advance:
            for number, days in enumerate(schedule):
                self.after = self._play(days, advance)
                unlearned = unlearned or self.after
                self.before = [run for day in days for run in unlearned[day :: self._days]]
                # Days differ more than rounds do, so a round counts by what it gains on its days.
                share = _share(unlearned) + _share(self.after) - _share(self.before)
                row = {"round": number, "runs": len(days), "share_in_time": min(max(share, 0), 1.0)}
                self.curve.append(row)
                on_round(row)
                if number < rounds:
                    self._learner.learn_from(self.after)

    def _play(self, days: list[int], advance: Callable[[float], None]) -> list[Any]:
        with ThreadPoolExecutor(self._jobs) as pool:
            try:
                play, episodes = self._learner.play, []
                for run in [pool.submit(play, d, next(self._replicates), self._tick) for d in days]:
                    episodes.append(run.result())
                    advance(1)
            except BaseException:
                self._stopped.set()
                pool.shutdown(cancel_futures=True)
                raise
        return episodes

    def _tick(self, done: float) -> None:
        if self._stopped.is_set():
            raise CancelledError


def _share(episodes: Sequence[Any]) -> float:
    return fmean(each.share_in_time for each in episodes)
