"""Taxis arrive at nodes, and depart for their next stop or by the idle policy."""

from taxisim.agents.kernel.edges import (
    can_sleep,
    drive_through,
    skip_to_target,
    start_driving,
    start_walking,
    take_edge,
)
from taxisim.agents.kernel.halts import is_at_stop, make_stops
from taxisim.agents.kernel.plans import adopt_plan
from taxisim.agents.kernel.state import (
    DRAW_TARGET,
    DRAW_TURN,
    DROPOFF,
    NEVER,
    NONE,
    STAY,
    TAKES_NOW,
    WALK,
    World,
)
from taxisim.agents.kernel.supply import has_to_go, review
from taxisim.agents.kernel.wheel import park_until, schedule, sleep_until, take_due
from taxisim.compiled import inlined, kernel
from taxisim.compiled.random import random_fraction
from taxisim.model.activities import TO_DEPOT
from taxisim.network.routing import travel_time


@kernel
def arrive(world: World) -> None:
    """Taxis that are due reach their node. Riders alight, and booked riders board."""
    fleet, now, count = world.fleet, world.now, 0
    taxi = take_due(world)
    while taxi != NONE:
        following = world.wheel.next[taxi]
        if fleet.target[taxi] == fleet.node[taxi] and fleet.due[taxi] == now:
            make_stops(world, taxi)
        if fleet.due[taxi] == now:
            fleet.on_node[count] = taxi
            count += 1
        else:
            schedule(world, taxi)
        taxi = following
    fleet.on_node_count = count
    world.wheel.arrivals_are_over = True


@inlined
def _steps_to_target(world: World, taxi: int) -> int:
    """A rider's direct time is known, which saves a slow look-up in the table of all times."""
    here, stop = world.fleet.node[taxi], world.fleet.stops[taxi, 0]
    if stop.kind == DROPOFF and here == world.slots.requests[stop.slot].origin:
        return world.slots.requests[stop.slot].direct  # type: ignore[no-any-return]
    return travel_time(world.roads.routes, here, stop.node)


@inlined
def _drive_to_stop(world: World, taxi: int) -> None:
    if can_sleep(world, taxi):
        skip_to_target(world, taxi, world.now + _steps_to_target(world, taxi))
        schedule(world, taxi)
    else:
        start_driving(world, taxi)


@kernel
def _follow_draw(world: World, taxi: int) -> None:
    """Draw a turn or a target from the node's row. A taxi that can only ever wait there parks."""
    fleet, cruising = world.fleet, world.cruising
    row = cruising.row_of[fleet.node[taxi]]
    first, last = cruising.first_option[row], cruising.first_option[row + 1] - 1
    fraction, drawn = random_fraction(fleet.walk, taxi), first
    while drawn < last and cruising.cumulative[drawn] <= fraction:
        drawn += 1
    option = cruising.option[drawn]
    if cruising.rule == DRAW_TURN and option != NONE:
        take_edge(world, taxi, option)
    elif cruising.rule == DRAW_TARGET and option != fleet.node[taxi]:
        fleet.target[taxi] = option
        start_driving(world, taxi)
    elif first == last:
        fleet.parked[taxi] = True
    else:
        sleep_until(world, taxi, world.now + 1)


@kernel
def _bide_time(world: World, taxi: int) -> None:
    """A taxi that is off duty, or early for its next stop, stands, or drives to its depot."""
    fleet = world.fleet
    if fleet.activity[taxi] == TO_DEPOT:
        review(world, taxi)
    if fleet.activity[taxi] == TO_DEPOT:
        fleet.target[taxi] = fleet.depot[taxi]
        start_driving(world, taxi)
    elif fleet.stop_count[taxi] == 0:
        park_until(world, taxi, NEVER)
    elif has_to_go(world, taxi):
        park_until(world, taxi, fleet.stops[taxi, 0].opens)
    else:
        park_until(world, taxi, fleet.sets_out[taxi])


@inlined
def _idle(world: World, taxi: int) -> None:
    fleet, rule = world.fleet, world.cruising.rule
    if fleet.target[taxi] == fleet.node[taxi]:
        fleet.target[taxi] = NONE
    if world.rules.is_electric and world.errands.must_stand[taxi]:
        park_until(world, taxi, NEVER)
    elif fleet.target[taxi] != NONE:
        start_driving(world, taxi)
    elif rule == WALK:
        start_walking(world, taxi)
    elif rule == STAY:
        fleet.parked[taxi] = True
    else:
        _follow_draw(world, taxi)


@kernel
def _depart_alone(world: World, taxi: int) -> None:
    """A rider who was booked on this very node boards now."""
    if world.fleet.due[taxi] == world.now and is_at_stop(world, taxi):
        make_stops(world, taxi)
    if world.fleet.due[taxi] > world.now:
        schedule(world, taxi)
    elif world.supply.offer[taxi] == TAKES_NOW:
        _idle(world, taxi)
    elif has_to_go(world, taxi) and not is_at_stop(world, taxi):
        _drive_to_stop(world, taxi)
    else:
        _bide_time(world, taxi)


@kernel
def ring_alarms(world: World) -> None:
    """Wake the taxis whose time to set out, or to make their stop, has come."""
    fleet, wheel = world.fleet, world.wheel
    wheel.next_alarm = NEVER
    for taxi in range(len(wheel.alarm)):
        if wheel.alarm[taxi] <= world.now:
            wheel.alarm[taxi] = NEVER
            if fleet.parked[taxi] and fleet.stop_count[taxi] > 0:
                adopt_plan(world, taxi)
        wheel.next_alarm = min(wheel.next_alarm, wheel.alarm[taxi])


@kernel
def depart(world: World) -> None:
    """Taxis on a node leave: for their next stop if they have one, else by the idle policy."""
    fleet = world.fleet
    drive_through(world)
    for taxi in fleet.on_node[: fleet.on_node_count]:
        _depart_alone(world, taxi)
    fleet.on_node_count = 0
    world.wheel.arrivals_are_over = False
