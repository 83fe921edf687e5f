"""The batteries and the chargers in the kernel's terms."""

from typing import NamedTuple

import numpy as np

from taxisim.agents.chargers.sites import Sites
from taxisim.agents.kernel.errand_state import BATTERY, WAY, WAYS_KEPT, Batteries, Chargers, Curve
from taxisim.agents.kernel.state import NONE
from taxisim.agents.vehicles.types import by_taxi
from taxisim.base.arrays import Floats, Int32s
from taxisim.config.agents import AgentsScenario
from taxisim.model.service import HOUR
from taxisim.network.graph import Network

_ROUNDS_IN_A_PROMISE = 5
_NO_SITES = Sites((), np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0), np.zeros(0, bool))
_MOST_CUSHION = 0.45


class Charges(NamedTuple):
    """By taxi, for a run that goes on where another has ended."""

    energy: Floats
    site: Int32s
    """Where it charges, queues or is bound for, or -1."""


def new_batteries(scenario: AgentsScenario, depots: Int32s) -> Batteries:
    fleet = scenario.fleet
    if not fleet.is_electric:
        return np.zeros(0, BATTERY)
    batteries = np.zeros(len(depots), BATTERY)
    size, start = by_taxi(fleet, "battery", float), by_taxi(fleet, "start_charge", float)
    batteries["size"], batteries["energy"], batteries["site"] = size, size * start, NONE
    batteries["floor"] = -np.inf
    batteries["per_metre"] = by_taxi(fleet, "consumption", float) / 1000
    batteries["per_step"] = by_taxi(fleet, "steady_draw", float) * scenario.time_step / HOUR
    batteries["home"] = np.unique(depots, return_inverse=True)[1]
    return batteries


def new_chargers(
    scenario: AgentsScenario, sites: Sites | None, batteries: Batteries, network: Network
) -> Chargers:
    config, taxis, nodes = scenario.charging, len(batteries), network.node_count
    sites = sites if sites and taxis else _NO_SITES
    ways = batteries["home"].max(initial=NONE) + 1, nodes
    return Chargers(
        node=sites.node.astype(np.int32),
        plugs=sites.plugs.astype(np.int32),
        per_step=sites.power * scenario.time_step / HOUR,
        on_duty=sites.on_duty.copy(),
        line=np.zeros((len(sites.node), taxis), np.int32),
        arrived=np.zeros(len(sites.node), np.int32),
        expected=np.zeros(len(sites.node), np.int32),
        curve=Curve(
            level=np.array(list(config.curve), float),
            power=np.array(list(config.curve.values()), float),
        ),
        below=config.below,
        to=config.to,
        reserve=config.reserve,
        nearest=np.full(nodes if taxis else 0, NONE, np.int32),
        known_ways=np.zeros(WAYS_KEPT if taxis else 0, WAY),
        way_metres=np.zeros(ways),
        way_steps=np.full(ways, NONE, np.int32),
        interval=scenario.interval_steps(scenario.service.wait / _ROUNDS_IN_A_PROMISE)
        if taxis
        else 0,
        looks_ahead=config.policy == "ahead",
        sent_for_a_rider=NONE,
        cushion=_cushion(sites, batteries, network, scenario.time_step) if taxis else 0.0,
        free_at=np.zeros(taxis, np.int64),
        plug_free_at=np.zeros(len(sites.node), np.int64),
    )


def _cushion(sites: Sites, batteries: Batteries, network: Network, time_step: float) -> float:
    """With plugs to spare, taxis can wait for a deep lull. With few, no plug should stand idle."""
    assert network.metres is not None
    speed = network.metres.sum() / network.seconds.mean(axis=0).sum()
    all_driving = (batteries["per_metre"] * speed + batteries["per_step"] / time_step).sum() * HOUR
    load = float(all_driving / (sites.plugs * sites.power)[sites.on_duty].sum())
    return _MOST_CUSHION * max(0.0, 1 - load) ** 2


def forget_ways(chargers: Chargers) -> None:
    """The routes have changed."""
    chargers.nearest[:] = chargers.way_steps[:] = chargers.known_ways["node"] = NONE
