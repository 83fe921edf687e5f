"""The parts of the promise, and how near a plan's runs come to breaking each.

A part is all riders, those of a period, those in wheelchairs, or those of an area. Its strain is
its late riders over the number that the promise allows, so a plan keeps it with a strain up to 1.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from taxisim.analysis.plan.shapes import Slots
from taxisim.analysis.service.crossing import Crossing
from taxisim.analysis.service.prediction import predicted
from taxisim.analysis.service.promise import Counts, allowed_late, judged, late_shares
from taxisim.analysis.service.trials import Trial
from taxisim.base.arrays import Bools, Floats, Int64s
from taxisim.config.service import Service
from taxisim.config.units import DAY

USUAL_POWER = 4.0
"""The late riders fall roughly with this power of the vehicles on duty."""
_SCALE = 10_000
"""The days' strains are turned into fleets of about this size, for `predicted`."""
_LEAST_STRAIN = 0.05
_COLUMNS = ("requests", "in_time", "wheelchair_requests", "wheelchair_in_time")


def proven_errors(runs: int) -> float:
    """The standard errors by which a part has to be kept. Few runs may lack the rare bad day."""
    return 1 + 16 / runs


@dataclass(frozen=True, eq=False)
class Measured(Counts):
    """One run. Its counts are those of `Counts`, with the wheelchairs' before the areas'."""

    trial: Trial
    by_slot: Floats
    """(all riders and those in wheelchairs, requests and late ones, slots)"""

    @property
    def day(self) -> str | None:
        return self.trial.record.row.get("day")


class Parts:
    """Runs may have finer periods than the promise has. Those of `first` decide what is judged."""

    def __init__(self, promise: Service, slots: Slots, first: Sequence[Trial]) -> None:
        self.promise, self._slots = promise, slots
        runs = [self.measured(trial) for trial in first]
        self.wheelchairs = len(runs[0].late) - runs[0].areas - 1
        """The place of that part."""
        self.requests: Floats = np.mean([run.requests for run in runs], axis=0)
        self.judged: Bools = judged(runs, promise)
        self.judged[self.wheelchairs] = first[0].record.row.get("wheelchair_requests") is not None
        self.slots_of = np.ones((len(self.judged), slots.count), bool)
        """(parts, slots): when the riders of each part ask."""
        if promise.every is not None:
            slot, period = self._places(first[0])
            self.slots_of[1 : self.wheelchairs] = False
            self.slots_of[1 + period, slot] = True

    def measured(self, trial: Trial) -> Measured:
        by_slot, periods = np.zeros((2, 2, self._slots.count)), np.empty((2, 0))
        if len(trial.late) > 1 + trial.areas:
            table, (slot, period) = trial.record.table("periods"), self._places(trial)
            names = [name for name in _COLUMNS if name in table.column_names]
            counts = np.array([table[name].to_numpy() for name in names], float)
            counts[1::2] = counts[::2] - counts[1::2]
            for n, values in enumerate(counts):
                by_slot[divmod(n, 2)] = np.bincount(slot, values, self._slots.count)
            if self.promise.every is not None:
                periods = np.array([np.bincount(period, values) for values in counts[:2]])
        row, own = trial.record.row, np.array([trial.requests, trial.late])
        asked = row.get("wheelchair_requests") or 0
        wheelchairs = [[asked], [round(asked * (1 - (row.get("wheelchair_share_in_time") or 0)))]]
        areas = own[:, len(trial.late) - trial.areas :]
        requests, late = np.hstack([own[:, :1], periods, wheelchairs, areas])
        return Measured(trial.size, requests, late, trial, by_slot, areas=trial.areas)

    def _places(self, trial: Trial) -> tuple[Int64s, Int64s]:
        """For each of the run's periods, its slot and the promise's period."""
        table = trial.record.table("periods")
        time, clock = (table[name].to_numpy() for name in ("time", "time_of_day"))
        since_midnight = time + (clock[0] - time[0]) % DAY + 1e-3
        period = since_midnight // (self.promise.every or math.inf)
        return self._slots.at(clock), np.unique(period, return_inverse=True)[1]

    def strains(self, runs: Sequence[Measured]) -> tuple[Floats, Floats]:
        """Each part's strain, and its standard deviation from run to run. 0 if it is not judged.

        Across days, the highest is that of a day which is harder than `service.days` of all days.
        Riders in wheelchairs are too few for a day's share, so theirs is that of all days.
        """
        each = self._by_run(runs)
        mean, spread = each.mean(axis=0), each.std(axis=0, ddof=1)
        if self.promise.days is None or len(by_day := self.by_day(runs)) < 2:
            return mean, spread
        days = np.array(list(by_day.values()))
        hard = (days.mean(axis=0) + days.max(axis=0)) / 2
        hard *= self._on_a_hard_day(days.max(axis=1)) / max(hard.max(), 1e-9)
        hard[self.wheelchairs] = mean[self.wheelchairs]
        return hard, spread

    def by_day(self, runs: Sequence[Measured]) -> dict[str, Floats]:
        """The strains on each day, without that of the riders in wheelchairs."""
        found = {}
        for day in sorted({run.day for run in runs if run.day}):
            own = [run for run in runs if run.day == day]
            found[day] = self._by_run(own).mean(axis=0) * judged(own, self.promise)
            found[day][self.wheelchairs] = 0
        return found

    def _by_run(self, runs: Sequence[Measured]) -> Floats:
        return np.asarray(late_shares(runs) * self.judged / allowed_late(self.promise))

    def _on_a_hard_day(self, strains: Floats) -> float:
        fleets = np.round(_SCALE * np.maximum(strains, _LEAST_STRAIN) ** (1 / USUAL_POWER))
        found = predicted([Crossing(n, n, n) for n in map(int, fleets)], self.promise.days or 0)
        assert found is not None
        return float((found.fleet / _SCALE) ** USUAL_POWER)
