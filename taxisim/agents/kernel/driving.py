"""Taxis arrive at nodes, and depart for their next stop or by the idle policy."""

from taxisim.agents.kernel.state import (
    CLOSED,
    DRAW_TARGET,
    DRAW_TURN,
    NONE,
    TAKES_ANYONE,
    WALK,
    World,
)
from taxisim.agents.kernel.stops import is_at_stop, make_stops, next_stop_node
from taxisim.agents.kernel.supply import join_ring, leave_ring
from taxisim.agents.kernel.wheel import put_on_node, sleep_until, take_due
from taxisim.compiled import inlined, kernel
from taxisim.compiled.random import random_below, random_fraction
from taxisim.network.routing import next_edge, travel_time


@kernel
def arrive(world: World) -> None:
    """Taxis that are due reach their node. Riders alight, and booked riders board."""
    fleet = world.fleet
    taxi = take_due(world)
    while taxi != NONE:
        following = world.wheel.next[taxi]
        if fleet.due[taxi] == world.now and is_at_stop(world, taxi):
            make_stops(world, taxi)
        if fleet.due[taxi] == world.now:
            put_on_node(world, taxi)
        else:
            sleep_until(world, taxi, fleet.due[taxi])
        taxi = following


@kernel
def _pay(world: World, taxi: int, edge: int) -> None:
    if world.now >= world.tally.warmup:
        for cost in range(world.roads.costs.shape[1]):
            world.tally.costs[world.fleet.activity[taxi], cost] += world.roads.costs[edge, cost]


@inlined
def _drive_edge(world: World, taxi: int, edge: int) -> None:
    routes = world.roads.routes
    head = routes.head[edge]
    if world.supply.offer[taxi] != CLOSED:
        leave_ring(world.supply, taxi)
        join_ring(world.supply, taxi, head)
    world.fleet.node[taxi] = head
    sleep_until(world, taxi, world.now + routes.steps[edge])
    if world.roads.costs.shape[1] > 0:
        _pay(world, taxi, edge)


@kernel
def _drive_towards(world: World, taxi: int, target: int) -> None:
    """A closed taxi sleeps until it is there. An open one has to be seen at every node."""
    routes, here = world.roads.routes, world.fleet.node[taxi]
    if world.supply.offer[taxi] != CLOSED or world.rules.edge_by_edge:
        _drive_edge(world, taxi, next_edge(routes, here, target))
    else:
        world.fleet.node[taxi] = target
        sleep_until(world, taxi, world.now + travel_time(routes, here, target))


@inlined
def _walk(world: World, taxi: int) -> None:
    """Take one of the outgoing edges, all equally likely."""
    first_edge, here = world.roads.routes.first_edge, world.fleet.node[taxi]
    turn = random_below(world.fleet.walk, taxi, first_edge[here + 1] - first_edge[here])
    _drive_edge(world, taxi, first_edge[here] + turn)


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
        _drive_edge(world, taxi, option)
    elif cruising.rule == DRAW_TARGET and option != fleet.node[taxi]:
        fleet.target[taxi] = option
        _drive_towards(world, taxi, option)
    elif first == last:
        fleet.parked[taxi] = True
    else:
        sleep_until(world, taxi, world.now + 1)


@kernel
def _idle(world: World, taxi: int) -> None:
    fleet, rule = world.fleet, world.cruising.rule
    is_on_duty = world.supply.offer[taxi] == TAKES_ANYONE
    if fleet.target[taxi] == fleet.node[taxi] or not is_on_duty:
        fleet.target[taxi] = NONE
    if fleet.target[taxi] != NONE:
        _drive_towards(world, taxi, fleet.target[taxi])
    elif is_on_duty and rule == WALK:
        _walk(world, taxi)
    elif is_on_duty and rule in (DRAW_TURN, DRAW_TARGET):
        _follow_draw(world, taxi)
    else:
        fleet.parked[taxi] = True


@kernel
def _carry_on(world: World, taxi: int) -> None:
    """A rider who was booked on this very node boards now."""
    if is_at_stop(world, taxi):
        make_stops(world, taxi)
    if world.fleet.due[taxi] > world.now:
        sleep_until(world, taxi, world.fleet.due[taxi])
    else:
        _drive_towards(world, taxi, next_stop_node(world, taxi))


@kernel
def depart(world: World) -> None:
    """Taxis on a node leave: for their next stop if they have one, else by the idle policy."""
    fleet, offer = world.fleet, world.supply.offer
    walks = world.cruising.rule == WALK
    for taxi in fleet.on_node[: fleet.on_node_count]:
        if walks and offer[taxi] == TAKES_ANYONE and fleet.target[taxi] == NONE:
            _walk(world, taxi)  # Most departures are this one, so it is spared a call.
        elif fleet.stop_count[taxi] > 0:
            _carry_on(world, taxi)
        else:
            _idle(world, taxi)
    fleet.on_node_count = 0
