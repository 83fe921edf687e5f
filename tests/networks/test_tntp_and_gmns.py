import json

import pytest

from tests.networks.building import DEGREE, build, by_edge, by_node, refusal, warnings_of

NET = """\
<NUMBER OF ZONES> 2
<NUMBER OF NODES> 4
<FIRST THRU NODE> 3\t\t
<NUMBER OF LINKS> 6
<ORIGINAL HEADER>~ Tail\tHead\tCapacity (veh/h)\tLength (ft)\tFree Flow Time (min)
<END OF METADATA>

~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\tlink_type\t;
\t1\t3\t900\t0\t0\t0.15\t4\t0\t0\t3\t;
 3  1  900  0  0  0.15  4  0  0  3 ;
~ a remark
\t3\t4\t900\t5280\t2.5\t0.15\t4\t0\t25\t1;
\t4\t3\t900\t5280\t2\t0.15\t4\t0\t0\t1
\t4\t2\t900\t1000\t0.5\t0.15\t4\t0\t0\t3\t;
\t2\t4\t900\t1000\t0.5\t0.15\t4\t0\t0\t3\t;
"""
NODE = "node_id,x_coord,y_coord,zone_id\n1,11.5,48.0,7\n2,11.5,48.01,7\n3,11.5,48.02,NaN\n"
LINK = """\
link_id,from_node_id,to_node_id,directed,dir_flag,length,free_speed,allowed_uses
a 1,1,2,false,1,1.2,36,"auto, bike"
a 2,2,3,NaN,-1,1.2,72,NaN
a 3,3,2,true,0,1.3,36,ALL
a 4,1,3,false,1,,,walk
"""
CONFIG = "dataset_name,short_length,long_length,speed,crs\nTown,meter,kilometer,kph,4326\n"
GMNS = {"link.csv": LINK, "node.csv": NODE, "config.csv": CONFIG}
GMNS_TIMES = {(1, 2): 120, (2, 1): 120, (2, 3): 60, (3, 2): 130}


def test_tntp(tmp_path):
    network = build(tmp_path, {"t_net.tntp": NET}, costs=["length", "toll"])
    assert by_edge(network) == {
        (1, 3): 0,
        (3, 1): 0,
        (3, 4): 150,
        (4, 3): 120,
        (4, 2): 30,
        (2, 4): 30,
    }
    assert network.through.tolist() == [False, False, True, True]
    assert {zone: nodes.tolist() for zone, nodes in network.zones.items()} == {"1": [0], "2": [1]}
    assert by_edge(network, network.costs["length"])[3, 4] == pytest.approx(1609.344)
    assert by_edge(network, network.costs["toll"])[3, 4] == 25
    assert not network.notes.warnings


def test_tntp_zones_are_through_nodes_when_the_file_says_so(tmp_path):
    network = build(tmp_path, {"renamed.txt": NET.replace("NODE> 3", "NODE> 1")})
    assert network.through.all()
    assert len(network.zones) == 2


def test_tntp_nodes_are_found_beside_the_network(tmp_path):
    points = {1: [11.5, 48], 2: [11.5, 48.017], 3: [11.5, 48], 4: [11.5, 48.014]}
    features = [
        {"properties": {"id": node}, "geometry": {"type": "Point", "coordinates": xy}}
        for node, xy in points.items()
    ]
    listed = "Node\tX\tY\t;\n" + "".join(f"{n}\t{x} {y}\t;\n" for n, (x, y) in points.items())
    for files in (
        {"a_net.tntp": NET, "a_node.tntp": listed},
        {"B_net.tntp": NET, "b_nodes.geojson": json.dumps({"features": features})},
    ):
        network = build(tmp_path, files)
        assert network.geographic
        assert by_node(network, network.xy) == points


def test_tntp_times_in_hours(tmp_path):
    unlabelled = NET.replace(" (min)", "").replace(" (ft)", "")
    hours = unlabelled.replace("5280", "16").replace("1000", "16").replace("\t2.5\t", "\t0.5\t")
    assert "network.time_unit" in warnings_of(build(tmp_path, {"t.tntp": hours}))
    assert by_edge(build(tmp_path, {"t.tntp": hours}, time_unit="h"))[3, 4] == 1800
    assert by_edge(build(tmp_path, {"t.tntp": NET.replace("(min)", "(hours)")}))[4, 2] == 1800
    assert refusal(tmp_path, {"t.tntp": hours}, speed="30 mph").startswith("network.length_unit")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (NET[: NET.rindex("\t2\t4")], "line 14: the file has 5 links"),
        (NET[:-18], "line 15: a link should have 10 values"),
        (NET.replace("2.5", "-2.5"), "line 12: free_flow_time"),
        (NET.replace("2.5", "inf"), "line 12: free_flow_time"),
        (NET.replace("NODES> 4", "NODES> 9000000"), "over the limit"),
        (NET.replace("NODE> 3", "NODE> 9"), "line 3"),
        (NET.replace("ZONES> 2", "ZONES> two"), "line 1"),
        (NET[: NET.index("~\tinit")], "no links"),
        (
            "<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 5\n<END OF METADATA>\nOrigin 1\n2 : 5;",
            "demand.path",
        ),
    ],
)
def test_bad_tntp(tmp_path, text, said):
    assert said in refusal(tmp_path, {"t.tntp": text})


