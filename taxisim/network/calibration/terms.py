"""What a street's factor can depend on: its areas, large and small, its kind, and the hour.

The logarithm of the factor is a sum of terms. Each term is scaled by how large it is expected to be
before any trip is seen, so one that few trips bear on stays near 0, and the larger areas decide.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from taxisim.base.arrays import Floats, Int64s
from taxisim.network.calibration.periods import hours_apart
from taxisim.network.graph import Network
from taxisim.network.zones import on_a_plane

_AREA_COUNTS = (4, 12, 36, 108, 324, 972)
_MOST_AREAS_BY_HOUR = 108
_DIVISIONS = 4
"""The network is divided this many times into areas of each size, which blurs their borders."""
_LEAST_TRIPS_AN_AREA, _LEAST_NODES_AN_AREA = 25, 3
_AREAS_A_ZONE = 3
"""Records by zone say nothing of much smaller areas."""

_CITY_SPREAD, _HOUR_SPREAD, _KIND_SPREAD = 1.0, 0.3, 0.15
_AREA_SPREAD, _AREA_BY_HOUR_SPREAD = 0.12, 0.08
_HOURS_ALIKE = 2.0


@dataclass(frozen=True, eq=False)
class Terms:
    all_day: sparse.csr_array
    """(edges, terms)"""
    by_period: sparse.csr_array
    """(edges, terms), each with a coefficient in each period."""
    likeness: Floats
    """(periods, periods): mixes those coefficients, so that periods close in time are alike."""
    areas: int
    """How many of the smallest areas there are."""
    lacks_trips: bool
    """Whether more trips would allow smaller areas."""

    @property
    def count(self) -> int:
        return int(self.all_day.shape[1] + len(self.likeness) * self.by_period.shape[1])

    def log_factors(self, coefficients: Floats) -> Floats:
        """(periods, edges)"""
        fixed, varying = np.split(coefficients, [self.all_day.shape[1]])
        mixed = self.likeness @ varying.reshape(len(self.likeness), -1)
        return np.asarray(self.all_day @ fixed + (self.by_period @ mixed.T).T)

    def gradient(self, by_log_factor: Floats) -> Floats:
        """A gradient by the log factors, as one by the coefficients."""
        varying = self.likeness.T @ (self.by_period.T @ by_log_factor.T).T
        return np.append(self.all_day.T @ by_log_factor.sum(axis=0), varying)


def terms_for(network: Network, use: Floats, period_of: Int64s, trips: int, zones: int) -> Terms:
    """`use` is how many routes take each edge, and `period_of` has each hour's period."""
    visits = np.bincount(network.head, use, network.node_count).astype(float)
    room = min(
        int((visits > 0).sum()) // _LEAST_NODES_AN_AREA, _AREAS_A_ZONE * zones or _AREA_COUNTS[-1]
    )
    possible = [count for count in _AREA_COUNTS if count <= room]
    counts = [count for count in possible if count * _LEAST_TRIPS_AN_AREA <= trips]
    areas = _areas(network, visits, counts)
    city = sparse.csr_array(np.ones((len(use), 1)))
    all_day = [_CITY_SPREAD * city, *(_AREA_SPREAD * member for member in areas)]
    if counts:
        all_day.append(sparse.csr_array(_KIND_SPREAD * _kinds(network, use)))
    by_period = [_HOUR_SPREAD * city]
    if period_of.any():
        large = areas[: sum(count <= _MOST_AREAS_BY_HOUR for count in counts)]
        by_period += [_AREA_BY_HOUR_SPREAD * member for member in large]
    return Terms(
        sparse.hstack(all_day, format="csr"),
        sparse.hstack(by_period, format="csr"),
        _likeness(period_of),
        areas=max(counts, default=1),
        lacks_trips=counts != possible,
    )


def _areas(network: Network, visits: Floats, counts: list[int]) -> list[sparse.csr_array]:
    """For each count: (edges, areas), where an area is the streets nearest to one centre.

    Centres lie on the trips' routes. So areas are small where trips are many, and a street that no
    trip takes is in the areas of the nearest streets that some do.
    """
    roads = network.mean_times()
    rng, odds = np.random.default_rng(0), np.sqrt(visits) / np.sqrt(visits).sum()

    def divide(count: int) -> sparse.csr_array:
        centres = np.sort(rng.choice(len(odds), count, replace=False, p=odds))
        nearest = dijkstra(roads, False, centres, return_predecessors=True, min_only=True)[2]
        nodes = sparse.eye_array(count, format="csr")[np.searchsorted(centres, nearest)]
        return (nodes[network.tail] + nodes[network.head]) / (2 * np.sqrt(_DIVISIONS))

    return [sparse.hstack([divide(n) for _ in range(_DIVISIONS)], format="csr") for n in counts]


def _kinds(network: Network, use: Floats) -> Floats:
    """(edges, 3): how fast the street is said to be, and its direction as two numbers.

    Traffic slows fast roads by another factor than side streets, and avenues than cross streets.
    """
    if network.xy is None:
        return np.zeros((len(use), 0))
    xy = on_a_plane(network.xy, network)
    east, north = (xy[network.head] - xy[network.tail]).T
    length, seconds = np.hypot(east, north), network.seconds.mean(axis=0)
    is_street = (length > 0) & (seconds > 0)
    if not use[is_street].any():
        return np.zeros((len(use), 0))
    speed, angle = np.log(length[is_street] / seconds[is_street]), np.arctan2(north, east)
    speed -= np.average(speed, weights=use[is_street])
    kinds = np.zeros((len(use), 3))
    kinds[is_street] = np.column_stack(
        [2 * np.clip(speed, -1, 1), np.cos(2 * angle[is_street]), np.sin(2 * angle[is_street])]
    )
    return kinds


def _likeness(period_of: Int64s) -> Floats:
    """The square root of a correlation that fades with the hours between two periods."""
    hours = np.arange(len(period_of))
    member = np.eye(period_of.max() + 1)[period_of]
    joint = member.T @ np.exp(-hours_apart(hours, hours) / _HOURS_ALIKE) @ member
    values, vectors = np.linalg.eigh(joint / np.sqrt(np.outer(joint.diagonal(), joint.diagonal())))
    return np.asarray(vectors * np.sqrt(values) @ vectors.T)
