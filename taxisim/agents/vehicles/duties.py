"""Which taxis are on duty at a time of day."""

import bisect

import numpy as np

from taxisim.agents.vehicles.roster import Roster, roster_of
from taxisim.base.arrays import Int32Grid, Int32s
from taxisim.config.agents import AgentsScenario
from taxisim.config.units import DAY, parse_time_of_day

OFF, ON_BREAK = -1, -2


class Duties:
    """Under `fleet.schedule`, the taxis with the lowest numbers work, and none while closed.

    `fleet.duties` are worked as they are written, whatever the opening hours.
    """

    def __init__(self, scenario: AgentsScenario) -> None:
        roster = roster_of(scenario.fleet)
        self._starts, self._spells = _by_roster(roster) if roster else _by_schedule(scenario)
        self._spells = self._spells[:, : scenario.fleet.size]
        self.changes = self._starts if len(self._starts) > 1 else []
        """The times of day at which a spell of work may start or end."""

    def at(self, time_of_day: float) -> Int32s:
        """By taxi: OFF, ON_BREAK, or a number that tells its spell of work from its next."""
        return np.asarray(self._spells[bisect.bisect_right(self._starts, time_of_day) - 1])


def _by_schedule(scenario: AgentsScenario) -> tuple[list[float], Int32Grid]:
    schedule, taxis = scenario.fleet.schedule or {"00:00": 1.0}, scenario.fleet.size or 0
    times, shares = [parse_time_of_day(time) for time in schedule], list(schedule.values())
    hours = scenario.service.open_hours if scenario.steady_hour is None else None
    ends = (hours.opens, hours.closes) if hours else ()
    starts = sorted({*(times if len(times) > 1 else ()), *ends}) or [0.0]
    working = [
        round(shares[bisect.bisect_right(times, start) - 1] * taxis)
        * (hours is None or bool(hours.is_open(start)))
        for start in starts
    ]
    return starts, np.where(np.arange(taxis) < np.c_[working], 0, OFF).astype(np.int32)


def _by_roster(roster: Roster) -> tuple[list[float], Int32Grid]:
    times = [[duty.times for duty in duties] for duties in roster.vehicles.values()]
    starts = np.unique([time % DAY for own in times for duty in own for time in duty])
    spells = np.full((len(starts), len(times)), OFF, np.int32)
    for taxi, own in enumerate(times):
        for number, (start, *later) in enumerate(own):
            part = np.searchsorted(later, start + (starts - start) % DAY, side="right")
            is_within = part < len(later)
            spells[is_within, taxi] = np.array([2 * number, ON_BREAK, 2 * number + 1])[
                part[is_within]
            ]
    return starts.tolist(), spells
