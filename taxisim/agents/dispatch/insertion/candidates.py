"""Hands out the taxis on duty that can reach a node in time, the nearest first as far as is cheap.

The search goes outwards through the lists of nearby nodes. Where that would take longer than
looking at every taxi, or the lists end, the last batch has all the others.
"""

from taxisim.agents.dispatch.insertion.hubs import (
    clear_label,
    expect_label,
    spread_label,
    steps_by_hubs,
)
from taxisim.agents.dispatch.insertion.state import NODES_A_BATCH, Candidates
from taxisim.agents.kernel.duties import looks_ahead
from taxisim.agents.kernel.state import NEVER, NONE, TAKES_LATER, TAKES_NOW, World
from taxisim.agents.kernel.supply import eta, first_at, steps_to_node
from taxisim.compiled import inlined, kernel
from taxisim.network.routing import expect_travel_time

_TAXIS_AHEAD = 4
_TAXIS_PER_NODE = 8
"""With a table of travel times, visiting a node costs about as much as looking at so many taxis."""


@inlined
def begin_search(world: World, found: Candidates, slot: int) -> None:
    found.number, found.in_all = found.number + 1, 0
    found.rank, found.with_off_duty = 0, looks_ahead(world, world.slots.requests[slot].time)


@inlined
def _add_at_node(world: World, found: Candidates, node: int, steps: int, farthest: int) -> None:
    taxi = first_at(world.supply, node)
    while taxi != NONE:
        found.seen_in[taxi] = found.number
        taxi_eta = steps_to_node(world, taxi) + steps
        found.taxis[found.count], found.etas[found.count] = taxi, taxi_eta
        found.count += taxi_eta <= farthest
        taxi = world.supply.next_here[taxi]


@kernel
def _add_others_by_hubs(world: World, found: Candidates, origin: int, farthest: int) -> None:
    fleet, routes, count = world.fleet, world.roads.routes, found.count
    spread_label(routes, origin, found.from_hub)
    for taxi in range(len(fleet.node)):
        expect_label(routes, fleet.node[min(taxi + _TAXIS_AHEAD, len(fleet.node) - 1)])
        if fleet.on_duty[taxi] or found.with_off_duty:
            onward = steps_by_hubs(routes, fleet.node[taxi], origin, found.from_hub)
            taxi_eta = steps_to_node(world, taxi) + onward
            found.taxis[count], found.etas[count] = taxi, taxi_eta
            count += (taxi_eta <= farthest) & (found.seen_in[taxi] != found.number)
    clear_label(routes, origin, found.from_hub)
    found.count, found.rank = count, NONE


@kernel
def _add_all_others(world: World, found: Candidates, origin: int, farthest: int) -> None:
    """The travel times are fetched first, in a short loop, so that the waits for them overlap."""
    if len(found.from_hub) > 0 and world.roads.routes.labelled and not world.roads.routes.weighted:
        _add_others_by_hubs(world, found, origin, farthest)
        return
    fleet, count = world.fleet, found.count
    for taxi in range(len(fleet.node)):
        if fleet.on_duty[taxi] or found.with_off_duty:
            expect_travel_time(world.roads.routes, fleet.node[taxi], origin)
    for taxi in range(len(fleet.node)):
        if fleet.on_duty[taxi] or found.with_off_duty:
            taxi_eta = eta(world, taxi, origin)
            found.taxis[count], found.etas[count] = taxi, taxi_eta
            count += (taxi_eta <= farthest) & (found.seen_in[taxi] != found.number)
    found.count, found.rank = count, NONE


@inlined
def _most_nodes(world: World, most_taxis: int) -> int:
    listed: int = world.roads.inbound.node.shape[1]
    if world.roads.routes.labelled or most_taxis != NEVER:
        return listed
    taxis: int = world.supply.count[TAKES_NOW] + world.supply.count[TAKES_LATER]
    return min(listed, NODES_A_BATCH + taxis // _TAXIS_PER_NODE)


@inlined
def _note_nodes_with_taxis(
    world: World, found: Candidates, origin: int, end: int, farthest: int
) -> int:
    """Into `found.ranks`, with no branch on whether a node has any. Gives how many do."""
    nodes, steps = world.roads.inbound.node[origin], world.roads.inbound.steps[origin]
    rank, count = found.rank, 0
    while rank < end and steps[rank] <= farthest:
        found.ranks[count] = rank
        count, rank = count + (first_at(world.supply, nodes[rank]) != NONE), rank + 1
    found.rank = rank
    return count


@kernel
def next_batch(
    world: World, found: Candidates, origin: int, farthest: int, most_taxis: int
) -> bool:
    """Find more taxis with an ETA of at most `farthest`, which may fall from call to call.

    The batch that brings their number to `most_taxis` ends there.
    """
    nearby, end = world.roads.inbound, found.rank + NODES_A_BATCH
    found.count = 0
    if found.rank == NONE:
        return False
    most_nodes, reach = (
        _most_nodes(world, most_taxis) * (not found.with_off_duty),
        nearby.reach[origin],
    )
    count = _note_nodes_with_taxis(
        world, found, origin, min(end, most_nodes), min(farthest, reach - 1)
    )
    for rank in found.ranks[:count]:
        _add_at_node(world, found, nearby.node[origin, rank], nearby.steps[origin, rank], farthest)
        if found.in_all < most_taxis <= found.in_all + found.count:
            found.rank = end = rank + 1
            break
    if found.rank < end:
        if found.rank >= most_nodes or nearby.steps[origin, found.rank] >= reach:
            _add_all_others(world, found, origin, farthest)
        found.rank = NONE
    found.in_all += found.count
    return True
