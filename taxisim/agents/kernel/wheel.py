"""The timing wheel: a taxi costs nothing until the step in which it is due."""

from taxisim.agents.kernel.state import NONE, World
from taxisim.compiled import inlined, kernel


@inlined
def schedule(world: World, taxi: int) -> None:
    """Put the taxi in the list of the step in which it is due."""
    wheel = world.wheel
    spoke = world.fleet.due[taxi] & (len(wheel.first) - 1)
    wheel.next[taxi] = wheel.first[spoke]
    wheel.first[spoke] = taxi


@inlined
def sleep_until(world: World, taxi: int, step: int) -> None:
    world.fleet.due[taxi] = step
    schedule(world, taxi)


@inlined
def take_due(world: World) -> int:
    """Empty this step's list and return its first taxi. Some may be due whole turns later."""
    wheel = world.wheel
    spoke = world.now & (len(wheel.first) - 1)
    first: int = wheel.first[spoke]
    wheel.first[spoke] = NONE
    return first


@inlined
def _put_on_node(world: World, taxi: int) -> None:
    fleet = world.fleet
    fleet.on_node[fleet.on_node_count] = taxi
    fleet.on_node_count += 1


@kernel
def wake(world: World, taxi: int, arrivals_are_over: bool) -> None:
    """Let a parked taxi depart in this step."""
    if world.fleet.parked[taxi]:
        world.fleet.parked[taxi] = False
        world.supply.look_at[taxi] = 0
        if arrivals_are_over:
            world.fleet.due[taxi] = world.now
            _put_on_node(world, taxi)
        else:
            sleep_until(world, taxi, world.now)
