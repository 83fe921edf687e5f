"""Starts and ends the errands. A taxi is looked at only when something can have changed."""

import math

from taxisim.agents.errands.choice import has_time_for, soonest_site
from taxisim.agents.errands.plugs import arrive_at_site, leave_site, send_to
from taxisim.agents.errands.spell_ends import (
    last_step_at,
    set_errand,
    time_to_wind_down,
    wind_down,
)
from taxisim.agents.kernel.duties import spell_at
from taxisim.agents.kernel.energy import ROUNDING, energy_of, is_below, settle
from taxisim.agents.kernel.limits import kept_at, least_energy, nearest_site, use_of
from taxisim.agents.kernel.state import NEVER, NONE, World
from taxisim.agents.kernel.supply import has_to_go, is_at_site, is_home, is_low, winds_down
from taxisim.agents.kernel.wheel import interrupt
from taxisim.compiled import inlined, kernel
from taxisim.model.activities import BREAK, CHARGING, TO_CHARGER


@inlined
def _rests_here(world: World, taxi: int) -> bool:
    fleet = world.fleet
    return bool(not fleet.on_duty[taxi] and (fleet.on_break[taxi] or is_home(world, taxi)))


@kernel
def _time_to_go_home(world: World, taxi: int) -> int:
    """For a taxi at a site. It stays until it has the energy for the way."""
    fleet, node = world.fleet, world.fleet.node[taxi]
    step = last_step_at(world, taxi, node) if fleet.on_duty[taxi] else world.now
    if step == NEVER or is_home(world, taxi) or fleet.on_break[taxi]:
        return NEVER
    if fleet.on_duty[taxi] and step == spell_at(world, taxi, world.now).ends:
        return NEVER
    if step <= world.now and energy_of(world, taxi) < least_energy(world, taxi, node) - ROUNDING:
        return world.now + 1
    return step


@kernel
def _mind_at_site(world: World, taxi: int) -> int:
    """One that comes on duty there stays only if it is low, and may use the site on duty."""
    battery, on_duty = world.batteries[taxi], world.fleet.on_duty[taxi]
    leaves = world.errands.until[taxi] if world.errands.doing[taxi] == CHARGING else NEVER
    stays_on_duty = is_low(world, taxi) and world.chargers.on_duty[battery.site]
    if has_to_go(world, taxi) or (on_duty and battery.is_resting and not stays_on_duty):
        leaves = world.now
    battery.is_resting = not on_duty
    leaves = min(leaves, _time_to_go_home(world, taxi))
    if leaves <= world.now:
        leave_site(world, taxi)
    return leaves


@kernel
def _energy_to_roam(world: World, taxi: int) -> float:
    """With which the taxi can take any street from its node."""
    routes, node, most = world.roads.routes, world.fleet.node[taxi], 0.0
    for edge in range(routes.first_edge[node], routes.first_edge[node + 1]):
        used = use_of(world, taxi, world.roads.length[edge], routes.steps[edge])
        most = max(most, used + kept_at(world, taxi, routes.head[edge]))
    return most


@kernel
def _go_and_charge(world: World, taxi: int) -> None:
    """Without the time for any site, it winds down."""
    goal = world.chargers.to * world.batteries[taxi].size
    site = soonest_site(world, taxi, goal)
    if site == NONE:
        site = nearest_site(world, world.fleet.node[taxi])
    if has_time_for(world, taxi, site):
        send_to(world, taxi, site, goal)
    else:
        wind_down(world, taxi)


@kernel
def _mind_battery(world: World, taxi: int) -> int:
    """Of a vacant taxi. It charges when it is low, and when it could not get far from its node."""
    chargers, battery, energy = world.chargers, world.batteries[taxi], energy_of(world, taxi)
    below, full = chargers.below * battery.size - ROUNDING, chargers.to * battery.size - ROUNDING
    to_roam = _energy_to_roam(world, taxi)
    to_stay = kept_at(world, taxi, world.fleet.node[taxi]) + battery.per_step
    least = min(max(below, to_stay, min(to_roam, (below + full) / 2)), full)
    world.errands.must_stand[taxi] = energy < to_roam
    if energy < to_roam:
        interrupt(world, taxi)
    if energy < least:
        _go_and_charge(world, taxi)
    if battery.per_step == 0:
        return NEVER
    spare = energy - (least if energy < to_roam else max(least, to_roam))
    return world.now + int(min(spare / battery.per_step, NEVER - world.now))


@kernel
def _charge_at_rest(world: World, taxi: int) -> None:
    """It fills up in two goes, so that those who wait get their turn before the slow last part."""
    level = world.chargers.to if is_below(world, taxi, world.chargers.to) else 1.0
    if is_below(world, taxi, level):
        goal = level * world.batteries[taxi].size
        site = soonest_site(world, taxi, goal)
        if site != NONE:
            send_to(world, taxi, site, goal)


@kernel
def _mind_free(world: World, taxi: int) -> int:
    """A taxi on a node, with no errand and no stop to head for."""
    fleet = world.fleet
    has_battery = world.rules.is_electric and world.batteries[taxi].size > 0
    if not fleet.on_duty[taxi]:
        if has_battery and _rests_here(world, taxi):
            _charge_at_rest(world, taxi)
        return NEVER if _rests_here(world, taxi) else world.now + 1
    step = time_to_wind_down(world, taxi)
    if step <= world.now:
        wind_down(world, taxi)
    elif has_battery and fleet.stop_count[taxi] == 0:
        step = min(step, _mind_battery(world, taxi))
    return step if fleet.parked[taxi] else world.now + 1


@kernel
def _mind_winding_down(world: World, taxi: int) -> int:
    """While it stands, its steady draw leaves what it needs to reach a charger."""
    until: int = world.errands.until[taxi]
    stands = world.errands.doing[taxi] == BREAK or is_home(world, taxi)
    if world.rules.is_electric and (until <= world.now or world.batteries[taxi].floor < 0):
        settle(world, taxi)
        least = least_energy(world, taxi, world.fleet.node[taxi])
        world.batteries[taxi].floor = least if stands and until > world.now else -math.inf
    if until <= world.now:
        set_errand(world, taxi, NONE, NEVER)
    return until if stands else min(until, int(world.fleet.due[taxi]))


@kernel
def _mind(world: World, taxi: int) -> int:
    """Changes at most one thing. Gives the step of the next look, unless the taxi is reviewed."""
    errands, fleet = world.errands, world.fleet
    if winds_down(world, taxi):
        return _mind_winding_down(world, taxi)
    if is_at_site(world, taxi):
        return _mind_at_site(world, taxi)
    if has_to_go(world, taxi) or fleet.parties[taxi] > 0:
        return NEVER
    if fleet.due[taxi] > world.now:
        return fleet.due[taxi]  # type: ignore[no-any-return]
    if errands.doing[taxi] == TO_CHARGER:
        arrive_at_site(world, taxi)
        return NEVER
    return _mind_free(world, taxi)


@kernel
def mind_errands(world: World) -> None:
    """Taxis take their turns by number, until none has anything more to do in this step."""
    errands, now = world.errands, world.now
    while errands.next_look <= now:
        errands.next_look = soonest = NEVER
        for taxi in range(len(errands.look_at)):
            while errands.look_at[taxi] <= now:
                errands.look_at[taxi] = NEVER
                step = max(_mind(world, taxi), now + 1)
                errands.look_at[taxi] = min(errands.look_at[taxi], step)
            soonest = min(soonest, errands.look_at[taxi])
        errands.next_look = min(errands.next_look, soonest)
