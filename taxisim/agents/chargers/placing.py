"""A given number of sites, placed where they save most driving."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from taxisim.base.arrays import Floats, Int32s, Int64s
from taxisim.network.graph import Network
from taxisim.network.zones import partition

_CANDIDATES = 300
_CLIENTS = 4000
_MOST_ROUNDS = 20


def best_nodes(network: Network, origins: Floats, destinations: Floats, count: int) -> Int32s:
    """The least metres from drop-offs to a site, and from a site to pick-ups: a p-median.

    It is found by adding the best site in turn, and then exchanging sites while that helps. On a
    large network, the candidates are the centres of small zones of demand.
    """
    assert network.metres is not None
    weights, candidates = origins + destinations, np.flatnonzero(network.boardable)
    if len(candidates) > (most := max(_CANDIDATES, 2 * count)):
        spread = weights + 1e-3 * weights.mean()  # So that there are enough, whatever the demand.
        candidates = partition(network, spread, most).centre.astype(np.int64)
    if count >= len(candidates):
        return candidates.astype(np.int32)
    clients, worth = _clients(weights)
    roads = network.matrix(network.metres)
    cost = np.zeros((len(candidates), len(clients)))
    for graph, ends in [(roads.T.tocsr(), destinations), (roads, origins)]:
        for row, node in enumerate(candidates):
            cost[row] += dijkstra(graph, indices=node)[clients] * ends[clients] * worth
    return np.sort(candidates[_medians(cost, count)]).astype(np.int32)


def _clients(weights: Floats) -> tuple[Int64s, Floats]:
    """The nodes with demand, or a sample of them; and the factor on the weight of each."""
    if np.count_nonzero(weights) <= _CLIENTS:
        return np.flatnonzero(weights), np.ones(np.count_nonzero(weights))
    marks = (np.arange(_CLIENTS) + 0.5) / _CLIENTS * weights.sum()
    nodes, times = np.unique(np.searchsorted(weights.cumsum(), marks), return_counts=True)
    return nodes, times / weights[nodes]


def _medians(cost: Floats, count: int) -> list[int]:
    """The rows whose least entries in each column add up to little."""

    def best_beside(others: list[int]) -> int:
        totals = np.minimum(cost, cost[others].min(axis=0, initial=np.inf)).sum(axis=1)
        totals[others] = np.inf
        return int(totals.argmin())

    chosen: list[int] = []
    for _ in range(count):
        chosen.append(best_beside(chosen))
    for _ in range(_MOST_ROUNDS):
        before = set(chosen)
        for _ in range(count):
            chosen = [*chosen[1:], best_beside(chosen[1:])]
        if set(chosen) == before:
            break
    return chosen
