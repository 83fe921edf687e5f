"""The taxis' spells of work: those to come, and the end of the present one."""

from taxisim.agents.kernel.errand_state import Spell
from taxisim.agents.kernel.state import NEVER, NONE, World
from taxisim.compiled import inlined, kernel
from taxisim.network.routing import travel_time


@inlined
def looks_ahead(world: World, step: int) -> bool:
    """Whether the taxis on duty in that step may be others than now."""
    return len(world.spells) > 0 and step > world.now


@inlined
def _number_at(world: World, taxi: int, step: int) -> int:
    number = 0
    while world.spells[taxi, number].ends <= step:
        number += 1
    return number


@kernel
def spell_at(world: World, taxi: int, step: int) -> Spell:
    """The taxi's spell of that step, or else its next."""
    return world.spells[taxi, _number_at(world, taxi, step)]


@inlined
def start_of_spell(world: World, taxi: int, step: int) -> int:
    """0 if the taxi is off duty in that step."""
    starts: int = spell_at(world, taxi, step).starts
    return starts if starts <= step else 0


@kernel
def way_home(world: World, taxi: int, spell: Spell, node: int) -> int:
    """The steps that the taxi still has to drive from that node before the spell ends.

    It takes its break where it is, unless the rest of its duty is too short for the way home.
    """
    depot = world.fleet.depot[taxi]
    steps = 0 if depot == NONE else travel_time(world.roads.routes, node, depot)
    if spell.ends_in_break:
        rest = spell_at(world, taxi, spell.ends)
        return steps if steps > rest.ends - rest.starts else 0
    return steps


@kernel
def last_dropoff(world: World, taxi: int, slot: int) -> int:
    """With firm duties: the last step in which the taxi can set the rider down."""
    rider = world.slots.requests[slot]
    spell = spell_at(world, taxi, max(rider.time, world.now))
    if spell.ends == NEVER:
        return NEVER
    leaves: int = spell.ends - way_home(world, taxi, spell, rider.destination)
    return leaves - world.rules.alighting


@kernel
def start_for(
    world: World, taxi: int, opens: int, node: int, leaves: int, parties: int
) -> tuple[int, int]:
    """From where and when a taxi can drive to a stop. Between duties it is at its depot."""
    start, depot = start_of_spell(world, taxi, opens), world.fleet.depot[taxi]
    if start <= leaves or depot == NONE or parties > 0:
        return node, max(start, leaves)
    number, goes_home = _number_at(world, taxi, opens), False
    for earlier in range(number + 1):
        spell = world.spells[taxi, earlier]
        goes_home |= spell.starts > leaves and not spell.follows_break
    if not goes_home:
        return node, start
    if number > 0 and not world.rules.firm_duties:
        leaves = max(leaves, world.spells[taxi, number - 1].ends)
    return depot, max(start, leaves + travel_time(world.roads.routes, node, depot))
