"""Batteries and chargers, on a street where each edge takes 10 s and a tenth of the battery."""

import pytest

import taxisim
from tests.agents.street import rides, street, write
from tests.agents.test_controllers import OWN, Scripted
from tests.agents.test_vehicles_by_hand import DISPATCHERS

EDGES = [(a, b, 10, 250) for node in range(9) for a, b in [(node, node + 1), (node + 1, node)]]


def electric(folder, trips, starts, settings=None, sites=((0, 1, 18),)):
    """18 kW gives a tenth of the battery in 10 s."""
    own = {
        "fleet.battery": 0.5,
        "fleet.consumption": "20 kWh/100km",
        "fleet.start_charge": 1,
        "charging": {
            "sites": write(folder / "sites.csv", "node,plugs,power", sites),
            **{"below": 0.35, "to": 1, "reserve": 0, "curve": 1},
        },
        "demand.start": 0,
        "output.activities": True,
    }
    return street(folder, trips, starts, own | (settings or {}), "", EDGES, ",length")


def doings(config, **options):
    """With the charge at the end, in tenths."""
    rows = taxisim.run(config, **options)["activities"].to_pylist()
    return [(row["activity"], row["end"], round(20 * row["energy"], 6)) for row in rows]


def test_the_second_taxi_queues_for_the_one_plug(tmp_path):
    config = electric(tmp_path, [(500, 1, 2)], [1, 2], {"fleet.start_charge": 0.3})
    assert doings(config) == [
        *[("to_charger", 10, 2), ("charging", 90, 10), ("vacant", 400, 10)],
        *[("to_charger", 20, 1), ("queueing", 90, 1), ("charging", 180, 10), ("vacant", 400, 10)],
    ]


def test_a_taxi_goes_further_to_be_done_sooner(tmp_path):
    sites = [(0, 1, 18), (4, 1, 18)]
    config = electric(tmp_path, [(500, 1, 2)], [1, 1], {"fleet.start_charge": 0.3}, sites)
    assert doings(config)[3:5] == [("to_charger", 30, 0), ("charging", 130, 10)]


@pytest.mark.parametrize("dispatch", DISPATCHERS)
def test_a_ride_goes_to_the_taxi_that_can_reach_a_charger_after_it(tmp_path, dispatch):
    types = {"short": {"count": 1, "start_charge": 0.6}, "long": {"count": 1}}
    settings = {"policy.dispatch": dispatch, "fleet.types": types}
    assert rides(electric(tmp_path, [(0, 1, 4)], [1, 0], settings))[0][0] == 1


@pytest.mark.parametrize("dispatch", DISPATCHERS)
def test_a_taxi_that_is_not_low_charges_for_a_long_ride(tmp_path, dispatch):
    settings = {"policy.dispatch": dispatch, "fleet.start_charge": 0.6}
    ((_, pickup, _),) = rides(electric(tmp_path, [(1, 1, 5)], [0], settings))
    assert 110 <= pickup <= 120


@pytest.mark.parametrize("dispatch", DISPATCHERS)
def test_a_ride_beyond_every_range_is_refused_and_counted(tmp_path, dispatch):
    config = electric(tmp_path, [(0, 1, 6), (0, 1, 5)], [0], {"policy.dispatch": dispatch})
    results = taxisim.run(config)
    assert results.requests["refused"].to_pylist() == [True, False]
    assert results.runs["beyond_range"].to_pylist() == [1]


def test_a_controller_sees_the_batteries_and_orders_a_charge(tmp_path):
    class Watching(Scripted):
        def decide(self, city):
            if city.time == 0:
                assert city.taxis.energy.tolist() == [0.3, 0.3]
                assert city.can_charge(0, 0)
                assert not city.can_charge(0, 1)
            if city.time == 20:
                sites = city.sites
                assert (sites.charging[0], sites.queueing[0], sites.coming[0]) == (1, 0, 1)
                assert city.taxis.site.tolist() == [0, 0]
                assert city.stops(1) == []
                assert not city.taxis.bookable.any()
            return super().decide(city)

    settings = OWN | {"fleet.start_charge": 0.6}
    config = electric(tmp_path, [(500, 1, 2)], [1, 3], settings, [(0, 1, 18), (9, 1, 18)])
    orders = Watching({0: [taxisim.Charge(0, 0, to=0.8), taxisim.Charge(1, 0)]})
    assert doings(config, controller=orders)[:2] == [("to_charger", 10, 5), ("charging", 40, 8)]


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        (taxisim.Book(0, 0), "too long for the taxi's battery"),
        (taxisim.SetStops(0, [taxisim.Stop(0, True), taxisim.Stop(0, False)]), "reach a charger"),
        (taxisim.Charge(0, 1), "numbered from 0 to 0"),
        (taxisim.Charge(0, 0, 0.5), "that much already"),
        (taxisim.Charge(0, 0, 80), "a share"),
    ],
)
def test_orders_that_a_battery_forbids(tmp_path, order, cause):
    config = electric(tmp_path, [(1, 1, 4)], [1], OWN | {"fleet.start_charge": 0.6})
    with pytest.raises(taxisim.ControllerError, match=cause):
        taxisim.run(config, controller=Scripted({10: [order]}))


def test_a_move_ends_before_the_battery_does(tmp_path):
    config = electric(tmp_path, [(500, 1, 2)], [0], OWN)
    found = doings(config, controller=Scripted({0: [taxisim.Move(0, 9)]}))
    assert found[:2] == [("vacant", 50, 5), ("to_charger", 100, 0)]
