"""A new request looks for the candidate taxi with the smallest ETA.

A bid is the ETA and the taxi's index in one integer, so the least bid wins and ties go to the
lowest index. The search goes outwards from the rider where taxis are dense, and through the list
of open taxis where they are few or far away. Both find the same taxi.
"""

from taxisim.agents.dispatch.nearest.sharing import place_on_the_way
from taxisim.agents.kernel.limits import may_take
from taxisim.agents.kernel.requests import longest_eta
from taxisim.agents.kernel.state import HAILS, NONE, SHARES, TAKES_NOW, TAKES_ON_THE_WAY, World
from taxisim.agents.kernel.supply import eta, first_at, steps_to_node
from taxisim.compiled import inlined, kernel
from taxisim.compiled.hints import prefetch, stay_out_of_line

ETA_SHIFT = 20
NO_TAXI = (1 << ETA_SHIFT) - 1

_NODES_PER_LOOKUP = 8
"""Visiting this many nearby nodes costs about as much as looking up one taxi's travel time."""
_USUAL_NODES, _NODES_PER_LINE = 96, 16


@inlined
def _takes_vacant(world: World, slot: int) -> bool:
    return bool(world.rules.books_vacant or world.slots.requests[slot].kind & HAILS)


@kernel
def _is_candidate(world: World, taxi: int, slot: int, taxi_eta: int) -> bool:
    """Out of line, it leaves the loops over nodes and taxis their registers."""
    stay_out_of_line()
    is_spared = world.matching.spares_scarce and world.fleet.is_scarce[taxi]
    if is_spared or not may_take(world, taxi, slot):
        return False
    if world.supply.offer[taxi] == TAKES_NOW:
        return _takes_vacant(world, slot)
    shares = world.slots.requests[slot].kind & SHARES
    return shares != 0 and place_on_the_way(world, taxi, slot, taxi_eta) != NONE


@inlined
def _best_at_node(world: World, slot: int, node: int, steps_away: int, best: int) -> int:
    taxi = first_at(world.supply, node)
    while taxi != NONE:
        taxi_eta = steps_to_node(world, taxi) + steps_away
        bid = (taxi_eta << ETA_SHIFT) + taxi
        if bid < best and _is_candidate(world, taxi, slot, taxi_eta):
            best = bid
        taxi = world.supply.next_here[taxi]
    return best


@inlined
def _next_with_a_taxi(world: World, origin: int, rank: int, end: int, farthest: int) -> int:
    """Or the first node that is too far. Most have no taxi, so this loop is kept short."""
    nodes, steps = world.roads.inbound.node[origin], world.roads.inbound.steps[origin]
    while rank < end and steps[rank] <= farthest and first_at(world.supply, nodes[rank]) == NONE:
        rank += 1
    return rank


@kernel
def _search_outwards(world: World, slot: int, most_nodes: int, best: int) -> tuple[int, bool]:
    """The best bid from the nodes around the rider, and whether no other node can beat it."""
    nearby, origin = world.roads.inbound, world.slots.requests[slot].origin
    nodes, steps, reach = nearby.node[origin], nearby.steps[origin], nearby.reach[origin]
    end, rank = min(most_nodes, len(nodes)), 0
    while rank < end:
        if steps[rank] >= reach or steps[rank] > best >> ETA_SHIFT:
            return best, min(steps[rank], reach) > best >> ETA_SHIFT
        best = _best_at_node(world, slot, nodes[rank], steps[rank], best)
        rank = _next_with_a_taxi(world, origin, rank + 1, end, min(best >> ETA_SHIFT, reach - 1))
    return best, False


@inlined
def expect_search(world: World, origin: int) -> None:
    """Start to fetch the first of the nodes around a request that comes soon."""
    nearby = world.roads.inbound
    for rank in range(0, min(_USUAL_NODES, nearby.node.shape[1]), _NODES_PER_LINE):
        prefetch(nearby.node[origin], rank)
        prefetch(nearby.steps[origin], rank)


@kernel
def _best_with_offer(world: World, slot: int, offer: int, best: int) -> int:
    origin = world.slots.requests[slot].origin
    for taxi in world.supply.members[offer, : world.supply.count[offer]]:
        taxi_eta = eta(world, taxi, origin)
        bid = (taxi_eta << ETA_SHIFT) + taxi
        if bid < best and _is_candidate(world, taxi, slot, taxi_eta):
            best = bid
    return best


@kernel
def _least_bid(world: World, slot: int, farthest: int) -> int:
    request = world.slots.requests[slot]
    if request.kind & HAILS:
        return _best_at_node(world, slot, request.origin, 0, NO_TAXI) if farthest >= 0 else NO_TAXI
    vacant = world.supply.count[TAKES_NOW] if world.rules.books_vacant else 0
    occupied = world.supply.count[TAKES_ON_THE_WAY] if request.kind & SHARES else 0
    best = (farthest << ETA_SHIFT) + NO_TAXI
    most_nodes = _NODES_PER_LOOKUP * (vacant + occupied)
    if most_nodes * (vacant + occupied) > 2 * len(world.roads.inbound.reach):
        best, is_final = _search_outwards(world, slot, most_nodes, best)
        if is_final:
            return best
    if vacant > 0:
        best = _best_with_offer(world, slot, TAKES_NOW, best)
    return _best_with_offer(world, slot, TAKES_ON_THE_WAY, best) if occupied > 0 else best


@inlined
def best_bid(world: World, slot: int) -> int:
    """The winning bid for a request. Its taxi is NO_TAXI if no candidate is in range.

    A taxi of a scarce type is spared if another is as near, or can be there in time.
    """
    farthest = longest_eta(world, slot)
    bid = _least_bid(world, slot, farthest)
    if world.rules.scarce_steps == 0 or bid & NO_TAXI == NO_TAXI:
        return bid
    in_time = world.slots.requests[slot].time + world.rules.scarce_steps - world.now
    world.matching.spares_scarce = True
    other = _least_bid(world, slot, min(farthest, max(bid >> ETA_SHIFT, in_time)))
    world.matching.spares_scarce = False
    return bid if other & NO_TAXI == NO_TAXI else other
