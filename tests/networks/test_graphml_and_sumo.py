import pytest

from tests.networks.building import build, by_edge, refusal, warnings_of

ATTRIBUTES = ("length", "highway", "maxspeed", "speed_kph", "travel_time", "oneway", "from", "to")
KEYS = "".join(f'<key id="k{name}" for="edge" attr.name="{name}"/>' for name in ATTRIBUTES)
LON_LAT = ((11.5, 48), (11.5, 48.003))


def edge(source, target, **values):
    data = "".join(f'<data key="k{name}">{value}</data>' for name, value in values.items())
    return f'<edge source="{source}" target="{target}" id="0">{data}</edge>\n'


def graphml(*edges, crs="epsg:4326", points=LON_LAT, default="directed", keys=KEYS):
    nodes = "".join(
        f'<node id="{n}"><data key="d0">{x}</data><data key="d1">{y}</data></node>'
        for n, (x, y) in enumerate(points, 1)
    )
    return (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
        '<key id="d0" for="node" attr.name="x"/><key id="d1" for="node" attr.name="y"/>'
        f'<key id="d2" for="graph" attr.name="crs"/>{keys}\n<graph edgedefault="{default}">'
        f'{nodes}\n{"".join(edges)}<data key="d2">{crs}</data></graph></graphml>'
    )


STREET = (edge(1, 2, length=360, travel_time=20), edge(2, 1, length=360, travel_time=25))


@pytest.mark.parametrize(
    ("values", "seconds"),
    [
        ({"travel_time": 20, "speed_kph": 36, "maxspeed": 72}, 20),
        ({"speed_kph": 36, "maxspeed": 72}, 36),
        ({"maxspeed": "['60', '84']"}, 18),
        ({"maxspeed": "none", "highway": "['residential', 'primary']"}, 360 / (50 / 3.6)),
    ],
)
def test_graphml_times(tmp_path, values, seconds):
    text = graphml(edge(1, 2, length=360, **values), STREET[1])
    assert by_edge(build(tmp_path, {"g.graphml": text}))[1, 2] == pytest.approx(seconds)


def test_graphml_footways_are_closed(tmp_path):
    steps = edge(1, 2, length=340, travel_time=5, highway="['steps', 'service']")
    files = {"g.xml": graphml(*STREET, steps)}
    assert by_edge(build(tmp_path, files))[1, 2] == 20
    assert by_edge(build(tmp_path, files, drivable_only=False))[1, 2] == 5


def test_undirected_graphml_with_a_default_value(tmp_path):
    keys = KEYS.replace('name="travel_time"/>', 'name="travel_time"><default>30</default></key>')
    one_way = edge(1, 2, travel_time=22, oneway=True, to=1, **{"from": 2})
    text = graphml(edge(1, 2), one_way, default="undirected", keys=keys)
    assert by_edge(build(tmp_path, {"g.graphml": text})) == {(1, 2): 30, (2, 1): 22}


def test_graphml_attributes_of_other_names(tmp_path):
    text = graphml(*STREET, keys=KEYS.replace('name="travel_time"', 'name="weight"'))
    network = build(
        tmp_path, {"g.graphml": text}, columns={"travel_time": "weight"}, costs="weight"
    )
    assert network.seconds[0].tolist() == network.costs["weight"].tolist() == [20, 25]


@pytest.mark.parametrize(
    ("crs", "points"),
    [
        ("{'init': 'epsg:4326'}", ((9, 47.853), (9, 47.856))),
        ("+init=epsg:4326", ((9, 47.853), (9, 47.856))),
        ("+proj=longlat +ellps=WGS84 +datum=WGS84 +no_defs", ((9, 47.853), (9, 47.856))),
        ("EPSG:32632", ((500000, 5300000), (500000, 5300330))),
        ("{'datum': 'WGS84', 'proj': 'utm', 'zone': 32}", ((500000, 5300000), (500000, 5300330))),
    ],
)
def test_graphml_coordinate_systems(tmp_path, crs, points):
    network = build(tmp_path, {"g.graphml": graphml(*STREET, crs=crs, points=points)})
    assert network.xy[0] == pytest.approx([9, 47.853], abs=1e-3)
    assert not network.notes.warnings


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (graphml(STREET[0], edge(2, 1, travel_time="nan")), "line 4: travel_time"),
        (graphml(STREET[0], edge(2, 1, length=-3)), "line 4: length"),
        (graphml(STREET[0], edge(2, 7, length=3)), "line 4: node 7"),
        (graphml(STREET[0], '<edge source="1"/>'), 'line 4: <edge> lacks its attribute "target"'),
        (graphml(*STREET)[:-25], "line 5: broken XML"),
        (graphml(), "no edges"),
        (graphml("<edge>" + "<a>" * 500), "nest"),
        ('<?xml version="1.0" encoding="klingon"?>' + graphml(*STREET), "encoding"),
    ],
)
def test_bad_graphml(tmp_path, text, said):
    assert said in refusal(tmp_path, {"g.graphml": text})


