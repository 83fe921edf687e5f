"""What can be said of the batteries and the plugs without simulating."""

from taxisim.agents.chargers.curve import Curve
from taxisim.agents.chargers.sites import Sites
from taxisim.base.notes import Notes
from taxisim.base.wording import distance, duration
from taxisim.config.agents import AgentsScenario
from taxisim.config.vehicles import VehicleType
from taxisim.model.service import HOUR
from taxisim.network.graph import Network


def driving_power(network: Network, vehicle: VehicleType) -> float:
    """Roughly its kW while it drives, at the streets' mean speed."""
    assert network.metres is not None
    km_an_hour = float(network.metres.sum() / 1000 / network.seconds.mean(axis=0).sum() * HOUR)
    return km_an_hour * (vehicle.consumption or 0) + (vehicle.steady_draw or 0)


def energy_notes(sites: Sites, network: Network, scenario: AgentsScenario, busy: float) -> Notes:
    """`busy` is the mean number of taxis that carry a rider, if nobody shares."""
    config, types, notes = scenario.charging, scenario.fleet.all_types, Notes()
    share = Curve(config.curve).mean_power(config.below, config.to)
    fastest = sites.power[sites.on_duty].max()
    for name, each in types.items():
        if each.battery and each.consumption:
            energy, whose = (
                each.battery * (config.to - config.below),
                f" of the type {name}" * (len(types) > 1),
            )
            notes.summary.append(
                f"A charge{whose} from {config.below:.0%} to {config.to:.0%} takes "
                f"{duration(HOUR * energy / share / fastest)} at {fastest:g} kW, and lasts for "
                f"{distance(1000 * energy / each.consumption)} of driving."
            )
    if all(each.battery for each in types.values()):
        needed = busy * min(driving_power(network, each) for each in types.values())
        supply = share * float(sites.plugs[sites.on_duty] @ sites.power[sites.on_duty])
        notes.summary.append(
            f"Carrying each rider alone takes roughly {float(f'{needed:.2g}'):,g} kW on average, "
            f"without any empty driving. The plugs for taxis on duty can give {supply:,.0f} kW "
            "on average over a charge."
        )
    return notes
