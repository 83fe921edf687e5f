"""Taxis' times at the sites, and what they add up to: the load, the plugs' use and the queues."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from taxisim.agents.chargers.curve import Curve
from taxisim.agents.chargers.sites import Sites
from taxisim.base.arrays import Floats, Int64s
from taxisim.model.service import HOUR

_TINY = 1e-6


class Pieces(NamedTuple):
    """Stays, cut at the edges of some slots of time."""

    stay: Int64s
    slot: Int64s
    start: Floats
    end: Floats


@dataclass(frozen=True, eq=False)
class Stays:
    """Each is one taxi in a site's queue, or at one of its plugs. Times are in seconds."""

    site: Int64s
    start: Floats
    end: Floats

    @property
    def seconds(self) -> Floats:
        return self.end - self.start

    def by_site(self, amounts: Floats, sites: Sites) -> Floats:
        return np.bincount(self.site, amounts, len(sites.names)).astype(float)

    def cut(self, edges: Floats) -> Pieces:
        first = edges.searchsorted(self.start, "right") - 1
        count = np.maximum(edges.searchsorted(self.end) - first, 0)
        stay = np.repeat(np.arange(len(first)), count)
        slot = first[stay] + np.arange(len(stay)) - np.repeat(count.cumsum() - count, count)
        start = np.maximum(self.start[stay], edges[slot])
        return Pieces(stay, slot, start, np.minimum(self.end[stay], edges[slot + 1]))

    def mean_taxis(self, edges: Floats, sites: Sites) -> Floats:
        """(slots, sites)."""
        pieces, seconds = self.cut(edges), np.zeros((len(edges) - 1, len(sites.names)))
        np.add.at(seconds, (pieces.slot, self.site[pieces.stay]), pieces.end - pieces.start)
        return seconds / np.diff(edges)[:, None]

    def most_taxis(self, sites: Sites) -> Int64s:
        """At once, by site."""
        site, change = np.tile(self.site, 2), np.repeat([1, -1], len(self.site))
        order = np.lexsort([change, np.append(self.start, self.end), site])
        most = np.zeros(len(sites.names), np.int64)
        np.maximum.at(most, site[order], change[order].cumsum())
        return most


@dataclass(frozen=True, eq=False)
class Sessions(Stays):
    """Stays at a plug."""

    battery: Floats
    before: Floats
    after: Floats
    """All three in kWh."""

    @property
    def energy(self) -> Floats:
        return self.after - self.before

    def delivered(self, pieces: Pieces, curve: Curve) -> Floats:
        """The kWh of each piece. Between its two ends, a charge follows the curve."""
        low = np.clip(self.before / self.battery, 0, 1 - _TINY)  # It may have run flat.
        high = np.maximum(self.after / self.battery, low + _TINY)
        first, stay = curve.time_to(low), pieces.stay
        pace = (curve.time_to(high) - first) / self.seconds

        def charge_at(time: Floats) -> Floats:
            return curve.charge_after(first[stay] + pace[stay] * (time - self.start[stay]))

        gain = charge_at(pieces.end) - charge_at(pieces.start)
        return np.asarray(gain * (self.energy / (high - low))[stay])


class Load(NamedTuple):
    """In kW. A peak is the mean over the highest minute."""

    mean: Floats
    """(hours, sites)."""
    peak: Floats
    """(hours, sites)."""
    total_peak: Floats
    """By hour, of all sites together."""


def load_of(charges: Sessions, sites: Sites, curve: Curve, hours: Floats) -> Load:
    """`hours` are their edges."""
    minutes = np.union1d(
        hours, np.arange(hours[0], hours[-1], max(np.diff(hours).max(), HOUR) / 60)
    )
    pieces, count = charges.cut(minutes), len(sites.names)
    cells, cell = np.unique(pieces.slot * count + charges.site[pieces.stay], return_inverse=True)
    (minute, site), energy = (
        np.divmod(cells, count),
        np.bincount(cell, charges.delivered(pieces, curve)),
    )
    hour, power = hours.searchsorted(minutes, "right") - 1, HOUR * energy / np.diff(minutes)[minute]
    mean, peak = np.zeros((2, len(hours) - 1, count))
    np.add.at(mean, (hour[minute], site), HOUR * energy / np.diff(hours)[hour[minute]])
    np.maximum.at(peak, (hour[minute], site), power)
    total_peak = np.zeros(len(hours) - 1)
    np.maximum.at(total_peak, hour[:-1], np.bincount(minute, power, len(minutes) - 1))
    return Load(mean, peak, total_peak)


def supply_of(charges: Sessions, sites: Sites, seconds: float, usual_power: float) -> float:
    """The kWh that the plugs would have given if those for taxis on duty had never been idle.

    `usual_power` is the share of its power that a plug gives, unless these charges took more.
    """
    busy = charges.by_site(charges.seconds, sites)
    energy, is_open = charges.by_site(charges.energy, sites), sites.on_duty
    possible = float((busy * sites.power)[is_open].sum()) / HOUR
    share = max(usual_power, energy[is_open].sum() / possible if possible else 0)
    idle = ((sites.plugs * seconds - busy) * sites.power)[is_open].sum() / HOUR
    return float(energy.sum() + share * idle)
