"""The search, against the critical sizes of an independent implementation and closed forms."""

import itertools
import math

import pytest

import taxisim
from tests.agents.street import street
from tests.cities import lattice, weighted_lattice

SHORT = {"horizon": 10_000}


def point(config, **options):
    (row,) = taxisim.find_nstar(config, **{"budget": "inf", **options}).nstar.to_pylist()
    return row


@pytest.mark.parametrize(
    ("config", "n_star"),
    [
        (lattice(20, 0.5, SHORT), 32.3),
        (lattice(20, 1, SHORT), 63.4),
        (weighted_lattice(SHORT), 63.5),
    ],
)
def test_booking_on_the_small_lattice(config, n_star):
    row = point(config, onset=False)
    assert row["n_star"] == pytest.approx(n_star, rel=0.015)
    assert row["n_star_low"] < row["n_star"] < row["n_star_high"] <= row["n_star"] + 1
    assert (row["status"], row["stopped_by"]) == ("found", "precision")
    assert row["bound_floor"] < row["n_star"] < row["bound_booking"]


def test_n_star_is_not_the_onset():
    results = taxisim.find_nstar(lattice(100, 1, SHORT), budget="inf")
    (row,) = results.nstar.to_pylist()
    assert row["n_star"] == pytest.approx(281.2, rel=0.015)
    assert row["n_onset"] == pytest.approx(228, abs=5 + row["n_onset_high"] - row["n_onset"])
    assert "do not recover from a backlog" in row["message"]
    fleets = [f for f in results["fleets"].to_pylist() if f["start"] == "empty"]
    phases = {(f["phase"], f["growth_exponent"]) for f in fleets}
    assert phases >= {("oversaturated", 1), ("metastable", 0), ("undersaturated", 0)}


def test_a_tighter_precision_narrows_the_interval():
    config = lattice(20, 10, {"horizon": 100, "replicates": 1})
    row = point(config, precision="0.4%", onset=False)
    assert row["n_star_high"] - row["n_star"] <= 0.004 * row["n_star"]


def starved_corner(folder):
    """One rider in 200 waits at the far end of a long spur, which walking taxis seldom reach."""
    edges = [(a, b, 2) for a in range(6) for b in range(6) if a != b]
    edges += [
        (5, 6, 2),
        (6, 7, 2),
        (7, 8, 2),
        *((spur, hub, 2) for spur in (6, 7, 8) for hub in range(6)),
    ]
    weights = [*((node, 33, 1) for node in range(6)), (8, 1, 0)]
    for name, header, rows in [
        ("e", "source,target,travel_time", edges),
        ("w", "id,origin,destination", weights),
    ]:
        (folder / f"{name}.csv").write_text(
            "\n".join([header, *(",".join(map(str, row)) for row in rows)])
        )
    return {
        "network": {"kind": "file", "path": folder / "e.csv"},
        "demand": {"kind": "weighted", "path": folder / "w.csv", "rate": 2},
        "policy": {"dispatch": "hailing"},
        "horizon": 1000,
    }


def test_a_node_that_hardly_shows_in_the_total_sets_n_star(tmp_path):
    row = point(starved_corner(tmp_path), precision="15%", onset=False)
    assert row["bound_hailing"] > 5 * row["bound_busy"]
    assert row["n_star_low"] <= row["bound_hailing"] <= row["n_star_high"]


def test_taxis_that_stand_still_out_of_range_have_no_finite_n_star():
    config = weighted_lattice({"policy.idle": "stay", "policy.booking_range": 5, **SHORT})
    row = point(config, max_fleet=500, onset=False)
    assert (row["status"], row["n_star"]) == ("no_finite_n_star", None)
    assert row["message"].startswith("No finite N* up to 500 taxis")


def test_riders_who_give_up_leave_no_n_star():
    row = point(lattice(20, 0.5, {"riders.patience": 60, **SHORT}), target_wait=15)
    assert (row["status"], row["n_star"], row["n_onset"]) == ("no_n_star", None, None)
    assert row["n_target"] is not None


