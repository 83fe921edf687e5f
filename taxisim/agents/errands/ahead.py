"""`charging.policy: ahead`: taxis that can be spared charge before they have to."""

import math

from taxisim.agents.errands.choice import may_use
from taxisim.agents.errands.plugs import energy_drawn, leave_site, plug_free_at, send_to, steps_for
from taxisim.agents.kernel.energy import energy_of, is_below
from taxisim.agents.kernel.state import NONE, TAKES_NOW, World
from taxisim.agents.kernel.supply import eta, is_at_site
from taxisim.compiled import inlined, kernel
from taxisim.model.activities import FETCHING, OCCUPIED

_WORTH_CHARGING, _WORTH_LEAVING = 0.7, 0.2
"""Shares of the way from `below` to `to`."""
_MOST_LOST = 0.4
"""The drive and the queue take at most this share of the time on the plug."""
_PLUG_WEIGHT = 0.3
"""What a step on the plug costs, where a step that is lost costs 1."""
_NEEDED = 0.08
"""Vacant taxis for each busy one. With fewer, taxis are called back from the chargers."""
_TIE = 1e-6


@inlined
def _level(world: World, share: float) -> float:
    return float(world.chargers.below + share * (world.chargers.to - world.chargers.below))


@kernel
def _best_site(world: World, taxi: int) -> tuple[int, float]:
    """Where the taxi spends least time for each kWh that it gains, and that time."""
    chargers, best, least = world.chargers, NONE, math.inf
    goal = chargers.to * world.batteries[taxi].size
    gain, drawn = goal - energy_of(world, taxi), energy_drawn(world, taxi, goal)
    for site in range(len(chargers.node)):
        lost = max(eta(world, taxi, chargers.node[site]), chargers.plug_free_at[site] - world.now)
        steps = steps_for(world, site, drawn)
        cost = (lost + _PLUG_WEIGHT * steps) / gain
        if lost <= _MOST_LOST * steps and cost < least - _TIE and may_use(world, taxi, site):
            best, least = site, cost
    return best, least


@kernel
def _send_one(world: World) -> bool:
    chargers, best_taxi, best_site, least = world.chargers, NONE, NONE, math.inf
    level = _level(world, _WORTH_CHARGING)
    for site in range(len(chargers.node)):
        chargers.plug_free_at[site] = plug_free_at(world, site)
    for taxi in range(len(world.fleet.node)):
        if world.supply.offer[taxi] == TAKES_NOW and is_below(world, taxi, level):
            site, cost = _best_site(world, taxi)
            if cost < least - _TIE:
                best_taxi, best_site, least = taxi, site, cost
    if best_taxi != NONE:
        send_to(world, best_taxi, best_site, chargers.to * world.batteries[best_taxi].size)
    return best_taxi != NONE


@kernel
def _call_one_back(world: World) -> bool:
    """The fullest of the taxis on duty that have enough to be of use for a while."""
    fullest, most = NONE, _level(world, _WORTH_LEAVING)
    for taxi in range(len(world.fleet.node)):
        if is_at_site(world, taxi) and world.fleet.on_duty[taxi]:
            level = energy_of(world, taxi) / world.batteries[taxi].size
            if level > most + _TIE:
                fullest, most = taxi, level
    if fullest != NONE:
        leave_site(world, fullest)
    return fullest != NONE


@kernel
def charge_in_lulls(world: World, growth: float) -> None:
    """Keeps a cushion of vacant taxis. `growth` is how much busier the time ahead is to be."""
    busy = world.tally.taxis[FETCHING] + world.tally.taxis[OCCUPIED]
    expected, vacant = busy * max(growth, 1.0), world.supply.count
    needed = _NEEDED * expected + math.sqrt(expected + 1)
    kept = needed + expected - busy + world.chargers.cushion * expected
    while vacant[TAKES_NOW] - 1 >= kept and _send_one(world):
        pass
    while vacant[TAKES_NOW] < needed and _call_one_back(world):
        pass
