import pytest
from pydantic import ValidationError

from taxisim.network.summary import step_notes
from tests.networks.building import DEGREE, build, by_edge, config_of, refusal, warnings_of

NODES = "id,lat,lon\n1,48.0,11.5\n2,48.01,11.5\n"
METRES = DEGREE / 100


def street(tmp_path, columns, values, nodes=NODES, **keys):
    table = f"source,target,{columns}\n1,2,{values}\n2,1,{values}\n"
    return build(tmp_path, {"e.csv": table, "n.csv": nodes}, nodes="n.csv", **keys)


@pytest.mark.parametrize(("unit", "size"), [("km", 1000), ("mi", 1609.344), ("ft", 0.3048)])
def test_lengths_are_read_in_the_unit_that_fits_the_coordinates(tmp_path, unit, size):
    network = street(tmp_path, "length", 1.05 * METRES / size, speed="10 m/s")
    assert by_edge(network)[1, 2] == pytest.approx(1.05 * METRES / 10)
    assert f"network.length_unit: {unit}" in warnings_of(network)
    confirmed = street(tmp_path, "length", 1.05 * METRES / size, speed="10 m/s", length_unit=unit)
    assert not confirmed.notes.warnings


def test_the_users_length_unit_holds_but_is_doubted(tmp_path):
    network = street(tmp_path, "length", 3700, speed="10 m/s", length_unit="metres")
    assert by_edge(network)[1, 2] == 370
    assert "would fit in ft" in warnings_of(network)


def test_speeds_beside_miles_are_mph(tmp_path):
    assert by_edge(street(tmp_path, "miles,speed", "0.75,30"))[1, 2] == pytest.approx(90)
    in_kmh = street(tmp_path, "miles,speed", "0.75,36", speed_unit="kph")
    assert by_edge(in_kmh)[1, 2] == pytest.approx(0.75 * 160.9344)


def test_times_in_hours_are_warned_of_until_the_unit_is_set(tmp_path):
    assert "median speed" in warnings_of(street(tmp_path, "travel_time", 0.03))
    bare = build(tmp_path, {"e.csv": "source,target,travel_time\n1,2,0.03\n2,1,0.03\n"})
    assert "network.time_unit" in warnings_of(bare)
    network = street(tmp_path, "travel_time", 0.03, time_unit="hours")
    assert by_edge(network)[1, 2] == pytest.approx(108)
    assert not network.notes.warnings


def test_edges_without_lengths_are_straight(tmp_path):
    assert by_edge(street(tmp_path, "speed", 36))[1, 2] == pytest.approx(METRES / 10)
    plane = street(tmp_path, "speed_kph", 36, "id,x,y\n1,0,0\n2,3,4\n", length_unit="km")
    assert by_edge(plane)[1, 2] == pytest.approx(500)


@pytest.mark.parametrize(
    ("nodes", "keys", "geographic"),
    [
        ("1,11.5,48.0\n2,11.5,48.01", {}, True),
        ("1,11.5,48.0\n2,11.5,48.01", {"crs": "plane"}, False),
        ("1,10,10\n2,11,10", {}, False),
        ("1,0.97,1.85\n2,1.15,1.93", {}, False),
        ("1,690309,5300000\n2,690309,5301000", {}, False),
        ("1,690309,5300000\n2,690309,5301000", {"crs": 32632}, True),
    ],
)
def test_what_x_and_y_are(tmp_path, nodes, keys, geographic):
    network = street(tmp_path, "travel_time", 100, f"id,x,y\n{nodes}\n", **keys)
    assert network.geographic == geographic
    assert not network.notes.warnings


def test_exchanged_coordinates_are_warned_of(tmp_path):
    new_york = "id,lon,lat\n1,40.70,-74.0\n2,40.71,-74.0\n"
    assert "exchanged" in warnings_of(street(tmp_path, "travel_time", 60, new_york))
    sydney = "id,x,y\n1,-33.85,151.2\n2,-33.86,151.2\n"
    assert "exchanged" in warnings_of(street(tmp_path, "travel_time", 60, sydney))


def test_lengths_show_an_exchange_where_both_orders_are_on_land(tmp_path):
    files = {
        "e.csv": "source,target,length\n1,2,1112\n1,3,556\n",
        "n.csv": "id,lat,lon\n1,25,60\n2,25,60.01\n3,25.01,60\n",
    }
    keys = {"nodes": "n.csv", "speed": "30 km/h", "two_way": True}
    assert "exchanged" in warnings_of(build(tmp_path, files, **keys))
    assert not build(tmp_path, files, **keys, node_columns={"lat": 3, "lon": 2}).notes.warnings


def test_an_unknown_crs_names_its_key(tmp_path):
    files = {"e.csv": "source,target,travel_time\n1,2,9\n2,1,9\n", "n.csv": NODES}
    assert refusal(tmp_path, files, nodes="n.csv", crs="EPSG:1").startswith("network.crs")


def test_rounding_bias(tmp_path):
    network = build(tmp_path, {"e.csv": "source,target,travel_time\n1,2,0.25\n2,1,3.75\n"})
    coarse, fine = step_notes(network, 1), step_notes(network, 0.25)
    assert coarse.facts["rounding_bias"] == 0.25
    assert "time_step" in coarse.warnings[0]
    assert (fine.facts["rounding_bias"], fine.warnings) == (0, [])


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"speed": 60}, "with its unit"),
        ({"speed": "0 km/h"}, "above 0"),
        ({"speed": "30 km/h", "hour": 0}, "cannot go with hour"),
        ({"time_factors": {"07:00": 0}}, "above 0"),
        ({"route_by": {"time": 0}}, "above 0"),
        ({"node_columns": ["id", "x", "y"]}, "network.nodes"),
        ({"path": "."}, "is a folder"),
    ],
)
def test_keys_that_make_no_sense(tmp_path, keys, said):
    (tmp_path / "e.csv").touch()
    with pytest.raises(ValidationError, match=said):
        config_of(tmp_path, **{"path": "e.csv"} | keys)
