"""A given number of sites, placed where they save most driving."""

import math

import numpy as np
from scipy.sparse.csgraph import dijkstra

from taxisim.base.arrays import Floats, Int32s, Int64s
from taxisim.network.graph import Network
from taxisim.network.zones import partition

_CANDIDATES = 300
_CLIENTS = 4000
_MOST_ROUNDS, _MOST_STARTS, _EFFORT = 20, 8, 30


def best_nodes(network: Network, origins: Floats, destinations: Floats, count: int) -> Int32s:
    """The least metres from drop-offs to a site, and from a site to pick-ups: a p-median.

    It is found by adding the best site in turn, and then exchanging sites while that helps. On a
    large network, the candidates are the centres of small zones of demand. Very many sites are
    simply such centres.
    """
    assert network.metres is not None
    weights = origins + destinations
    candidates: Int64s = np.flatnonzero(network.boardable)
    if len(candidates) > (most := _CANDIDATES if 2 * count <= _CANDIDATES else count):
        centres = partition(network, weights, most).centre.astype(np.int64)
        others = np.setdiff1d(candidates, centres)  # Few places may have any demand.
        candidates = np.append(centres, others[np.argsort(-weights[others], kind="stable")])[:most]
    if count >= len(candidates):
        return candidates.astype(np.int32)
    clients, worth = _clients(weights)
    roads = network.matrix(network.metres)
    cost = np.zeros((len(candidates), len(clients)))
    for graph, ends in [(roads.T.tocsr(), destinations), (roads, origins)]:
        for row, node in enumerate(candidates):
            cost[row] += dijkstra(graph, indices=node)[clients] * ends[clients] * worth
    ranked = np.argsort(cost.sum(axis=1), kind="stable")
    firsts = ranked[:: math.ceil(len(ranked) / min(_MOST_STARTS, math.ceil(_EFFORT / count)))]
    tries = (_medians(cost, count, int(first)) for first in firsts)
    best = min(tries, key=lambda rows: cost[rows].min(axis=0).sum())
    return np.sort(candidates[best]).astype(np.int32)


def _clients(weights: Floats) -> tuple[Int64s, Floats]:
    """The nodes with demand, or a sample of them; and the factor on the weight of each."""
    if np.count_nonzero(weights) <= _CLIENTS:
        return np.flatnonzero(weights), np.ones(np.count_nonzero(weights))
    marks = (np.arange(_CLIENTS) + 0.5) / _CLIENTS * weights.sum()
    nodes, times = np.unique(np.searchsorted(weights.cumsum(), marks), return_counts=True)
    return nodes, times / weights[nodes]


def _medians(cost: Floats, count: int, first: int) -> list[int]:
    """The rows whose least entries in each column add up to little."""

    def best_beside(others: list[int]) -> int:
        totals = np.minimum(cost, cost[others].min(axis=0, initial=np.inf)).sum(axis=1)
        totals[others] = np.inf
        return int(totals.argmin())

    chosen = [first]
    for _ in range(count - 1):
        chosen.append(best_beside(chosen))
    for _ in range(_MOST_ROUNDS):
        before = set(chosen)
        for _ in range(count):
            chosen = [*chosen[1:], best_beside(chosen[1:])]
        if set(chosen) == before:
            break
    return chosen
