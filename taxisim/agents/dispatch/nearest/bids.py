"""The taxis' bids for the queued riders.

After a step's dispatch no queued request has a candidate. So the next step need not go through
the queue: only taxis that have moved or come free look at it, and only new requests look for taxis.
"""

from taxisim.agents.dispatch.nearest.rider_search import comes_first, expect_in_range, find_rider
from taxisim.agents.kernel.distances import note_new_queue
from taxisim.agents.kernel.queue import has_queue, join_queue, leave_queue
from taxisim.agents.kernel.requests import note_deadline
from taxisim.agents.kernel.state import (
    CLOSED,
    HAILS,
    NEVER,
    SHARES,
    TAKES_LATER,
    TAKES_NOW,
    TAKES_ON_THE_WAY,
    World,
)
from taxisim.agents.kernel.supply import fetching_eta, stays_put
from taxisim.agents.kernel.wheel import list_on_nodes
from taxisim.compiled import inlined, kernel


@inlined
def _look(world: World, taxi: int) -> None:
    matching = world.matching
    if matching.looked[taxi] != world.now:
        matching.looked[taxi] = world.now
        if find_rider(world, taxi):
            matching.bidders[matching.bidder_count] = taxi
            matching.bidder_count += 1


@kernel
def look_for_hailers(world: World) -> None:
    for taxi in world.fleet.on_node[: list_on_nodes(world)]:
        is_open = world.supply.offer[taxi] != CLOSED
        if is_open and has_queue(world.queue, world.fleet.node[taxi], HAILS):
            _look(world, taxi)


@kernel
def look_for_bookers(world: World) -> None:
    supply, now = world.supply, world.now
    look_at = supply.look_at
    for offer in range(TAKES_NOW if world.rules.books_vacant else TAKES_ON_THE_WAY, CLOSED):
        for taxi in supply.members[offer, : supply.count[offer]]:
            if look_at[taxi] <= now:
                _look(world, taxi)


@inlined
def take_first_bid(world: World) -> int:
    """The taxi whose bid goes first. Its rider leaves the queue, and has to be booked."""
    matching = world.matching
    winner: int = matching.bidders[0]
    for taxi in matching.bidders[1 : matching.bidder_count]:
        serial, taxi_eta = matching.rider_serial[taxi], matching.rider_eta[taxi]
        is_tie = serial == matching.rider_serial[winner] and taxi_eta == matching.rider_eta[winner]
        if comes_first(world, serial, taxi_eta, winner) or (is_tie and taxi < winner):
            winner = taxi
    leave_queue(world.queue, world.slots.requests, matching.rider[winner])
    return winner


@kernel
def renew_bids(world: World, booked_taxi: int, slot: int) -> None:
    """The taxi that got the rider looks again, as do those that had bid for the same rider."""
    matching, kept = world.matching, 0
    for taxi in matching.bidders[: matching.bidder_count]:
        if taxi != booked_taxi and (matching.rider[taxi] != slot or find_rider(world, taxi)):
            matching.bidders[kept] = taxi
            kept += 1
    matching.bidders[kept] = booked_taxi
    is_open = world.supply.offer[booked_taxi] != CLOSED
    matching.bidder_count = kept + (is_open and find_rider(world, booked_taxi))


@kernel
def _announce(world: World, offer: int, origin: int) -> None:
    """Tell the taxis that are out of a new rider's range when they can first be in it."""
    for taxi in world.supply.members[offer, : world.supply.count[offer]]:
        if not stays_put(world, taxi) and world.supply.look_at[taxi] > world.now + 1:
            taxi_eta = fetching_eta(world, taxi, origin)
            if taxi_eta > world.rules.booking_range:
                expect_in_range(world, taxi, taxi_eta)


@kernel
def keep_waiting(world: World, slot: int) -> None:
    request = world.slots.requests[slot]
    rules = world.rules
    is_looked_for = not (rules.plans_ahead and rules.max_wait != NEVER)
    if is_looked_for and not request.kind & HAILS and rules.booking_range != NEVER:
        if world.rules.is_choosy or not has_queue(world.queue, request.origin, 0):
            note_new_queue(world, request.origin)
            if world.rules.books_vacant:
                _announce(world, TAKES_NOW, request.origin)
        for offer in range(TAKES_ON_THE_WAY if request.kind & SHARES else TAKES_LATER, CLOSED):
            _announce(world, offer, request.origin)
    join_queue(world.queue, world.slots.requests, slot)
    note_deadline(world.slots, slot)
