"""Rules most taxis out at a glance, by the times that are noted with their stops."""

from taxisim.agents.dispatch.insertion.cost import is_hopeless, least_added_cost
from taxisim.agents.dispatch.insertion.state import Candidates, Search
from taxisim.agents.kernel.state import DROPOFF, PICKUP, SHARES, Stop, World
from taxisim.compiled import inlined
from taxisim.network.routing import expect_travel_time, travel_time

_STOPS_EXPECTED = 2
"""Every list has room for as many. What lies past its end is stale, and harmless to fetch."""


@inlined
def _least_delay(world: World, arrival: int, stop: Stop) -> int:
    """Of a stop and all after it. A wait for a stop that opens later could take it all up."""
    rules = world.rules
    if stop.may_wait:
        return 0
    taken_up = abs(rules.boarding - rules.alighting) if rules.share_stops else 0
    delay: int = arrival - stop.step - taken_up
    return max(delay, 0)


@inlined
def _is_bearable(
    world: World, search: Search, taxi: int, pickup: int, dropoff: int, arrival: int, stop: Stop
) -> bool:
    """Whether an insertion can still win if the taxi reaches that stop no sooner than `arrival`."""
    delay = _least_delay(world, arrival, stop)
    least = least_added_cost(world, search, taxi, pickup, dropoff, delay)
    least += world.rules.rider_weight * delay * stop.dropoffs
    return bool(delay <= stop.slack and least <= search.cost)


@inlined
def _may_ride_before(world: World, search: Search, taxi: int, pickup: int, stop: Stop) -> bool:
    """The whole ride before that stop. The drive on is slow to look up, so it is tested last."""
    dropoff = pickup + search.shortest_ride
    if not _is_bearable(world, search, taxi, pickup, dropoff, dropoff, stop):
        return False
    onward = travel_time(world.roads.routes, search.ride[DROPOFF].node, stop.node)
    return _is_bearable(world, search, taxi, pickup, dropoff, dropoff + onward, stop)


@inlined
def _may_ride_past(
    world: World, search: Search, taxi: int, pickup: int, arrival: int, stop: Stop
) -> bool:
    """The rider is aboard when the taxi reaches that stop, no sooner than `arrival`."""
    onward = travel_time(world.roads.routes, stop.node, search.ride[DROPOFF].node)
    dropoff = max(max(arrival, stop.step) + onward, pickup + search.shortest_ride)
    is_short_enough = dropoff - pickup <= search.ride[DROPOFF].longest_ride
    return bool(
        is_short_enough and _is_bearable(world, search, taxi, pickup, dropoff, arrival, stop)
    )


@inlined
def _may_fetch_before(
    world: World, search: Search, taxi: int, pickup: int, stop: Stop, shares: bool
) -> bool:
    """For most taxis, the pick-up alone is too far out of the way."""
    origin = search.ride[PICKUP].node
    halt = world.rules.boarding if origin != stop.node else 0
    arrival = pickup + halt + travel_time(world.roads.routes, origin, stop.node)
    return bool(_least_delay(world, arrival, stop) <= stop.slack) and (
        (shares and _may_ride_past(world, search, taxi, pickup, arrival, stop))
        or _may_ride_before(world, search, taxi, pickup, stop)
    )


@inlined
def _pickup_after(world: World, new: Stop, stop: Stop) -> int:
    """At the soonest."""
    if new.joins and new.node == stop.node:
        return stop.step  # type: ignore[no-any-return]
    drive = travel_time(world.roads.routes, stop.node, new.node)
    return max(stop.leaves + drive, new.opens)  # type: ignore[no-any-return]


@inlined
def first_place_for(world: World, taxi: int, new: Stop) -> int:
    """A pick-up that opens later cannot come before a stop that closes sooner."""
    place = world.fleet.stop_count[taxi] if new.opens > world.now else 0
    while place > 0 and world.fleet.stops[taxi, place - 1].closes >= new.opens:
        place -= 1
    return place


@inlined
def may_win(world: World, search: Search, taxi: int, soonest: int) -> bool:
    """False only if no insertion into this taxi can beat the best so far.

    `soonest` is when it could be at the rider. This needs the triangle inequality.
    """
    fleet, new = world.fleet, search.ride[PICKUP]
    shares = world.slots.requests[new.slot].kind & SHARES != 0
    pickup, parties = max(soonest, new.opens), fleet.parties[taxi]
    first = first_place_for(world, taxi, new)
    if first > 0:
        stop = fleet.stops[taxi, first - 1]
        pickup, parties = _pickup_after(world, new, stop), stop.parties
    for place in range(first, fleet.stop_count[taxi]):
        if is_hopeless(world, search, taxi, pickup):
            return False
        stop = fleet.stops[taxi, place]
        if (
            pickup <= stop.closes
            and parties < (fleet.max_parties[taxi] if shares else 1)
            and _may_fetch_before(world, search, taxi, pickup, stop, shares)
        ):
            return True
        if stop.step > new.closes:
            return False
        pickup, parties = _pickup_after(world, new, stop), stop.parties
    return not is_hopeless(world, search, taxi, pickup)


@inlined
def _expect_detour(world: World, search: Search, node: int) -> None:
    routes, origin = world.roads.routes, search.ride[PICKUP].node
    expect_travel_time(routes, node, origin)
    expect_travel_time(routes, origin, node)
    expect_travel_time(routes, node, search.ride[DROPOFF].node)


@inlined
def expect_screening(world: World, search: Search, found: Candidates) -> None:
    """Most of a search is waiting for travel times from memory. In a short loop, waits overlap."""
    for taxi in found.taxis[: found.count]:
        for place in range(_STOPS_EXPECTED):
            _expect_detour(world, search, world.fleet.stops[taxi, place].node)


@inlined
def expect_trial(world: World, search: Search, taxi: int) -> None:
    """The same for a taxi that has passed."""
    for stop in world.fleet.stops[taxi, : world.fleet.stop_count[taxi]]:
        _expect_detour(world, search, stop.node)
        expect_travel_time(world.roads.routes, search.ride[DROPOFF].node, stop.node)
