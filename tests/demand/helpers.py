"""A small town, and demands and streams on it."""

from dataclasses import replace

import numpy as np
from pydantic import TypeAdapter
from scipy import stats

from taxisim.config.demand import DemandConfig
from taxisim.config.network import LatticeConfig
from taxisim.demand.build import load_demand
from taxisim.demand.requests import Requests
from taxisim.demand.stream import RequestStream
from taxisim.network.build import build_network

GRID = build_network(LatticeConfig(kind="lattice", side=4))
"""Node 4 y + x is at (x, y)."""
TOWN = replace(GRID, xy=GRID.xy / 100 + [-74, 40], geographic=True)
"""The same, a hundredth of a degree apart."""


def closed_at(network, *nodes):
    return replace(network, boardable=~np.isin(np.arange(network.node_count), nodes))


def demand_of(network=GRID, **keys):
    return load_demand(TypeAdapter(DemandConfig).validate_python(keys), network)


def blocks_apart(origin, destination):
    return np.abs(origin % 4 - destination % 4) + np.abs(origin // 4 - destination // 4)


def stream_of(demand, **keys):
    usual = {"time_step": 1, "start_time": 0, "seed": 1, "replicate": 0}
    return RequestStream(demand, direct_steps=blocks_apart, **usual | keys)


def taken(stream, ends, factor=1.0):
    return Requests.joined([stream.take(end, factor) for end in ends])


def rows_of(requests):
    return np.column_stack([requests.step, requests.origin, requests.destination]).tolist()


def assert_follows(counts, weights):
    """The counts could be draws in proportion to the weights."""
    counts, weights = np.ravel(counts), np.ravel(weights)
    assert not counts[weights == 0].any()
    expected = weights[weights > 0] * counts.sum() / weights.sum()
    assert stats.chisquare(counts[weights > 0], expected).pvalue > 1e-4


def assert_pairs_follow(requests, weights):
    assert_follows(np.bincount(16 * requests.origin + requests.destination, minlength=256), weights)


def assert_is_poisson(count, mean):
    assert abs(count - mean) <= 4 * mean**0.5
