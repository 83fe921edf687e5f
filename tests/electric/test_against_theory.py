"""Charging against closed forms. The designs and tolerances were fixed before any result."""

import numpy as np
import pytest
from scipy.stats import poisson

import taxisim
from tests.agents.street import write

pytestmark = pytest.mark.verify


def roads(folder, edges):
    path = write(folder / "edges.csv", "source,target,travel_time,length", edges)
    return {"kind": "file", "path": path, "length_unit": "m"}


@pytest.mark.parametrize("power", [10, 40])
def test_n_star_with_a_charger_at_every_node(tmp_path, power):
    """A saturated taxi drives all the time, but for the time that it takes to put the energy back.

    The edges are long, so that two taxis hardly ever come free in the same step.
    """
    side, seconds, km, rate, consumption, draw = 6, 601, 5, 0.04, 0.2, 1
    nodes = range(side**2)
    apart = np.array(
        [[abs(a // side - b // side) + abs(a % side - b % side) for a in nodes] for b in nodes]
    )
    edges = [(a, b, seconds, 1000 * km) for a, b in np.argwhere(apart == 1)]
    config = {
        "network": roads(tmp_path, edges),
        "demand": {"kind": "uniform", "rate": rate},
        "fleet": {"battery": 100, "consumption": consumption, "steady_draw": draw},
        "charging": {"sites": side**2, "plugs": 1000, "power": power, "below": 0.3, "curve": 1},
        "policy": {"idle": "stay"},
    }
    driving = rate * seconds * (apart.mean() + apart[apart > 0].mean())
    expected = driving * (1 + (consumption * km * 3600 / seconds + draw) / power)
    (answer,) = taxisim.find_nstar(config, onset=False, budget=600, jobs=1).nstar.to_pylist()
    print(f"N* = {answer['n_star']:.1f}, closed form {expected:.1f}")
    assert answer["status"] == "found"
    assert answer["n_star"] == pytest.approx(expected, rel=0.02)


def mean_wait_of_m_d_c(rate, service, plugs, most=400):
    """Crommelin: one service time later, all who had a plug are gone, and the arrivals are new."""
    counts = np.arange(most)
    waiting = np.maximum(counts - plugs, 0)
    moves = poisson.pmf(counts - waiting[:, None], rate * service)
    settled = np.linalg.matrix_power(moves / moves.sum(axis=1, keepdims=True), 2**14)[0]
    return settled @ waiting / rate


def test_the_chain_gives_pollaczek_and_khinchines_wait_for_one_plug():
    assert mean_wait_of_m_d_c(0.0035, 200, 1) == pytest.approx(0.7 * 200 / (2 * 0.3))


@pytest.mark.parametrize(("plugs", "use"), [(1, 0.5), (1, 0.75), (3, 0.8)])
def test_a_sites_queue_is_that_of_m_d_c(tmp_path, plugs, use):
    """Each ride ends at the site, a fixed time after its request, and takes 200 s to put back."""
    service = 200
    rate = use * plugs / service
    trips = write(tmp_path / "trips.csv", "time,origin,destination", [(0, 0, 1), (10, 0, 1)])
    sites = write(tmp_path / "sites.csv", "node,plugs,power", [(1, plugs, 7.2)])
    config = {
        "network": roads(tmp_path, [(0, 1, 100, 1000), (1, 0, 100, 1000)]),
        "demand": {"kind": "trips", "path": trips, "rate": rate},
        "fleet": {
            "size": 60,
            "start": "file",
            "start_path": write(tmp_path / "starts.csv", "node", [[1]]),
            "battery": 10,
            "consumption": 0.2,
        },
        "charging": {"sites": sites, "below": 0.79, "curve": 1},
        "policy": {"idle": "stay"},
        "horizon": 12_000 / rate,
        "warmup": 200 / rate,
        "replicates": 16,
    }
    runs = taxisim.run(config, jobs=1).runs
    waits, expected = runs["mean_queue_time"].to_numpy(), mean_wait_of_m_d_c(rate, service, plugs)
    error = waits.std(ddof=1) / np.sqrt(len(waits))
    print(f"In the queue: {waits.mean():.1f} +- {error:.1f} s, M/D/{plugs} {expected:.1f} s")
    assert error < 0.03 * expected
    assert waits.mean() == pytest.approx(expected, abs=4 * error)
    assert runs["plug_use"].to_numpy().mean() == pytest.approx(use, rel=0.01)
