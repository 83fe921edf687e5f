"""What is learned, against exact answers and on runs that it has not seen."""

import numpy as np
import pyarrow.parquet as pq
import pytest

import taxisim
from taxisim.agents import engine
from taxisim.agents.learning.compiled.sweep import settle
from tests.agents.cities import records_of, simulate
from tests.learning.towns import HAILING, OVERLOADED, mean, recorded, using


def test_a_slot_is_settled_as_by_linear_algebra():
    rng, places = np.random.default_rng(0), 6
    first, head = np.arange(0, 13, 2, dtype=np.int32), rng.integers(places, size=12, dtype=np.int32)
    later, leaves, earns, drives = (rng.random(count) for count in (places, places, places, 12))
    matrix = np.diag(leaves + 1 / 5 + drives.reshape(places, 2).sum(axis=1))
    np.subtract.at(matrix, (np.arange(12) // 2, head), drives)
    settle(worth := np.zeros(places), later, 5.0, leaves, earns, first, head, drives)
    assert worth == pytest.approx(np.linalg.solve(matrix, earns + later / 5), rel=2e-3)


def test_hailing_taxis_learn_where_to_look_and_do_not_crowd(tmp_path):
    learned = taxisim.learn(HAILING, out=tmp_path / "v.parquet", rounds=10, jobs=1)
    assert learned.curve["round"].to_pylist() == list(range(11))
    config = using(HAILING, learned.path)
    crowding = taxisim.load(HAILING, {"policy.idle": "value", "policy.value.sharpness": 100})
    assert mean(config) > max(mean(HAILING), mean(crowding)) + 0.1
    assert not any(taxisim.run(config, jobs=1).runs["foresight"].to_pylist())


def test_a_taxi_is_worth_nothing_where_the_others_serve_everyone():
    config = taxisim.load(OVERLOADED, {"fleet.size": 400, "riders.max_wait": 300, "horizon": 1800})
    learned = taxisim.learn(config, rounds=1, jobs=1)
    assert not learned.values["value"].to_numpy().any()
    assert "hardly any rider" in learned.message


def test_selecting_riders_serves_more_and_says_who_pays(tmp_path):
    selecting = taxisim.load(OVERLOADED, {"policy.select_riders": True})
    learned = taxisim.learn(selecting, out=tmp_path / "v.parquet", rounds=6, jobs=1)
    results = taxisim.run(using(selecting, learned.path), out=tmp_path / "results", jobs=1)
    assert np.mean(results.runs["picked_up"].to_numpy()) > 1.1 * mean(OVERLOADED, "picked_up")
    short, long = results["trip_lengths"]["share_in_time"].to_pylist()[:2]
    assert short > 1.5 * long
    page = taxisim.write_report(results).read_text("utf-8")
    for said in (learned.message, page):
        assert "hours by the direct route" in said
        assert "under 2 min" in said
    assert 'data-taxisim-figure="values-map"' in page


def test_riders_hours_are_those_of_the_requests():
    results = taxisim.run(taxisim.load(OVERLOADED, {"output.requests": True, "replicates": 1}))
    served = [row for row in results.requests.to_pylist() if row["pickup_time"] is not None]
    seconds = sum(min(row["direct_time"], 7200 - row["pickup_time"]) for row in served)
    assert results.runs["rider_hours"][0].as_py() == pytest.approx(seconds / 3600)


@pytest.mark.parametrize("dispatch", ["hailing", "booking"])
def test_it_repeats_with_its_seed_on_any_cores(tmp_path, dispatch):
    config = taxisim.load(recorded(tmp_path), {"policy.dispatch": dispatch})
    one, two = (
        taxisim.learn(config, out=tmp_path / f"{jobs}.parquet", rounds=2, jobs=jobs).path
        for jobs in (1, 2)
    )
    assert one.read_bytes() == two.read_bytes()
    other = taxisim.learn(taxisim.load(config, {"seed": 2}), rounds=2, jobs=1)
    assert other.values["value"] != pq.read_table(one)["value"]


@pytest.mark.parametrize("dispatch", ["hailing", "batch", "insertion", "reassignment"])
def test_a_run_does_not_depend_on_its_stretches(tmp_path, dispatch):
    config = taxisim.load(recorded(tmp_path, days=[4]), {"policy.dispatch": dispatch})
    path = taxisim.learn(config, out=tmp_path / "v.parquet", rounds=1, jobs=1).path
    changes = {"demand.days": "2024-03-04", "output.requests": True}
    inputs = engine.load(scenario := using(config, path, changes).scenario)
    scenario = engine.settle(inputs, scenario)
    whole, cut = (records_of(simulate(inputs, scenario, chunk)) for chunk in (None, 37))
    assert whole[["taxi", "pickup"]].tolist() == cut[["taxi", "pickup"]].tolist()


def test_without_a_fleet_it_learns_for_that_of_the_promise(tmp_path):
    config = {key: value for key, value in recorded(tmp_path, days=[4]).items() if key != "fleet"}
    learned = taxisim.learn(config | {"service": {"wait": 60, "share": 0.8}}, rounds=1, jobs=1)
    assert learned.curve["share_in_time"][0].as_py() == pytest.approx(0.8, abs=0.07)
