"""`demand.days`: each day is a run of its own, after a lead-in."""

import datetime as dt
from pathlib import Path

import numpy as np
import pytest

import taxisim
from taxisim.agents import engine
from taxisim.demand import city as city_module
from taxisim.theory.api import bounds_of
from tests.released.controllers import Inserts

DATES = [f"2024-03-{day}" for day in range(18, 32)]


def requests_by_day(results):
    return {row["day"]: row["requests"] for row in results.runs.to_pylist()}


def warnings_of(config):
    return "\n".join(taxisim.check(config).warnings)


@pytest.mark.parametrize(
    ("days", "chosen"),
    [
        ("all", range(8)),
        ("weekdays", [0, 1, 2, 3, 4, 7]),
        ("weekends", [5, 6]),
        (dt.date(2024, 3, 19), [1]),
        (["2024-03-21", "2024-03-19"], [1, 3]),
        ({"from": "2024-03-23", "to": "2024-03-24"}, [5, 6]),
        ({"from": "2024-03-24"}, [6, 7]),
    ],
)
def test_each_chosen_day_counts_its_own_requests_and_no_others(city, days, chosen):
    counts = range(100, 108)
    results = taxisim.run(city(counts, days=days))
    assert requests_by_day(results) == {DATES[day]: counts[day] for day in chosen}
    assert len(results.runs) == 2 * len(chosen)
    assert set(results.series["day"].to_pylist()) == {DATES[day] for day in chosen}


def test_a_day_is_the_same_run_whichever_others_are_chosen(city):
    together, alone = (taxisim.run(city(days=days)).runs for days in ("all", DATES[1]))
    assert together.slice(2, 2).drop_columns("cpu_seconds") == alone.drop_columns("cpu_seconds")


@pytest.mark.parametrize(
    "window",
    [
        {"days": DATES[1], "start": "08:00", "end": "09:00", "lead_in": "3 h"},
        {"days": None, "start": "2024-03-19 08:00", "end": "09:00", "lead_in": "3 h"},
    ],
)
def test_a_lead_in_is_the_earlier_trips_with_a_warm_up(city, window):
    by_hand = city(days=None, start="2024-03-19 05:00", end="09:00") | {"warmup": "3 h"}
    expected, found = (
        taxisim.run(config | {"output": {"requests": True}}).requests.drop_columns("run_id")
        for config in (by_hand, city(**window))
    )
    order = [("request_time", "ascending"), ("pickup_time", "ascending"), ("taxi", "ascending")]
    assert len(expected) > 10
    assert found.select(expected.column_names).sort_by(order) == expected.sort_by(order)


def test_the_file_is_read_once_for_all_days_and_scales(city, monkeypatch):
    reads, read = [], city_module.read_all
    monkeypatch.setattr(city_module, "read_all", lambda *a: reads.append(1) or read(*a))
    assert len(taxisim.sweep(city() | {"sweep": {"demand.scale": [1, 2]}}).runs) == 12
    assert len(reads) == 1


def test_a_day_may_run_past_midnight(city):
    counts = requests_by_day(taxisim.run(city(days=DATES[0], start="04:00", end="04:00")))
    whole = taxisim.run(city(days=None, start="2024-03-18 04:00", end="2024-03-19 04:00"))
    assert counts == {DATES[0]: whole.runs["requests"][0].as_py()}


def test_a_day_on_which_the_clocks_change_has_its_own_length_and_is_averaged_with_the_others(city):
    config = city(first=dt.datetime(2024, 11, 2), timezone="America/New_York")
    results = taxisim.run(config)
    assert list(requests_by_day(results).values()) == [300, 400, 500]
    assert results.runs["horizon"].to_pylist()[::2] == [26 * 3600, 27 * 3600, 26 * 3600]
    assert taxisim.summarise(results.runs, [])["requests"].to_pylist() == [400]


def test_the_interval_of_a_mean_is_from_the_differences_between_days(city):
    [row] = taxisim.summarise(taxisim.run(city()).runs, []).to_pylist()
    assert (row["days"], row["replicates"]) == (3, 2)
    assert row["requests_high"] == pytest.approx(400 + 4.3027 * 100 / np.sqrt(3), rel=1e-4)


def test_odd_days_are_named(city):
    config = city([3, 400, 0, 400, 90, 400, 2])
    assert list(taxisim.check(config).facts["days"]) == [DATES[day] for day in (1, 3, 4, 5)]
    said = warnings_of(config)
    assert "no trips then: 2024-03-20." in said
    assert "2024-03-18 (3 trips), 2024-03-24 (2 trips)" in said
    assert "run like the others: 2024-03-22 (90 trips)" in said
    assert "lead-in of 2024-03-19, 2024-03-21," in said


@pytest.mark.parametrize(
    ("demand", "problem"),
    [
        ({"days": "mondays"}, "should be all, weekdays"),
        ({"days": ["2024-04-01"]}, "no trips on 2024-04-01.*from 2024-03-18 to 2024-03-20"),
        ({"days": "weekends"}, "leaves no day"),
        ({"start": "2024-03-18 08:00"}, "should be a time of day"),
        ({"repeat": True}, "cannot be used with demand.repeat"),
        ({"fold_days": True}, "cannot be used with demand.fold_days"),
        ({"days": None, "lead_in": "1 h"}, "needs demand.days or demand.start"),
    ],
)
def test_days_that_cannot_be_run_are_refused(city, demand, problem):
    with pytest.raises(taxisim.InputError, match=problem):
        taxisim.check(city(**demand))


