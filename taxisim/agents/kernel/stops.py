"""A taxi's list of stops: bookings add to it, boarding and alighting take from it."""

from taxisim.agents.kernel.requests import finish, stop_waiting
from taxisim.agents.kernel.sharing import cheapest_insertion
from taxisim.agents.kernel.state import (
    BOOKED,
    DELIVERED,
    NONE,
    RIDING,
    TAKES_SHARERS,
    Fleet,
    World,
)
from taxisim.agents.kernel.supply import review
from taxisim.agents.kernel.wheel import wake
from taxisim.compiled import inlined, kernel
from taxisim.network.routing import expect_travel_time

_DROPOFF = 1


@inlined
def _next_stop_node(world: World, taxi: int) -> int:
    if world.fleet.stop_count[taxi] == 0:
        return NONE
    stop = world.fleet.stops[taxi, 0]
    request = world.pool.requests[stop >> 1]
    node: int = request.destination if stop & _DROPOFF else request.origin
    return node


@inlined
def _insert_stop(fleet: Fleet, taxi: int, place: int, stop: int) -> None:
    for later in range(fleet.stop_count[taxi], place, -1):
        fleet.stops[taxi, later] = fleet.stops[taxi, later - 1]
    fleet.stops[taxi, place] = stop
    fleet.stop_count[taxi] += 1


@inlined
def _pop_stop(fleet: Fleet, taxi: int) -> int:
    stop: int = fleet.stops[taxi, 0]
    fleet.stop_count[taxi] -= 1
    for later in range(fleet.stop_count[taxi]):
        fleet.stops[taxi, later] = fleet.stops[taxi, later + 1]
    return stop


@kernel
def add_ride(world: World, taxi: int, slot: int, pickup_place: int, dropoff_place: int) -> None:
    """Both places count in the list as it is now."""
    _insert_stop(world.fleet, taxi, dropoff_place, 2 * slot + _DROPOFF)
    _insert_stop(world.fleet, taxi, pickup_place, 2 * slot)
    world.fleet.target[taxi] = _next_stop_node(world, taxi)
    world.pool.requests[slot].taxi = taxi
    world.pool.requests[slot].booking = world.now
    world.pool.requests[slot].state = BOOKED
    review(world, taxi)


@kernel
def book(world: World, taxi: int, slot: int, eta: int) -> None:
    """The taxi fetches the rider next. Bookings are binding."""
    request = world.pool.requests[slot]
    expect_travel_time(world.roads.routes, world.fleet.node[taxi], request.origin)
    expect_travel_time(world.roads.routes, request.origin, request.destination)
    shares = world.supply.offer[taxi] == TAKES_SHARERS
    add_ride(world, taxi, slot, 0, cheapest_insertion(world, taxi, slot, eta) if shares else 0)
    wake(world, taxi, True)


@inlined
def _board(world: World, taxi: int, slot: int) -> None:
    fleet, requests = world.fleet, world.pool.requests
    requests[slot].pickup = world.now
    requests[slot].state = RIDING
    for stop in range(fleet.stop_count[taxi]):
        other = fleet.stops[taxi, stop] >> 1
        if other != slot and requests[other].destination != fleet.node[taxi]:
            requests[other].shared = requests[slot].shared = True
    fleet.parties[taxi] += 1
    fleet.seats_taken[taxi] += requests[slot].party
    fleet.due[taxi] += world.rules.boarding
    stop_waiting(world, slot)
    world.tally.pickups += 1
    world.tally.pickups_after_warmup += world.now >= world.tally.warmup


@inlined
def _alight(world: World, taxi: int, slot: int) -> None:
    fleet = world.fleet
    world.pool.requests[slot].dropoff = world.now
    fleet.parties[taxi] -= 1
    fleet.seats_taken[taxi] -= world.pool.requests[slot].party
    fleet.due[taxi] += world.rules.alighting
    finish(world.pool, slot, DELIVERED)


@inlined
def is_at_stop(world: World, taxi: int) -> bool:
    fleet = world.fleet
    return bool(fleet.target[taxi] == fleet.node[taxi] and fleet.stop_count[taxi] > 0)


@kernel
def make_stops(world: World, taxi: int) -> None:
    """Make the stops at the taxi's node, up to the first that takes time."""
    while world.fleet.due[taxi] == world.now and is_at_stop(world, taxi):
        stop = _pop_stop(world.fleet, taxi)
        world.fleet.target[taxi] = _next_stop_node(world, taxi)
        if stop & _DROPOFF:
            _alight(world, taxi, stop >> 1)
        else:
            _board(world, taxi, stop >> 1)
    review(world, taxi)
