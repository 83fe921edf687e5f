"""Goes through stops in advance: when each is made, and whether every rule holds."""

from typing import NamedTuple

from numpy import int64

from taxisim.agents.kernel.duties import looks_ahead, start_for
from taxisim.agents.kernel.lateness import cost_of_lateness
from taxisim.agents.kernel.state import DROPOFF, NEVER, PICKUP, SHARES, Stop, World
from taxisim.agents.kernel.stops import joins_a_halt, wait_aboard
from taxisim.compiled import inlined, kernel
from taxisim.network.routing import travel_time

# The rules that a plan can break, as flags.
LATE, DETOUR, SEATS, PARTIES, NOT_ALONE, WHEELCHAIRS = 1, 2, 4, 8, 16, 32

TAXI_WEIGHT = 1000
"""Costs are whole numbers, in thousandths of a step of taxi time."""


class Progress(NamedTuple):
    """A taxi after some of its stops."""

    taxi: int
    node: int
    step: int
    """When the latest stop is made. Before the first, when the taxi can leave `node`."""
    leaves: int
    parties: int
    seats: int
    wheelchairs: int
    is_hired_alone: int
    cost: int
    """So far: drop-off times, lateness and the use of a scarce type, less waits that are free."""
    broken: int
    """The flags of the rules that have been broken so far."""


@inlined
def before_stops(world: World, taxi: int) -> Progress:
    fleet = world.fleet
    node, ready = int64(fleet.node[taxi]), max(fleet.due[taxi], world.now)
    parties, seats = int64(fleet.parties[taxi]), int64(fleet.seats_taken[taxi])
    chairs, alone = int64(fleet.wheelchairs_taken[taxi]), int64(fleet.is_hired_alone[taxi])
    return Progress(taxi, node, ready, ready, parties, seats, chairs, alone, 0, 0)  # type: ignore[arg-type]


@inlined
def made_in(world: World, before: Progress, stop: Stop, step: int, waited: int) -> Progress:
    taxi, _, _, leaves, parties, seats, chairs, alone, cost, broken = before
    broken |= LATE * (step > stop.closes)
    cost -= TAXI_WEIGHT * waited
    if stop.kind == PICKUP:
        fleet, rules, rider = world.fleet, world.rules, world.slots.requests[stop.slot]
        rider.planned_pickup, parties, seats = step, parties + 1, seats + rider.party
        is_alone = 0 if rider.kind & SHARES else 1
        broken |= SEATS * (seats > fleet.seats[taxi]) | PARTIES * (
            parties > fleet.max_parties[taxi]
        )
        broken |= NOT_ALONE * (parties > 1) * (is_alone | alone)
        alone, cost = is_alone, cost + cost_of_lateness(world, stop, step)
        if rules.is_choosy:
            chairs += rider.wheelchair
            broken |= WHEELCHAIRS * (chairs > fleet.wheelchairs[taxi])
            cost += fleet.is_scarce[taxi] * rules.scarce_steps * (TAXI_WEIGHT + rules.rider_weight)
    elif stop.kind == DROPOFF:
        rider = world.slots.requests[stop.slot]
        parties, seats, chairs = parties - 1, seats - rider.party, chairs - rider.wheelchair
        cost += world.rules.rider_weight * step
        broken |= DETOUR * (step - rider.planned_pickup > stop.longest_ride)
    node: int = int64(stop.node)  # type: ignore[assignment]
    leaves = max(leaves, step + stop.duration)
    return Progress(taxi, node, step, leaves, parties, seats, chairs, alone, cost, broken)


@inlined
def drive_to(world: World, node: int, stop: Stop) -> int:
    """The stop's own note saves a slow look-up in the table of all times."""
    return stop.drive if stop.follows == node else travel_time(world.roads.routes, node, stop.node)


@kernel
def _when_early(
    world: World, stop: Stop, taxi: int, node: int, leaves: int, parties: int
) -> tuple[int, int]:
    """The step of a stop that has yet to open, and the wait for it that costs nothing."""
    routes, start, sets_out = world.roads.routes, node, leaves
    if looks_ahead(world, stop.opens):
        start, sets_out = start_for(world, taxi, stop.opens, node, leaves, parties)
    drive = drive_to(world, start, stop)
    step: int = max(sets_out + drive, stop.opens)
    if start != node:
        drive += travel_time(routes, node, start)
    return step, (step - leaves - drive) * world.rules.on_booking


@inlined
def after(world: World, before: Progress, stop: Stop) -> Progress:
    step, waited = before.step, 0
    if stop.opens > world.now:
        step, waited = _when_early(
            world, stop, before.taxi, before.node, before.leaves, before.parties
        )
    elif not (stop.joins and stop.node == before.node):
        step = before.leaves + drive_to(world, before.node, stop)
    return made_in(world, before, stop, step, waited)


@inlined
def note_pickup(world: World, stop: Stop, step: int) -> None:
    """Rides are measured from it, and going through another plan has changed it."""
    if stop.kind == PICKUP:
        world.slots.requests[stop.slot].planned_pickup = step


@kernel
def after_all_stops(world: World, taxi: int) -> Progress:
    progress = before_stops(world, taxi)
    for place in range(world.fleet.stop_count[taxi]):
        progress = after(world, progress, world.fleet.stops[taxi, place])
    return progress


@inlined
def shortest_ride(world: World, slot: int) -> int:
    """By the travel times of now."""
    rider = world.slots.requests[slot]
    return world.rules.boarding + travel_time(world.roads.routes, rider.origin, rider.destination)


@inlined
def promised_ride(world: World, slot: int) -> int:
    """The longest time from the pick-up to the drop-off that keeps to the detour limit."""
    rider = world.slots.requests[slot]
    longest: int = world.rules.boarding + rider.direct + rider.detour_limit - 1
    return longest


@kernel
def set_limits(world: World, slot: int, booking_range: int) -> None:
    """What plans have to keep to for a rider who is booked now. A direct ride is always allowed."""
    rider = world.slots.requests[slot]
    in_range = max(world.now + booking_range, rider.time)
    rider.latest_pickup = min(rider.time + world.rules.max_wait, in_range, rider.pickup_by)
    direct = shortest_ride(world, slot) + wait_aboard(world) * joins_a_halt(world, slot)
    rider.longest_ride = min(max(promised_ride(world, slot), direct), NEVER)
