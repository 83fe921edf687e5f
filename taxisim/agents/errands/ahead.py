"""`charging.policy: ahead`: taxis that can be spared charge before they have to."""

import math

from taxisim.agents.errands.choice import may_use
from taxisim.agents.errands.plugs import energy_drawn, leave_site, plug_free_at, send_to, steps_for
from taxisim.agents.kernel.energy import energy_of, is_below
from taxisim.agents.kernel.state import NONE, TAKES_NOW, World
from taxisim.agents.kernel.supply import eta, is_at_site
from taxisim.compiled import inlined, kernel
from taxisim.model.activities import FETCHING, OCCUPIED


@inlined
def _level(world: World, share: float) -> float:
    """That share of the way from `below` to `to`."""
    return float(world.chargers.below + share * (world.chargers.to - world.chargers.below))


@kernel
def _best_to_send(world: World) -> tuple[int, int]:
    """The vacant taxi and the site with the least time lost for the energy gained, or NONE."""
    chargers, best_taxi, best_site, least = world.chargers, NONE, NONE, math.inf
    T = chargers.tune
    for site in range(len(chargers.node)):
        chargers.plug_free_at[site] = plug_free_at(world, site)
    for taxi in range(len(world.fleet.node)):
        if world.supply.offer[taxi] != TAKES_NOW or not is_below(world, taxi, _level(world, T[0])):
            continue
        goal = chargers.to * world.batteries[taxi].size
        gain, drawn = goal - energy_of(world, taxi), energy_drawn(world, taxi, goal)
        for site in range(len(chargers.node)):
            arrives = world.now + eta(world, taxi, chargers.node[site])
            lost, steps = (
                max(arrives, chargers.plug_free_at[site]) - world.now,
                steps_for(world, site, drawn),
            )
            cost = (lost + T[2] * steps) / gain
            if lost <= T[1] * steps and cost < least and may_use(world, taxi, site):
                best_taxi, best_site, least = taxi, site, cost
    return best_taxi, best_site


@kernel
def _fullest_at_a_site(world: World) -> int:
    """Of the taxis on duty that have charged enough to be of use for a while, or NONE."""
    fullest, most = NONE, _level(world, world.chargers.tune[3])
    for taxi in range(len(world.fleet.node)):
        if is_at_site(world, taxi) and world.fleet.on_duty[taxi]:
            level = energy_of(world, taxi) / world.batteries[taxi].size
            if level > most + 1e-9:
                fullest, most = taxi, level
    return fullest


@kernel
def charge_in_lulls(world: World, growth: float) -> None:
    """`growth` is how much busier the time ahead is expected to be."""
    T = world.chargers.tune
    busy = world.tally.taxis[FETCHING] + world.tally.taxis[OCCUPIED]
    expected = busy * max(growth, 1.0)
    cushion = T[4] * expected + T[5] * math.sqrt(expected + 1)
    while world.supply.count[TAKES_NOW] - 1 >= expected - busy + cushion:
        taxi, site = _best_to_send(world)
        if taxi == NONE:
            break
        send_to(world, taxi, site, world.chargers.to * world.batteries[taxi].size)
    while world.supply.count[TAKES_NOW] < T[6] * cushion:
        taxi = _fullest_at_a_site(world)
        if taxi == NONE:
            break
        leave_site(world, taxi)
