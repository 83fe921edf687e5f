"""A taxi drives to a site, queues, charges and leaves. Plugs go in the order of arrival."""

import math

from taxisim.agents.errands.spell_ends import set_errand
from taxisim.agents.kernel.curve import time_to
from taxisim.agents.kernel.energy import energy_of, settle
from taxisim.agents.kernel.state import CHARGE, NEVER, NONE, World
from taxisim.agents.kernel.stops import append_stop
from taxisim.agents.kernel.supply import eta
from taxisim.compiled import inlined, kernel
from taxisim.compiled.heap import heap_pop, heap_push
from taxisim.model.activities import CHARGING, QUEUEING, TO_CHARGER

_LONGEST_CHARGE = 2**29
_SMALL = 1e-6


@kernel
def energy_drawn(world: World, taxi: int, goal: float) -> float:
    """What a plug would give at full power in the time that the taxi takes to reach `goal`."""
    curve, size = world.chargers.curve, float(world.batteries[taxi].size)
    return size * (time_to(curve, goal / size) - time_to(curve, energy_of(world, taxi) / size))


@inlined
def steps_for(world: World, site: int, drawn: float) -> int:
    return max(1, math.ceil(min(drawn / world.chargers.per_step[site], _LONGEST_CHARGE) - _SMALL))


@kernel
def plug_free_at(world: World, site: int) -> int:
    """For one more taxi, after all those that are at the site or on their way there."""
    chargers, count = world.chargers, 0
    if chargers.expected[site] < chargers.plugs[site]:
        return world.now
    for taxi in chargers.line[site, : chargers.expected[site]]:
        done = max(world.errands.until[taxi], world.now)
        if count == chargers.plugs[site]:
            done, count = max(done, heap_pop(chargers.free_at, count)), count - 1
        if world.errands.doing[taxi] != CHARGING:
            done += world.batteries[taxi].steps
        heap_push(chargers.free_at, count, done)
        count += 1
    return chargers.free_at[0]  # type: ignore[no-any-return]


@kernel
def send_to(world: World, taxi: int, site: int, goal: float) -> None:
    """Only a taxi that is there already may have stops."""
    chargers, battery, node = world.chargers, world.batteries[taxi], world.chargers.node[site]
    battery.site, battery.goal, battery.is_resting = site, goal, False
    battery.steps = steps_for(world, site, energy_drawn(world, taxi, goal))
    chargers.line[site, chargers.expected[site]] = taxi
    chargers.expected[site] += 1
    if world.fleet.node[taxi] != node:
        stop = world.matching.plan[0]
        stop.kind, stop.activity, stop.slot, stop.node = CHARGE, TO_CHARGER, NONE, node
        stop.opens, stop.closes, stop.aim, stop.duration, stop.joins = 0, NEVER, NEVER, 0, False
        stop.follows = NONE
        append_stop(world.fleet, taxi, stop)
    set_errand(world, taxi, TO_CHARGER, world.now + eta(world, taxi, node))


@kernel
def _move_in_line(world: World, taxi: int, site: int, target: int) -> None:
    line, place = world.chargers.line[site], 0
    while line[place] != taxi:
        place += 1
    while place != target:
        onward = place + (1 if target > place else -1)
        line[place], place = line[onward], onward
    line[target] = taxi


@kernel
def _plug_in(world: World, taxi: int) -> None:
    battery = world.batteries[taxi]
    steps = steps_for(world, battery.site, energy_drawn(world, taxi, battery.goal))
    set_errand(world, taxi, CHARGING, world.now + steps)


@kernel
def arrive_at_site(world: World, taxi: int) -> None:
    chargers, site = world.chargers, world.batteries[taxi].site
    _move_in_line(world, taxi, site, chargers.arrived[site])
    chargers.arrived[site] += 1
    if chargers.arrived[site] <= chargers.plugs[site]:
        _plug_in(world, taxi)
    else:
        set_errand(world, taxi, QUEUEING, world.now)


@kernel
def leave_site(world: World, taxi: int) -> None:
    chargers, battery = world.chargers, world.batteries[taxi]
    site, had_a_plug = battery.site, world.errands.doing[taxi] == CHARGING
    settle(world, taxi)
    if had_a_plug and world.now >= world.errands.until[taxi]:
        battery.energy = max(battery.energy, battery.goal)
    _move_in_line(world, taxi, site, chargers.expected[site] - 1)
    chargers.arrived[site] -= 1
    chargers.expected[site] -= 1
    battery.site = NONE
    set_errand(world, taxi, NONE, NEVER)
    if had_a_plug and chargers.arrived[site] >= chargers.plugs[site]:
        _plug_in(world, chargers.line[site, chargers.plugs[site] - 1])
