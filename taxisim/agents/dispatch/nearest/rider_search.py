"""A taxi looks for the queued rider that it would serve, and bids for that rider.

It goes through a bounded number of the oldest requests, then through the nodes around the taxi,
or else through the nodes that have a queue. So the cost levels off as the backlog grows. Only an
occupied taxi looks past a node's first rider, and only at nodes that lie on its way.

A search that fails also tells when to look again (`look_at`). A taxi's ETA to a node falls by at
most one step a step, and as an occupied taxi follows its route, the detour that a request would
cost it never shrinks. Both need the triangle inequality; without it, a taxi looks on every edge.
So does one with a battery, as a quicker route may be the longer one.
"""

from taxisim.agents.dispatch.nearest.prefetching import LOOK_AHEAD, prefetch_node, prefetch_requests
from taxisim.agents.dispatch.nearest.sharing import (
    copy_dropoffs,
    dropoff_place,
    is_on_the_way,
)
from taxisim.agents.kernel.distances import least_distance, remember_distance
from taxisim.agents.kernel.limits import may_take
from taxisim.agents.kernel.requests import longest_eta
from taxisim.agents.kernel.state import (
    HAILS,
    NEVER,
    NO_SERIAL,
    NONE,
    SHARES,
    TAKES_ON_THE_WAY,
    World,
)
from taxisim.agents.kernel.supply import (
    fetches_from,
    fetching_eta,
    is_low,
    stays_put,
    steps_to_node,
)
from taxisim.compiled import inlined, kernel

_FEW_NODES = 32
"""With no more queues than this, looking at each is cheaper than a search around the taxi."""
_FEW_REQUESTS = 4
"""How many of the oldest requests are worth trying before such a search."""


@inlined
def comes_first(world: World, serial: int, rider_eta: int, taxi: int) -> bool:
    """Whether a match goes before the taxi's bid: the oldest rider first, or the nearest."""
    best_serial, best_eta = world.matching.rider_serial[taxi], world.matching.rider_eta[taxi]
    if world.rules.nearest_first:
        return bool(rider_eta < best_eta or (rider_eta == best_eta and serial < best_serial))
    return bool(serial < best_serial or (serial == best_serial and rider_eta < best_eta))


@inlined
def expect_in_range(world: World, taxi: int, rider_eta: int) -> None:
    """Have the taxi look again when a rider who is out of range now can first be in range."""
    soonest = world.now + rider_eta - world.rules.booking_range
    world.supply.look_at[taxi] = min(world.supply.look_at[taxi], soonest)


@inlined
def _shares(world: World, taxi: int) -> bool:
    return bool(world.supply.offer[taxi] == TAKES_ON_THE_WAY)


@inlined
def _can_come_by(world: World, taxi: int, origin: int, rider_eta: int) -> bool:
    latest = world.matching.latest_dropoff
    return not _shares(world, taxi) or is_on_the_way(world, taxi, origin, rider_eta, latest)


@inlined
def _is_ruled_out(world: World, taxi: int, origin: int) -> bool:
    """Whether an occupied taxi could not come by there even if it were there already.

    This reads only the times to the taxi's own drop-off, which lie together in memory.
    """
    return not _can_come_by(world, taxi, origin, steps_to_node(world, taxi))


@inlined
def _try_request(world: World, taxi: int, slot: int, rider_eta: int) -> bool:
    """Make the request the taxi's rider if the taxi can take it."""
    if rider_eta > longest_eta(world, slot) or not may_take(world, taxi, slot):
        world.matching.passed_over = True
        return False
    if _shares(world, taxi) and dropoff_place(world, taxi, slot, rider_eta) == NONE:
        return False
    world.matching.rider[taxi] = slot
    world.matching.rider_serial[taxi] = world.slots.requests[slot].serial
    world.matching.rider_eta[taxi] = rider_eta
    return True


@kernel
def _try_node(world: World, taxi: int, kind: int, node: int, rider_eta: int) -> None:
    if not _can_come_by(world, taxi, node, rider_eta):
        return
    slot = world.queue.first_here[kind, node]
    while slot != NONE and comes_first(world, world.slots.requests[slot].serial, rider_eta, taxi):
        if _try_request(world, taxi, slot, rider_eta):
            return
        slot = world.slots.requests[slot].younger_here


@inlined
def _try_in_range(world: World, taxi: int, slot: int) -> bool:
    """A rider who is ruled out is no reason to look again, even if out of range."""
    origin = world.slots.requests[slot].origin
    if world.rules.booking_range != NEVER and _is_ruled_out(world, taxi, origin):
        return False
    rider_eta = fetching_eta(world, taxi, origin)
    if rider_eta > world.rules.booking_range:
        expect_in_range(world, taxi, rider_eta)
        return False
    can_come_by = _can_come_by(world, taxi, origin, rider_eta)
    return can_come_by and _try_request(world, taxi, slot, rider_eta)


@kernel
def _search_oldest(world: World, taxi: int, kind: int, most_requests: int) -> bool:
    """Go through the oldest requests. True if that settles it."""
    slot, ahead = world.queue.first[kind], NONE
    for tried in range(most_requests):
        if slot == NONE or world.slots.requests[slot].serial > world.matching.rider_serial[taxi]:
            return True
        if _try_in_range(world, taxi, slot):
            return True
        slot, ahead = world.slots.requests[slot].younger, prefetch_requests(world, taxi, ahead, 1)
        if tried == _FEW_REQUESTS:
            ahead = prefetch_requests(world, taxi, slot, LOOK_AHEAD)
    return bool(slot == NONE)


