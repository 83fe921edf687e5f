"""What a ride's stops are, and how a taxi's list of stops is edited."""

from taxisim.agents.kernel.duties import last_dropoff
from taxisim.agents.kernel.state import DROPOFF, NEVER, NONE, PICKUP, Fleet, Stop, World
from taxisim.compiled import inlined, kernel
from taxisim.model.activities import FETCHING


@inlined
def wait_aboard(world: World) -> int:
    """How much longer the taxi stands if a party gets in while another gets out."""
    return max(0, world.rules.alighting - world.rules.boarding)


@inlined
def joins_a_halt(world: World, slot: int) -> bool:
    """A party waits for the others to get out if standing by would break its detour limit."""
    rider = world.slots.requests[slot]
    is_bearable = wait_aboard(world) < max(rider.detour_limit, 1)
    return bool(world.rules.share_stops and rider.known == rider.time and is_bearable)


@kernel
def write_ride(world: World, slot: int, pickup: Stop, dropoff: Stop) -> None:
    rules, rider = world.rules, world.slots.requests[slot]
    pickup.kind, pickup.node, pickup.duration = PICKUP, rider.origin, rules.boarding
    pickup.opens, pickup.closes, pickup.longest_ride = rider.time, rider.latest_pickup, NEVER
    dropoff.kind, dropoff.node, dropoff.duration = DROPOFF, rider.destination, rules.alighting
    dropoff.opens, dropoff.closes, dropoff.longest_ride = 0, rider.arrive_by, rider.longest_ride
    pickup.joins, dropoff.joins = joins_a_halt(world, slot), rules.share_stops
    pickup.aim, dropoff.aim = min(rider.time + world.rules.aim_for, NEVER), NEVER
    pickup.slot = dropoff.slot = slot
    pickup.follows = dropoff.follows = NONE
    pickup.activity = dropoff.activity = FETCHING


@inlined
def fit_to_duty(world: World, taxi: int, dropoff: Stop) -> None:
    """The end of a firm duty is one more limit on the drop-off, so that every plan keeps to it."""
    if world.rules.firm_duties:
        arrive_by = world.slots.requests[dropoff.slot].arrive_by
        dropoff.closes = min(arrive_by, last_dropoff(world, taxi, dropoff.slot))


@kernel
def insert_ride(world: World, taxi: int, slot: int, pickup_place: int, dropoff_place: int) -> None:
    """Both places count in the list as it is now."""
    fleet, stops = world.fleet, world.fleet.stops[taxi]
    for place in range(fleet.stop_count[taxi] - 1, pickup_place - 1, -1):
        stops[place + 1 + (place >= dropoff_place)] = stops[place]
    write_ride(world, slot, stops[pickup_place], stops[dropoff_place + 1])
    fit_to_duty(world, taxi, stops[dropoff_place + 1])
    fleet.stop_count[taxi] += 2
    fleet.bookings[taxi] += 1


@inlined
def remove_stop(fleet: Fleet, taxi: int, place: int) -> None:
    fleet.bookings[taxi] -= fleet.stops[taxi, place].kind == PICKUP
    fleet.stop_count[taxi] -= 1
    for later in range(place, fleet.stop_count[taxi]):
        fleet.stops[taxi, later] = fleet.stops[taxi, later + 1]


@inlined
def append_stop(fleet: Fleet, taxi: int, stop: Stop) -> None:
    fleet.stops[taxi, fleet.stop_count[taxi]] = stop
    fleet.stop_count[taxi] += 1
    fleet.bookings[taxi] += stop.kind == PICKUP


@inlined
def clear_stops(fleet: Fleet, taxi: int) -> None:
    fleet.stop_count[taxi] = fleet.bookings[taxi] = 0


@inlined
def head_for_next_stop(fleet: Fleet, taxi: int) -> None:
    fleet.target[taxi] = fleet.stops[taxi, 0].node if fleet.stop_count[taxi] > 0 else NONE
