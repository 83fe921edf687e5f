"""The timing wheel: a taxi costs nothing until the step in which it is due.

Most taxis that reach a node just drive on. These are kept in lanes of their own, so that a tight
loop can move them with no questions asked. Any change to such a taxi has to `interrupt` it.
"""

from taxisim.agents.kernel.state import DRIVING_CLOSED, NONE, WHEEL_STEPS, World
from taxisim.compiled import inlined, kernel


@inlined
def _spoke(step: int) -> int:
    return step & (WHEEL_STEPS - 1)


@inlined
def schedule(world: World, taxi: int) -> None:
    """Put the taxi in the list of the step in which it is due."""
    wheel, spoke = world.wheel, _spoke(world.fleet.due[taxi])
    wheel.next[taxi] = wheel.first[spoke]
    wheel.first[spoke] = taxi


@inlined
def sleep_until(world: World, taxi: int, step: int) -> None:
    world.fleet.due[taxi] = step
    schedule(world, taxi)


@inlined
def take_due(world: World) -> int:
    """Empty this step's list and return its first taxi. Some may be due whole turns later."""
    wheel, spoke = world.wheel, _spoke(world.now)
    first: int = wheel.first[spoke]
    wheel.first[spoke] = NONE
    return first


@inlined
def schedule_passing(world: World, taxi: int, lane: int, step: int) -> None:
    """The taxi is to drive through its node in that step."""
    wheel, spoke = world.wheel, _spoke(step)
    wheel.passes_at[taxi] = step
    wheel.next_passing[taxi] = wheel.first_passing[lane, spoke]
    wheel.first_passing[lane, spoke] = taxi


@inlined
def has_passing(world: World, lane: int) -> bool:
    return bool(world.wheel.first_passing[lane, _spoke(world.now)] != NONE)


@inlined
def take_passing(world: World, lane: int) -> int:
    """As `take_due`. The list also holds taxis that have been interrupted since."""
    wheel, spoke = world.wheel, _spoke(world.now)
    first: int = wheel.first_passing[lane, spoke]
    wheel.first_passing[lane, spoke] = NONE
    return first


@inlined
def _attend_to(world: World, taxi: int) -> None:
    fleet = world.fleet
    if fleet.due[taxi] == world.now and world.wheel.arrivals_are_over:
        fleet.on_node[fleet.on_node_count] = taxi
        fleet.on_node_count += 1
    else:
        schedule(world, taxi)


@inlined
def interrupt(world: World, taxi: int) -> None:
    """Have a taxi that was to drive through its next node decide anew there."""
    if world.wheel.passes_at[taxi] != NONE:
        world.wheel.passes_at[taxi] = NONE
        _attend_to(world, taxi)


@kernel
def wake(world: World, taxi: int) -> None:
    """The taxi has somewhere new to go. If it is parked, it departs in this step."""
    interrupt(world, taxi)
    if world.fleet.parked[taxi]:
        world.fleet.parked[taxi] = False
        world.fleet.due[taxi] = world.now
        world.supply.look_at[taxi] = 0
        _attend_to(world, taxi)


@inlined
def park_until(world: World, taxi: int, step: int) -> None:
    """Unlike a taxi that sleeps, it can be woken sooner."""
    world.fleet.parked[taxi], world.fleet.target[taxi] = True, NONE
    world.wheel.alarm[taxi], world.wheel.next_alarm = step, min(step, world.wheel.next_alarm)


@kernel
def list_on_nodes(world: World) -> int:
    """How many entries of `on_node` there are with the open taxis that pass a node in this step."""
    wheel, fleet, count = world.wheel, world.fleet, world.fleet.on_node_count
    for lane in range(DRIVING_CLOSED):
        taxi = wheel.first_passing[lane, _spoke(world.now)]
        while taxi != NONE:
            fleet.on_node[count] = taxi
            count += wheel.passes_at[taxi] == world.now
            taxi = wheel.next_passing[taxi]
    return count
