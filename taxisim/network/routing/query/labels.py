"""Look-ups in hub labels."""

from numpy import uint64

from taxisim.compiled import inlined, kernel
from taxisim.network.routing.query.structs import COST_BITS, MAX_COST, Routes


@inlined
def may_enter(routes: Routes, node: int, target: int) -> bool:
    """Whether a route to `target` may lead into `node`."""
    allowed: bool = routes.through[node] | (node == target)
    return allowed


@kernel
def least_cost(routes: Routes, source: int, target: int) -> int:
    """The least cost by way of a hub that both labels hold. The merge does not branch on hubs."""
    if source == target:
        return 0
    outbound, inbound = routes.outbound.entries, routes.inbound.entries
    i, i_end = routes.outbound.start[source], routes.outbound.end[source]
    j, j_end = routes.inbound.start[target], routes.inbound.end[target]
    least: int = MAX_COST
    while i < i_end and j < j_end:
        there, onward = outbound[uint64(i)], inbound[uint64(j)]
        hub, other_hub = there >> COST_BITS, onward >> COST_BITS
        cost = (there & MAX_COST) + (onward & MAX_COST)
        least = min(least, cost | ((hub != other_hub) * MAX_COST))
        i += hub <= other_hub
        j += other_hub <= hub
    return least


@kernel
def edge_by_labels(routes: Routes, node: int, target: int, cost_left: int, came_from: int) -> int:
    """The first edge on a route that costs `cost_left`.

    No best route turns back, and the last edge that remains needs no test. So following a street
    between two junctions takes no look-up.
    """
    untested = -1
    for edge in range(routes.first_edge[node], routes.first_edge[node + 1]):
        if routes.head[edge] == came_from or not may_enter(routes, routes.head[edge], target):
            continue
        if untested >= 0:
            onward = least_cost(routes, routes.head[untested], target)
            if routes.cost[untested] + onward == cost_left:
                break
        untested = edge
    return untested


@kernel
def steps_by_labels(routes: Routes, source: int, target: int) -> int:
    """Labels hold costs. Where those are not times, the route has to be followed."""
    cost_left = least_cost(routes, source, target)
    if not routes.weighted:
        return cost_left
    steps, node, came_from = 0, source, -1
    while node != target:
        edge = edge_by_labels(routes, node, target, cost_left, came_from)
        steps += routes.steps[edge]
        cost_left -= routes.cost[edge]
        node, came_from = routes.head[edge], node
    return steps
