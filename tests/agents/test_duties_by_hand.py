"""`fleet.duties`, on a street where runs can be worked out."""

import pytest
from hypothesis import given, settings

import taxisim
from taxisim.agents.run.tables import outcome
from tests.agents.cities import services, simulate, with_errands
from tests.agents.street import rides, street, write
from tests.agents.test_controllers import OWN, Scripted
from tests.agents.test_vehicles_by_hand import DISPATCHERS, doings

HEADER = "vehicle,start,end,break_start,break_end"
WITH_A_BREAK = [("a", "00:01", "00:06", "00:03", "00:04")]


def on_duty(folder, trips, duties, settings=None, header=HEADER, **options):
    """The depots are at nodes 0 and 9."""
    fleet = {
        "depots": write(folder / "depots.csv", "name,node", [("west", 0), ("east", 9)]),
        "duties": write(folder / "duties.csv", header, duties),
    }
    own = {"fleet": fleet, "demand.start": 0, "output.activities": True}
    own |= {"fleet.size": None, "fleet.start": "uniform", "fleet.start_path": None}
    return street(folder, trips, [0], own | (settings or {}), **options)


def test_a_duty_runs_from_the_depot_to_the_depot_with_its_break_between(tmp_path):
    assert doings(on_duty(tmp_path, [(70, 1, 4)], WITH_A_BREAK)) == [
        ("off_duty", 0, 60, 0),
        ("vacant", 60, 70, 0),
        ("fetching", 70, 80, 1),
        ("occupied", 80, 110, 4),
        ("vacant", 110, 180, 4),
        ("break", 180, 240, 4),
        ("vacant", 240, 300, 4),
        ("to_depot", 300, 340, 0),
        ("vacant", 340, 360, 0),
        ("off_duty", 360, 400, 0),
    ]


@pytest.mark.parametrize("dispatch", DISPATCHERS)
@pytest.mark.parametrize(("destination", "is_before_the_break"), [(5, True), (7, False)])
def test_a_ride_that_would_overrun_the_break_waits_for_its_end(
    tmp_path, dispatch, destination, is_before_the_break
):
    duties, settings = [("a", "0:00", "0:10", "0:03", "0:04")], {"policy.dispatch": dispatch}
    ((_, pickup, dropoff),) = rides(on_duty(tmp_path, [(119, 0, destination)], duties, settings))
    assert (dropoff <= 180) if is_before_the_break else (240 <= pickup <= 250)


@pytest.mark.parametrize("dispatch", DISPATCHERS)
def test_the_drive_home_is_part_of_the_duty(tmp_path, dispatch):
    trips, settings = [(259, 0, 6), (259, 0, 5)], {"policy.dispatch": dispatch}
    assert [ride[0] for ride in rides(on_duty(tmp_path, trips, WITH_A_BREAK, settings))] == [
        None,
        0,
    ]


def test_drivers_change_at_the_depot(tmp_path):
    duties = [("a", "23:00", "00:02", "", ""), ("a", "00:02", "24:10", "", "")]
    found = doings(on_duty(tmp_path, [(0, 0, 3)], duties))
    assert found[2:] == [("to_depot", 70, 100, 0), ("vacant", 100, 400, 0)]


def test_slower_traffic_is_counted_as_overtime(tmp_path):
    settings = {"network.time_factors": {"00:00": 1, "00:00:40": 2}}
    config = on_duty(tmp_path, [(0, 0, 5)], [("a", "0:00", "0:02", "", "")], settings)
    assert taxisim.run(config).runs["overtime"].to_pylist() == [40 + 20 + 5 * 20 - 120]


def test_duties_name_depots_and_types(tmp_path):
    duties = [("b", "0:00", "1:00", "east", "van"), ("a", "0:00", "1:00", "1", "'car")]
    types = {"fleet.types": {"car": {"share": 0.5}, "van": {"share": 0.5}}}
    config = on_duty(tmp_path, [(500, 0, 1)], duties, types, "vehicle,start,end,depot,type")
    results = taxisim.run(config)
    assert results.runs["fleet_size"].to_pylist() == [2]
    found = results["activities"].select(["taxi", "type", "node"]).to_pydict()
    assert found == {"taxi": [0, 1], "type": ["van", "car"], "node": [9, 0]}


def test_a_controller_cannot_overrun_a_duty(tmp_path):
    config = on_duty(tmp_path, [(140, 0, 7)], WITH_A_BREAK, OWN)
    stops = [taxisim.Stop(0, True), taxisim.Stop(0, False)]
    for order in (taxisim.Book(0, 0), taxisim.SetStops(0, stops)):
        with pytest.raises(taxisim.ControllerError, match="duty"):
            taxisim.run(config, controller=Scripted({150: [order]}))


@pytest.mark.parametrize(
    ("duties", "settings", "cause"),
    [
        ([("a", "6:00", "9:00", "", ""), ("a", "8:00", "12:00", "", "")], {}, "at once"),
        ([("a", "22:00", "6:00", "", ""), ("a", "5:00", "12:00", "", "")], {}, "at once"),
        ([("a", "6:00", "9:00", "9:30", "10:00")], {}, "line 2: break_start .* within"),
        ([("a", "6:00", "9:00", "7:00", "")], {}, "both be given"),
        ([("a", "six", "9:00", "", "")], {}, "not a time of day"),
        ([("", "6:00", "9:00", "", "")], {}, "empty"),
        (WITH_A_BREAK, {"fleet.size": 2}, "has 1 vehicle"),
        (WITH_A_BREAK, {"fleet.schedule": {"00:00": 1}}, "cannot be set with fleet.duties"),
        (
            [],
            {"fleet.duties": [{"vehicle": 1, "start": "6:00", "end": "7:00", "depot": 3}]},
            "west",
        ),
        (
            [],
            {"fleet.duties": [{"vehicle": 1, "start": "6:00", "end": "7:00", "type": "x"}]},
            '"x"',
        ),
    ],
)
def test_what_makes_no_sense_is_refused(tmp_path, duties, settings, cause):
    with pytest.raises(taxisim.InputError, match=cause):
        taxisim.run(on_duty(tmp_path, [(0, 1, 2)], duties, settings))


@pytest.mark.parametrize("search", [taxisim.size, taxisim.compare, taxisim.find_nstar])
def test_a_search_for_the_size_refuses_duties(tmp_path, search):
    with pytest.raises(taxisim.InputError, match="no size to search for"):
        search(on_duty(tmp_path, [(0, 1, 2)], WITH_A_BREAK))


def test_a_column_that_looks_like_a_break_is_warned_of(tmp_path):
    duties, header = [("a", "0:00", "1:00", "0:30")], "vehicle,start,end,lunch"
    notes = taxisim.check(on_duty(tmp_path, [(0, 1, 2)], duties, header=header))
    assert any("nothing is read from lunch" in warning for warning in notes.warnings)


STEADY = services(nodes=(2, 30), horizon=140, plain=True, dispatch=DISPATCHERS)


@settings(max_examples=60)
@given(with_errands(STEADY, electric=[False]))
def test_in_steady_traffic_no_dispatcher_causes_overtime(city):
    assert outcome(simulate(*city)).summary["overtime"] == 0


@settings(max_examples=60)
@given(with_errands(STEADY, electric=[True]))
def test_in_steady_traffic_no_dispatcher_runs_a_taxi_flat(city):
    run = simulate(*city)
    assert min(run.charges.energy.min(), *(rows["energy"].min() for rows in run.logged)) > -1e-6
