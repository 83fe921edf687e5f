"""Rides that take more energy than the taxis have, or than any can have."""

from taxisim.agents.errands.choice import may_use, soonest_site
from taxisim.agents.errands.plugs import send_to
from taxisim.agents.kernel.energy import is_below
from taxisim.agents.kernel.limits import (
    kept_at,
    lasts_with,
    nearest_site,
    use_of,
    way,
)
from taxisim.agents.kernel.queue import next_oldest, start_at_oldest
from taxisim.agents.kernel.state import (
    DROPOFF,
    HAILS,
    NEVER,
    NONE,
    PICKUP,
    TAKES_NOW,
    RequestRecords,
    World,
)
from taxisim.agents.kernel.stops import write_ride
from taxisim.agents.kernel.supply import eta, may_serve
from taxisim.base.arrays import Bools, Int64s
from taxisim.compiled import entry, kernel
from taxisim.network.routing import travel_time


@kernel
def _site_before(world: World, node: int) -> int:
    """The site from which that node is quickest to reach."""
    chargers, best, least = world.chargers, NONE, NEVER
    for site in range(len(chargers.node)):
        steps = travel_time(world.roads.routes, chargers.node[site], node)
        if chargers.on_duty[site] and steps < least:
            best, least = site, steps
    return best


@kernel
def _is_within_range(world: World, taxi: int, origin: int, destination: int, direct: int) -> bool:
    """For a taxi that sets out from the best site with a fresh charge."""
    chargers, battery = world.chargers, world.batteries[taxi]
    if battery.size == 0:
        return True
    halts = use_of(world, taxi, 0.0, world.rules.boarding + world.rules.alighting)
    spare = chargers.to * battery.size - kept_at(world, taxi, destination) - halts
    site = chargers.node[nearest_site(world, origin)]
    steps = travel_time(world.roads.routes, site, origin) + direct
    if use_of(world, taxi, steps * world.roads.top_speed, steps) <= spare:
        return True
    fetch = way(world, chargers.node[_site_before(world, origin)], origin)
    ride = way(world, origin, destination)
    return bool(use_of(world, taxi, fetch[0] + ride[0], fetch[1] + ride[1]) <= spare)


@entry
def mark_beyond_range(world: World, riders: RequestRecords, taxis: Int64s, marks: Bools) -> None:
    """`taxis` has one of each type and depot. A rider who fits none of them is not marked."""
    for row in range(len(riders)):
        rider, fleet = riders[row], world.fleet
        for taxi in taxis:
            if rider.party <= fleet.seats[taxi] and rider.wheelchair <= fleet.wheelchairs[taxi]:
                marks[row] = not _is_within_range(
                    world, taxi, rider.origin, rider.destination, rider.direct
                )
                if not marks[row]:
                    break


@kernel
def _nearest_that_falls_short(world: World, slot: int) -> int:
    """Of the vacant taxis. NONE if any of them has the energy for the ride."""
    pickup, dropoff = world.matching.plan[PICKUP], world.matching.plan[DROPOFF]
    write_ride(world, slot, pickup, dropoff)
    nearest, least = NONE, NEVER
    for taxi in range(len(world.fleet.node)):
        if world.supply.offer[taxi] == TAKES_NOW and may_serve(world, taxi, slot):
            if lasts_with(world, taxi, pickup, dropoff, 0, 0):
                return NONE
            steps = eta(world, taxi, pickup.node)
            if steps < least and is_below(world, taxi, world.chargers.to):
                nearest, least = taxi, steps
    return nearest


@kernel
def charge_for_oldest_rider(world: World) -> None:
    """Or a long ride could wait for ever, beside taxis that are not low enough to charge."""
    chargers, sent = world.chargers, world.chargers.sent_for_a_rider
    if sent != NONE and world.errands.doing[sent] != NONE:
        return
    start_at_oldest(world.queue)
    slot, chargers.sent_for_a_rider = next_oldest(world.queue, world.slots.requests), NONE
    if slot == NONE or world.slots.requests[slot].kind & HAILS:
        return
    taxi = _nearest_that_falls_short(world, slot)
    if taxi != NONE:
        goal = chargers.to * world.batteries[taxi].size
        site = _site_before(world, world.slots.requests[slot].origin)
        site = site if may_use(world, taxi, site) else soonest_site(world, taxi, goal)
        if site != NONE:
            chargers.sent_for_a_rider = taxi
            send_to(world, taxi, site, goal)
