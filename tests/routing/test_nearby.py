import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from taxisim.network.routing import EVERYWHERE, Nearby, nearby
from taxisim.network.routing.neighbours.lists import list_nearest, list_width
from tests.routing.graphs import expected_routes_to, graphs, ring, town


def assert_listed(lists, centre, times):
    """`times` are between `centre` and every node."""
    width = lists.node.shape[1]
    first_left_out = EVERYWHERE if width == len(times) else np.sort(times)[width]
    assert lists.reach[centre] == (
        first_left_out if times.max() < 65_535 else min(first_left_out, 65_535)
    )
    valid = lists.steps[centre] < lists.reach[centre]
    nodes, steps = lists.node[centre, valid], lists.steps[centre, valid]
    assert nodes[0] == centre
    assert sorted(nodes) == np.flatnonzero(times < lists.reach[centre]).tolist()
    assert steps.tolist() == times[nodes].tolist()
    assert lists.steps[centre].tolist() == sorted(lists.steps[centre])


@given(graphs().filter(lambda graph: graph.weight is None), st.booleans(), st.integers(1, 14))
def test_lists_agree_with_igraph(graph, inbound, width):
    lists = Nearby(**list_nearest(graph, inbound, min(width, graph.node_count)))
    to = np.array([expected_routes_to(graph, node)[0] for node in range(graph.node_count)])
    for centre, times in enumerate(to if inbound else to.T):
        assert_listed(lists, centre, times)


def test_a_town_wider_than_its_lists():
    graph = town(36, closed_share=0.05)
    lists = nearby(graph, inbound=True)
    assert lists.node.shape == (graph.node_count, 1024)
    assert lists is nearby(graph, inbound=True)
    assert lists is not nearby(graph, inbound=False)
    for centre in range(0, graph.node_count, 97):
        assert_listed(lists, centre, expected_routes_to(graph, centre)[0])


def test_weighted_graphs_have_no_lists():
    lists = nearby(ring(5, 1, weight=2), inbound=True)
    assert lists.node.shape == lists.steps.shape == (5, 0)
    assert lists.reach.tolist() == [0] * 5


@pytest.mark.parametrize(
    ("nodes", "periods", "width"),
    [(400, 1, 400), (4091, 24, 1024), (33_609, 1, 595), (33_609, 24, 136), (300_000, 1, 256)],
)
def test_lists_narrow_as_graphs_grow(nodes, periods, width):
    assert list_width(nodes, periods) == width
