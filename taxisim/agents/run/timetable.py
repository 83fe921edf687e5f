"""What changes with the time of day: the travel times, and which taxis are on duty."""

import math

import numpy as np

from taxisim.agents.kernel.errand_state import SPELL, SpellGrid
from taxisim.agents.kernel.state import NEVER
from taxisim.agents.vehicles.duties import OFF, ON_BREAK, Duties
from taxisim.base.arrays import Int32s
from taxisim.config.agents import AgentsScenario
from taxisim.config.units import DAY
from taxisim.demand.demand import Demand
from taxisim.demand.start_time import start_time
from taxisim.network.graph import Network

_ROUNDING = 1e-6


class Timetable:
    """Where trips are repeated, the clock goes back with them at the end of their window."""

    def __init__(self, scenario: AgentsScenario, network: Network, demand: Demand) -> None:
        self._network = network
        self._time_step = scenario.time_step
        self._start = start_time(scenario, demand)
        self._demand = demand
        self._window = (demand.repeat and demand.window) or math.inf
        self.duties = Duties(scenario)
        varying = [t for t in (self.duties.changes, network.period_starts) if len(t) > 1]
        self._changes = sorted({time for times in varying for time in times})

    @property
    def varies(self) -> bool:
        return bool(self._changes)

    def time_of_day(self, step: int) -> float:
        """Seconds after midnight on the city's clock, which changes for daylight saving."""
        time = self._into_window(step)
        return float(self._start + time + self._demand.clock_shift(time)) % DAY

    def _into_window(self, step: int) -> float:
        return (step * self._time_step + _ROUNDING) % self._window

    def period(self, step: int) -> int:
        return self._network.period_at(self.time_of_day(step))

    def spells_at(self, step: int) -> Int32s:
        return self.duties.at(self.time_of_day(step))

    def spells_until(self, step: int, end: int) -> SpellGrid:
        """Each taxi's spells from that step on. One that outlasts `end` has no end."""
        steps = [step]
        while (change := self.next_change(steps[-1])) <= end:
            steps.append(change)
        after = np.array([self.spells_at(step) for step in steps]).T
        before = np.column_stack([np.full(len(after), OFF), after[:, :-1]])
        starts, ends = ((before != after) & (side >= 0) for side in (after, before))
        spells = np.zeros((len(after), starts.sum(axis=1).max(initial=0) + 1), SPELL)
        spells["starts"] = spells["ends"] = NEVER
        for key, flag, changes, rest in (
            ("starts", "follows_break", starts, before),
            ("ends", "ends_in_break", ends, after),
        ):
            taxi, row = np.nonzero(changes)
            place = taxi, changes.cumsum(axis=1)[changes] - 1
            spells[key][place], spells[flag][place] = (
                np.array(steps)[row],
                rest[changes] == ON_BREAK,
            )
        return spells

    def next_change(self, step: int) -> int:
        """The first later step in which the period or the shift may be another."""
        if not self._changes:
            return NEVER
        now = self.time_of_day(step)
        wait = min((change - now) % DAY or DAY for change in self._changes)
        time = self._into_window(step)
        jumps = [self._window, *(when for when, _ in self._demand.clock_changes if when > time)]
        wait = min(wait, min(jumps) - time)
        return step + max(1, math.ceil(wait / self._time_step))
