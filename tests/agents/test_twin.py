"""The kernel against its plain twin, request by request."""

import contextlib
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from taxisim.agents.kernel import state
from taxisim.agents.run.tables import outcome
from taxisim.config.network import LatticeConfig
from taxisim.network.lattice import lattice
from taxisim.network.routing import Nearby, nearby
from tests.agents.cities import (
    cities,
    city,
    one_of,
    records_of,
    services,
    simulate,
    twin_of,
    with_errands,
    with_own_needs,
    with_values,
)

FIELDS = ("time", "direct", "taxi", "booking", "pickup", "dropoff", "shared")


def assert_agrees(inputs, scenario, chunk=None):
    run, twin = simulate(inputs, scenario, chunk), twin_of(inputs, scenario)
    riders = [rider for rider in twin.riders if scenario.warmup <= rider.time < scenario.horizon]
    records = records_of(run)
    assert records[list(FIELDS)].tolist() == [tuple(getattr(r, f) for f in FIELDS) for r in riders]
    assert (records["state"] == state.ABANDONED).tolist() == [r.abandoned for r in riders]
    assert run.world.tally.taxi_steps.tolist() == list(twin.taxi_steps.values())
    assert run.world.tally.vacant_arrivals.tolist() == twin.vacant_arrivals
    summary = outcome(run).summary
    assert [summary["driving_time"], summary["empty_driving_time"]] == list(twin.driven.values())
    for (name, activity), cost in twin.costs.items():
        assert summary.get(f"{name}_{activity}", 0) == cost
    if scenario.fleet.is_electric:
        energy = [battery.energy for battery in twin.battery.values()]
        assert run.charges.energy == pytest.approx(energy, abs=1e-6)


def short_lists(width):
    """Lists of nearby nodes as short, beside the network, as they are in a large city."""

    def shortened(graph, inbound, periods):
        full = nearby(graph, inbound, periods)
        if full.node.shape[1] <= width:
            return full
        return Nearby(
            node=full.node[:, :width].copy(),
            steps=full.steps[:, :width].copy(),
            reach=full.steps[:, width].astype("int32"),
        )

    return mock.patch("taxisim.agents.run.world.nearby", shortened)


def assert_agrees_with_short_lists(city, chunk, width):
    with short_lists(width):
        assert_agrees(*city, chunk)


SMALL = (cities(), one_of(None, 1, 7), one_of(3, 100))
CROWDED = (
    cities(nodes=(50, 90), backlog=(0, 80, 160), horizon=80),
    one_of(None),
    one_of(8, 30, 100),
)


@settings(max_examples=250)
@given(*SMALL)
def test_small_cities(city, chunk, width):
    assert_agrees_with_short_lists(city, chunk, width)


@settings(max_examples=60)
@given(*CROWDED)
def test_cities_with_queues_at_many_nodes(city, chunk, width):
    assert_agrees_with_short_lists(city, chunk, width)


@pytest.mark.verify
@settings(max_examples=1500)
@given(cities(nodes=(2, 90), backlog=(0, 0, 10, 120)), one_of(None, 5), one_of(3, 10, 30, 100))
def test_many_more_cities(city, chunk, width):
    assert_agrees_with_short_lists(city, chunk, width)


INSERTING = cities(nodes=(2, 40), horizon=70, dispatch=["insertion"])


@settings(max_examples=120)
@given(INSERTING, one_of(None, 7), one_of(3, 100))
def test_insertion_is_that_of_brute_force(city, chunk, width):
    assert_agrees_with_short_lists(city, chunk, width)


@pytest.mark.verify
@settings(max_examples=1500)
@given(
    cities(nodes=(2, 90), backlog=(0, 0, 10, 60), dispatch=["insertion"], aims=("inf", 3, 8)),
    one_of(None, 5),
    one_of(3, 10, 100),
)
def test_insertion_in_many_more_cities(city, chunk, width):
    assert_agrees_with_short_lists(city, chunk, width)


