"""Which taxis are open to riders, and where they are."""

from taxisim.agents.kernel.duties import looks_ahead, spell_at, start_of_spell
from taxisim.agents.kernel.energy import is_below, settle
from taxisim.agents.kernel.log import note_activity
from taxisim.agents.kernel.state import (
    CLOSED,
    NONE,
    TAKES_LATER,
    TAKES_NOW,
    TAKES_ON_THE_WAY,
    Supply,
    World,
)
from taxisim.agents.kernel.wheel import interrupt
from taxisim.compiled import inlined, kernel
from taxisim.model.activities import (
    BREAK,
    CHARGING,
    OCCUPIED,
    OFF_DUTY,
    QUEUEING,
    TO_CHARGER,
    TO_DEPOT,
    VACANT,
)
from taxisim.network.routing import travel_time


@inlined
def is_low(world: World, taxi: int) -> bool:
    """It takes no more riders, and goes to charge."""
    return world.rules.is_electric and is_below(world, taxi, world.chargers.below)


@inlined
def is_at_site(world: World, taxi: int) -> bool:
    return world.errands.doing[taxi] in (QUEUEING, CHARGING)


@inlined
def winds_down(world: World, taxi: int) -> bool:
    return world.errands.doing[taxi] in (TO_DEPOT, BREAK)


@kernel
def _has_no_errand_at(world: World, taxi: int, step: int) -> bool:
    """A taxi that charges off duty unplugs for its first rider."""
    if is_low(world, taxi) or world.errands.doing[taxi] == TO_CHARGER:
        return False
    if is_at_site(world, taxi):
        return not world.fleet.on_duty[taxi]
    return bool(not winds_down(world, taxi) or step >= world.errands.until[taxi])


@inlined
def may_serve(world: World, taxi: int, slot: int) -> bool:
    """Whether the taxi's type, duty and errand let it serve the request. All dispatchers ask."""
    fleet, rider = world.fleet, world.slots.requests[slot]
    if not world.rules.is_choosy:
        return bool(fleet.on_duty[taxi])
    if rider.party > fleet.seats[taxi] or rider.wheelchair > fleet.wheelchairs[taxi]:
        return False
    if world.rules.has_errands and not _has_no_errand_at(world, taxi, rider.time):
        return False
    if world.rules.plans_ahead and looks_ahead(world, rider.time):
        return bool(spell_at(world, taxi, rider.time).starts <= rider.time)
    if world.rules.firm_duties and rider.time >= spell_at(world, taxi, world.now).ends:
        return False
    return bool(fleet.on_duty[taxi])


@inlined
def steps_to_node(world: World, taxi: int) -> int:
    """The rest of the taxi's edge, or of its halt at a stop."""
    return max(world.fleet.due[taxi] - world.now, 0)


@inlined
def eta(world: World, taxi: int, node: int) -> int:
    """Steps until `taxi` can be at `node`. It first finishes the edge that it is on."""
    onward = travel_time(world.roads.routes, world.fleet.node[taxi], node)
    return steps_to_node(world, taxi) + onward


@inlined
def fetches_from(world: World, taxi: int) -> tuple[int, int]:
    """The node from which the taxi would set out for a queued rider, and the steps until then."""
    fleet = world.fleet
    if world.supply.offer[taxi] == TAKES_LATER:
        return fleet.free_node[taxi], fleet.free_at[taxi] - world.now
    return fleet.node[taxi], steps_to_node(world, taxi)


@inlined
def stays_put(world: World, taxi: int) -> bool:
    """Whether its ETA to any node stays the same until it is woken."""
    return bool(world.fleet.parked[taxi] and world.supply.offer[taxi] != TAKES_LATER)


@inlined
def fetching_eta(world: World, taxi: int, origin: int) -> int:
    node, lead = fetches_from(world, taxi)
    return lead + travel_time(world.roads.routes, node, origin)


@inlined
def first_at(supply: Supply, node: int) -> int:
    """The first of the node's open taxis, or NONE. `next_here` leads on to the others."""
    taxi: int = supply.next_here[len(supply.offer) + node]
    return taxi


@inlined
def join_node(supply: Supply, taxi: int, node: int) -> None:
    entry, after = len(supply.offer) + node, first_at(supply, node)
    supply.next_here[taxi], supply.previous_here[taxi] = after, entry
    supply.next_here[entry] = taxi
    if after != NONE:
        supply.previous_here[after] = taxi


@inlined
def leave_node(supply: Supply, taxi: int) -> None:
    before, after = supply.previous_here[taxi], supply.next_here[taxi]
    supply.next_here[before] = after
    if after != NONE:
        supply.previous_here[after] = before


