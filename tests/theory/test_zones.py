from dataclasses import replace

import numpy as np
import pytest

from taxisim.config.network import LatticeConfig
from taxisim.network.lattice import lattice
from taxisim.network.zones import partition

GRID = lattice(LatticeConfig(kind="lattice", side=12, travel_time=(1, 1)))
both_ways = pytest.mark.parametrize("network", [GRID, replace(GRID, xy=None)], ids=["xy", "time"])


@both_ways
def test_centres_are_boardable_and_in_their_own_zones(network):
    boardable = np.arange(144) % 3 == 0
    zones = partition(replace(network, boardable=boardable), np.ones(144), 7)
    assert zones.zone_of[zones.centre].tolist() == list(range(7))
    assert boardable[zones.centre].all()


@both_ways
def test_zones_follow_the_demand(network):
    weights = np.zeros((12, 12))
    weights[:3, :3] = weights[9:, 9:] = 1
    assert partition(network, weights.ravel(), 2).centre.tolist() == [13, 130]


@both_ways
def test_there_are_no_more_zones_than_places_with_demand(network):
    assert partition(network, np.isin(np.arange(144), [5, 99]) * 1.0, 9).centre.tolist() == [5, 99]
