"""Where riders hail: one more taxi gains the riders on its way whom no other would pass in time."""

from collections.abc import Sequence

import numpy as np

from taxisim.agents.idle.learned.table import ValueTable
from taxisim.agents.idle.learned.turns import turn_chances, turn_worth
from taxisim.agents.learning.compiled.sweep import settle
from taxisim.agents.learning.episode import Episode, slots_at
from taxisim.agents.learning.slots import smoothed
from taxisim.base.arrays import Floats
from taxisim.network.graph import Network

_BLUR_OF_DEMAND, _BLUR_OF_VISITS, _BLUR_OF_RETURNS = 2700.0, 1800.0, 10_800.0
_FAR = 0.4
"""Differences across the city limit a step too, or the fleet would swing between its parts."""


class Hailing:
    rounds, horizon_in_trips, step = 20, 1.0, 0.3

    def __init__(self, network: Network, reach: float, time_step: float) -> None:
        self._network, self._reach, self._time_step = network, reach, time_step
        nodes = np.arange(network.node_count + 1)
        self._first = np.searchsorted(network.tail, nodes).astype(np.int32)

    def against(self, table: ValueTable, episodes: Sequence[Episode]) -> tuple[Floats, Floats]:
        """The values against the fleet of these runs, and by slot how much its options differ."""
        watches, unvisited, visits = (
            np.sum([getattr(each, name) for each in episodes], axis=0)
            for name in ("watches", "unvisited", "visits")
        )
        is_seen = np.array(table.about.days) > 0
        waiting = self._reach * smoothed(table.requests, is_seen.astype(float), _BLUR_OF_DEMAND)
        missed = -np.expm1(-waiting) * smoothed(unvisited, watches, _BLUR_OF_VISITS)
        # Squared, since more taxis there would also make more of the visits returns.
        missed *= _fresh(watches, unvisited, visits) ** 2
        gain = 1 + _after_rides(table, episodes)
        own, spread = table.worth.copy(), np.zeros(len(gain))
        for slot in reversed(range(len(own))):
            spread[slot] = self._settle(table, own, slot, missed[slot], gain[slot])
        return own, spread

    def _settle(
        self, table: ValueTable, own: Floats, slot: int, missed: Floats, gain: float
    ) -> float:
        """The values of a taxi that turns as the others do. Gives how much its turns differ."""
        network, horizon, tail = self._network, table.about.horizon, self._network.tail
        period = network.period_at((slot + 0.5) * table.slot)
        seconds = network.steps(self._time_step, period) * self._time_step
        chances = turn_chances(table, slot, seconds, network)
        stay = np.bincount(tail, chances * seconds)
        met, drives = missed / stay, chances / stay[tail]
        now, later = own[slot], own[(slot + 1) % len(own)]
        leaves = met + 1 / horizon
        settle(now, later, table.slot, leaves, met * gain, self._first, network.head, drives)
        worth = turn_worth(now, seconds, horizon, network)
        better = worth - np.bincount(tail, chances * worth)[tail]
        return max(float(np.sqrt(np.mean(better**2))), _FAR * float(now.std()))


def _fresh(watches: Floats, unvisited: Floats, visits: Floats) -> Floats:
    """By node: the share of visits that are not a taxi's own return, which finds nobody new.

    Visits that come at random leave a node unvisited with the chance exp(-visits).
    """
    alone = smoothed(unvisited, watches, _BLUR_OF_RETURNS).clip(0.01)
    usual = smoothed(visits, watches, _BLUR_OF_RETURNS)
    return np.asarray(np.clip((0.02 - np.log(alone)) / (0.02 + usual), 0, 1))


def _after_rides(table: ValueTable, episodes: Sequence[Episode]) -> Floats:
    """By slot: what a taxi that has picked up a rider is still worth, on average."""
    time, destination, ride = (
        np.concatenate([getattr(each, name) for each in episodes])
        for name in ("time_of_day", "destination", "ride")
    )
    left = table.worth_at(time + ride, destination) * np.exp(-ride / table.about.horizon)
    slot, slots = slots_at(time, len(table.worth)), len(table.worth)
    return np.asarray(np.bincount(slot, left, slots) / np.bincount(slot, minlength=slots).clip(1))
