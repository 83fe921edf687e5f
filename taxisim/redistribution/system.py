"""Stations, and the steady state of a fleet among them: S, phi, zeta and stability.

Flows are in taxis a step. A taxi that leaves station i for j is under way for tau_ij steps, so a
set of flows ties up the sum of flow x tau taxis. This gives the stationary distribution of the
extended network without building it.
"""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from taxisim.base.arrays import Bools, Floats, Int32s
from taxisim.base.errors import SettingError
from taxisim.network.graph import MAX_EDGE_STEPS
from taxisim.theory.balance import stationary, vacant_balance

_MAX_ROUNDS = 100_000


@dataclass(frozen=True, eq=False)
class Stations:
    seconds: Floats
    """(m, m): the mean travel times t_ij. The diagonal is the time of a trip within a station."""
    rate: float
    """Requests a second."""
    arrivals: Floats
    """alpha: each station's share of the requests."""
    destinations: Floats
    """D: row i says where the requests of station i go."""
    time_step: float = 60.0
    """tau, in seconds."""

    @property
    def count(self) -> int:
        return len(self.arrivals)

    @functools.cached_property
    def steps(self) -> Int32s:
        """T: the travel times in whole steps."""
        steps = np.maximum(1, np.rint(self.seconds / self.time_step))
        if steps.max() > MAX_EDGE_STEPS:
            problem = f"makes a trip longer than the limit of {MAX_EDGE_STEPS:,} steps"
            raise SettingError("time_step", problem)
        whole: Int32s = np.ascontiguousarray(steps, np.int32)
        return whole

    @property
    def requests(self) -> Floats:
        """lambda alpha: requests a step at each station."""
        return self.rate * self.time_step * self.arrivals

    @property
    def surplus(self) -> Floats:
        """Drop-offs less pick-ups a step, when every request is served."""
        surplus = self.requests @ self.destinations - self.requests
        return np.where(np.abs(surplus) > 1e-13 * self.requests.sum(), surplus, 0.0)

    @property
    def busy(self) -> float:
        """The mean number of taxis with a rider, when every request is served."""
        return self.taxis(self.requests, self.destinations)

    def with_trips(self, trips: Floats) -> "Stations":
        """With alpha and D from the trips between each pair. The rate stays."""
        leaving = trips.sum(axis=1, keepdims=True)
        destinations = np.divide(trips, leaving, np.eye(len(trips)), where=leaving > 0)
        return replace(self, arrivals=leaving[:, 0] / leaving.sum(), destinations=destinations)

    def taxis(self, departures: Floats, matrix: Floats) -> float:
        """The taxis under way when `departures` a step leave by `matrix`."""
        return float(departures @ (matrix * self.steps).sum(axis=1))


@dataclass(frozen=True, eq=False)
class SteadyState:
    system: Floats
    """S = B D + (I - B) P."""
    beta: Floats
    """The probability that a taxi leaves the station with a rider."""
    phi: Floats
    """The share of the fleet that is at the station or on its way there."""
    zeta: Floats
    """Equation (10): the share of those taxis that is at the station."""
    stable: Bools
    """Equation (11), n zeta phi > lambda alpha, at each station. True where nobody asks."""


def system_matrix(beta: Floats, destinations: Floats, policy: Floats) -> Floats:
    """Equation (3)."""
    return beta[:, None] * destinations + (1 - beta[:, None]) * policy


def critical_fleet(stations: Stations, policy: Floats) -> float | None:
    """The hailing closed form: every larger fleet is stable. None if there is no such size."""
    balance = vacant_balance(policy, stations.surplus)
    return None if balance is None else stations.busy + stations.taxis(balance.least, policy)


def minimum_fleet(stations: Stations, policy: Floats) -> int | None:
    """n_min: the fewest taxis that meet the stability condition."""
    critical = critical_fleet(stations, policy)
    return None if critical is None else math.floor(critical * (1 + 1e-12)) + 1


def first_to_starve(stations: Stations, policy: Floats) -> int | None:
    """The station that sets n_min. None if there is no n_min, or if all run short together."""
    balance = vacant_balance(policy, stations.surplus)
    if balance is None or not stations.surplus.any():
        return None
    return int(np.argmin(np.where(stations.arrivals > 0, balance.spare(), np.inf)))


def steady_state(stations: Stations, policy: Floats, fleet: float) -> SteadyState:
    """The long-run state of `fleet` taxis. A station that gets too few of them has beta = 1."""
    asked = stations.requests
    beta = _with_rider(asked, _departures(stations, policy, fleet))
    system = system_matrix(beta, stations.destinations, policy)
    visits = stationary(system)
    heading = visits @ (system * stations.steps)
    zeta = np.divide(visits, heading, np.ones(stations.count), where=heading > 0)
    phi = heading / heading.sum()
    stable = (fleet * zeta * phi > asked * (1 + 1e-9)) | (asked == 0)
    return SteadyState(system, beta, phi, zeta, stable)


def fuel_metric(phi: Floats, beta: Floats, policy: Floats) -> float:
    """L_FC, equation (18)."""
    return float(phi @ ((1 - beta) * (1 - np.diag(policy))))


def _with_rider(asked: Floats, departures: Floats) -> Floats:
    return np.divide(asked, np.maximum(asked, departures), np.zeros(len(asked)), where=asked > 0)


def _departures(stations: Stations, policy: Floats, fleet: float) -> Floats:
    """Taxis a step that leave each station, with a rider or without."""
    asked = stations.requests
    if (balance := vacant_balance(policy, stations.surplus)) is not None:
        spare = fleet - stations.busy - stations.taxis(balance.least, policy)
        if spare >= -1e-12 * fleet:  # At the critical fleet itself, rounding goes either way.
            further = max(spare, 0) / stations.taxis(balance.stationary, policy)
            return asked + balance.least + further * balance.stationary
    departures = asked
    for _ in range(_MAX_ROUNDS):
        system = system_matrix(_with_rider(asked, departures), stations.destinations, policy)
        before, departures = departures, (departures + departures @ system) / 2
        departures *= fleet / stations.taxis(departures, system)
        if np.abs(departures - before).sum() < 1e-13 * departures.sum():
            return departures
    raise RuntimeError("the flows between the stations do not settle")
