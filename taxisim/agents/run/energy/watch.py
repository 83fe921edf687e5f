"""Watches the batteries and the chargers through a run. It changes nothing that happens in it."""

import functools
import math
import time
from typing import NamedTuple

import numpy as np

from taxisim.agents.chargers.curve import Curve
from taxisim.agents.chargers.visits import Sessions, Stays, supply_of
from taxisim.agents.kernel.state import NONE
from taxisim.agents.run.log import energy_now, stretches_of
from taxisim.agents.run.service import city_clock
from taxisim.agents.run.simulation import Simulation
from taxisim.base.arrays import Bools, Floats, Int64s
from taxisim.model.activities import CHARGING, QUEUEING, TO_CHARGER
from taxisim.model.interface import Tick
from taxisim.model.service import HOUR

_ROWS_TO_THIN = 30_000
_MOST_HOURS = 2000
"""A longer run has a row for several hours."""


class Visits(NamedTuple):
    """All that taxis did at the sites, and on their way there."""

    charges: Sessions
    is_new: Bools
    """By charge: False where it goes on after the taxi's duty has begun or ended."""
    queues: Stays
    on_duty: tuple[Bools, Bools]
    """Of each charge, and of each stay in a queue."""
    arrivals: Floats
    arrivals_on_duty: int
    """At each site; and at any, with those whose duty begins there."""
    metres: float
    all_metres: float
    """Driven to the sites, and for any purpose."""


class EnergyWatch:
    def __init__(self, run: Simulation) -> None:
        assert run.inputs.sites is not None
        self.run, self.sites, scenario = run, run.inputs.sites, run.scenario
        self.curve = Curve(scenario.charging.curve)
        self.clock = city_clock(run.inputs.demand, scenario)
        length = HOUR * math.ceil(scenario.horizon / HOUR / _MOST_HOURS)
        starts = self.clock.period_starts(length, scenario)
        self._marks = np.append(starts, scenario.steps(scenario.horizon))
        self.hours: Floats = self._marks * scenario.time_step
        """Their edges."""
        self._energies: list[Floats] = []
        self._size = run.world.batteries["size"].copy()
        self._mattered, self._thinned = np.ones(len(self._size), bool), 0

    def follow(self, tick: Tick, by_hour: bool = True) -> None:
        """Runs to the horizon."""
        run = self.run
        run.load_code()
        began = time.thread_time()
        for mark in self._marks.tolist() if by_hour else self._marks[-1:].tolist():
            for _ in run.stretches(mark):
                self._thin_log()
                tick(run.world.now / self._marks[-1])
            self._energies.append(energy_now(run.world))
        run.cpu_seconds += time.thread_time() - began

    @functools.cached_property
    def levels(self) -> Floats:
        """(3, edges): how full the batteries are in all, and at a tenth and nine tenths of them."""
        if not (has_one := self._size > 0).any():
            return np.full((3, len(self._energies)), np.nan)
        energy, size = np.array(self._energies)[:, has_one], self._size[has_one]
        spread = np.quantile(energy / size, [0.1, 0.9], axis=1)
        return np.vstack([energy.sum(axis=1) / size.sum(), spread])

    def _thin_log(self) -> None:
        """So that a long run stays small, the log forgets the rides of taxis that are on duty."""
        logged = self.run.logged
        is_small = sum(map(len, logged[self._thinned :])) < _ROWS_TO_THIN
        if is_small or self.run.scenario.output.activities:
            return
        rows = np.concatenate(logged[self._thinned :])
        rows = rows.take(np.argsort(rows["taxi"], kind="stable"))
        taxi, matters = rows["taxi"], (rows["site"] != NONE) | ~rows["on_duty"]
        is_first = np.diff(taxi, prepend=NONE) != 0
        ends_what_matters = np.where(is_first, self._mattered[taxi], np.roll(matters, 1))
        is_last = np.roll(is_first, -1)
        self._mattered[taxi[is_last]] = matters[is_last]
        logged[self._thinned :] = [rows.compress(matters | ends_what_matters)]
        self._thinned = len(logged)

    @functools.cached_property
    def visits(self) -> Visits:
        """First read at the horizon."""
        start, end = stretches_of(self.run.logged, self.run.world, "site", "on_duty")
        doing, step = start["activity"], self.run.scenario.time_step
        charges, queues = doing == CHARGING, doing == QUEUEING

        def stays(rows: Bools) -> tuple[Int64s, Floats, Floats]:
            site = start["site"][rows].astype(np.int64)
            return site, start["step"][rows] * step, end["step"][rows] * step

        energies = (
            self._size[start["taxi"][charges]],
            start["energy"][charges],
            end["energy"][charges],
        )
        is_there = charges | queues
        # A taxi that joins the queue again after a charge arrives anew.
        stays_on = is_there & ((end["activity"] == CHARGING) | (end["activity"] == doing))
        has_stayed = np.roll(stays_on & (end["site"] == start["site"]), 1)
        was_on_duty = has_stayed & np.roll(start["on_duty"], 1)
        return Visits(
            Sessions(*stays(charges), *energies),
            ~(has_stayed & np.roll(charges, 1))[charges],
            Stays(*stays(queues)),
            (start["on_duty"][charges], start["on_duty"][queues]),
            np.bincount(start["site"][is_there & ~has_stayed], None, len(self.sites.names)).astype(
                float
            ),
            int((is_there & start["on_duty"] & ~was_on_duty).sum()),
            float((end["odometer"] - start["odometer"])[doing == TO_CHARGER].sum()),
            float((end["odometer"] - start["odometer"]).sum()),
        )

    def supply(self, charges: Sessions) -> float:
        config, seconds = self.run.scenario.charging, self.hours[-1] - self.hours[0]
        return supply_of(
            charges, self.sites, seconds, self.curve.mean_power(config.below, config.to)
        )
