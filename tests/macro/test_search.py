import itertools
import math
import types

import numpy as np
import pytest

import taxisim
from taxisim.macro import engine, probe
from taxisim.macro.probe import eventual
from tests.macro.cities import ONE_REGION, PARABOLA, PEAK, column, run, scenario

ONE = {
    "regions.city": {"mfd": PARABOLA},
    "demand": {"passengers": {"city": {"city": 0.5}}, "cars": {"city": {"city": 2}}},
    "steady.precision": 0.05,
}
TWO = {
    "regions": {"a": {"mfd": PARABOLA, "neighbours": ["b"]}, "b": {"mfd": PARABOLA}},
    "demand": {"passengers": {"a": {"b": 0.5}}, "cars": {"a": {"a": 2}, "b": {"b": 2}}},
    "steady.precision": 0.05,
}


def _critical(city, changes, budget=math.inf):
    settings = scenario(city, changes)
    return engine.critical_fleets(engine.load(settings), settings, budget)


@pytest.fixture
def long_steps(monkeypatch):
    """For tests that check no number which the runs give."""
    monkeypatch.setattr(probe, "_LONGEST_STEP", 60.0)


def _busy(taxi_trips, car_trips):
    """n v(n) = 2000 x trips, with v = 10 (1 - n / 4000)."""
    trips = taxi_trips + car_trips
    return 2000 * (1 - math.sqrt(1 - trips / 5)) * taxi_trips / trips


def test_one_region_has_both_fleets_of_the_hand_calculation():
    answer = _critical(ONE_REGION, ONE)
    assert (answer["status"], answer["stopped_by"]) == ("found", "precision")
    assert answer["n_star_low"] < _busy(0.5, 2) < answer["n_star"] == answer["n_star_low"] + 1
    # The most taxis is the maximum over n of n - cars, with cars = 4000 / v(n).
    most = 4000 - 2 * math.sqrt(400 * 4000)
    assert most < answer["n_jam"] < 1.06 * most
    assert 'strategy "none"' in answer["message"]
    assert "mean rates" in answer["message"]


@pytest.mark.parametrize(("fleet", "grows"), [(115, True), (120, False), (1700, True)])
def test_plain_runs_agree(fleet, grows):
    """N* is 117.2. Quick meetings let a queue that is bounded settle within the run."""
    changes = {"fleet.size": fleet, "horizon": "6 h", "time_step": 60, "meeting.constant": 0.01}
    waiting = column(run(ONE_REGION, ONE | changes), "series", "waiting")
    assert (waiting[-1] - waiting[-61] > 10) == grows


def test_peak_demand_is_the_busiest_moment(long_steps):
    peak = {"demand.passengers.city.city": {0: 0, 1000: 1, 3600: 0}, "steady.precision": 0.2}
    answer = _critical(ONE_REGION, ONE | peak | {"steady.demand": "peak"})
    assert answer["n_star"] == math.ceil(_busy(1, 2))


def test_one_way_demand_has_no_fleet_without_dispatch():
    answer = _critical(PEAK, TWO)
    assert (answer["status"], answer["n_star"]) == ("no_finite_n_star", None)
    assert "out of a" in answer["message"]


def test_overloaded_roads_have_no_fleet():
    answer = _critical(ONE_REGION, ONE | {"demand.car_scale": 2.3})
    assert answer["status"] == "no_finite_n_star"
    assert "cannot carry" in answer["message"]


@pytest.mark.verify
def test_taxis_that_start_where_nobody_rides_are_lost():
    answer = _critical(PEAK, TWO | {"demand.passengers": {"a": {"a": 0.5}}})
    assert answer["n_star_low"] < 2 * _busy(0.5, 2) < answer["n_star_high"]


@pytest.mark.verify
def test_myopic_dispatch_needs_the_busy_taxis_and_a_control_step_of_vacant_ones():
    answer = _critical(PEAK, TWO | {"control.strategy": "myopic"})
    floor = _busy(0.5, 2) + _busy(1, 2)
    assert answer["status"] == "found"
    assert floor < answer["n_star"] < 1.07 * (floor + 0.5 * 60)
    assert answer["n_jam"] > answer["n_star"]


def test_runs_that_are_too_short_give_no_number(long_steps):
    changes = {"control.strategy": "myopic", "steady.limit": "4 h", "meeting.constant": 2e-6}
    answer = _critical(PEAK, TWO | changes | {"demand.passengers.b": {"b": 0.3}})
    assert (answer["status"], answer["n_star"]) == ("horizon_too_short", None)


@pytest.mark.verify
def test_mpc_needs_at_least_the_busy_taxis():
    pytest.importorskip("casadi")
    control = {"strategy": "mpc", "step": "5 min", "prediction_steps": 8, "control_steps": 2}
    answer = _critical(PEAK, TWO | {"control": control})
    floor = _busy(0.5, 2) + _busy(1, 2)
    assert answer["n_star_low"] <= floor < answer["n_star"] < 1.1 * floor


def test_a_spent_budget_keeps_what_needs_no_run():
    (answer,) = taxisim.find_nstar(taxisim.load(ONE_REGION, ONE), budget=1e-9).nstar.to_pylist()
    assert (answer["n_star"], answer["n_jam"]) == (math.ceil(_busy(0.5, 2)), None)
    assert answer["stopped_by"] == "budget"


@pytest.mark.parametrize(("strategy", "looks"), [("myopic", 12), ("mpc", 4)])
def test_a_search_that_is_cut_short_gives_no_number(monkeypatch, strategy, looks):
    """Each look at the clock takes a second. Under MPC, the budget ends within the first solve."""
    if strategy == "mpc":
        pytest.importorskip("casadi")
    clock = itertools.count()
    monkeypatch.setattr(probe, "time", types.SimpleNamespace(monotonic=lambda: next(clock)))
    answer = _critical(PEAK, TWO | {"control.strategy": strategy}, budget=looks)
    assert (answer["status"], answer["n_star"]) == ("horizon_too_short", None)
    assert answer["stopped_by"] == "budget"
    assert "--budget" in answer["message"]
    assert ("The queue grows with" in answer["message"]) == (strategy == "myopic")


def test_a_geometric_trend_is_followed_to_its_limit():
    least, most = eventual(7 + np.outer(0.6 ** np.arange(4), [100, -100, 0]))
    assert [*least, *most] == pytest.approx([7] * 6)
