"""Taxis take their next edge. The loops here are where a run spends most of its time."""

from taxisim.agents.kernel.log import note_edge
from taxisim.agents.kernel.state import CLOSED, DRIVING_CLOSED, DRIVING_OPEN, NONE, WALKING, World
from taxisim.agents.kernel.supply import join_node, leave_node
from taxisim.agents.kernel.wheel import has_passing, schedule, schedule_passing, take_passing
from taxisim.compiled import inlined, kernel
from taxisim.compiled.random import random_below
from taxisim.network.routing import expect_next_edge, next_edge


@inlined
def _count_driving(world: World, taxi: int, sets_out: int) -> None:
    """The taxi drives from that step until it is due."""
    tally = world.tally
    steps = max(0, min(world.fleet.due[taxi], tally.horizon) - max(sets_out, tally.warmup))
    tally.driven += steps
    tally.driven_empty += steps * (world.fleet.parties[taxi] == 0)


@inlined
def can_sleep(world: World, taxi: int) -> bool:
    """A closed taxi sleeps from stop to stop. An open one has to be seen at every node."""
    return bool(world.supply.offer[taxi] == CLOSED and not world.rules.edge_by_edge)


@inlined
def skip_to_target(world: World, taxi: int, arrival: int) -> None:
    """The wheel lists a taxi anew if it finds that the taxi is not due yet."""
    fleet = world.fleet
    sets_out = fleet.due[taxi]
    fleet.node[taxi], fleet.due[taxi] = fleet.target[taxi], arrival
    _count_driving(world, taxi, sets_out)


@kernel
def _pay(world: World, taxi: int, edge: int) -> None:
    """For an edge that the taxi has just entered."""
    world.fleet.odometer[taxi] += world.roads.length[edge]
    if world.log.has_edges:
        note_edge(world, taxi, edge)
    if world.now >= world.tally.warmup:
        for cost in range(world.roads.costs.shape[1]):
            world.tally.costs[world.fleet.activity[taxi], cost] += world.roads.costs[edge, cost]


@inlined
def _enter_edge(world: World, taxi: int, edge: int, now: int) -> None:
    routes = world.roads.routes
    world.fleet.node[taxi], world.fleet.due[taxi] = routes.head[edge], now + routes.steps[edge]


@inlined
def _leave_by_an_edge(world: World, taxi: int, lane: int) -> int:
    """A walking taxi takes one of the edges out of its node, all equally likely."""
    routes, here = world.roads.routes, world.fleet.node[taxi]
    if lane != DRIVING_CLOSED:
        leave_node(world.supply, taxi)
    if lane != WALKING:
        return next_edge(routes, here, world.fleet.target[taxi])
    first: int = routes.first_edge[here]
    return first + random_below(world.fleet.walk, taxi, routes.first_edge[here + 1] - first)


@inlined
def _expect_at_next_node(world: World, taxi: int, lane: int) -> None:
    """List a taxi that has entered an edge, and start to fetch what it will need at its end."""
    routes, node, due = world.roads.routes, world.fleet.node[taxi], world.fleet.due[taxi]
    if lane == WALKING:
        schedule_passing(world, taxi, lane, due)
    elif node != world.fleet.target[taxi]:
        expect_next_edge(routes, node, world.fleet.target[taxi])
        schedule_passing(world, taxi, lane, due)
    else:
        world.wheel.passes_at[taxi] = NONE
        schedule(world, taxi)
    if lane != DRIVING_CLOSED:
        join_node(world.supply, taxi, node)


@inlined
def _set_out(world: World, taxi: int, edge: int) -> None:
    _enter_edge(world, taxi, edge, world.now)
    if world.rules.is_metered:
        _pay(world, taxi, edge)
    _count_driving(world, taxi, world.now)


@kernel
def take_edge(world: World, taxi: int, edge: int) -> None:
    """A vacant taxi, which decides anew at the edge's end."""
    leave_node(world.supply, taxi)
    _set_out(world, taxi, edge)
    join_node(world.supply, taxi, world.fleet.node[taxi])
    schedule(world, taxi)


@kernel
def _join_lane(world: World, taxi: int, lane: int) -> None:
    _set_out(world, taxi, _leave_by_an_edge(world, taxi, lane))
    _expect_at_next_node(world, taxi, lane)


@inlined
def start_walking(world: World, taxi: int) -> None:
    _join_lane(world, taxi, WALKING)


@inlined
def start_driving(world: World, taxi: int) -> None:
    """Edge by edge, to the taxi's target."""
    _join_lane(world, taxi, DRIVING_CLOSED if world.supply.offer[taxi] == CLOSED else DRIVING_OPEN)


@inlined
def _choose_edges(world: World, lane: int) -> int:
    """Fills `passing` with the lane's taxis that are on a node now, and gives their number."""
    wheel, now, count = world.wheel, world.now, 0
    taxi = take_passing(world, lane)
    while taxi != NONE:
        following = wheel.next_passing[taxi]
        if wheel.passes_at[taxi] == now:
            wheel.passing[count], wheel.edges[count] = taxi, _leave_by_an_edge(world, taxi, lane)
            count += 1
        elif wheel.passes_at[taxi] != NONE:
            schedule_passing(world, taxi, lane, wheel.passes_at[taxi])
        taxi = following
    return count


@inlined
def _move_lane(world: World, lane: int) -> None:
    """Short loops let the taxis' waits for memory overlap, and local sums are quickest."""
    wheel, fleet, tally, count = world.wheel, world.fleet, world.tally, _choose_edges(world, lane)
    now, horizon, driven, driven_empty = world.now, tally.horizon, 0, 0
    first_step = max(now, tally.warmup)
    for place in range(count):
        _enter_edge(world, wheel.passing[place], wheel.edges[place], now)
    for place in range(count):
        taxi = wheel.passing[place]
        steps = max(0, min(fleet.due[taxi], horizon) - first_step)
        driven += steps
        driven_empty += steps * (lane == WALKING or fleet.parties[taxi] == 0)
        _expect_at_next_node(world, taxi, lane)
    tally.driven += driven
    tally.driven_empty += driven_empty
    for place in range(count if world.rules.is_metered else 0):
        _pay(world, wheel.passing[place], wheel.edges[place])


@kernel
def drive_through(world: World) -> None:
    """Each lane gets loops of its own, with no branch on the kind of taxi."""
    if has_passing(world, WALKING):
        _move_lane(world, WALKING)
    if has_passing(world, DRIVING_OPEN):
        _move_lane(world, DRIVING_OPEN)
    if has_passing(world, DRIVING_CLOSED):
        _move_lane(world, DRIVING_CLOSED)
