"""With firm duties, a taxi winds down in time: it stands before a break, or drives home."""

from taxisim.agents.kernel.duties import spell_at, way_home
from taxisim.agents.kernel.plans import adopt_plan
from taxisim.agents.kernel.state import NEVER, World
from taxisim.compiled import inlined, kernel
from taxisim.model.activities import BREAK, TO_DEPOT


@kernel
def set_errand(world: World, taxi: int, doing: int, until: int) -> None:
    world.errands.doing[taxi], world.errands.until[taxi] = doing, until
    adopt_plan(world, taxi)


@kernel
def last_step_at(world: World, taxi: int, node: int) -> int:
    """When a taxi on duty has to leave that node, so as to be done when its spell ends."""
    if not (world.rules.firm_duties and world.fleet.on_duty[taxi]):
        return NEVER
    spell = spell_at(world, taxi, world.now)
    return NEVER if spell.ends == NEVER else spell.ends - way_home(world, taxi, spell, node)


@kernel
def time_to_wind_down(world: World, taxi: int) -> int:
    """The last step in which it could take any street from its node, and still be done in time."""
    fleet, routes = world.fleet, world.roads.routes
    if not world.rules.firm_duties:
        return NEVER
    ends = spell_at(world, taxi, world.now).ends
    if ends == NEVER or (fleet.stop_count[taxi] > 0 and fleet.stops[taxi, 0].opens < ends):
        return NEVER
    last = last_step_at(world, taxi, fleet.node[taxi])
    for edge in range(routes.first_edge[fleet.node[taxi]], routes.first_edge[fleet.node[taxi] + 1]):
        last = min(last, last_step_at(world, taxi, routes.head[edge]) - routes.steps[edge])
    return last


@inlined
def wind_down(world: World, taxi: int) -> None:
    spell = spell_at(world, taxi, world.now)
    stays = way_home(world, taxi, spell, world.fleet.node[taxi]) == 0
    set_errand(world, taxi, BREAK if stays else TO_DEPOT, spell.ends)
