"""What Python can ask about the batteries between steps, and order."""

from taxisim.agents.errands.choice import has_energy_for, has_time_for
from taxisim.agents.errands.plugs import send_to
from taxisim.agents.kernel.energy import energy_of
from taxisim.agents.kernel.limits import least_energy
from taxisim.agents.kernel.state import World
from taxisim.base.arrays import Floats
from taxisim.compiled import entry


@entry
def read_batteries(world: World, energy: Floats) -> None:
    for taxi in range(len(energy)):
        energy[taxi] = energy_of(world, taxi)


@entry
def read_least_energy(world: World, energy: Floats) -> None:
    """With which each taxi gets from where it is to a charger."""
    for taxi in range(len(energy)):
        energy[taxi] = least_energy(world, taxi, world.fleet.node[taxi])


@entry
def can_reach(world: World, taxi: int, site: int) -> tuple[bool, bool]:
    """Whether the taxi has the energy, and whether its duty leaves the time."""
    return has_energy_for(world, taxi, site), has_time_for(world, taxi, site)


@entry
def order_charge(world: World, taxi: int, site: int, level: float) -> None:
    send_to(world, taxi, site, level * world.batteries[taxi].size)
