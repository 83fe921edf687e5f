"""Ensemble means against those of an independent implementation of the same rules."""

import math

import numpy as np
import pytest

import taxisim
from tests.cities import lattice, manhattan

SHARING = {"sharing.max_detour": 20}


def assert_matches(config, wait, wait_error, trip):
    """Within 2% or four combined standard errors, whichever is more."""
    runs = taxisim.run(config).runs
    waits = runs["mean_wait"].to_numpy()
    error = math.hypot(wait_error, waits.std(ddof=1) / math.sqrt(len(waits)))
    assert waits.mean() == pytest.approx(wait, abs=max(0.02 * wait, 4 * error))
    assert np.mean(runs["mean_trip"].to_numpy()) == pytest.approx(trip, rel=0.02)


@pytest.mark.parametrize(
    ("side", "rate", "fleet", "settings", "wait", "error", "trip"),
    [
        (20, 0.5, 45, {}, 10.33, 0.03, 33.04),
        (20, 0.5, 45, {"policy.idle": "stay"}, 9.71, 0.04, 33.04),
        (20, 0.5, 25, {}, 2322, 25, 33.06),
        (20, 0.5, 30, {"policy.booking_range": 15}, 23.84, 0.23, 33.04),
        (20, 0.5, 60, {"policy.dispatch": "hailing"}, 73.0, 1.3, 33.04),
        (20, 0.5, 30, {"sharing.p_s": 1, **SHARING}, 12.98, 0.06, 38.65),
        (20, 0.5, 35, {"sharing.p_s": 0.5, **SHARING}, 13.58, 0.07, 34.83),
        (100, 1, 400, {}, 14.90, 0.12, 146.5),
        (100, 1, 260, {}, 24.77, 0.20, 146.5),
        (100, 1, 260, {"sharing.p_s": 1}, 15.53, 0.07, 186.9),
        (100, 1, 220, {"policy.booking_range": 40}, 40.4, 0.7, 146.5),
    ],
)
def test_lattices(side, rate, fleet, settings, wait, error, trip):
    config = lattice(side, rate, {"fleet.size": fleet, "horizon": 20_000, **settings})
    assert_matches(config, wait, error, trip)


@pytest.mark.parametrize(
    ("fleet", "p_s", "wait", "error", "trip"),
    [
        (1400, 0, 2752, 8, 636.0),
        (1400, 1, 143.3, 1.4, 681.5),
        (2500, 0, 115.1, 0.9, 629.6),
        (2500, 1, 67.5, 0.4, 663.6),
    ],
)
def test_manhattan(data, fleet, p_s, wait, error, trip):
    assert_matches(manhattan(data, {"fleet.size": fleet, "sharing.p_s": p_s}), wait, error, trip)


@pytest.mark.parametrize(("side", "trip"), [(20, 33.097), (100, 146.849)])
def test_check_gives_the_exact_mean_trip(side, trip):
    assert taxisim.check(lattice(side, 1)).facts["mean_trip"] == pytest.approx(trip, abs=5e-4)