@inlined
def _farthest_useful(world: World, taxi: int) -> int:
    if world.rules.nearest_first:
        return min(world.rules.booking_range, world.matching.rider_eta[taxi])
    return world.rules.booking_range


@kernel
def _search_around(world: World, taxi: int, kind: int) -> bool:
    """Go through the nodes around the taxi, nearest first. True if that settles it."""
    nearby, (here, lead) = world.roads.outbound, fetches_from(world, taxi)
    nodes, steps, reach = nearby.node[here], nearby.steps[here], nearby.reach[here]
    serials = world.queue.serial_here[kind]
    serial_to_beat, farthest = NO_SERIAL, _farthest_useful(world, taxi)
    for rank in range(len(nodes)):
        rider_eta = lead + steps[rank]
        if steps[rank] >= reach:
            break
        if rider_eta > farthest and world.matching.rider[taxi] != NONE:
            return True
        if serials[nodes[rank]] < serial_to_beat:
            if rider_eta > farthest:
                expect_in_range(world, taxi, rider_eta)
                return True
            _try_node(world, taxi, kind, nodes[rank], rider_eta)
            farthest = _farthest_useful(world, taxi)
            if not world.rules.nearest_first:
                serial_to_beat = world.matching.rider_serial[taxi]
    if len(nodes) == len(serials) and steps[len(nodes) - 1] < reach:
        return True
    if lead + reach > world.rules.booking_range:
        expect_in_range(world, taxi, lead + reach)
    return bool(lead + reach > farthest)


@kernel
def _search_all_nodes(world: World, taxi: int, kind: int) -> None:
    nodes = world.queue.nodes[kind, : world.queue.node_count[kind]]
    for place in range(len(nodes)):
        prefetch_node(world, taxi, nodes[min(place + LOOK_AHEAD, len(nodes) - 1)])
        node = nodes[place]
        serial = world.queue.serial_here[kind, node]
        is_old_enough = world.rules.nearest_first or serial < world.matching.rider_serial[taxi]
        if is_old_enough and not _is_ruled_out(world, taxi, node):
            rider_eta = fetching_eta(world, taxi, node)
            if rider_eta > world.rules.booking_range:
                expect_in_range(world, taxi, rider_eta)
            elif comes_first(world, serial, rider_eta, taxi):
                _try_node(world, taxi, kind, node, rider_eta)


@inlined
def _range_is_listed(world: World, taxi: int) -> bool:
    here, lead = fetches_from(world, taxi)
    return bool(world.rules.booking_range < world.roads.outbound.reach[here] + lead)


@kernel
def _search_kind(world: World, taxi: int, kind: int) -> None:
    queues, nearest_first = world.queue.node_count[kind], world.rules.nearest_first
    look_around = queues > _FEW_NODES and (_range_is_listed(world, taxi) or nearest_first)
    most_requests = _FEW_REQUESTS if look_around else 2 * queues
    if not nearest_first and _search_oldest(world, taxi, kind, most_requests):
        return
    if not (look_around and _search_around(world, taxi, kind)):
        _search_all_nodes(world, taxi, kind)


@kernel
def _search_bookers(world: World, taxi: int, first_kind: int) -> None:
    """Only a search that has ruled riders out by their distance alone is worth remembering."""
    here, lead = fetches_from(world, taxi)
    booking_range, matching = world.rules.booking_range, world.matching
    search_is_long = booking_range != NEVER and not _range_is_listed(world, taxi)
    least_eta = lead + least_distance(world, here) if search_is_long else 0
    if least_eta > booking_range:
        expect_in_range(world, taxi, least_eta)
        return
    for kind in range(first_kind, SHARES + 1):
        if world.queue.count[kind] > 0:
            _search_kind(world, taxi, kind)
    by_distance = first_kind == 0 and world.rules.max_wait == NEVER and not matching.passed_over
    if search_is_long and by_distance and matching.rider[taxi] == NONE:
        least_eta = world.supply.look_at[taxi] - world.now + booking_range
        remember_distance(world, here, least_eta - lead)


@kernel
def find_rider(world: World, taxi: int) -> bool:
    """Look through the queue for an open taxi. True if there is a rider that it can take."""
    fleet, matching = world.fleet, world.matching
    matching.rider[taxi], matching.passed_over = NONE, False
    matching.rider_serial[taxi] = NO_SERIAL
    matching.rider_eta[taxi] = NEVER
    next_edge_at = world.now + steps_to_node(world, taxi) + 1
    is_foreseeable = world.roads.routes.metric and not world.rules.is_electric
    world.supply.look_at[taxi] = NEVER if is_foreseeable else next_edge_at
    if fleet.bookings[taxi] >= world.rules.max_bookings or is_low(world, taxi):
        return False
    first_kind = SHARES if _shares(world, taxi) else 0
    if first_kind == SHARES:
        matching.latest_dropoff = copy_dropoffs(world, taxi)
    for shares in range(first_kind, SHARES + 1):
        if fleet.due[taxi] <= world.now and world.queue.count[HAILS | shares] > 0:
            _try_node(world, taxi, HAILS | shares, fleet.node[taxi], 0)
    if world.rules.books_vacant or first_kind == SHARES:
        _search_bookers(world, taxi, first_kind)
    if stays_put(world, taxi):
        world.supply.look_at[taxi] = NEVER
    return bool(matching.rider[taxi] != NONE)