def test_what_takes_one_day_says_so(city):
    for command in (taxisim.find_nstar, bounds_of):
        with pytest.raises(taxisim.InputError, match=r"takes one day.*demand.days=2024-03-20"):
            command(city())
    with pytest.raises(taxisim.InputError, match="needs `model: agents`"):
        taxisim.check(city() | {"model": "stations"})
    by_hand = city(days=None, start="2024-03-19 00:00", end="2024-03-20 00:00")
    assert bounds_of(city(days=DATES[1]))["busy"] == pytest.approx(bounds_of(by_hand)["busy"])


def rewritten(config, name, change):
    """The path of a copy of the trips, with `change` made to each row. None leaves a row out."""
    path = Path(config["demand"]["path"])
    head, *rows = path.read_text().split("\n")
    path.with_name(name).write_text("\n".join([head, *filter(None, map(change, rows))]))
    return str(path.with_name(name))


def test_a_gap_within_a_day_is_named(city):
    config = city([900] * 3)
    assert "gap" not in warnings_of(config)
    path = rewritten(config, "gap.csv", lambda row: None if "03-19 14" in row else row)
    assert "2024-03-19 from 14:00" in warnings_of(taxisim.load(config, {"demand.path": path}))


def test_days_in_several_files_are_the_same_runs(city):
    config = city(first=dt.datetime(2024, 11, 2), timezone="America/New_York", start="03:00")
    paths = [
        rewritten(config, f"{day}.csv", lambda row, day=day: row * (f"11-0{day}" in row))
        for day in (4, 2, 3)
    ]
    one, several = (
        taxisim.run(taxisim.load(config, keys)) for keys in ({}, {"demand.path": paths})
    )
    same = ["day", "requests", "horizon", "mean_wait"]
    assert several.runs.select(same).take([0, 1, 4, 5]) == one.runs.select(same).take([0, 1, 4, 5])
    assert requests_by_day(several) == requests_by_day(one)
    assert several.manifest["notes"]["facts"]["rows"] == 1200
    with pytest.raises(taxisim.InputError, match="names a file twice"):
        taxisim.load(config, {"demand.path": paths * 2})


def test_weekdays_and_weekends_are_calibrated_apart(city):
    config = city([2500] * 2, first=dt.datetime(2024, 3, 22))
    config["network"] |= {"travel_time": [100, 100], "calibrate": True}

    def timed(row):
        origin, destination = map(int, row.split(",")[1:])
        blocks = abs(origin % 6 - destination % 6) + abs(origin // 6 - destination // 6)
        return f"{row},{blocks * (120 if '03-22' in row else 60)}"

    path = Path(rewritten(config, "timed.csv", timed))
    path.write_text(path.read_text().replace("destination", "destination,duration"))
    results = taxisim.run(taxisim.load(config, {"demand.path": path, "fleet.size": 60}))
    friday, saturday = results.runs["mean_trip"].to_pylist()[::2]
    assert (friday, saturday) == pytest.approx((4 * 120, 4 * 60), rel=0.05)


def test_riders_who_ask_for_an_arrival_set_off_by_each_cases_own_travel_times(tmp_path):
    """They leave the drive and the promised wait of 300 s before 10:00."""
    rows = [f"2024-03-18 {hour}:00,0,5" for hour in range(10, 20)]
    (tmp_path / "trips.csv").write_text("\n".join(["arrive_by,origin,destination", *rows]))
    config = {
        "network": {"kind": "lattice", "side": 6, "travel_time": [100, 100]},
        "demand": {"kind": "trips", "path": str(tmp_path / "trips.csv"), "days": DATES[0]},
        "cases": {"dry": {}, "snow": {"network.slowdown": 2}},
    }
    held = [engine.load(point.scenario) for point in taxisim.load(config).points]
    assert [each.demand.counted.pattern.time[0] for each in held] == [35_200, 34_700]


def test_cases_may_differ_in_their_days_and_the_report_tells_of_them(city, tmp_path):
    cases = {"all": {}, "one": {"demand.days": DATES[1]}, "whole": {"demand.days": None}}
    config = city(days={"from": DATES[1]}) | {"cases": cases}
    results = taxisim.run(config, out=tmp_path / "out")
    rows = taxisim.summarise(results.runs, results.axes).to_pylist()
    assert [row["requests"] for row in rows] == [450, 400, 1200]
    facts = results.manifest["notes"]["facts"]
    assert facts["requests"] + sum(facts["dropped"].values()) == facts["rows"]
    page = taxisim.write_report(tmp_path / "out").read_text("utf-8")
    assert "All 900 trips in the file were kept, over 2 days of 24 h each" in page
    assert "Means over the days" in page


@pytest.mark.verify
def test_days_and_a_promise_reach_worker_processes(city):
    config = city(start="08:00", end="10:00") | {
        "riders": {"max_wait": "promise"},
        "policy": {"dispatch": "controller"},
    }
    here, there = (taxisim.run(config, controller=Inserts, jobs=jobs).runs for jobs in (1, 2))
    assert here.drop_columns("cpu_seconds") == there.drop_columns("cpu_seconds")
