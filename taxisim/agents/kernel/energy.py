"""What is in a battery. It is worked out when asked for, from the odometer and the clock."""

from taxisim.agents.kernel.curve import level_after, time_to
from taxisim.agents.kernel.state import World
from taxisim.compiled import inlined, kernel
from taxisim.model.activities import BREAK, CHARGING, OFF_DUTY, QUEUEING

ROUNDING = 1e-9
"""In kWh."""


@kernel
def energy_of(world: World, taxi: int) -> float:
    """A street is paid for when it is entered. The steady draw is off at a charger."""
    battery, activity = world.batteries[taxi], world.fleet.activity[taxi]
    steps = world.now - battery.since
    energy = float(battery.energy)
    if activity == CHARGING and steps > 0:
        curve, speed = world.chargers.curve, world.chargers.per_step[battery.site] / battery.size
        level = level_after(curve, time_to(curve, energy / battery.size) + speed * steps)
        return float(max(energy, min(battery.goal, level * battery.size)))
    energy -= float(battery.per_metre * (world.fleet.odometer[taxi] - battery.odometer))
    if activity in (OFF_DUTY, BREAK, QUEUEING):
        return energy
    return max(energy - float(battery.per_step * steps), min(energy, float(battery.floor)))


@kernel
def settle(world: World, taxi: int) -> None:
    """Before anything changes that the battery depends on."""
    battery = world.batteries[taxi]
    battery.energy = energy_of(world, taxi)
    battery.odometer, battery.since = world.fleet.odometer[taxi], world.now


@inlined
def is_below(world: World, taxi: int, level: float) -> bool:
    """An engine never is."""
    return bool(energy_of(world, taxi) < level * world.batteries[taxi].size - ROUNDING)
