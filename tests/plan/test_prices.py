"""The cost of a run against sums by hand, and what each command says of it."""

import pytest

import taxisim
from taxisim.cli import main
from tests.cli.helpers import command, write
from tests.service.cities import QUICK, answer

PRICES = {"currency": "EUR", "vehicle_day": 60, "km": 0.2, "driver_hour": 28, "fare": 3}
TOWN = {
    "network": {"kind": "lattice", "side": 5, "travel_time": [30, 60], "spacing": 400},
    "demand": {"kind": "uniform", "rate": "30/h"},
    "fleet": {"size": 4},
    "policy": {"idle": "stay"},
    "horizon": "24 h",
    "time_step": 15,
    "replicates": 1,
    "prices": PRICES,
}
NIGHT = [{"vehicle": "a", "start": "20:00", "end": "04:00", "break_start": "23:00"}]
NIGHT[0]["break_end"] = "23:30"


def run(settings):
    results = taxisim.run(taxisim.load(TOWN, {"output.activities": True} | settings), jobs=1)
    return results.runs.to_pylist()[0], results["activities"].to_pylist()


def at_work(activities, **wanted):
    """The hours and the kilometres."""
    own = [a for a in activities if wanted.items() <= a.items() and a["activity"] != "off_duty"]
    return sum(a["end"] - a["start"] for a in own) / 3600, sum(a["distance"] for a in own) / 1000


@pytest.mark.parametrize(
    ("settings", "days"),
    [
        ({}, 1),
        ({"horizon": "6 h"}, 0.25),
        ({"horizon": "50 h", "warmup": "2 h"}, 2),
        ({"horizon": 100_000, "service.hours": "06:00-22:00"}, 1),
        ({"horizon": "10 h", "service.hours": "06:00-22:00"}, 0.25),
        ({"fleet.schedule": {"00:00": 0.5, "12:00": 1}}, 1),
        ({"fleet.size": None, "fleet.duties": NIGHT, "demand.rate": "2/h"}, 1),
        (
            {"fleet.size": None, "fleet.duties": NIGHT, "demand.rate": "2/h", "horizon": "3 h"},
            1 / 8,
        ),
    ],
)
def test_the_cost_is_that_of_the_activities_after_the_warm_up(settings, days):
    row, activities = run(settings)
    hours, km = at_work(activities)
    cost = 60 * row["fleet_size"] * days + 0.2 * km + 28 * hours
    assert (row["distance"], row["paid_hours"]) == pytest.approx((1000 * km, hours))
    assert (row["cost"], row["cost_per_day"]) == pytest.approx((cost, cost / days))
    assert row["cost_per_ride"] == pytest.approx(cost / row["picked_up"])
    assert row["subsidy_per_ride"] == pytest.approx(cost / row["picked_up"] - 3)
    assert row["takings_per_hour"] == pytest.approx(3 * row["picked_up"] / hours)


def test_prices_change_no_ride_and_need_no_log():
    priced, free = (taxisim.run(TOWN | {"prices": p}).runs.to_pylist()[0] for p in (PRICES, None))
    assert priced["mean_wait"] == free["mean_wait"]
    assert priced["distance"] == run({})[0]["distance"]
    assert "cost" not in free


@pytest.mark.parametrize("date", ["2024-03-12", "2024-03-10", "2024-11-03"])
def test_a_recorded_day_is_one_day_whatever_its_lead_in_and_its_clock(date, tmp_path):
    days = ("2024-03-09", "2024-03-10", "2024-03-11", "2024-03-12", "2024-11-02", "2024-11-03")
    rows = [f"{day} {hour:02}:10,{hour},{24 - hour}" for day in days for hour in (4, 9, 15, 23)]
    (tmp_path / "trips.csv").write_text("\n".join(["time,origin,destination", *rows]))
    trips = {"kind": "trips", "path": tmp_path / "trips.csv", "days": date}
    config = {k: v for k, v in TOWN.items() if k != "horizon"}
    row = taxisim.run(
        config | {"demand": trips | {"timezone": "America/New_York"}}
    ).runs.to_pylist()[0]
    hours = {"2024-03-10": 23, "2024-11-03": 25}.get(date, 24)
    assert (row["cost_vehicles"], row["paid_hours"]) == pytest.approx((240, 4 * hours))
    assert row["cost"] == pytest.approx(row["cost_per_day"])


