"""The share of requests in time, checked against the requests of a longer run."""

import numpy as np
import pytest
from hypothesis import given, settings

import taxisim
from taxisim.agents import engine
from taxisim.agents.run.tables import outcome
from taxisim.model.activities import ACTIVITIES
from taxisim.model.clock import Clock
from tests.agents.cities import cities, one_of, simulate
from tests.agents.street import street
from tests.cities import lattice
from tests.stations.examples import column, one_run


def run(inputs, scenario):
    return engine.simulate(inputs, scenario, 0, lambda done: None)


def in_time_by_period(longer, horizon, wait, starts):
    asked, pickup = (column(longer, name) for name in ("request_time", "pickup_time"))
    edges = [*starts, horizon]
    return np.histogram(asked[(asked < horizon) & (pickup - asked <= wait)], edges)[0].tolist()


@settings(max_examples=30)
@given(cities(), one_of(0, 6, 50))
def test_the_last_requests_are_followed_until_they_are_decided(city, wait):
    inputs, scenario = city
    asked = {"service.wait": wait, "service.every": 40, "output.service": True}
    result = run(inputs, scenario.changed(asked))
    longer = run(inputs, scenario.changed({"horizon": 200})).tables["requests"]
    periods, requests = result.tables["periods"], result.summary["requests"]
    expected = in_time_by_period(longer, 120, wait, [scenario.warmup, 40, 80])
    assert periods["in_time"].to_pylist() == expected
    assert result.summary["share_in_time"] == (sum(expected) / requests if requests else None)
    for name in ("hours", "periods", "areas"):
        table = result.tables[name]
        assert column(table, "requests").sum() == requests
        assert column(table, "in_time").sum() == sum(expected)
        assert column(table, "abandoned").sum() == result.summary["abandoned"]
        waited = np.nansum(column(table, "mean_wait") * column(table, "requests"))
        assert waited == pytest.approx((result.summary["mean_wait"] or 0) * requests)


@settings(max_examples=12)
@given(cities())
def test_following_them_changes_no_other_result(city):
    inputs, scenario = city
    plain = outcome(simulate(inputs, scenario))
    result = run(inputs, scenario.changed({"service.every": 7, "output.service": True}))
    assert all(result.summary[k] == v for k, v in plain.summary.items() if k != "cpu_seconds")
    assert all(result.tables[name] == table for name, table in plain.tables.items())


def test_hours_by_hand(tmp_path):
    """The taxi takes 30 s to the first rider. The second gives up, and the third is near."""
    asked = {"start_time": "07:59", "horizon": 200, "riders.patience": 20, "service.wait": 30}
    trips = [(0, 3, 9), (10, 0, 1), (190, 7, 0)]
    results = taxisim.run(street(tmp_path, trips, [0], asked | {"output.service": True}))
    first, second = results["hours"].to_pylist()
    assert (results.runs["share_in_time"][0].as_py(), results.runs["waiting"][0].as_py()) == (
        2 / 3,
        1,
    )
    assert (first["time_of_day"], first["duration"], second["time_of_day"]) == (28_740, 60, 28_800)
    assert (first["requests"], first["in_time"], first["abandoned"]) == (2, 1, 1)
    assert (first["mean_wait"], first["mean_wait_served"]) == (25, 30)
    assert [first[state] for state in ACTIVITIES] == [0, 0.5, 0.5, *[0] * 6]
    assert [140 * second[state] for state in ACTIVITIES] == pytest.approx([100, 10, 30, *[0] * 6])


def test_a_controller_whose_plan_ends_at_the_horizon(tmp_path):
    class Planned:
        interval = 10

        def decide(self, city):
            return [[] for _ in range(20)][int(city.time // 10)]

    config = street(tmp_path, [(0, 1, 2), (195, 9, 0)], [0], {"horizon": 200})
    (row,) = taxisim.run(config, controller=Planned, jobs=1).runs.to_pylist()
    assert row["share_in_time"] == 0.5
    assert "failed after the horizon" in row["warnings"]


def test_stations():
    asked = {"fleet": {"size": 62}, "service": {"wait": 200, "every": 1200}, "warmup": 600}
    result = one_run(horizon=6000, output={"service": True}, **asked)[1]
    longer = one_run(horizon=7200, output={"requests": True}, **asked)[1].tables["requests"]
    expected = in_time_by_period(longer, 6000, 200, [600, 1200, 2400, 3600, 4800])
    assert result.tables["periods"]["in_time"].to_pylist() == expected
    assert 0 < result.summary["share_in_time"] == sum(expected) / result.summary["requests"] < 1
    hours = result.tables["hours"]
    occupied = np.average(column(hours, "occupied"), weights=column(hours, "duration"))
    assert occupied == pytest.approx(62 * result.summary["share_occupied"])
    by_station = column(result.tables["stations"], "mean_wait")
    assert column(result.tables["areas"], "mean_wait") == pytest.approx(by_station)


@pytest.mark.parametrize(
    ("clock", "length", "hours", "expected"),
    [
        (Clock(8.5 * 3600), 1, 3, [0, 0.5, 1.5, 2.5]),
        (Clock(20 * 3600), 24, 50, [0, 4, 28]),
        (Clock(8.5 * 3600, window=5400), 1, 3, [0, 0.5, 1.5, 2]),
        (Clock(changes=((7200, 3600),)), 24, 50, [0, 23, 47]),
        (Clock(changes=((7200, -3600),)), 1, 4, [0, 1, 2, 3]),
    ],
)
def test_periods_follow_the_clock(clock, length, hours, expected):
    scenario = lattice(3, 1, {"horizon": hours * 3600}).scenario
    assert (clock.period_starts(length * 3600, scenario) / 3600).tolist() == expected


def test_a_sweep_over_the_promise():
    sweep = {"sweep.service.wait": ["5 s", "1 min"], "fleet.size": 10, "service.share": "90%"}
    runs = taxisim.sweep(lattice(5, 0.2, sweep | {"horizon": 500, "replicates": 1})).runs
    assert runs["service.wait"].to_pylist() == [5, 60]
    assert runs["share_in_time"][0].as_py() < runs["share_in_time"][1].as_py() == 1


@pytest.mark.parametrize(
    ("key", "value"), [("share", 95), ("share", 0), ("wait", "inf"), ("every", "1 s")]
)
def test_a_bad_promise(key, value):
    asked = {f"service.{key}": value, "fleet.size": 1, "output.service": True}
    with pytest.raises(taxisim.InputError, match=f"service.{key}"):
        taxisim.run(lattice(3, 0.01, asked))
