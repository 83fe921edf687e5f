"""A day must pay for its energy: what `run`, `size`, `compare` and `find-nstar` say of that."""

import numpy as np
import pytest

import taxisim
from taxisim.agents import engine
from taxisim.agents.run.energy.repeated_day import cycle_of
from taxisim.config.units import DAY
from tests.agents.street import street, write

TOWN = {
    "network": {"kind": "lattice", "side": 8, "spacing": 600, "time_factors": 18},
    "demand": {"kind": "uniform", "rate": "600/day", "profile": {"00:00": 0.3, "07:00": 1}},
    "fleet": {"battery": 20, "consumption": 0.2},
    "charging": {"sites": 2, "plugs": 2, "power": 30},
    "policy": {"idle": "stay"},
    "riders": {"patience": 900},
    "service": {"wait": 300, "share": 0.9},
    "horizon": "24 h",
    "time_step": 10,
    "replicates": 3,
}
ROUGHLY = {"precision": "25%", "jobs": 1}
ONE_SLOW_PLUG = {"charging": {"sites": 1, "plugs": 1, "power": 11}}


def town(settings=None):
    return taxisim.load(TOWN, settings)


def mean(results, name):
    return np.mean(results.runs[name].to_numpy())


def test_the_fleet_does_not_depend_on_the_charge_at_the_start():
    (row,) = taxisim.size(town({"fleet.start_charge": 1}), **ROUGHLY)["size"].to_pylist()
    assert "a day that can be repeated" in row["message"]
    assert row["energy_charged"] == pytest.approx(row["energy_used"], rel=0.05)
    confirming = {"seed": row["confirming_seed"], "replicates": row["confirming_runs"]}
    low = {"fleet.size": row["n_service"], "fleet.start_charge": 0.25, "charging.repeat_day": True}
    again = taxisim.run(town(confirming | low), jobs=1)
    assert mean(again, "share_in_time") == pytest.approx(row["share_in_time"])


def test_no_fleet_helps_if_the_plugs_cannot_supply_the_day(tmp_path):
    """The charge at the start alone would last these batteries for weeks."""
    config = town(ONE_SLOW_PLUG | {"fleet.battery": 200})
    (row,) = taxisim.size(config, max_fleet=80, **ROUGHLY)["size"].to_pylist()
    assert row["status"] == "no_fleet"
    assert "The plugs are the cause: they cannot supply the energy" in row["message"]
    assert "--max-fleet" not in row["message"]
    once = taxisim.load(config, {"charging.repeat_day": False})
    (row,) = taxisim.size(once, max_fleet=80, **ROUGHLY)["size"].to_pylist()
    assert row["status"] == "found"
    assert "100% of the energy is not put back" in row["message"]


@pytest.mark.parametrize(
    "settings",
    [
        {"fleet.size": 10},
        {"fleet.size": 10, "charging.policy": "ahead"},
        {"fleet.size": 20, "charging.plugs": 1, "charging.power": 11},  # Only just too few.
        {"fleet.size": 40, "charging.plugs": 1, "policy.idle": "random_walk"},
    ],
)
def test_the_repeated_day_is_like_the_days_of_a_long_run(settings):
    day = taxisim.run(town(settings | {"charging.repeat_day": True, "replicates": 10}), jobs=1)
    long = taxisim.run(town(settings | {"horizon": "20 d", "warmup": "10 d", "replicates": 5}))
    for name in ("share_in_time", "plug_use", "share_queueing"):
        assert mean(day, name) == pytest.approx(mean(long, name), abs=0.05)


def test_run_warns_of_a_fleet_that_ends_much_emptier():
    settings = {"fleet.size": 30, "fleet.start_charge": 1, "fleet.battery": 60}
    assert "ends much emptier" in taxisim.run(town(settings)).runs["warnings"][0].as_py()
    repeated = taxisim.run(town(settings | {"charging.repeat_day": True}))
    assert repeated.runs["warnings"].null_count == 3


def test_compare_writes_configs_that_repeat_its_runs(tmp_path):
    found = taxisim.compare(
        town({"charging.policy": "ahead"}), built_in=False, out=tmp_path, **ROUGHLY
    )
    for row in found["compare"].to_pylist():
        again = taxisim.run(tmp_path / row["config"], jobs=1)
        assert mean(again, "share_in_time") == pytest.approx(row["share_in_time"])
        assert mean(again, "repeated_after") == DAY
    assert set(found["compare_sites"]["site"].to_pylist()) == {"site 1", "site 2"}
    page = taxisim.write_report(tmp_path).read_text("utf-8")
    for title in ("How full the batteries are", "The load at the chargers", "The charging sites"):
        assert title in page


