import numpy as np
import pytest

from tests.networks.building import build, by_edge, by_node, refusal, warnings_of

HEADER = "source,target,travel_time,length"


def test_both_directions_share_the_new_nodes(tmp_path):
    files = {
        "e.csv": f"{HEADER},toll\n1,2,30,250,6\n2,1,60,250,0\n",
        "n.csv": "id,x,y\n1,0,0\n2,300,0\n",
    }
    network = build(tmp_path, files, nodes="n.csv", max_spacing=100, costs=["toll", "length"])
    there, back = [(1, -1), (-1, -2), (-2, 2)], [(2, -2), (-2, -1), (-1, 1)]
    assert by_edge(network) == dict.fromkeys(there, 10) | dict.fromkeys(back, 20)
    assert by_edge(network, network.costs["toll"])[-1, -2] == 2
    assert network.costs["length"] == pytest.approx([250 / 3] * 6)
    assert by_node(network, network.xy[:, 0]) == pytest.approx({1: 0, -1: 100, -2: 200, 2: 300})
    assert network.boardable.all()
    assert np.array_equal(np.lexsort((network.head, network.tail)), np.arange(6))


def test_an_edge_of_exactly_the_spacing_stays_whole(tmp_path):
    files = {"e.csv": f"{HEADER}\n1,2,9,100\n2,1,9,100\n"}
    assert build(tmp_path, files, max_spacing=100).node_count == 2


def test_opposite_edges_of_different_streets_share_nothing(tmp_path):
    network = build(tmp_path, {"e.csv": f"{HEADER}\n1,2,20,200\n2,1,30,300\n"}, max_spacing=100)
    assert set(by_edge(network)) == {(1, -1), (-1, 2), (2, -2), (-2, -3), (-3, 1)}


@pytest.mark.parametrize(("other", "new"), [("5", -3), ("x", "-3")])
def test_new_ids_avoid_even_the_dropped_nodes(tmp_path, other, new):
    table = f"{HEADER}\n-1,{other},20,200\n{other},-1,20,200\n{other},-2,1,10\n"
    assert build(tmp_path, {"e.csv": table}, max_spacing=100).ids[2].as_py() == new


def test_new_nodes_follow_the_course_of_the_street(tmp_path):
    files = {
        "e.csv": f'{HEADER},geometry\n2,1,40,400,"LINESTRING (300 100, 300 0, 0 0)"\n',
        "n.csv": "id,x,y\n1,0,0\n2,300,100\n",
    }
    network = build(tmp_path, files, nodes="n.csv", max_spacing=100, two_way=True)
    assert network.xy[2:].tolist() == [[100, 0], [200, 0], [300, 0]]


def test_nobody_boards_on_a_motorway_and_it_stays_whole(tmp_path):
    files = {
        "e.csv": f"{HEADER},highway\n1,2,9,900,motorway\n2,3,9,900,motorway_link\n3,1,9,200,road"
    }
    network = build(tmp_path, files, max_spacing=100, motorways=True)
    assert by_node(network, network.boardable) == {1: True, 2: False, 3: True, -1: True}
    assert build(tmp_path, files).boardable.all()
    assert "matches no edge" in warnings_of(build(tmp_path, files, motorways=["autobahn"]))
    everything = ["motorway", "motorway_link", "road"]
    assert "fewer than two" in refusal(tmp_path, files, motorways=everything)


def test_boardable_columns(tmp_path):
    files = {
        "e.csv": f"{HEADER},boardable\n1,2,9,90,no\n2,3,9,90,no\n3,4,9,90,yes\n4,1,9,90,\n",
        "n.csv": "id,boardable\n1,1\n2,1\n3,1\n4,0\n",
    }
    assert build(tmp_path, files, nodes="n.csv").boardable.tolist() == [True, False, True, False]


def test_a_centroids_edges_stay_whole(tmp_path):
    files = {"e.csv": f"{HEADER}\n1,2,9,90\n2,3,90,900\n", "n.csv": "id,through\n1,1\n2,1\n3,0\n"}
    assert build(tmp_path, files, nodes="n.csv", two_way=True, max_spacing=100).node_count == 3


def test_splitting_needs_lengths_and_has_a_limit(tmp_path):
    untold = {"e.csv": "source,target,travel_time\n1,2,9\n2,1,9\n"}
    assert "needs lengths" in refusal(tmp_path, untold, max_spacing=50)
    files = {"e.csv": f"{HEADER}\n1,2,9,100\n2,1,9,100\n"}
    assert "over the limit" in refusal(tmp_path, files, max_spacing=1e-30)