@settings(max_examples=100)
@given(cities(nodes=(2, 40), horizon=60, dispatch=["insertion"], aims=(3, 8)), one_of(3, 100))
def test_an_aim_is_that_of_brute_force(city, width):
    assert_agrees_with_short_lists(city, None, width)


@settings(max_examples=100)
@given(
    cities(nodes=(2, 40), horizon=60, dispatch=["insertion"], aims=("inf", "inf", 8)),
    st.integers(0, 99),
    st.booleans(),
    one_of(3, 100),
)
def test_insertion_by_values_is_that_of_brute_force(city, seed, selects, width):
    assert_agrees_with_short_lists(with_values(city, seed, selects), None, width)


@settings(max_examples=50)
@given(cities(nodes=(2, 30), horizon=60, dispatch=["booking", "insertion"]), one_of(4, 12))
def test_a_limit_on_the_delay_is_that_of_brute_force(city, delay):
    inputs, scenario = city
    assert_agrees(inputs, scenario.changed({"sharing.max_delay": delay}))


@settings(max_examples=30)
@given(INSERTING)
def test_as_many_candidates_as_taxis_leave_the_search_exact(city):
    inputs, scenario = city
    assert_agrees(inputs, scenario.changed({"policy.insertion.candidates": scenario.fleet.size}))


def assert_service_agrees(city, width):
    """The twin has no local search, so the plans are not improved."""
    inputs, scenario = city
    scenario = scenario.changed({"policy.reassignment.effort": 0})
    with with_own_needs() if scenario.fleet.types else contextlib.nullcontext():
        assert_agrees_with_short_lists((inputs, scenario), None, width)


SERVICES = services(nodes=(2, 30), horizon=80, dispatch=["booking", "insertion"], aims=("inf", 8))


@settings(max_examples=120)
@given(SERVICES, one_of(3, 100))
def test_types_depots_hours_and_bookings(city, width):
    assert_service_agrees(city, width)


@pytest.mark.verify
@settings(max_examples=1500)
@given(SERVICES, one_of(3, 100))
def test_many_more_services(city, width):
    assert_service_agrees(city, width)


@settings(max_examples=80)
@given(with_errands(SERVICES, electric=[False]), one_of(3, 100))
def test_firm_duties(city, width):
    assert_service_agrees(city, width)


@settings(max_examples=100)
@given(with_errands(SERVICES, electric=[True]), one_of(3, 100))
def test_batteries_and_chargers(city, width):
    assert_service_agrees(city, width)


@pytest.mark.verify
@settings(max_examples=1500)
@given(with_errands(SERVICES), one_of(3, 100))
def test_many_more_errands(city, width):
    assert_service_agrees(city, width)


@settings(max_examples=25)
@given(cities(nodes=(4, 30), horizon=80, dispatch=["booking", "insertion"]), one_of(3, 100))
def test_hub_labels_give_the_same_runs(city, width):
    inputs, scenario = city
    labelled = inputs, scenario.changed({"network.routing": "hierarchy"})
    assert_agrees_with_short_lists(labelled, None, width)


@settings(max_examples=12)
@given(st.integers(0, 1000), one_of(3, 6), one_of(0, 0.5), one_of(15, 40))
def test_a_starved_district_with_taxis_roaming_beyond_it(seed, booking_range, p_s, width):
    """Taxis far from every queue sleep, and have to wake just as a rider comes into range."""
    district = {"node": 0, "radius": 7, "origins": 1}
    changes = {
        "network": {"kind": "lattice", "side": 12, "travel_time": [1, 3], "seed": seed},
        "demand": {"kind": "uniform", "rate": 1, "hot_spots": [district]},
        "backlog.size": 90,
        "fleet.size": 12,
        "policy.booking_range": booking_range,
        "sharing": {"p_s": p_s, "max_detour": 8},
        "horizon": 150,
        "seed": seed,
    }
    network = lattice(LatticeConfig(**changes["network"]))
    assert_agrees_with_short_lists(city(network, changes), None, width)
