"""Choosing how routes are looked up, and preparing them once."""

import contextlib
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from taxisim.base.errors import SettingError
from taxisim.network.graph import Graph
from taxisim.network.routing.assemble import assemble
from taxisim.network.routing.borrowing import borrowable
from taxisim.network.routing.checks import check_graph
from taxisim.network.routing.disk import NamedArrays, stored
from taxisim.network.routing.hierarchy.labelling import build_labels
from taxisim.network.routing.hierarchy.ranked import Hierarchy, build_hierarchy
from taxisim.network.routing.limits import free_memory, require_memory
from taxisim.network.routing.memory import MEMORY_LIMIT, MemoryCache, S
from taxisim.network.routing.neighbours.lists import empty_lists, list_nearest, list_width
from taxisim.network.routing.query.structs import Nearby, Routes
from taxisim.network.routing.table.fill import fill_table

TABLE_BUDGET = 2_400_000_000
"""The most bytes of travel times that `auto` puts in tables."""
MAX_SWEPT_NODES = 12_000
"""Up to here, filling the table without a hierarchy is as quick, and compiles sooner."""
MIN_STORED_NODES = 2_000
"""Below this, preparing again is about as quick as reading a file."""

_KEY = "network.routing"
_SMALL_NODES = 7000
"""A table of up to 100 MB."""
_MAX_TURNS = 2**16
_USUAL_LABEL_BYTES = 2000
_memory = MemoryCache(MEMORY_LIMIT)


class _TableTooLargeError(Exception):
    def __init__(self, size: int) -> None:
        self.size = size


@borrowable
def prepare_routes(graph: Graph, method: str = "auto", periods: int = 1) -> Routes:
    """The graph's routes, by "table", "hierarchy" or whichever suits. All give the same answers.

    `periods` is how many graphs of this size a run holds at once. They share `auto`'s budget.
    """
    if method == "hierarchy":
        return _labelled_routes(graph)
    if method == "auto":
        budget = TABLE_BUDGET // periods
        return _once(graph, ("auto", budget), lambda: _best_routes(graph, budget))
    if method != "table":
        raise SettingError(_KEY, f'is "{method}", and must be auto, table or hierarchy')
    try:
        return _tabled_routes(graph, budget=np.inf)
    except _TableTooLargeError as error:
        problem = (
            f"a table for {graph.node_count:,} nodes takes {error.size / 1e9:,.1f} GB, too much "
            f"for the {free_memory() / 1e9:,.1f} GB of free memory. Set it to auto or hierarchy."
        )
        raise SettingError(_KEY, problem) from None


@borrowable
def nearby(graph: Graph, inbound: bool, periods: int = 1) -> Nearby:
    """The nodes nearest to each node: by time to it if `inbound`, else by time from it."""
    if graph.weight is not None:
        return no_nearby(graph.node_count)
    width = list_width(graph.node_count, periods)
    name = f"nearest-{width}-{'in' if inbound else 'out'}"

    def build() -> Nearby:
        return Nearby(**_kept(graph, name, lambda: list_nearest(graph, inbound, width)))

    return _once(graph, name, build)


def no_nearby(node_count: int) -> Nearby:
    """Lists that hold nothing and reach nowhere."""
    return Nearby(**empty_lists(node_count, 0))


def forget_large_routes() -> None:
    """Before runs on other travel times, whose routes would otherwise lie beside these."""
    if _memory.held > MEMORY_LIMIT / 3:
        _memory.clear()


def forget_routes() -> None:
    """Let go of all that is kept in memory."""
    _memory.clear()


def _once(graph: Graph, what: Hashable, build: Callable[[], S]) -> S:
    return _memory.get(graph.key, what, build, is_small=graph.node_count <= _SMALL_NODES)


def _best_routes(graph: Graph, budget: int) -> Routes:
    with contextlib.suppress(_TableTooLargeError):
        return _tabled_routes(graph, budget)
    return _labelled_routes(graph)


def _tabled_routes(graph: Graph, budget: float) -> Routes:
    def build() -> Routes:
        check_graph(graph)
        narrow = _table(graph, np.dtype(np.uint16), budget)
        return assemble(graph, narrow or _table(graph, np.dtype(np.int32), budget))

    return _once(graph, "table", build)


def _table(graph: Graph, time_type: np.dtype[Any], budget: float) -> NamedArrays:
    """Nothing if the times overflow their type. `check_graph` has made sure that 32 bits do."""

    def fill() -> NamedArrays:
        hierarchy = _hierarchy(graph) if graph.node_count > MAX_SWEPT_NODES else None
        return fill_table(graph, time_type, hierarchy)

    pairs, weighted = graph.node_count**2, graph.weight is not None
    size = pairs * (time_type.itemsize + 2 * weighted)
    if pairs * time_type.itemsize > budget or np.diff(graph.first_edge).max() > _MAX_TURNS:
        raise _TableTooLargeError(size)
    try:
        _make_room(graph, size)
        # Without turns to follow, a table is filled about as fast as it could be read.
        return _kept(graph, f"table-{time_type}", fill) if weighted else fill()
    except MemoryError:
        raise _TableTooLargeError(size) from None


def _make_room(graph: Graph, size: int) -> None:
    _memory.make_room(graph.key, size)
    try:
        require_memory(size)
    except MemoryError:
        _memory.make_room(graph.key, _memory.limit)
        require_memory(size)


def _labelled_routes(graph: Graph) -> Routes:
    def build() -> Routes:
        check_graph(graph)
        _memory.make_room(graph.key, graph.node_count * _USUAL_LABEL_BYTES)
        return assemble(graph, _kept(graph, "labels", lambda: build_labels(_hierarchy(graph))))

    try:
        return _once(graph, "hierarchy", build)
    except MemoryError:
        problem = (
            f"the hierarchy for {graph.node_count:,} nodes does not fit in memory. "
            "Use a smaller network, or a machine with more memory."
        )
        raise SettingError(_KEY, problem) from None


def _hierarchy(graph: Graph) -> Hierarchy:
    return Hierarchy(**_kept(graph, "hierarchy", lambda: build_hierarchy(graph)))


def _kept(graph: Graph, name: str, build: Callable[[], NamedArrays]) -> NamedArrays:
    return build() if graph.node_count < MIN_STORED_NODES else stored(f"{graph.key}-{name}", build)