def test_gmns(tmp_path):
    network = build(tmp_path, GMNS)
    assert by_edge(network) == pytest.approx(GMNS_TIMES)
    assert network.notes.facts["edges_dropped"]["closed"] == 1
    assert {zone: nodes.tolist() for zone, nodes in network.zones.items()} == {"7": [0, 1]}
    assert network.geographic
    assert not network.notes.warnings


def test_gmns_lengths_that_claim_to_be_miles(tmp_path):
    in_feet = LINK.replace("1.2,", "3937.008,").replace("1.3,", "4265.092,")
    config = CONFIG.replace("kilometer", "mile")
    network = build(tmp_path, GMNS | {"link.csv": in_feet, "config.csv": config})
    assert by_edge(network) == pytest.approx(GMNS_TIMES)
    assert "network.length_unit: ft" in warnings_of(network)


def test_gmns_in_metres_without_a_config_has_speeds_in_kmh(tmp_path):
    in_metres = LINK.replace("1.2,", "1200,").replace("1.3,", "1300,")
    network = build(tmp_path, {"link.csv": in_metres, "node.csv": NODE})
    assert by_edge(network) == pytest.approx(GMNS_TIMES)


@pytest.mark.parametrize(("minutes", "seconds"), [(3, 180), (0, 60)])
def test_the_path4gmns_dialect(tmp_path, minutes, seconds):
    header = "link_id,from_node_id,to_node_id,dir_flag,length,free_speed,VDF_fftt1"
    link = f"{header}\n1,1,2,0,1,60,{minutes}"
    network = build(tmp_path, {"link.csv": link})
    assert by_edge(network) == pytest.approx({(1, 2): seconds, (2, 1): seconds})


def test_gmns_gaps_are_warned_of(tmp_path):
    grouped = build(tmp_path, GMNS | {"link.csv": LINK.replace("auto, bike", "group7")})
    assert 'line 2: "group7" is not known to admit cars' in warnings_of(grouped)
    unmeasured = build(tmp_path, GMNS | {"link.csv": LINK.replace("1.3", "")})
    assert "line 4: no length" in warnings_of(unmeasured)
    assert by_edge(unmeasured)[3, 2] == pytest.approx(DEGREE / 100 / 10)


@pytest.mark.parametrize("crs", ["4326.0", "EPSG:4326", "WGS84", "NaN", ""])
def test_gmns_spellings_of_degrees(tmp_path, crs):
    network = build(tmp_path, GMNS | {"config.csv": CONFIG.replace("4326", crs)})
    assert network.geographic
    assert network.xy[0].tolist() == [11.5, 48]


def test_an_unknown_gmns_unit_names_the_key(tmp_path):
    files = GMNS | {"config.csv": CONFIG.replace("kph", "fast")}
    assert "network.speed_unit" in refusal(tmp_path, files)
    assert by_edge(build(tmp_path, files, speed_unit="km/h")) == pytest.approx(GMNS_TIMES)


def test_format_overrides_detection(tmp_path):
    files = {"l.csv": "link_id,from_node_id,to_node_id,travel_time\n1,1,2,5\n2,2,1,5\n"}
    assert by_edge(build(tmp_path, files))[1, 2] == 300
    assert by_edge(build(tmp_path, files, format="csv"))[1, 2] == 5


def test_osm2gmns_road_classes_give_the_missing_speeds(tmp_path):
    links = """
        link_id,from_node_id,to_node_id,length,free_speed,link_type_name,link_type
        1,1,2,100,36,primary,3
        2,2,1,100,,residential,6
    """
    network = build(tmp_path, {"link.csv": links}, length_unit="m")
    assert by_edge(network) == pytest.approx({(1, 2): 10, (2, 1): 12})


def test_tntp_headings_say_which_column_is_the_time(tmp_path):
    links = """
        <END OF METADATA>
        ~ init_node term_node capacity free_flow_time length ;
        1 2 900 2 1 ;
        2 1 900 3 1 ;
    """
    assert by_edge(build(tmp_path, {"a_net.tntp": links})) == {(1, 2): 120, (2, 1): 180}