@pytest.mark.parametrize("root", ["graphml", "osm", "net"])
@pytest.mark.parametrize("entity", ['"20"', 'SYSTEM "other.txt"'])
def test_entities_are_never_resolved(tmp_path, root, entity):
    files = {"n.xml": f"<!DOCTYPE x [<!ENTITY e {entity}>]><{root}>&e;</{root}>", "other.txt": "20"}
    assert 'line 1: the XML entity "e" is not resolved' in refusal(tmp_path, files)


def test_a_key_of_another_format_is_refused(tmp_path):
    files = {"g.graphml": graphml(*STREET), "n.csv": "id,x,y\n"}
    assert refusal(tmp_path, files, nodes="n.csv").startswith("network.nodes")


SUMO = """\
<net version="1.20">
  <location netOffset="-500000,-5300000" projParameter="+proj=utm +zone=32 +ellps=WGS84"/>
  <edge id=":b_0" function="internal"><lane id=":b_0_0" speed="5" length="10"/></edge>
  <edge id=":b_1" function="internal"><lane id=":b_1_0" speed="5" length="5"/></edge>
  <edge id=":b_w0" function="walkingarea"><lane id="w" speed="1" length="2"/></edge>
  <edge id="ab" from="a" to="b" type="highway.primary">
    <lane id="ab_0" allow="pedestrian" speed="30" length="100"/>
    <lane id="ab_1" disallow="tram ship" speed="10" length="100"/>
  </edge>
  <edge id="ba" from="b" to="a"><lane id="ba_0" allow="bus taxi" speed="5" length="100"/></edge>
  <edge id="bus" from="b" to="a"><lane id="bus_0" allow="bus" speed="20" length="100"/></edge>
  <edge id="shut" from="a" to="b"><lane id="s_0" disallow="all" speed="20" length="100"/></edge>
  <junction id="a" type="dead_end" x="0" y="0"/>
  <junction id="b" type="priority" x="110" y="0"><request index="0"/></junction>
  <junction id=":b_1_0" type="internal" x="105" y="0"/>
  <connection from="ab" to="ba" fromLane="1" toLane="0" via=":b_0_0"/>
  <connection from=":b_0" to="ba" fromLane="0" toLane="0" via=":b_1_0"/>
  <roundabout nodes="a b" edges="ab ba"/>
</net>
"""


def test_sumo(tmp_path):
    network = build(tmp_path, {"s.net.xml": SUMO})
    assert by_edge(network) == {("a", "b"): 10, ("b", "a"): 20}
    assert network.notes.facts["edges_dropped"]["closed"] == 2
    assert network.xy[0] == pytest.approx([9, 47.853], abs=1e-3)
    assert "would add 10%" in warnings_of(network)


def test_sumo_junction_time(tmp_path):
    network = build(tmp_path, {"s.net.xml": SUMO}, junction_time=True, costs=["length"])
    assert by_edge(network) == pytest.approx({("a", "b"): 13, ("b", "a"): 20})
    assert network.costs["length"].tolist() == [115, 100]
    assert not network.notes.warnings


def test_sumo_without_a_projection_is_a_plane(tmp_path):
    text = SUMO.replace("+proj=utm +zone=32 +ellps=WGS84", "!")
    assert not build(tmp_path, {"s.net.xml": text}).geographic


def test_a_bad_sumo_lane_is_refused_with_its_line(tmp_path):
    text = SUMO.replace('speed="10"', 'speed="-10"')
    assert "s.net.xml, line 8: speed" in refusal(tmp_path, {"s.net.xml": text})


def test_sumo_connectors_are_no_short_cuts(tmp_path):
    lane = '<lane id="c_0" speed="100" length="1"/>'
    connector = f'<edge id="c" function="connector" from="a" to="b">{lane}</edge></net>'
    network = build(tmp_path, {"a.net.xml": SUMO.replace("</net>", connector)})
    assert by_edge(network)["a", "b"] == 10
