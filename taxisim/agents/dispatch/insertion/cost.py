"""What a plan costs: the taxi's time until its last stop, and what the evaluator adds up.

Only differences between plans count, so times are not counted from when they start.
"""

from taxisim.agents.dispatch.insertion.state import IMPOSSIBLE, Search
from taxisim.agents.kernel.evaluator import TAXI_WEIGHT, Progress, after, before_stops
from taxisim.agents.kernel.lateness import cost_of_lateness, most_lateness
from taxisim.agents.kernel.state import NEVER, PICKUP, World
from taxisim.compiled import inlined, kernel

_USUALLY_ADDED = TAXI_WEIGHT * 3 // 5
"""Of the time of a ride, to the plan of a taxi that is not near."""


@inlined
def cost_from(world: World, progress: Progress, first_place: int, is_timed: int) -> int:
    """Of the plan that goes on with the taxi's stops from that place.

    Once an empty taxi is back on the times that are noted with its stops, the rest is known.
    """
    fleet, taxi = world.fleet, progress.taxi
    for place in range(first_place, fleet.stop_count[taxi]):
        stop = fleet.stops[taxi, place]
        progress = after(world, progress, stop)
        is_known = world.rules.on_booking and is_timed and progress.parties == 0
        if is_known and progress.step == stop.step and progress.leaves == stop.leaves:
            rest = fleet.cost_after[taxi, fleet.stop_count[taxi] - 1 - place]
            cost: int = TAXI_WEIGHT * fleet.free_at[taxi] + progress.cost + rest
            return IMPOSSIBLE if progress.broken else cost
    return IMPOSSIBLE if progress.broken else TAXI_WEIGHT * progress.leaves + progress.cost


@kernel
def plan_cost(world: World, taxi: int, is_timed: int) -> int:
    """Of the stops that the taxi has. They are timed unless they have just been edited."""
    if world.fleet.stop_count[taxi] == 0:
        ready: int = max(world.now, world.fleet.due[taxi] * world.rules.on_booking)
        return TAXI_WEIGHT * ready
    return cost_from(world, before_stops(world, taxi), 0, is_timed)


@inlined
def asked_cost(world: World, slot: int) -> int:
    """To take off a plan's cost, so that a new rider's time counts from the time asked for."""
    asked: int = world.slots.requests[slot].time
    return world.rules.rider_weight * asked


@inlined
def least_added_cost(
    world: World, search: Search, taxi: int, pickup: int, dropoff: int, delay: int
) -> int:
    """Of an insertion with its drop-off in that step or later, which delays the last stop so much.

    This needs the triangle inequality, by which a new stop makes no other stop earlier.
    """
    fleet = world.fleet
    free_at = fleet.free_at[taxi] if fleet.stop_count[taxi] > 0 else world.now
    taxi_time = max(delay, dropoff + world.rules.alighting - free_at)
    if world.rules.on_booking:
        taxi_time = 0
    own_time: int = world.rules.rider_weight * (dropoff - search.ride[PICKUP].opens)
    return TAXI_WEIGHT * taxi_time + own_time + cost_of_lateness(world, search.ride[PICKUP], pickup)


@inlined
def is_hopeless(world: World, search: Search, taxi: int, pickup: int) -> bool:
    """Whether no pick-up in that step or later can win. It needs the triangle inequality too."""
    least = least_added_cost(world, search, taxi, pickup, pickup + search.shortest_ride, 0)
    return bool(pickup > search.ride[PICKUP].closes or least > search.cost)


@inlined
def latest_useful_pickup(world: World, search: Search) -> int:
    """With a later one, the rider's own time alone would cost more than the best insertion."""
    pickup, cost = search.ride[PICKUP], search.cost
    latest: int = pickup.closes
    if world.rules.rider_weight > 0:
        own_time = min(cost // world.rules.rider_weight, NEVER)
        latest = min(latest, pickup.opens + own_time - search.shortest_ride)
    if latest > pickup.aim:
        latest = min(latest, pickup.aim + most_lateness(world, cost))
    return latest


@inlined
def latest_promising_pickup(world: World, search: Search) -> int:
    """A guess: a later one hardly wins, as a far taxi also has to add much of the ride's time."""
    weight = max(world.rules.rider_weight, TAXI_WEIGHT // 2)
    usual = (world.rules.rider_weight + _USUALLY_ADDED) * search.shortest_ride
    latest: int = search.ride[PICKUP].opens + min((search.cost - usual) // weight, NEVER)
    return latest
