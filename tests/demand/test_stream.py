import numpy as np
import pytest
from scipy import stats

from tests.demand.helpers import (
    assert_follows,
    assert_is_poisson,
    demand_of,
    rows_of,
    stream_of,
    taken,
)

THREE = "time,origin,destination,party\n0,0,1,1\n0.3,2,3,2\n7,4,5,3\n"
PROFILE = {"06:00": 3, "12:00": 0, "18:00": 1}


@pytest.fixture(params=["uniform", "profile", "limited", "repeat", "thinned", "more", "resampled"])
def demand(request, trips):
    drawn = {"uniform": {}, "profile": {"profile": {"00:01": 0, "00:02": 2}}}
    drawn["limited"] = {"min_trip": 0.3}
    if request.param in drawn:
        return demand_of(kind="uniform", rate=3, **drawn[request.param])
    keys = {"thinned": {"scale": 0.5}, "more": {"scale": 2.5}, "resampled": {"rate": 2}}
    return trips(THREE, repeat=True, end=10, **keys.get(request.param, {}))


def test_requests_do_not_depend_on_how_time_is_cut(demand):
    whole = stream_of(demand, time_step=0.1).take(3000)
    assert len(whole) > 20
    assert (np.diff(whole.step) >= 0).all()
    assert whole.step.dtype == whole.origin.dtype == whole.destination.dtype == np.int32
    for ends in (range(3001), [7, 7, 3, 1999, 3000]):
        stream = stream_of(demand, time_step=0.1)
        stream.sample(5)
        assert rows_of(taken(stream, ends)) == rows_of(whole)


def test_the_stated_rate_is_the_long_run_rate(demand):
    assert_is_poisson(len(stream_of(demand, time_step=0.1).take(864_000)), demand.rate * 86_400)


def test_a_factor_holds_from_its_call_on(demand):
    stream = stream_of(demand, time_step=0.1)
    for day, factor in enumerate([1, 0.25, 0, 1.5, 1]):
        requests = stream.take(864_000 * (day + 1), factor)
        assert_is_poisson(len(requests), demand.rate * 86_400 * factor)
        assert (requests.step // 864_000 == day).all()


def test_counts_in_a_step_are_poisson():
    steps = stream_of(demand_of(kind="uniform", rate=4), time_step=0.5).take(50_000).step
    counts = np.minimum(np.bincount(steps, minlength=50_000), 7)
    assert_follows(np.bincount(counts), [*stats.poisson.pmf(range(7), 2), stats.poisson.sf(6, 2)])


def test_replicates_differ():
    demand = demand_of(kind="uniform", rate=1)
    first, second = (rows_of(stream_of(demand, replicate=k).take(50)) for k in (0, 1))
    assert first != second


def test_the_profile_follows_the_clock_past_midnight():
    demand = demand_of(kind="uniform", rate=0.2, profile=PROFILE)
    assert (demand.rate, demand.period) == (pytest.approx(0.25), 86_400)
    steps = stream_of(demand, time_step=60, start_time=9 * 3600).take(2 * 1440).step
    assert_follows(np.bincount((steps // 60 + 9) % 24), np.repeat([1, 3, 0, 1], 6))
    assert_is_poisson(len(steps), 2 * 86_400 * 0.25)


def test_trips_are_replayed_once_or_end_to_end(trips):
    once = stream_of(trips(THREE, end=10), time_step=0.1).take(1000)
    assert rows_of(once) == [[0, 0, 1], [3, 2, 3], [70, 4, 5]]
    again = stream_of(trips(THREE, end=10, repeat=True)).take(21)
    assert again.step.tolist() == [0, 0, 7, 10, 10, 17, 20, 20]
    assert again.party.tolist() == [1, 2, 3, 1, 2, 3, 1, 2]
    assert again.shares is None


def test_extra_copies_take_the_places_of_trips_near_in_time(trips):
    requests = stream_of(trips(THREE + "5000,6,7,4\n", scale=200)).take(6000)
    assert requests.step.tolist() == [0] * 400 + [7] * 200 + [5000] * 200
    assert_follows(np.bincount(requests.origin[:600], minlength=7), [1, 0, 1, 0, 1, 0, 0])
    assert set(requests.origin[600:]) == {6}
    assert (requests.party == requests.origin // 2 + 1).all()


def test_thinner_demand_is_part_of_thicker(timed):
    few, more = (stream_of(timed(range(500), scale=s)).take(500).step for s in (0.2, 0.6))
    assert set(few) < set(more)


def test_resampled_trips_keep_their_own_columns(trips):
    demand = trips(THREE, rate=5)
    assert (demand.rate, demand.window, demand.largest_party) == (5, None, 3)
    requests = stream_of(demand).take(1000)
    assert_follows(np.bincount(requests.party), [0, 1, 1, 1])
    assert (requests.party == requests.origin // 2 + 1).all()
