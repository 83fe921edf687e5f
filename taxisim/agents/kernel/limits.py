"""What a taxi's battery and the end of its duty allow it to take on."""

from taxisim.agents.kernel.duties import last_dropoff, looks_ahead, start_for
from taxisim.agents.kernel.energy import ROUNDING, energy_of
from taxisim.agents.kernel.errand_state import WAYS_KEPT
from taxisim.agents.kernel.evaluator import after, after_all_stops
from taxisim.agents.kernel.state import DROPOFF, NEVER, NONE, PICKUP, TAKES_ON_THE_WAY, Stop, World
from taxisim.agents.kernel.stops import write_ride
from taxisim.agents.kernel.supply import may_serve
from taxisim.compiled import inlined, kernel
from taxisim.compiled.hints import stay_out_of_line
from taxisim.network.routing import next_edge, travel_time

NOWHERE = NEVER
"""The place of a ride that is not part of the plan."""
_SCATTER = 10_007


@kernel
def way(world: World, node: int, target: int) -> tuple[float, int]:
    """The metres and the steps of the route that a taxi would drive."""
    routes, known = (
        world.roads.routes,
        world.chargers.known_ways[(node * _SCATTER + target) % WAYS_KEPT],
    )
    if known.node != node or known.target != target:
        known.node, known.target, known.metres, known.steps = node, target, 0.0, 0
        while node != target:
            edge = next_edge(routes, node, target)
            known.metres += world.roads.length[edge]
            known.steps, node = known.steps + routes.steps[edge], routes.head[edge]
    return known.metres, known.steps


@kernel
def nearest_site(world: World, node: int) -> int:
    chargers, least = world.chargers, NEVER
    for site in range(len(chargers.node) if chargers.nearest[node] == NONE else 0):
        steps = travel_time(world.roads.routes, node, chargers.node[site])
        if chargers.on_duty[site] and steps < least:
            chargers.nearest[node], least = site, steps
    return chargers.nearest[node]  # type: ignore[no-any-return]


@kernel
def _way_to_safety(world: World, node: int, depot: int) -> tuple[float, int]:
    """To a charger. A taxi with a depot also gets home, straight or from there, and out again."""
    site = world.chargers.node[nearest_site(world, node)]
    metres, steps = way(world, node, site)
    if depot == NONE:
        return metres, steps
    onward, straight = way(world, site, depot), way(world, node, depot)
    out = way(world, depot, world.chargers.node[nearest_site(world, depot)])
    metres, steps = max(metres + onward[0], straight[0]), max(steps + onward[1], straight[1])
    return metres + out[0], steps + out[1]


@inlined
def use_of(world: World, taxi: int, metres: float, steps: int) -> float:
    battery = world.batteries[taxi]
    return float(battery.per_metre * metres + battery.per_step * steps)


@kernel
def least_energy(world: World, taxi: int, node: int) -> float:
    """With which the taxi does not run flat from that node."""
    metres, steps = (
        world.chargers.way_metres[world.batteries[taxi].home],
        world.chargers.way_steps[world.batteries[taxi].home],
    )
    if steps[node] == NONE:
        metres[node], steps[node] = _way_to_safety(world, node, world.fleet.depot[taxi])
    return use_of(world, taxi, metres[node], steps[node])


@inlined
def kept_at(world: World, taxi: int, node: int) -> float:
    """What the taxi has to have left at that node."""
    reserve: float = world.chargers.reserve * world.batteries[taxi].size
    return reserve + least_energy(world, taxi, node) - ROUNDING


@inlined
def _leg(world: World, node: int, target: int, is_exact: int) -> tuple[float, int]:
    if is_exact:
        return way(world, node, target)
    steps = travel_time(world.roads.routes, node, target)
    return steps * world.roads.top_speed, steps


@kernel
def _needed(
    world: World, taxi: int, pickup: Stop, dropoff: Stop, first: int, second: int, is_exact: int
) -> float:
    """Each stop counts with a halt of its own. Unless it is exact, all drives are at top speed."""
    fleet, metres = world.fleet, 0.0
    node, leaves, parties = fleet.node[taxi], max(fleet.due[taxi], world.now), fleet.parties[taxi]
    for place in range(fleet.stop_count[taxi] + 2 * (first != NOWHERE)):
        if place in (first, second + 1):
            stop = pickup if place == first else dropoff
        else:
            stop = fleet.stops[taxi, place - (place > first) - (place > second + 1)]
        if looks_ahead(world, stop.opens):
            start, leaves = start_for(world, taxi, stop.opens, node, leaves, parties)
            metres, node = metres + _leg(world, node, start, is_exact)[0], start
        drive, steps = _leg(world, node, stop.node, is_exact)
        metres, leaves = metres + drive, max(leaves + steps, stop.opens) + stop.duration
        node, parties = stop.node, parties + (1 if stop.kind == PICKUP else -1)
    return use_of(world, taxi, metres, leaves - world.now) + kept_at(world, taxi, node)


@kernel
def lasts_with(
    world: World, taxi: int, pickup: Stop, dropoff: Stop, first: int, second: int
) -> bool:
    """Whether the battery lasts for the taxi's stops, with a ride at those places among them.

    Following a route is slow, and most batteries last even at top speed.
    """
    if world.batteries[taxi].size == 0:
        return True
    energy = energy_of(world, taxi)
    for is_exact in range(2):
        if energy >= _needed(world, taxi, pickup, dropoff, first, second, is_exact):
            return True
    return False


@inlined
def lasts(world: World, taxi: int) -> bool:
    """For the stops that it has."""
    unused = world.matching.plan[0]
    return not world.rules.is_electric or lasts_with(world, taxi, unused, unused, NOWHERE, NOWHERE)


@kernel
def _fits_after_stops(world: World, taxi: int, slot: int) -> bool:
    pickup, dropoff = world.matching.plan[PICKUP], world.matching.plan[DROPOFF]
    write_ride(world, slot, pickup, dropoff)
    if world.rules.firm_duties:
        end = after(world, after(world, after_all_stops(world, taxi), pickup), dropoff)
        if end.step > last_dropoff(world, taxi, slot):
            return False
    count = world.fleet.stop_count[taxi]
    return not world.rules.is_electric or lasts_with(world, taxi, pickup, dropoff, count, count)


@kernel
def may_fetch(world: World, taxi: int, slot: int) -> bool:
    """As `may_serve`, for a ride that is to come after all of the taxi's stops."""
    stay_out_of_line()
    is_allowed = may_serve(world, taxi, slot)
    return is_allowed and (not world.rules.has_errands or _fits_after_stops(world, taxi, slot))


@inlined
def may_take(world: World, taxi: int, slot: int) -> bool:
    """For an open taxi. A ride that it takes on the way has yet to be fitted among its stops."""
    if not world.rules.is_choosy:
        return True
    if world.supply.offer[taxi] == TAKES_ON_THE_WAY:
        return may_serve(world, taxi, slot)
    return may_fetch(world, taxi, slot)