def recorded(tmp_path, settings, days=(18,), hours=(6, 21)):
    times = [
        f"2024-03-{day} {hour:02}:30" for day in days for hour in range(hours[0], hours[1] + 1)
    ]
    path = write(tmp_path / "trips.csv", "time,origin,destination", [(t, 0, 63) for t in times])
    keys = {key: value for key, value in TOWN.items() if key != "horizon"}
    return taxisim.load(
        keys | {"demand": {"kind": "trips", "path": path}}, {"fleet.size": 2} | settings
    )


@pytest.mark.parametrize(
    ("settings", "days", "hours"),
    [
        ({}, [18], 15),
        ({"service.hours": "06:00-22:00"}, [18], 24),
        ({"demand.days": "2024-03-19"}, [18, 19], 24),
        ({"demand.start": "2024-03-18", "demand.end": "2024-03-21"}, [18, 19, 20], 72),
    ],
)
def test_when_recorded_trips_start_again(tmp_path, settings, days, hours):
    scenario = recorded(tmp_path, settings, days).scenario
    inputs = engine.load(scenario)
    assert cycle_of(inputs, engine.settle(inputs, scenario)) / 3600 == pytest.approx(hours, abs=1)


def test_the_night_at_the_depot_pays_for_a_day_whose_trips_end_before_it(tmp_path):
    depots = write(tmp_path / "depots.csv", "node,plugs,power", [(0, 2, 11)])
    settings = {
        "fleet.depots": depots,
        "fleet.battery": 80,
        "charging": {"repeat_day": True},
        "service.hours": "06:00-22:00",
    }
    results = taxisim.run(recorded(tmp_path, settings))
    assert mean(results, "charge_at_start") > 0.79
    assert mean(results, "share_charging") == 0


def test_the_hours_count_a_taxi_that_charges_at_night_as_off_duty(tmp_path):
    depots = write(tmp_path / "depots.csv", "node,plugs,power", [(0, 2, 11)])
    settings = {"fleet.depots": depots, "charging": {}, "service.hours": "06:00-22:00"}
    results = taxisim.run(
        town(settings | {"fleet.size": 5, "fleet.start_charge": 0.3, "output.service": True})
    )
    hour, energy = (results[name].to_pylist()[0] for name in ("hours", "energy"))
    assert (hour["off_duty"], hour["charging"], hour["queueing"]) == pytest.approx((5, 0, 0))
    assert (energy["charging"], energy["queueing"]) == (2, 3)


def on_a_street(tmp_path, trips, settings):
    """Nodes 0 to 9 are 1 km apart, each kilometre takes 1 kWh, and the site is at node 0."""
    edges = [(a, b, 10, 1000) for n in range(9) for a, b in [(n, n + 1), (n + 1, n)]]
    electric = {
        "network.length_unit": "m",
        "demand.start": 0,
        "fleet.battery": 10,
        "fleet.consumption": 1,
        "charging.sites": write(tmp_path / "sites.csv", "node,plugs,power", [(0, 1, 4)]),
    }
    return street(tmp_path, trips, [0], electric | settings, edges=edges, edge_columns=",length")


def test_a_ride_beyond_every_range_is_counted_and_named(tmp_path):
    results = taxisim.run(on_a_street(tmp_path, [(5, 0, 9), (7, 0, 2)], {}))
    (run,), (ride,) = results.runs.to_pylist(), results["beyond_range"].to_pylist()
    assert (run["beyond_range"], run["picked_up"]) == (1, 1)
    assert (ride["request_time"], ride["origin"], ride["destination"]) == (5, 0, 9)
    assert "cannot be made on one charge" in run["warnings"]


def test_the_load_follows_the_curve(tmp_path):
    """With a power of 4 (1 - s) kW, a battery of 10 kWh lacks exp(-0.4 t) of what it did."""
    settings = {"charging.curve": {0: 1, 0.9: 0.1}, "fleet.start_charge": 0.1, "horizon": "3 h"}
    results = taxisim.run(on_a_street(tmp_path, [(10_790, 0, 1)], settings))
    lacking = 9 * np.exp(-0.4 * np.arange(4))
    assert results["load"]["load"].to_numpy() == pytest.approx(-np.diff(lacking), rel=1e-4)
    assert results["energy"]["mean_charge"].to_numpy() == pytest.approx(1 - lacking[:3] / 10)
    assert mean(results, "peak_load") == pytest.approx(60 * 9 * (1 - np.exp(-0.4 / 60)), rel=1e-3)


def test_there_is_no_n_star_without_enough_plugs():
    steady = {"demand.profile": None, "riders.patience": "inf", "demand.rate": "300/day"}
    config = town(
        steady | {"charging.sites": 1, "charging.power": 15, "sweep": {"charging.plugs": [1, 4]}}
    )
    few, many = taxisim.find_nstar(config, onset=False, max_fleet=30, **ROUGHLY).nstar.to_pylist()
    assert few["status"] == "no_finite_n_star"
    assert "the plugs are the cause" in few["message"]
    assert many["status"] == "found"
