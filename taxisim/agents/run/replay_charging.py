"""Keeps what a replay needs of an electric run: the batteries, and the stays at the sites."""

import math

import numpy as np

from taxisim.agents.chargers.sites import Sites
from taxisim.agents.kernel.state import NONE, LogRows
from taxisim.base.arrays import Floats, Int32Grid, Int32s
from taxisim.model.activities import CHARGING, QUEUEING
from taxisim.model.recording import FULL, Chargers, Electricity, Stays

_MOST_READINGS = 1440


class ChargingLog:
    def __init__(self, sites: Sites, batteries: Floats, window: range, most_rows: int) -> None:
        self._sites, self._batteries, self._stop = sites, batteries, window.stop
        readings = min(_MOST_READINGS, max(2, most_rows // len(batteries)))
        self.read_at = [*window[:: math.ceil(len(window) / readings)], window.stop]
        """The steps at whose start `read` has to be called."""
        self._levels: list[Int32s] = []
        self._changes: list[Int32Grid] = []

    def read(self, energy: Floats) -> None:
        share = energy / np.where(self._batteries > 0, self._batteries, math.inf)
        self._levels.append(np.rint(FULL * share.clip(0, 1)).astype(np.int32))

    def add(self, rows: LogRows) -> None:
        rows = rows[(rows["edge"] == NONE) & (rows["step"] >= self.read_at[0])]
        site = np.where(np.isin(rows["activity"], (QUEUEING, CHARGING)), rows["site"], NONE)
        columns = [rows["taxi"], rows["step"], site, rows["activity"] == CHARGING]
        self._changes.append(np.array(columns, np.int32))

    def electricity(self, followed: Int32s) -> Electricity:
        levels, sites, has_battery = np.array(self._levels), self._sites, self._batteries > 0
        of_batteries = levels[:, has_battery] if has_battery.any() else levels
        return Electricity(
            Chargers(sites.names, sites.node, sites.plugs, sites.power),
            self._stays(),
            read_at=np.array(self.read_at),
            has_battery=has_battery[followed],
            levels=levels[:, followed].T,
            mean_level=np.rint(of_batteries.mean(axis=1)).astype(np.int32),
            lowest_level=of_batteries.min(axis=1),
        )

    def _stays(self) -> Stays:
        changes = np.concatenate(self._changes, axis=1)
        taxi, step, site, is_plugged = changes[:, np.argsort(changes[0], kind="stable")]
        ends = np.where(np.diff(taxi, append=NONE) == 0, np.roll(step, -1), self._stop)
        return Stays(*(column[site != NONE] for column in (taxi, site, is_plugged > 0, step, ends)))
