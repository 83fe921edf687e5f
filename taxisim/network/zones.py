"""Dividing a network into zones of similar demand, each with a centre."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from taxisim.base.arrays import Floats, Int32s, Int64s
from taxisim.network.graph import Network

_RESTARTS = 4
_MAX_ROUNDS = 100
_MEDOID_ROUNDS = 4
_MEDOID_CANDIDATES = 12


@dataclass(frozen=True, eq=False)
class Zones:
    zone_of: Int32s
    """The zone of each node."""
    centre: Int32s
    """A boardable node in each zone, ascending."""

    @property
    def count(self) -> int:
        return len(self.centre)


def partition(network: Network, weights: Floats, count: int, seed: int = 0) -> Zones:
    """Weighted k-means where the network has coordinates, else k-medoids by travel time.

    There are fewer than `count` zones if fewer boardable places have a weight above 0.
    """
    weights = np.where(network.boardable, weights, 0.0)
    if not weights.any():
        weights = network.boardable.astype(float)
    rng = np.random.default_rng(seed)
    if network.xy is not None and np.isfinite(network.xy).all() and np.ptp(network.xy, 0).any():
        zone_of, centre = _by_coordinates(on_a_plane(network.xy, network), weights, count, rng)
    else:
        zone_of, centre = _by_travel_time(network, weights, count, rng)
    rank = np.argsort(np.argsort(centre))
    return Zones(rank[zone_of].astype(np.int32), np.sort(centre).astype(np.int32))


def on_a_plane(xy: Floats, network: Network) -> Floats:
    """Coordinates in which both axes have the same scale."""
    if not network.geographic:
        return xy
    east = (xy[:, 0] - xy[0, 0] + 180) % 360 - 180
    return np.column_stack([east * np.cos(np.radians(xy[:, 1].mean())), xy[:, 1]])


def _spread_out(
    weights: Floats, count: int, distances: Callable[[int], Floats], rng: np.random.Generator
) -> Int64s:
    """k-means++: draw each next centre by weight x squared distance to the nearest so far."""
    chosen: list[int] = []
    nearest = np.full(len(weights), np.inf)
    odds = weights
    while len(chosen) < count and odds.any():
        chosen.append(int(rng.choice(len(odds), p=odds / odds.sum())))
        nearest = np.minimum(nearest, distances(chosen[-1]))
        odds = weights * nearest**2
    return np.array(chosen)


def _by_coordinates(
    xy: Floats, weights: Floats, count: int, rng: np.random.Generator
) -> tuple[Int64s, Int64s]:
    nodes = np.flatnonzero(weights)
    tries = [_k_means(xy[nodes], weights[nodes], count, rng) for _ in range(_RESTARTS)]
    means = min(tries, key=lambda found: found[0])[1]
    means = means[np.unique(KDTree(means).query(xy[nodes])[1])]
    distance, zone_of = KDTree(means).query(xy)
    nodes = nodes[np.argsort(distance[nodes], kind="stable")]
    return zone_of, nodes[np.unique(zone_of[nodes], return_index=True)[1]]


def _k_means(
    xy: Floats, weights: Floats, count: int, rng: np.random.Generator
) -> tuple[float, Floats]:
    """Lloyd's algorithm: the weighted sum of squared distances, and the means."""
    means = xy[_spread_out(weights, count, lambda point: np.hypot(*(xy - xy[point]).T), rng)]
    for _ in range(_MAX_ROUNDS):
        distance, cluster = KDTree(means).query(xy)
        mass = np.bincount(cluster, weights)
        sums = np.column_stack([np.bincount(cluster, weights * axis) for axis in xy.T])
        before, means = means, sums[mass > 0] / mass[mass > 0, None]
        if np.array_equal(before, means):
            break
    return float(weights @ distance**2), means


def _by_travel_time(
    network: Network, weights: Floats, count: int, rng: np.random.Generator
) -> tuple[Int64s, Int64s]:
    """Streets count in both directions, so that every zone is connected."""
    roads = network.mean_times()

    def assign(centre: Int64s) -> Int64s:
        source = dijkstra(roads, False, centre, return_predecessors=True, min_only=True)[2]
        return np.searchsorted(centre, np.asarray(source, np.int64))

    centre = np.sort(_spread_out(weights, count, lambda node: dijkstra(roads, False, node), rng))
    for _ in range(_MEDOID_ROUNDS):
        zone_of = assign(centre)
        members = [np.flatnonzero(zone_of == zone) for zone in range(len(centre))]
        moved = [_medoid(roads, weights, *zone, rng) for zone in zip(members, centre, strict=True)]
        centre = np.sort(moved)
    return assign(centre), centre


def _medoid(
    roads: sparse.csr_array, weights: Floats, nodes: Int64s, centre: int, rng: np.random.Generator
) -> int:
    """The most central among a zone's present centre and a sample of its nodes."""
    inside = weights[nodes]
    drawn = rng.choice(len(nodes), _MEDOID_CANDIDATES, p=inside / inside.sum())
    candidates = np.unique(np.append(drawn, np.searchsorted(nodes, centre)))
    spread = dijkstra(roads[nodes][:, nodes], False, candidates) ** 2 @ inside
    return int(nodes[candidates[np.argmin(spread)]])
