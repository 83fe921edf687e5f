import numpy as np
import pytest
from scipy.optimize import linprog

from taxisim.theory.flow import cheapest_flow, edge_flow


@pytest.mark.parametrize("seed", range(30))
def test_edge_flow_costs_what_a_linear_program_finds(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, 40))
    ring = np.roll(np.eye(count, dtype=bool), 1, axis=1)
    tail, head = np.nonzero(ring | (rng.random((count, count)) < 0.15) & ~np.eye(count, dtype=bool))
    cost = rng.integers(0, 4, len(tail)) if seed % 2 else rng.random(len(tail))
    supply = rng.multinomial(9, [1 / count] * count) - rng.multinomial(9, [1 / count] * count)
    supply = supply * (1.0 if seed % 3 else 0.1)
    balance = (np.arange(count)[:, None] == tail) * 1.0 - (np.arange(count)[:, None] == head)
    flow = edge_flow(supply, tail, head, cost)
    assert flow.min() >= 0
    assert balance @ flow == pytest.approx(supply, abs=1e-12)
    assert flow @ cost == pytest.approx(linprog(cost, A_eq=balance, b_eq=supply).fun, abs=1e-9)


def test_whole_supplies_give_whole_flows():
    places = np.arange(4)
    flow = cheapest_flow([3, -1, 1, -3], np.abs(places[:, None] - places))
    assert flow.tolist() == [[0, 1, 0, 2], [0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 0, 0]]


def test_balanced_places_send_nothing():
    assert not cheapest_flow([0, 0], np.ones((2, 2))).any()
