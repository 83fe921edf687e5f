"""Promises, insertion and bookings in advance, on a street where runs can be worked out by hand."""

import pytest

import taxisim
from taxisim.agents import engine
from taxisim.agents.run.simulation import Simulation
from taxisim.model.activities import OFF_DUTY
from tests.agents.cities import records_of
from tests.agents.street import rides, street

INSERTION = {"policy.dispatch": "insertion"}
POOLED = INSERTION | {"sharing.p_s": 1}
REFUSED = (None, None, None)


def summary(config):
    return taxisim.run(config).runs.to_pylist()[0]


@pytest.mark.parametrize("dispatch", ["booking", "batch", "insertion", "reassignment"])
def test_a_rider_out_of_reach_is_refused(tmp_path, dispatch):
    settings = {"policy.dispatch": dispatch, "riders.max_wait": 45}
    config = street(tmp_path, [(0, 9, 8), (1, 2, 3)], [0], settings)
    assert [ride[0] for ride in rides(config)] == [None, 0]
    row = summary(config)
    assert (row["refused"], row["abandoned"], row["share_in_time"]) == (1, 1, 0.5)


def test_giving_up_is_not_being_refused(tmp_path):
    config = street(tmp_path, [(0, 9, 8)], [0], {"riders.max_wait": 45, "riders.patience": 10})
    assert (summary(config)["refused"], summary(config)["abandoned"]) == (0, 1)


def test_a_rider_who_does_not_share_is_queued_behind_the_last_dropoff(tmp_path):
    trips, starts = [(0, 5, 8), (1, 8, 9)], [5, 0]
    assert rides(street(tmp_path, trips, starts))[1] == (1, 81, 91)
    assert rides(street(tmp_path, trips, starts, INSERTION))[1] == (0, 30, 40)


def test_both_stops_go_between_those_of_others(tmp_path):
    config = street(tmp_path, [(0, 2, 9), (1, 4, 6)], [0], POOLED)
    assert rides(config) == [(0, 20, 90), (0, 40, 60)]
    row = summary(config)
    assert (row["driving_time"], row["empty_driving_time"]) == (90, 20)
    assert row["driving_saved"] == 0
    assert row["riders_per_taxi_hour"] == 2 / 400 * 3600


@pytest.mark.parametrize(("weight", "taxi"), [(0, 0), (5, 1)])
def test_the_weight_trades_taxi_time_for_rider_time(tmp_path, weight, taxi):
    settings = POOLED | {"policy.insertion.rider_weight": weight}
    assert rides(street(tmp_path, [(0, 0, 9), (1, 6, 8)], [0, 5], settings))[1][0] == taxi


@pytest.mark.parametrize(
    ("share", "expected"), [(False, [(10, 60), (20, 70)]), (True, [(10, 50)] * 2)]
)
def test_riders_at_one_node_can_share_a_stop(tmp_path, share, expected):
    halts = {"riders.boarding_time": 10, "riders.alighting_time": 10, "riders.share_stops": share}
    found = rides(street(tmp_path, [(0, 1, 4), (0, 1, 4)], [0], POOLED | halts))
    assert sorted(ride[1] for ride in found) == [ride[0] for ride in expected]
    assert sorted(ride[2] for ride in found) == [ride[1] for ride in expected]


def test_reassignment_makes_room_for_one_who_would_be_refused(tmp_path):
    trips, starts, promise = [(0, 4, 3), (1, 8, 9)], [1, 5], {"riders.max_wait": 50}
    assert rides(street(tmp_path, trips, starts, INSERTION | promise)) == [(1, 10, 20), REFUSED]
    moved = street(tmp_path, trips, starts, promise | {"policy.dispatch": "reassignment"})
    assert rides(moved) == [(0, 31, 41), (1, 50, 60)]


