"""`plan` from end to end, on small services."""

import json
from dataclasses import replace

import numpy as np
import pytest

import taxisim
from taxisim.analysis.plan import planner
from tests.cli.helpers import command, write
from tests.plan.cities import DRIVERLESS, VILLAGE, WHEELCHAIRS, duties_in, faults, village
from tests.service.cities import answer

pytestmark = pytest.mark.usefixtures("short_searches")

FORMULA = '=HYPERLINK("x","<b>$y$")'
WITH_BREAKS = {
    "drivers": {"shortest": "3 h", "longest": "4 h", "break": "30 min", "break_after": "2 h"},
    "riders.wheelchair_share": "15%",
    "service.areas": "80%",
    "fleet.types": {FORMULA: {"count": 1, "wheelchairs": 1}, "car": {"share": "100%"}},
}


def plan(settings=None, **options):
    return taxisim.plan(village(settings), jobs=1, **options)


def broken_rules(folder, rules, clock_at_zero):
    settings = {"output.activities": True, "replicates": 1, "seed": 77}
    activities = taxisim.run(taxisim.load(folder / "plan.yaml", settings))["activities"].to_pylist()
    return list(faults(duties_in(folder / "duties.csv"), activities, rules, clock_at_zero))


@pytest.fixture(scope="module")
def folder(tmp_path_factory, short_searches):
    return plan(WITH_BREAKS, out=tmp_path_factory.mktemp("plan")).folder


def test_every_duty_is_legal_and_every_break_is_taken(folder):
    assert all(duty["break_start"] for duty in duties_in(folder / "duties.csv"))
    assert broken_rules(folder, (3, 4, 0.5, 2), 6 * 3600) == []
    assert broken_rules(folder, (3, 4, 0.5, 2), 6.25 * 3600)
    assert broken_rules(folder, (3, 4, 0.5, 1), 6 * 3600)


def test_the_config_repeats_the_proof(folder):
    row, duties = answer(taxisim.open_results(folder), "plan"), duties_in(folder / "duties.csv")
    runs = taxisim.run(folder / row["config"], jobs=1).runs
    assert np.mean(runs["share_in_time"]) == pytest.approx(row["share_in_time"])
    assert np.mean(runs["cost"]) == pytest.approx(row["cost_per_day"])
    assert (row["vehicles"], row["duties"]) == (runs["fleet_size"][0].as_py(), len(duties))
    assert row["driver_hours"] == sum(d["times"][-1] - d["times"][0] for d in duties) / 3600
    assert row["worst_area_share"] > 0.8
    assert row["lower_bound"] < row["cost_per_day"] <= 1.01 * row["constant_cost_per_day"]


def test_the_search_uses_none_of_the_proofs_random_numbers(folder):
    trials = taxisim.open_results(folder)["trials"].to_pylist()
    search, proof = (
        {t["replicate"] for t in trials if t["stage"] == s} for s in ("search", "confirmation")
    )
    assert proof
    assert not search & proof


def test_a_types_name_stays_text_in_the_csv_and_on_the_page(folder):
    assert {duty["type"] for duty in duties_in(folder / "duties.csv")} <= {f"'{FORMULA}", "car"}
    page = taxisim.write_report(folder).read_text("utf-8")
    assert "<b>$y$" not in page
    order = ["Vehicles", "Drivers", "Cost of a ride", '"duties-1"', "What the answer rests on"]
    assert sorted(order, key=page.index) == order
    assert taxisim.replay(folder / "plan.yaml", out=folder / "replay.html")


def test_it_resumes_and_keeps_duties_that_were_edited(folder):
    before, path = taxisim.open_results(folder), folder / "duties.csv"
    answered, runs, written = before["plan"], len(before["trials"]), path.read_bytes()
    again = plan(WITH_BREAKS, out=folder)
    assert (again["plan"], len(again["trials"])) == (answered, runs)
    path.write_bytes(written + b"\r\n")
    with pytest.raises(taxisim.InputError, match=r"duties\.csv is in the way"):
        plan(WITH_BREAKS, out=folder)
    path.write_bytes(written)
    taxisim.run(village({"fleet.size": 2, "replicates": 1}), out=folder, overwrite=True)
    assert not path.exists()


def test_a_sweep_gives_the_price_of_the_promise(tmp_path, capfd):
    config = write(
        VILLAGE | {"sweep": {"service.wait": ["4 min", "10 min"]}}, str(tmp_path / "c.yaml")
    )
    said = command(capfd, "plan", config, "--json", "-j", 1, "--out", tmp_path / "out")
    short, long = json.loads(said.out)["points"]
    assert "Plan 4: " in said.err
    assert (short["service.wait"], short["status"], long["as_written"]) == (240, "found", True)
    assert short["cost_per_ride"] > long["cost_per_ride"]
    assert taxisim.load(tmp_path / "out" / short["config"]).scenario.service.wait == 240
    assert "The price of the promise" in taxisim.write_report(tmp_path / "out").read_text("utf-8")


def test_without_drivers_it_chooses_the_types_and_pays_no_wage(tmp_path):
    row = answer(plan(WHEELCHAIRS | {"drivers": None}, out=tmp_path), "plan")
    assert (row["duties"], row["driver_hours"], row["drivers_per_day"]) == (0, 0, None)
    assert "drive themselves, and prices.driver_hour is not used" in row["message"]
    assert row["wheelchair_share_in_time"] > 0.85
    runs = taxisim.run(tmp_path / "plan.yaml", jobs=1).runs
    assert np.mean(runs["cost"]) == pytest.approx(row["cost_per_day"])