def test_no_number_is_given_without_time_to_find_one():
    row = point(lattice(20, 0.5), budget=1e-9)
    assert (row["status"], row["stopped_by"], row["n_star"]) == (
        "horizon_too_short",
        "budget",
        None,
    )


def test_one_taxi_can_be_more_than_enough():
    row = point(lattice(20, 0.005, SHORT))
    assert row["n_star"] == pytest.approx(row["bound_booking"], rel=0.03)


@pytest.mark.parametrize(("wait", "way"), [("8 s", "policy"), ("5min", "taxis")])
def test_the_target_fleet_is_the_first_to_meet_it(wait, way):
    row = point(lattice(20, 0.5, SHORT), target_wait=wait, onset=False)
    sizes = [int(row["n_target"]) - 1, int(row["n_target"])]
    runs = taxisim.sweep(lattice(20, 0.5, {"sweep.fleet.size": sizes, **SHORT})).runs
    before, at = taxisim.summarise(runs, [])["mean_wait"].to_pylist()
    assert before > row["target_wait"] >= at
    assert row["n_target_low"] <= row["n_target"] <= row["n_target_high"]
    assert row["way_to_target"] == way


def test_replayed_trips_are_repeated(tmp_path):
    """Ten trips of 50 s in a window of 100 s, each 50 s from the last one's end: 10 taxis."""
    (tmp_path / "e.csv").write_text("source,target,travel_time\n0,1,50\n1,0,50\n")
    times = [*range(9), 90]
    (tmp_path / "t.csv").write_text(
        "time,origin,destination\n" + "".join(f"{t},0,1\n" for t in times)
    )
    config = {
        "network": {"kind": "file", "path": tmp_path / "e.csv"},
        "demand": {"kind": "trips", "path": tmp_path / "t.csv"},
    }
    row = point(config)
    assert row["n_star"] == pytest.approx(10, abs=0.05)
    assert (row["horizon"], "repeated end to end" in row["message"]) == (100, True)


def test_the_boundary_along_an_axis_is_stored_and_read_back(tmp_path):
    sweep = {"sweep.sharing.p_s": [0, 0.5, 1], "sweep.fleet.size": [5, 6], "sharing.max_detour": 20}
    found = taxisim.find_nstar(
        lattice(20, 0.5, SHORT | sweep), budget="inf", onset=False, out=tmp_path
    )
    rows = found.nstar.to_pylist()
    assert [row["sharing.p_s"] for row in rows] == [0, 0.5, 1]
    assert all(b["n_star_high"] < a["n_star_low"] for a, b in itertools.pairwise(rows))
    assert taxisim.find_nstar(tmp_path).nstar == found.nstar


def test_a_controller_gets_its_n_star():
    settings = {"policy.dispatch": "batch", "policy.batch.window": 20, "horizon": 200}
    row = point(lattice(10, 4, settings), precision="20%", onset=False, jobs=1)
    assert row["bound_floor"] < row["n_star"] < 2 * row["bound_floor"]


@pytest.mark.parametrize(
    "options",
    [
        {"precision": 0},
        {"precision": "lots"},
        {"budget": "soon"},
        {"target_wait": math.inf},
        {"max_fleet": 0},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(taxisim.InputError, match=next(iter(options))):
        taxisim.find_nstar(lattice(20, 0.5), **options)


def test_a_repeated_window_keeps_the_travel_times_of_its_hours(tmp_path):
    """A trip every 10 s, there and back in 2 x 50 s, three times as slow from 08:00 to 09:00."""
    settings = {"start_time": "08:00", "network.time_factors": {"08:00": 3, "09:00": 1}}
    config = street(tmp_path, [(time, 0, 5) for time in range(0, 3600, 10)], [0], settings)
    assert point(config, onset=False)["n_star"] == pytest.approx(30, abs=0.3)
