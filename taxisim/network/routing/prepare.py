"""Choosing how routes are looked up, and preparing them once."""

import numpy as np

from taxisim.network.graph import Graph
from taxisim.network.routing.assemble import assemble
from taxisim.network.routing.memory import MemoryCache
from taxisim.network.routing.neighbours.lists import empty_lists, list_nearest, list_width
from taxisim.network.routing.query.structs import Nearby, Routes
from taxisim.network.routing.table.fill import fill_table

_memory = MemoryCache(2_600_000_000)


def prepare_routes(graph: Graph, method: str = "auto") -> Routes:
    def build() -> Routes:
        return assemble(graph, fill_table(graph, np.uint16) or fill_table(graph, np.int32) or {})

    return _memory.get(graph.key, method, build)


def nearby(graph: Graph, inbound: bool) -> Nearby:
    if graph.weight is not None:
        return no_nearby(graph.node_count)
    width = list_width(graph.node_count)
    return _memory.get(graph.key, inbound, lambda: list_nearest(graph, inbound, width))


def no_nearby(node_count: int) -> Nearby:
    return empty_lists(node_count, 0)