def test_a_service_that_never_closes_has_duties_across_midnight(tmp_path):
    nights = {"demand.profile": {"03:00": 0.2, "21:00": 1.5}, "service.hours": None}
    rules = {"shortest": "6 h", "longest": "8 h", "break": "30 min", "break_after": "4 h"}
    plan(nights | {"horizon": "24 h", "drivers": rules | {"step": "2 h"}}, out=tmp_path)
    duties = duties_in(tmp_path / "duties.csv")
    assert any(duty["times"][-1] > 86_400 for duty in duties)
    assert len({duty["vehicle"] for duty in duties}) < len(duties)
    assert broken_rules(tmp_path, (6, 8, 0.5, 4), 6 * 3600) == []


def test_an_electric_fleet_gets_the_plugs_that_it_needs(tmp_path):
    electric = {
        "fleet.battery": "12 kWh",
        "fleet.consumption": "20 kWh/100km",
        "prices.plug_day": 15,
    }
    charging = {"sites": 3, "plugs": 20, "power": 50}
    row = answer(plan(DRIVERLESS | electric | {"charging": charging}, out=tmp_path), "plan")
    plugs = taxisim.load(tmp_path / "plan.yaml").scenario.charging.plugs
    assert 1 <= row["plugs"] == sum(plugs.values()) <= 3
    assert row["plugs_per_day"] == 15 * row["plugs"]
    assert row["energy_charged"] > 0.8 * row["energy_used"]


def test_days_are_held_out_for_the_proof(tmp_path):
    rng = np.random.default_rng(1)
    rows = [
        f"2024-03-0{day} {6 + second // 3600:02}:{second // 60 % 60:02},{a},{b}"
        for day in range(4, 9)
        for second in np.sort(rng.integers(0, 4 * 3600, 100 + 5 * day))
        for a, b in [rng.choice(25, 2, replace=False)]
    ]
    (tmp_path / "trips.csv").write_text("\n".join(["time,origin,destination", *rows]))
    config = {key: value for key, value in VILLAGE.items() if key not in ("horizon", "start_time")}
    demand = {"kind": "trips", "path": tmp_path / "trips.csv", "days": "all"}
    results = taxisim.plan(config | {"demand": demand}, jobs=1)
    days = results["plan_days"].to_pylist()
    searched = {row["day"] for row in results["trials"].to_pylist() if row["stage"] == "search"}
    assert searched == {day["day"] for day in days if day["searched"]}
    assert (len(searched), len(days)) == (3, 5)
    assert all(day["keeps_promise"] and day["share_in_time"] >= 0.85 for day in days)


def test_a_plan_that_fails_its_proof_is_mended_and_proved_on_newer_seeds(monkeypatch):
    proofs, prove = [], planner.prove

    def failing_once(*arguments):
        proofs.append(found := prove(*arguments))
        return (
            found if proofs[1:] else replace(found, strains=2 * np.sign(found.strains), holds=False)
        )

    monkeypatch.setattr(planner, "prove", failing_once)
    row = answer(plan(), "plan")
    assert len({proof.trials[0].seed for proof in proofs}) == len(proofs) > 1
    assert proofs[-1].strains[0] < proofs[0].strains[0]
    assert "failed such a proof" in row["message"]


def test_every_hour_is_kept_by_duties_that_outlast_closing_time():
    results = plan({"service.share": "97%", "demand.rate": "60/h"}, every="1 h")
    assert min(results["plan_hours"]["share_in_time"].to_pylist()) >= 0.97
    assert "after closing, to finish the last rides" in answer(results, "plan")["message"]


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"service.share": "99.8%", "drivers.past_closing": 0}, "Every duty ends by closing time"),
        (DRIVERLESS | {"policy": {"dispatch": "batch", "batch": {"window": "30 min"}}}, "batch"),
    ],
)
def test_it_says_why_no_plan_keeps_the_promise(settings, said, tmp_path):
    row = answer(plan(settings, out=tmp_path), "plan")
    assert (row["status"], row["vehicles"], row["config"]) == ("no_fleet", None, None)
    assert "of all riders are in time" in row["message"]
    assert said in row["message"]
    assert "No plan picks up" in taxisim.write_report(tmp_path).read_text("utf-8")


def test_it_keeps_to_the_largest_fleet_and_to_the_types_that_make_up_the_fleet():
    row = answer(plan(max_fleet=2), "plan")
    assert "Even with 2 vehicles" in row["message"]
    assert "--max-fleet" in row["message"]
    dear = {"fleet.size": 2, "fleet.types.bus": {"count": 2, "prices": {"vehicle_day": 99}}}
    row = answer(plan(DRIVERLESS | dear), "plan")
    assert row["by_type"] == f"bus: {row['vehicles']}"


def test_a_budget_that_ends_at_once_still_gives_a_proven_plan_or_says_so():
    results = plan({"service.share": "50%"}, budget="0.01 s")
    assert len(results["trials"]) <= 16
    assert "Raise --budget" in answer(results, "plan")["message"]


def test_a_part_of_a_day_is_planned_as_the_whole_service(tmp_path):
    row = answer(plan({"service.hours": None}, out=tmp_path), "plan")
    assert "the runs cover only 06:00 to 10:00" in row["message"]
    assert row["vehicles_per_day"] == 40 * row["vehicles"]
    assert row["drivers_per_day"] == pytest.approx(28 * row["driver_hours"])


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"prices": None}, "needs your prices"),
        ({"prices.driver_hour": None}, "driver_hour.*needed"),
        ({"service.share": 1}, "no rider is ever late"),
        ({"horizon": "30 days"}, "is for a day"),
        ({"drivers": {"shortest": "7 h"}}, "longer than the 5 h"),
        ({"drivers": {"shortest": "61 min", "longest": "62 min"}}, "allows no duty"),
    ],
)
def test_what_cannot_be_planned_is_refused(settings, said):
    with pytest.raises(taxisim.InputError, match=said):
        plan(settings)
