"""`sharing.max_delay`: the wait and the detour together."""

import pytest
from hypothesis import given, settings

import taxisim
from taxisim.agents.kernel import state
from tests.agents.cities import cities, one_of, records_of, simulate
from tests.agents.street import rides, street

DISPATCHERS = ["booking", "hailing", "batch", "insertion", "reassignment"]


@settings(max_examples=150)
@given(cities(nodes=(3, 30), plain=True, dispatch=DISPATCHERS), one_of(3, 8, 20))
def test_no_rider_is_delayed_by_more(city, delay):
    inputs, scenario = city
    scenario = scenario.changed({"sharing.max_delay": delay, "policy.batch.window": 2})
    riders = records_of(simulate(inputs, scenario))
    riders = riders[riders["state"] == state.DELIVERED]
    due = riders["time"] + scenario.riders.boarding_time + riders["direct"]
    assert (riders["dropoff"] - due <= delay).all()


@pytest.mark.parametrize("dispatch", ["booking", "insertion"])
@pytest.mark.parametrize(("delay", "is_served"), [(40, True), (39, False)])
def test_a_wait_leaves_less_room_for_a_detour(tmp_path, dispatch, delay, is_served):
    """The first rider waits 20 s. Going back for the second is a detour of 20 s more."""
    keys = {"sharing": {"p_s": 1, "max_delay": delay}, "policy.dispatch": dispatch}
    first, second = rides(street(tmp_path, [(0, 2, 9), (30, 2, 9)], [0], keys))
    assert first == (0, 20, 110 if is_served else 90)
    assert second == ((0, 40, 110) if is_served else (None, None, None))


def test_the_usual_limit_on_the_detour_is_named_where_it_is_the_tighter_one(tmp_path):
    config = street(tmp_path, [(0, 2, 9)], [0], {"sharing": {"p_s": 1, "max_delay": "10 min"}})
    assert any("max_detour: inf" in line for line in taxisim.check(config).warnings)
    lifted = taxisim.load(config, {"sharing.max_detour": "inf"})
    assert not any("max_detour" in line for line in taxisim.check(lifted).warnings)
