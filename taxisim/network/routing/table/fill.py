"""Filling the table in place, a batch of targets at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from taxisim.feedback import progress
from taxisim.network.graph import Graph
from taxisim.network.routing.arcs import arcs_in, arcs_out
from taxisim.network.routing.query.structs import MAX_COST
from taxisim.network.routing.table.rows import copy_rows, follow_routes
from taxisim.network.routing.table.sweeps import LANES, Batch, settle_batch

TimeType = type[np.uint16] | type[np.int32]


def table_bytes(graph: Graph, time_type: TimeType) -> int:
    turn_bytes = 0 if graph.weight is None else 2
    return graph.node_count**2 * (np.dtype(time_type).itemsize + turn_bytes)


def fill_table(graph: Graph, time_type: TimeType) -> dict[str, NDArray[Any]] | None:
    """`table` and, for a weighted graph, `turns`. None if the times need a wider type."""
    table = np.empty((graph.node_count, graph.node_count), time_type)
    if graph.weight is None:
        return {"table": table} if _fill_times(graph, table) else None
    turns = np.empty(table.shape, np.uint16)
    return {"table": table, "turns": turns} if _fill_weighted(graph, table, turns) else None


def _fill_times(graph: Graph, table: NDArray[Any]) -> bool:
    ceiling = np.iinfo(table.dtype).max - int(graph.steps.max(initial=0))
    if ceiling <= 0:
        return False
    costs = np.empty((graph.node_count, LANES), table.dtype)
    for batch in _settled_batches(graph, costs, ceiling):
        if costs.max() >= ceiling:
            return False
        copy_rows(batch, costs, table)
    return True


def _fill_weighted(graph: Graph, table: NDArray[Any], turns: NDArray[np.uint16]) -> bool:
    costs = np.empty((graph.node_count, LANES), np.int64)
    steps = np.array(graph.steps, np.int32)
    return all(
        follow_routes(batch, costs, steps, turns, table) <= np.iinfo(table.dtype).max
        for batch in _settled_batches(graph, costs, MAX_COST)
    )


def _settled_batches(graph: Graph, costs: NDArray[Any], ceiling: int) -> Iterator[Batch]:
    """Yield each time that `costs` holds a new batch, until every node has been a target."""
    count = graph.node_count
    batch = Batch(
        outward=arcs_out(graph),
        inward=arcs_in(graph),
        targets=np.zeros(LANES, np.int32),
        size=0,
        taken=np.zeros(count, bool),
        order=np.arange(count, dtype=np.int32),
        stale=np.zeros(count, bool),
        best=np.empty(count, np.int64),
        heap=np.zeros(len(graph.head) + LANES, np.int64),
    )
    with progress("Preparing routes", count) as advance:
        while not batch.taken.all():
            settle_batch(batch, int(batch.taken.argmin()), costs, ceiling)
            yield batch
            advance(batch.size)
