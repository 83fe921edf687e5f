"""Where riders book: one more taxi takes the riders within its reach whom the fleet has missed.

So it is worth nothing where the other taxis serve everyone, however many riders there are.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from taxisim.agents.idle.forecast.zones import Layout
from taxisim.agents.idle.learned.table import ValueTable
from taxisim.agents.learning.compiled.sweep import settle
from taxisim.agents.learning.episode import Episode, slots_at
from taxisim.agents.learning.slots import by_slot, smoothed
from taxisim.base.arrays import Floats
from taxisim.network.graph import Network

_NEIGHBOURS = 8
_PASSES = 8
"""Each takes what a ride leads to from the pass before."""
_BLUR = 900.0
_FETCH = 0.6
"""The drive to a rider, as a share of the longest that is in time."""
_MOST_RIDERS = 100_000
_SLOWER = 4.0
"""Its empty drives count so many times as long: real taxis are not sent at once, nor all."""
_CONTRAST = 0.1
"""Riders. It stands for the difference between zones, so that small ones are not blown up."""


class Booking:
    rounds, horizon_in_trips, step = 16, 6.0, 0.04

    def __init__(self, network: Network, layout: Layout, reach: float) -> None:
        self._zones, self._reach, roads = layout.zones, reach, network.mean_times()
        places = np.column_stack([layout.zones.centre, layout.samples])
        times = np.array([dijkstra(roads, indices=node)[places] for node in layout.zones.centre])
        self._serves = np.interp(times[:, :, 1:] / reach, [0.7, 1.1], [1, 0]).mean(axis=2)
        np.fill_diagonal(self._serves, np.maximum(self._serves.diagonal(), 0.5))
        self._near = np.argsort(times[:, :, 0], axis=1)[:, : _NEIGHBOURS + 1].astype(np.int32)
        self._drive = np.maximum(np.take_along_axis(times[:, :, 0], self._near, 1), 1.0) * _SLOWER

    def against(self, table: ValueTable, episodes: Sequence[Episode]) -> tuple[Floats, Floats]:
        """The values against the fleet of these runs, and by slot how much its options differ."""
        zones = self._zones
        own = replace(table, worth=table.worth.take(zones.centre, axis=1))
        missed = _missed(episodes)
        seconds = np.sum([each.seconds for each in episodes], axis=0)
        for _ in range(_PASSES):
            self._go_back_through_the_day(own, *self._riders_met(own, missed, seconds))
        return own.worth.take(zones.zone_of, axis=1), np.full(len(seconds), _CONTRAST)

    def _riders_met(
        self, own: ValueTable, missed: Sequence[np.ndarray], seconds: Floats
    ) -> tuple[Floats, Floats]:
        """By slot and zone: the rides a second that it can take, and what they earn."""
        time, origin, destination, ride, weight = missed
        origin, destination = self._zones.zone_of[origin], self._zones.zone_of[destination]
        busy = ride + _FETCH * self._reach
        gain = 1 + own.worth_at(time + busy, destination) * np.exp(-busy / own.about.horizon)
        if own.about.selects:
            weight = weight * (gain > own.worth_at(time, origin))
        slot, shape = slots_at(time, len(seconds)), (len(seconds), self._zones.count)
        met, earned = (
            smoothed(by_slot(slot, origin, shape, each), seconds, _BLUR) * (seconds > 0)[:, None]
            for each in (weight, weight * gain)
        )
        return met @ self._serves.T, earned @ self._serves.T

    def _go_back_through_the_day(self, own: ValueTable, met: Floats, earned: Floats) -> None:
        """In each zone it waits, or drives to the neighbour towards which its value rises most."""
        worth, zones = own.worth, np.arange(self._zones.count)
        first = np.arange(len(zones) + 1, dtype=np.int32)
        for slot in reversed(range(len(worth))):
            now, later = worth[slot], worth[(slot + 1) % len(worth)]
            best = ((now[self._near] - now[:, None]) / self._drive).argmax(axis=1)
            head = self._near[zones, best]
            drives = (head != zones) / self._drive[zones, best]
            leaves = met[slot] + 1 / own.about.horizon
            settle(now, later, own.slot, leaves, earned[slot], first, head, drives)


def _missed(episodes: Sequence[Episode]) -> list[np.ndarray]:
    """Of very many, every so many stand for the others."""
    columns = [
        np.concatenate([getattr(each, name)[each.is_missed] for each in episodes])
        for name in ("time_of_day", "origin", "destination", "ride")
    ]
    every = 1 + len(columns[0]) // _MOST_RIDERS
    kept = [column[::every] for column in columns]
    return [*kept, np.full(len(kept[0]), float(every))]
