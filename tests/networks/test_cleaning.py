import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from taxisim.network.cleaning import clean
from taxisim.network.edges import Edges
from tests.networks.building import build, by_edge, by_node, refusal, warnings_of


def test_loops_slower_parallels_and_dead_ends_are_dropped_and_counted(tmp_path):
    table = "source,target,travel_time\n1,2,9\n1,2,4\n2,1,5\n2,2,1\n2,3,1\n"
    network = build(tmp_path, {"e.csv": table})
    assert by_edge(network) == {(1, 2): 4, (2, 1): 5}
    facts = network.notes.facts
    assert (facts["nodes"], facts["edges"], facts["nodes_read"], facts["edges_read"]) == (
        2,
        2,
        3,
        5,
    )
    assert facts["edges_dropped"] == {"closed": 0, "loops": 1, "parallel": 1, "disconnected": 1}
    assert facts["nodes_dropped"] == {"unused": 0, "disconnected": 1}
    assert "33% of the nodes" in warnings_of(network)


def test_the_order_of_rows_changes_nothing(tmp_path):
    rows = ["7,8,1", "8,7,2", "3,4,3", "4,3,4"]
    for listed in (rows, rows[::-1]):
        network = build(tmp_path, {"e.csv": "\n".join(["source,target,travel_time", *listed])})
        assert list(by_edge(network).items()) == [((3, 4), 3), ((4, 3), 4)]


def test_streets_listed_once_need_two_way(tmp_path):
    files = {"e.csv": "source,target,travel_time\n1,2,3\n2,3,4\n"}
    assert "network.two_way" in refusal(tmp_path, files)
    both = {(1, 2): 3, (2, 1): 3, (2, 3): 4, (3, 2): 4}
    assert by_edge(build(tmp_path, files, two_way=True)) == both


def test_ramps_of_a_stop_only_node_become_one_edge(tmp_path):
    files = {
        "e.csv": "source,target,travel_time,toll\n"
        "a,b,10,0\nb,a,10,0\nstop,out,1,5\nout,a,2,6\nb,in,3,0\nin,stop,4,0\nb,sink,1,0\n",
        "n.csv": "id,through\na,1\nb,1\nin,1\nout,1\nstop,0\nsink,0\n",
    }
    network = build(tmp_path, files, nodes="n.csv", costs=["toll"])
    assert by_edge(network) == {("a", "b"): 10, ("b", "a"): 10, ("stop", "a"): 3, ("b", "stop"): 7}
    assert by_edge(network, network.costs["toll"])["stop", "a"] == 11
    assert by_node(network, network.through) == {"a": True, "b": True, "stop": False}
    assert network.notes.facts["connectors_added"] == 2


def shortest_times(tail, head, seconds, through):
    """Floyd and Warshall's, passing through `through` nodes only."""
    times = np.full((len(through),) * 2, np.inf)
    np.minimum.at(times, (tail, head), seconds)
    np.fill_diagonal(times, 0)
    for node in np.flatnonzero(through):
        times = np.minimum(times, times[:, [node]] + times[[node]])
    return times


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_the_right_nodes_stay_and_keep_their_shortest_times(seed):
    rng = np.random.default_rng(seed)
    count = 10
    tail, head = rng.integers(count, size=(2, rng.integers(12, 35)))
    seconds = rng.integers(1, 20, len(tail)).astype(float)
    through = np.append(rng.random(count - 1) < 0.7, True)
    everywhere = np.ones(len(tail), bool)
    edges = Edges(tail, head, np.arange(len(tail)), seconds[None], seconds, everywhere, {})

    cleaned = clean(edges, through, np.arange(count), None)

    before = shortest_times(tail, head, seconds, through)
    mutual = np.isfinite(before + before.T)
    hub = np.argmax((mutual & through).sum(axis=1) * through)
    assert cleaned.kept.tolist() == np.flatnonzero(mutual[hub]).tolist()
    kept, left = cleaned.kept, cleaned.edges
    after = shortest_times(left.tail, left.head, left.seconds[0], through[kept])
    assert np.array_equal(after, before[np.ix_(kept, kept)])
    assert len(tail) - sum(cleaned.dropped_edges.values()) + cleaned.connectors == len(left)
