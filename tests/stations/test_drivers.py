"""The observed policy from records with real records' faults, beside the policy that made them."""

import functools

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import taxisim
from taxisim.stations import engine
from tests.stations.examples import KNOWN_POLICY, column, config, inputs_of, one_run
from tests.theory.cities import ring_city, write


@functools.cache
def fleet(size=150, horizon=3e5):
    """Its true n_min, and its trips by taxi and time."""
    policy = {"redistribution": "matrix", "matrix": KNOWN_POLICY}
    keys = {"fleet": {"size": size}, "horizon": horizon, "output": {"requests": True}}
    inputs, outcome = one_run(policy=policy, **keys)
    trips = outcome.tables["requests"].drop_null()
    trips = trips.sort_by([("taxi", "ascending"), ("pickup_time", "ascending")])
    names = ("taxi", "pickup_time", "dropoff_time", "origin", "destination")
    return inputs.n_min, {name: trips[name].to_numpy() for name in names}


def learned(folder, trips, **policy):
    pq.write_table(pa.table(trips), folder / "trips.parquet")
    policy |= {"redistribution": "observed", "trips": folder / "trips.parquet"}
    return inputs_of(config(policy=policy))


def rounded(trips, slot):
    shift = np.round(trips["pickup_time"] / slot) * slot - trips["pickup_time"]
    return trips | {name: trips[name] + shift for name in ("pickup_time", "dropoff_time")}


def test_shifts_that_start_at_one_station_do_not_starve_it(tmp_path):
    n_min, trips = fleet()
    hidden = (trips["origin"] == 1) & (np.random.default_rng(0).random(len(trips["taxi"])) < 0.8)
    shift = np.cumsum(hidden | (np.diff(trips["taxi"], prepend=-1) > 0))
    assert learned(tmp_path, trips | {"taxi": shift}).n_min == pytest.approx(n_min, rel=0.05)


def test_rounded_times_keep_the_short_gaps(tmp_path):
    n_min, trips = fleet()
    found = learned(tmp_path, rounded(trips, 300))
    assert found.notes.facts["observed_gaps"] > 0.99 * len(trips["taxi"])
    assert found.n_min == pytest.approx(n_min, rel=0.05)


def test_a_long_wait_where_taxis_queue_is_no_break(tmp_path):
    """Taxis wait 90 min at station 1, and 5 min at station 2, but for one break of 90 min each."""
    origin, wait = np.tile([2, 1, 2, 1, 2, 2], 30), np.tile([0, 90, 5, 90, 5, 90], 30)
    pickup = np.cumsum(60 * wait + 181)
    trips = {"taxi": np.arange(180) // 6, "pickup_time": pickup, "dropoff_time": pickup + 181}
    found = learned(tmp_path, trips | {"origin": origin, "destination": np.roll(origin, -1)})
    assert found.notes.facts["observed_gaps"] == 4 * 30
    assert any("is higher: 4 h at station 1." in line for line in found.notes.details)


def test_the_interval_holds_the_true_fleet_and_narrows_with_more_records(tmp_path):
    widths = []
    for horizon in (1e4, 3e5):
        n_min, trips = fleet(horizon=horizon)
        low, high = learned(tmp_path, trips).interval
        assert low <= n_min <= high
        widths.append(high - low)
    assert widths[0] > 2 * widths[1]


def test_the_interval_is_printed_and_stored_for_the_observed_policy_alone(tmp_path):
    pq.write_table(pa.table(fleet(horizon=1e4)[1]), tmp_path / "trips.parquet")
    keys = {"policy": {"redistribution": "observed", "trips": tmp_path / "trips.parquet"}}
    sweep = {"sweep": {"policy.redistribution": ["observed", "hm"]}, "horizon": 600}
    runs = taxisim.sweep(config(**keys, **sweep, replicates=1), jobs=1).runs
    runs = runs.sort_by([("policy.redistribution", "descending")])
    low, n_min, high = (column(runs, name) for name in ("n_min_from", "n_min", "n_min_to"))
    assert low[0] < n_min[0] < high[0]
    assert len(taxisim.summarise(runs, ["policy.redistribution"])) == 2
    assert np.isnan([low[1], high[1]]).all()
    said = f"{n_min[0]:.0f} taxis (95% interval {low[0]:.0f} to {high[0]:.0f})"
    assert said in " ".join(taxisim.check(config(**keys)).summary)


def every_tenth(trips):
    return {name: values[::10] for name, values in trips.items()}


@pytest.mark.parametrize(
    ("spoil", "warning"),
    [
        (every_tenth, "only a sample of each taxi's trips"),
        (lambda trips: rounded(trips, 3600), "Times are rounded to 1 h"),
        (lambda trips: trips | {"taxi": trips["taxi"] // 50}, "many pick-ups follow no gap"),
        (lambda trips: {k: v[trips["taxi"] < 5] for k, v in trips.items()}, "only 5 taxis"),
        (lambda trips: {k: v[:25] for k, v in trips.items()}, "n_min is set by station"),
    ],
)
def test_records_that_cannot_carry_the_estimate_get_a_warning(tmp_path, spoil, warning):
    assert warning in " ".join(learned(tmp_path, spoil(fleet(250)[1])).notes.warnings)


def test_a_dropped_trip_is_no_part_of_a_gap(tmp_path):
    """Each taxi has four gaps of 40 s, and a trip from a node to itself."""
    day = [(0, 0, 5), (60, 5, 0), (120, 0, 0), (180, 0, 5), (240, 5, 0), (300, 0, 5)]
    day += [(360, 5, 0)]
    rows = [(k, 7 * k + t, 7 * k + t + 20, *ends) for k in range(30) for t, *ends in day]
    trips = write(tmp_path / "t.csv", "vehicle,pickup_time,dropoff_time,origin,destination", rows)
    inputs = inputs_of(
        ring_city(tmp_path)[0]
        | config(stations={"kind": "clusters", "count": 2, "times": "recorded"}, time_step=1)
        | {"demand": {"kind": "trips", "path": trips}, "policy": {"redistribution": "observed"}}
    )
    assert inputs.notes.facts["observed_gaps"] == 120
    assert inputs.notes.facts["recorded_share_occupied"] == pytest.approx(20 / 60, rel=0.01)


def test_records_whose_hours_differ_get_a_warning(tmp_path):
    times = np.sort(4 * 3600 * np.sqrt(np.random.default_rng(0).random(1000)))
    rows = [(k % 50, round(t), round(t) + 20, 0, 5) for k, t in enumerate(times)]
    trips = write(tmp_path / "t.csv", "vehicle,pickup_time,dropoff_time,origin,destination", rows)
    keys = config(stations={"kind": "clusters", "count": 2}, policy={"redistribution": "observed"})
    inputs = inputs_of(ring_city(tmp_path)[0] | keys | {"demand": {"kind": "trips", "path": trips}})
    assert "those of an average hour" in " ".join(inputs.notes.warnings)


def test_n_star_says_that_its_interval_leaves_out_the_records_error(tmp_path):
    inputs = learned(tmp_path, fleet(horizon=1e4)[1])
    caveat = engine.steady_state(inputs, taxisim.load(config()).scenario).caveat
    assert "The records allow {} to {} taxis".format(*inputs.interval) in caveat