@inlined
def _offer_of(world: World, taxi: int) -> int:
    """It takes riders on the way if it has only drop-offs ahead, all aboard share, and has room."""
    fleet = world.fleet
    if not fleet.on_duty[taxi] or (world.rules.has_errands and world.errands.doing[taxi] != NONE):
        return CLOSED
    if fleet.stop_count[taxi] == 0:
        return TAKES_NOW
    if world.rules.plans_ahead:
        return TAKES_LATER
    if fleet.stop_count[taxi] == fleet.parties[taxi] < fleet.max_parties[taxi]:
        return CLOSED if fleet.is_hired_alone[taxi] else TAKES_ON_THE_WAY
    return CLOSED


@kernel
def _when_to_set_out(world: World, taxi: int) -> int:
    """For a next stop that opens later. A taxi does not leave before the stop's duty."""
    fleet, stop, step = world.fleet, world.fleet.stops[taxi, 0], 0
    if fleet.parties[taxi] == 0 and world.rules.on_booking:
        step = stop.opens - travel_time(world.roads.routes, fleet.node[taxi], stop.node)
    if looks_ahead(world, stop.opens):
        step = max(step, start_of_spell(world, taxi, stop.opens))
    return step


@inlined
def has_to_go(world: World, taxi: int) -> bool:
    """Whether it has a stop to head for as soon as it can."""
    fleet, sets_out = world.fleet, world.fleet.sets_out[taxi]
    is_time = sets_out <= world.now or (
        sets_out <= fleet.due[taxi] and fleet.on_duty[taxi] and not winds_down(world, taxi)
    )
    return bool(fleet.stop_count[taxi] > 0 and is_time)


@inlined
def is_home(world: World, taxi: int) -> bool:
    """A taxi without a depot is at home anywhere."""
    fleet = world.fleet
    has_arrived = fleet.node[taxi] == fleet.depot[taxi] and fleet.due[taxi] <= world.now
    return bool(has_arrived or fleet.depot[taxi] == NONE)


@inlined
def _activity_of(world: World, taxi: int) -> int:
    fleet = world.fleet
    if fleet.parties[taxi] > 0:
        return OCCUPIED
    errand: int = world.errands.doing[taxi] if world.rules.has_errands else NONE
    if errand in (TO_CHARGER, QUEUEING, CHARGING):
        return errand
    if has_to_go(world, taxi):
        return fleet.stops[taxi, 0].activity  # type: ignore[no-any-return]
    if fleet.on_duty[taxi]:
        return TO_DEPOT if errand == TO_DEPOT and not is_home(world, taxi) else VACANT
    if fleet.on_break[taxi]:
        return BREAK
    return OFF_DUTY if is_home(world, taxi) else TO_DEPOT


@inlined
def _close(supply: Supply, taxi: int) -> None:
    offer = supply.offer[taxi]
    supply.count[offer] -= 1
    last = supply.members[offer, supply.count[offer]]
    supply.members[offer, supply.place[taxi]] = last
    supply.place[last] = supply.place[taxi]
    supply.offer[taxi] = CLOSED
    leave_node(supply, taxi)


@inlined
def _open_at(supply: Supply, taxi: int, node: int, offer: int) -> None:
    supply.members[offer, supply.count[offer]] = taxi
    supply.place[taxi] = supply.count[offer]
    supply.count[offer] += 1
    supply.offer[taxi] = offer
    supply.look_at[taxi] = 0
    join_node(supply, taxi, node)


@inlined
def look_again(world: World, taxi: int) -> None:
    """The taxi may have to start or end an errand."""
    if world.rules.has_errands:
        world.errands.look_at[taxi] = world.errands.next_look = world.now


@kernel
def review(world: World, taxi: int) -> None:
    """Bring a taxi's offer and activity up to date after its stops or its duty have changed."""
    fleet, supply = world.fleet, world.supply
    interrupt(world, taxi)
    look_again(world, taxi)
    if world.rules.is_electric:
        settle(world, taxi)
    if supply.offer[taxi] != CLOSED:
        _close(supply, taxi)
    offer = _offer_of(world, taxi)
    if offer != CLOSED:
        _open_at(supply, taxi, fleet.node[taxi], offer)
    if world.rules.plans_ahead:
        is_early = fleet.stop_count[taxi] > 0 and fleet.stops[taxi, 0].opens > world.now
        fleet.sets_out[taxi] = _when_to_set_out(world, taxi) if is_early else 0
    world.tally.taxis[fleet.activity[taxi]] -= 1
    fleet.activity[taxi] = _activity_of(world, taxi)
    world.tally.taxis[fleet.activity[taxi]] += 1
    if len(world.log.last) > 0:
        note_activity(world, taxi)
