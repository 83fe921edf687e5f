"""Asking prepared routes what the simulator would ask, and comparing with igraph."""

import numpy as np
from numpy.testing import assert_array_equal

from taxisim.compiled import entry
from taxisim.network.routing import next_edge, times_to, travel_time, travel_times
from tests.routing.graphs import expected_routes_to


@entry
def ask(routes, target, steps, edges):
    for node in range(len(steps)):
        steps[node] = travel_time(routes, node, target)
        edges[node] = -1 if node == target else next_edge(routes, node, target)


def assert_exact(routes, graph, targets=None):
    nodes = np.arange(graph.node_count)
    steps, edges = np.empty_like(nodes), np.empty_like(nodes)
    for target in nodes if targets is None else targets:
        expected_steps, expected_edges = expected_routes_to(graph, target)
        ask(routes, target, steps, edges)
        assert_array_equal(steps, expected_steps)
        assert_array_equal(edges, expected_edges)
        assert_array_equal(times_to(routes, target), expected_steps)
        assert_array_equal(travel_times(routes, nodes, target), expected_steps)
