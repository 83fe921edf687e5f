"""The two questions that a simulation asks: how long, and which way.

Indices are cast to unsigned in the hot paths, which spares numba's test for negative ones.
"""

from numpy import int64, uint32, uint64

from taxisim.compiled import inlined, kernel
from taxisim.compiled.hints import prefetch, stay_out_of_line
from taxisim.network.routing.query.labels import (
    edge_by_labels,
    least_cost,
    may_enter,
    steps_by_labels,
)
from taxisim.network.routing.query.structs import Routes


@inlined
def travel_time(routes: Routes, source: int, target: int) -> int:
    """Steps along the route from `source` to `target`."""
    if routes.narrow:
        return int64(routes.table[uint64(target), uint64(source)])  # type: ignore[return-value]
    return _other_travel_time(routes, int64(source), int64(target))  # type: ignore[arg-type]


@inlined
def next_edge(routes: Routes, node: int, target: int) -> int:
    """The first edge out of `node` on a best route to `target`, which is another node."""
    if not (routes.narrow & routes.metric):
        return _other_next_edge(routes, int64(node), int64(target))  # type: ignore[arg-type]
    row = routes.table[uint64(target)]
    left = row[uint64(node)]
    first: int = int64(routes.first_edge[uint64(node)])  # type: ignore[assignment]
    chosen: int = routes.first_edge[uint64(node + 1)] - 1
    # Going backwards through all edges leaves the first that fits, with no branch to mispredict.
    edge = chosen
    while edge > first:
        edge -= 1
        fits = routes.steps[uint64(edge)] + row[uint32(routes.head[uint64(edge)])] == left
        chosen = edge if fits else chosen
    return chosen


@inlined
def expect_travel_time(routes: Routes, source: int, target: int) -> None:
    """Start to fetch the memory that `travel_time` will read."""
    if routes.narrow:
        prefetch(routes.table[uint64(target)], source)


@inlined
def expect_next_edge(routes: Routes, node: int, target: int) -> None:
    """Start to fetch the memory that `next_edge` will read."""
    if routes.narrow:
        for edge in range(routes.first_edge[node], routes.first_edge[node + 1]):
            prefetch(routes.table[target], routes.head[edge])


@kernel
def _other_travel_time(routes: Routes, source: int, target: int) -> int:
    stay_out_of_line()
    if routes.labelled:
        return steps_by_labels(routes, source, target)
    steps: int = routes.wide_table[target, source]
    return steps


@kernel
def _other_next_edge(routes: Routes, node: int, target: int) -> int:
    stay_out_of_line()
    if routes.labelled:
        return edge_by_labels(routes, node, target, least_cost(routes, node, target), node)
    first: int = routes.first_edge[node]
    if routes.weighted:
        turn: int = routes.turns[target, node]
        return first + turn
    left = travel_time(routes, node, target)
    last: int = routes.first_edge[node + 1] - 1
    for edge in range(first, last):
        head = routes.head[edge]
        fits = routes.steps[edge] + travel_time(routes, head, target) == left
        if fits and may_enter(routes, head, target):
            return edge
    return last
