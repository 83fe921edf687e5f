"""Which site a taxi goes to."""

from taxisim.agents.errands.plugs import energy_drawn, plug_free_at, steps_for
from taxisim.agents.errands.spell_ends import last_step_at
from taxisim.agents.kernel.energy import energy_of
from taxisim.agents.kernel.limits import kept_at, use_of, way
from taxisim.agents.kernel.state import NONE, World
from taxisim.agents.kernel.supply import eta, steps_to_node
from taxisim.compiled import inlined, kernel


@kernel
def has_time_for(world: World, taxi: int, site: int) -> bool:
    """Whether the taxi gets there before its duty calls it away."""
    node = world.chargers.node[site]
    return world.now + eta(world, taxi, node) < last_step_at(world, taxi, node)


@kernel
def has_energy_for(world: World, taxi: int, site: int) -> bool:
    here, node = world.fleet.node[taxi], world.chargers.node[site]
    metres, steps = way(world, here, node)
    used = use_of(world, taxi, metres, steps + steps_to_node(world, taxi))
    return bool(here == node or energy_of(world, taxi) - used >= kept_at(world, taxi, node))


@inlined
def may_use(world: World, taxi: int, site: int) -> bool:
    """A taxi that is off duty charges only where it stands."""
    if not world.fleet.on_duty[taxi]:
        return bool(world.chargers.node[site] == world.fleet.node[taxi])
    return bool(
        world.chargers.on_duty[site]
        and has_time_for(world, taxi, site)
        and has_energy_for(world, taxi, site)
    )


@kernel
def soonest_site(world: World, taxi: int, goal: float) -> int:
    """Where it is done soonest, the queue included; NONE if it may use none."""
    chargers, drawn, best, soonest = world.chargers, energy_drawn(world, taxi, goal), NONE, 2**62
    for site in range(len(chargers.node)):
        steps = steps_for(world, site, drawn)
        done = world.now + eta(world, taxi, chargers.node[site]) + steps
        if done < soonest:
            done = max(done, plug_free_at(world, site) + steps)
            if done < soonest and may_use(world, taxi, site):
                best, soonest = site, done
    return best