@pytest.mark.parametrize("dispatch", ["booking", "insertion"])
def test_a_booking_in_advance_binds_its_taxi_only_for_the_notice(tmp_path, dispatch):
    settings = {"policy.dispatch": dispatch, "policy.notice": 60}
    trips = [(0, 3, 4, 300), (10, 0, 1, 10)]
    config = street(tmp_path, trips, [0], settings, columns=",earliest_pickup_time")
    config = taxisim.load(config, {"demand.start": 0})
    requests = taxisim.run(config).requests.select(["request_time", "booking_time", "pickup_time"])
    assert [tuple(row.values()) for row in requests.to_pylist()] == [(10, 10, 10), (300, 240, 300)]
    assert summary(config)["mean_wait"] == 0


def test_slower_roads_break_a_promise(tmp_path):
    pairs = [(a, b) for node in range(9) for a, b in [(node, node + 1), (node + 1, node)]]
    edges = [(a, b, 10, *[20] * 23) for a, b in pairs]
    hours = "_0" + "".join(f",travel_time_{hour}" for hour in range(1, 24))
    settings = INSERTION | {"riders.max_wait": 60, "start_time": "00:59:40"}
    config = street(tmp_path, [(0, 5, 6)], [0], settings, edges=edges, edge_columns=hours)
    assert rides(config) == [(0, 80, 100)]
    assert summary(config)["broken_promises"] == 1


@pytest.mark.parametrize(("max_detour", "second"), [(10, (0, 70, 80)), (61, (0, 10, 80))])
def test_a_rider_sits_through_an_alighting_only_within_the_detour_limit(
    tmp_path, max_detour, second
):
    settings = {"riders.alighting_time": 60, "riders.share_stops": True, "riders.max_wait": 300}
    settings |= POOLED | {"sharing.max_detour": max_detour}
    assert rides(street(tmp_path, [(0, 0, 1), (1, 1, 2)], [0], settings)) == [(0, 0, 10), second]


def test_insertion_plans_around_a_stop_that_has_no_request(tmp_path):
    """The taxi has to stand at node 4 for 100 s from 50 s on. Only the first ride fits before."""
    scenario = street(tmp_path, [(0, 1, 3), (1, 5, 6)], [0], INSERTION).scenario
    run = Simulation(engine.load(scenario), scenario, 0)
    stop = run.world.fleet.stops[0, 0]
    stop["kind"], stop["slot"], stop["activity"] = 2, -1, OFF_DUTY
    stop["node"], stop["opens"], stop["closes"], stop["duration"] = 4, 50, 50, 100
    run.world.fleet.stop_count[0] = 1
    run.run(lambda done: None)
    assert records_of(run)[["pickup", "dropoff"]].tolist() == [(10, 30), (160, 170)]
    assert run.world.tally.taxi_steps[OFF_DUTY] == 20


def test_a_controllers_long_list_of_stops_survives_reassignment(tmp_path):
    class AllInOne:
        interval = 20

        def decide(self, city):
            new = [taxisim.Stop(r, kind) for r in city.riders().id for kind in (True, False)]
            return [taxisim.SetStops(0, city.stops(0) + new)]

    settings = {"policy.dispatch": "reassignment", "policy.insertion.max_bookings": 1}
    trips = [(time, time % 9, time % 9 + 1) for time in range(12)]
    done = rides(street(tmp_path, trips, [0, 9], settings | {"horizon": 3000}), controller=AllInOne)
    assert [dropoff - pickup for _, pickup, dropoff in done] == [10] * 12


@pytest.mark.parametrize(("candidates", "taxi"), [(None, 1), (1, 0)])
def test_few_candidates_miss_a_far_taxi_that_passes_by(tmp_path, candidates, taxi):
    settings = {"policy.dispatch": "insertion", "sharing.p_s": 1, "fleet.max_parties": 4}
    settings |= {"policy.insertion.candidates": candidates}
    config = street(tmp_path, [(0, 0, 9), (1, 3, 9)], [3, 0], settings)
    assert rides(config)[1][0] == taxi


def test_few_candidates_go_further_for_a_rider_who_fits_into_none(tmp_path):
    settings = {"policy.dispatch": "insertion", "policy.insertion.candidates": 1}
    config = street(tmp_path, [(0, 4, 9), (0, 4, 0)], [4, 0], settings | {"riders.max_wait": 40})
    assert [ride[0] for ride in rides(config)] == [0, 1]