def test_types_have_their_own_prices_and_batteries_pay_for_energy_and_plugs():
    own = {"vehicle_day": 90, "km": 0.5, "driver_hour": 30}
    bus = {"count": 1, "battery": "none", "prices": own}
    electric = {"fleet.battery": "40 kWh", "fleet.consumption": "15 kWh/100km"}
    charging = {"charging": {"sites": 1, "plugs": 2, "power": 50}}
    prices = {"prices.kwh": 0.25, "prices.plug_day": 15}
    row, activities = run({"fleet.types": {"bus": bus}} | electric | charging | prices)
    bus_km, km = (at_work(activities, type=name)[1] for name in ("bus", "taxi"))
    assert [row[f"cost_{part}"] for part in ("vehicles", "drivers", "plugs")] == [270, 2736, 30]
    assert row["cost_distance"] == pytest.approx(0.5 * bus_km + 0.2 * km)
    assert row["cost_energy"] == pytest.approx(0.25 * 0.15 * km)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"prices": {"currency": "EUR"}}, "at least one of vehicle_day"),
        ({"prices.km": -1}, "prices.km"),
        ({"network.spacing": None}, "prices.km.*needs lengths"),
        (
            {"prices.km": None, "fleet.types.bus": {"count": 1, "prices": {"km": 1}}},
            'prices.km is needed for the type "taxi"',
        ),
        ({"drivers": {"shortest": "9 h"}}, "drivers.shortest is over"),
        ({"drivers": {"break": "30 min"}}, "needs drivers.break_after"),
    ],
)
def test_prices_and_rules_that_make_no_sense_are_refused(settings, said):
    with pytest.raises(taxisim.InputError, match=said):
        taxisim.check(taxisim.load(TOWN, settings))


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"demand.profile": {"00:00": 0, "06:00": 1}}, "drivers are paid round the clock"),
        (
            {"fleet.size": None, "fleet.duties": NIGHT}
            | {"drivers": {"break": "30 min", "break_after": "4 h"}},
            "vehicle a from 20:00 has 4 h 30 min without a full break",
        ),
    ],
)
def test_a_run_warns_of_closed_hours_that_are_paid_and_of_illegal_duties(settings, said):
    assert said in run(settings)[0]["warnings"]


def test_run_and_its_page_say_whose_prices_they_are_and_what_is_left_out(tmp_path, capsys):
    prices = {"vehicle_day": 60, "currency": "<b>", "source": "the 2024 tender"}
    config = write(TOWN | {"prices": prices, "horizon": "6 h"}, str(tmp_path / "town.yaml"))
    printed = command(capsys, "run", config, "--out", tmp_path / "out").out
    assert "costs <b> 240 a day" in printed
    assert "leaves out distance and drivers" in printed
    assert "covers 25% of a day" in printed
    page = taxisim.write_report(tmp_path / "out").read_text("utf-8")
    assert "from the 2024 tender" in page
    assert "costs &lt;b&gt; 240 a day" in page


def test_compare_ranks_by_cost_where_the_smaller_fleet_is_dearer():
    busy = {"horizon": "2 h", "demand.rate": "200/h", "service": {"wait": 90, "share": 0.8}}
    config = taxisim.load(TOWN, busy | {"prices": {"vehicle_day": 1, "km": 1}})
    policies = {"roaming": {"policy.idle": "random_walk"}, "pooled": {"policy.idle": "random_walk"}}
    policies["pooled"] |= {"sharing.p_s": 1}
    rows = taxisim.compare(config, policies=policies, built_in=False, **QUICK)[
        "compare"
    ].to_pylist()
    assert rows[0]["policy"] == "config"
    assert rows[0]["n_service"] > min(row["n_service"] for row in rows)
    assert [row["cost_per_day"] for row in rows] == sorted(row["cost_per_day"] for row in rows)
    assert "are enough, but cost" in rows[0]["message"]


def test_size_and_find_nstar_give_the_cost_of_their_fleets():
    config = taxisim.load(TOWN, {"horizon": "3 h", "demand.rate": "200/h", "replicates": 2})
    row = answer(taxisim.size(config, **QUICK))
    assert row["vehicles_per_day"] == pytest.approx(60 * row["n_service"])
    assert row["drivers_per_day"] == pytest.approx(28 * 24 * row["n_service"])
    row = answer(taxisim.find_nstar(config, onset=False, **QUICK), "nstar")
    assert row["cost_per_day"] > (60 + 28 * 24) * row["n_star"]
    assert "a ride" in row["message"]


def test_the_prices_of_init_are_marked_as_made_up(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "roads.csv").write_text("source,target,time\n1,2,60\n2,1,60\n")
    (tmp_path / "trips.csv").write_text("time,origin,destination\n0,1,2\n500,2,1\n900,1,2\n")
    assert main(["init", "city", "--network", "roads.csv", "--trips", "trips.csv"]) == 0
    assert "made-up examples" in command(capsys, "run", "city.yaml", "--set", "replicates=1").out
    assert taxisim.load("city.yaml").scenario.prices.km is None
