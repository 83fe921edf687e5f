"""The forecast's zones. They follow from the streets and the promise, never the run's demand."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from taxisim.base.arrays import Floats, Int32s, Int64s
from taxisim.network.graph import Network
from taxisim.network.zones import Zones, partition

_ZONES_WITHIN_REACH = 6
_LONGEST_REACH = 0.4
"""As a share of the mean time between two nodes."""
_MOST_ZONES = 400
_MOST_NODES_TO_CLUSTER = 5000
_SOURCES, _SAMPLES_A_ZONE = 32, 12


@dataclass(frozen=True, eq=False)
class Layout:
    zones: Zones
    samples: Int32s
    """(zones, samples): nodes that stand for each zone."""
    reach: float
    """Seconds within which a taxi counts as near a rider."""
    crossing: float
    """The mean seconds between two nodes."""


def layout_for(
    network: Network, promise: float, count: int | None, usual: Floats | None = None
) -> Layout:
    """Where most of the city lies within the promised wait, the reach is shorter than that.

    With the `usual` requests by node, zones are finer, and taxis stand nearer to the riders.
    """
    rng, boardable = np.random.default_rng(0), np.flatnonzero(network.boardable)
    roads = network.mean_times()
    times = dijkstra(roads, indices=rng.choice(boardable, _SOURCES))[:, boardable]
    crossing = float(times.mean())
    reach = max(min(promise, crossing * _LONGEST_REACH), 1.0)
    if count is None:
        count = min(_MOST_ZONES, math.ceil(_ZONES_WITHIN_REACH / np.mean(times <= reach)))
        count *= 1 if usual is None else 2
    weights = np.zeros(network.node_count)
    weights[rng.permutation(boardable)[:_MOST_NODES_TO_CLUSTER]] = 1
    weights *= 1 if usual is None else np.sqrt(usual)
    zone_of = partition(network, weights, count).zone_of
    members = [boardable[zone_of[boardable] == zone] for zone in range(zone_of.max() + 1)]
    samples = np.array([_samples(nodes, usual, rng) for nodes in members])
    inward = sparse.csr_array(roads.T)
    centres = [_best_stand(inward, *zone, reach) for zone in zip(members, samples, strict=True)]
    zones = Zones(zone_of, np.array(centres, np.int32))
    return Layout(zones, samples.astype(np.int32), reach, crossing)


def _samples(nodes: Int64s, usual: Floats | None, rng: np.random.Generator) -> Int64s:
    if usual is None:
        return np.resize(rng.permutation(nodes), _SAMPLES_A_ZONE)
    running, count = np.cumsum(usual[nodes]), 2 * _SAMPLES_A_ZONE
    return np.asarray(nodes[running.searchsorted((np.arange(count) + 0.5) / count * running[-1])])


def _best_stand(inward: sparse.csr_array, nodes: Int64s, samples: Int64s, reach: float) -> int:
    """The zone's node from which its samples are reached soonest.

    A short search gives the same node as a long one, if it gets from there to every sample.
    """
    for limit in (0.75 * reach, 1.5 * reach, 3 * reach):
        times: Floats = dijkstra(inward, indices=samples, limit=limit)[:, nodes]
        best = np.argmin((np.minimum(times, limit) ** 2).sum(axis=0))
        if np.isfinite(times[:, best]).all():
            break
    return int(nodes[best])
