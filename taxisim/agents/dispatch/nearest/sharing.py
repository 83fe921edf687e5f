"""Whether an occupied taxi can take one more party on the way, and where its drop-off goes.

The taxi fetches the new party first. Its drop-off is inserted among the others, which keep their
order. With one party aboard these are the two orders of the phase-transition paper. Each stop is
planned with a halt of its own.
"""

from taxisim.agents.kernel.evaluator import after, before_stops, made_in, promised_ride
from taxisim.agents.kernel.limits import lasts_with
from taxisim.agents.kernel.state import NEVER, NONE, World
from taxisim.agents.kernel.stops import fit_to_duty, write_ride
from taxisim.agents.kernel.supply import eta
from taxisim.compiled import inlined, kernel
from taxisim.network.routing import travel_time


@inlined
def _latest_dropoff(world: World, slot: int, planned: int) -> int:
    """The last step in which a rider aboard may get out, who is to get out in step `planned`."""
    rider = world.slots.requests[slot]
    if world.rules.per_match:
        return planned + rider.detour_limit - 1  # type: ignore[no-any-return]
    return rider.pickup + promised_ride(world, slot)  # type: ignore[no-any-return]


@kernel
def copy_dropoffs(world: World, taxi: int) -> int:
    """Into `matching.plan`, with their windows. Gives by when the first one has to be made."""
    plan, progress, latest = world.matching.plan, before_stops(world, taxi), NEVER
    for place in range(world.fleet.stop_count[taxi]):
        plan[place] = world.fleet.stops[taxi, place]
        stop = plan[place]
        stop.joins, stop.longest_ride = False, NEVER
        progress = after(world, progress, stop)
        closes = min(stop.closes, _latest_dropoff(world, stop.slot, progress.step))
        stop.step, stop.closes = progress.step, closes
        latest = min(latest, closes - (stop.step - plan[0].step))
    return latest


@inlined
def is_on_the_way(world: World, taxi: int, origin: int, rider_eta: int, latest: int) -> bool:
    """False if the pick-up alone would already delay the next drop-off beyond `latest`."""
    routes = world.roads.routes
    if not routes.metric:
        return True
    leaves = world.now + rider_eta + world.rules.boarding
    return bool(leaves + travel_time(routes, origin, world.fleet.target[taxi]) <= latest)


@kernel
def dropoff_place(world: World, taxi: int, slot: int, rider_eta: int) -> int:
    """The allowed place that ends soonest, or NONE. Ties go to the later one.

    The taxi's drop-offs have to be in `matching.plan`.
    """
    plan, count = world.matching.plan, world.fleet.stop_count[taxi]
    pickup, dropoff = plan[count + 1], plan[count]
    write_ride(world, slot, pickup, dropoff)
    fit_to_duty(world, taxi, dropoff)
    pickup.closes, dropoff.joins = NEVER, False
    dropoff.longest_ride = min(promised_ride(world, slot), NEVER)
    step = max(world.now + rider_eta, pickup.opens)
    aboard = made_in(world, before_stops(world, taxi), pickup, step, 0)
    best_place, best_end = NONE, NEVER
    for place in range(count, -1, -1):
        end, position = aboard, 0
        while position <= count and not end.broken:
            stop = plan[count if position == place else position - (position > place)]
            end, position = after(world, end, stop), position + 1
        is_better = not end.broken and end.leaves < best_end
        if is_better and (
            not world.rules.is_electric or lasts_with(world, taxi, pickup, dropoff, 0, place)
        ):
            best_place, best_end = place, end.leaves
    return best_place


@kernel
def place_on_the_way(world: World, taxi: int, slot: int, rider_eta: int) -> int:
    """As `dropoff_place`, for any taxi that takes riders on the way."""
    first = world.fleet.stops[taxi, 0]
    planned = world.now + eta(world, taxi, first.node) if world.rules.per_match else 0
    latest = _latest_dropoff(world, first.slot, planned)
    if not is_on_the_way(world, taxi, world.slots.requests[slot].origin, rider_eta, latest):
        return NONE
    copy_dropoffs(world, taxi)
    return dropoff_place(world, taxi, slot, rider_eta)
