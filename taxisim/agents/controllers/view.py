"""What a controller sees. Times are in seconds; nodes and taxis are numbered from 0."""

import functools
import operator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from taxisim.agents.chargers.sites import Sites
from taxisim.agents.controllers.compiled.plans import find_ends
from taxisim.agents.controllers.plans import Insertion, Plans, Stop
from taxisim.agents.errands.readings import can_reach, read_batteries
from taxisim.agents.kernel.energy import ROUNDING
from taxisim.agents.kernel.queue import list_oldest
from taxisim.agents.kernel.state import HAILS, NONE, SHARES, TAKES_NOW, World
from taxisim.base.arrays import Bools, Floats, Int32s, Int64s
from taxisim.base.errors import ControllerError
from taxisim.config.agents import AgentsScenario
from taxisim.demand.demand import Demand
from taxisim.network.graph import Network
from taxisim.network.routing import travel_times


@dataclass(frozen=True, eq=False)
class Taxis:
    """The whole fleet: entry i of each array is taxi i."""

    vacant: Bools
    """On duty, with no rider and no booking. Only these can be moved."""
    bookable: Bools
    """On duty, with no pick-up ahead and no need to charge or to go home. An occupied taxi first
    drops off its riders."""
    node: Int32s
    """Where the taxi is next free to go anywhere: the end of its edge, or its last drop-off."""
    free_in: Floats
    """Seconds until it is free at `node`."""
    moving_to: Int32s
    """Where a vacant taxi is driving, or -1."""
    seats: Int32s
    """The seats of its type, whether free or taken."""
    wheelchairs: Int32s
    """The wheelchair places of its type. A rider in a wheelchair takes one, and a seat."""
    battery: Floats
    """What its battery holds when full, in kWh, or 0 for an engine."""
    energy: Floats
    """What its battery holds now, in kWh."""
    site: Int32s
    """Where it charges, queues or is bound for, or -1."""


@dataclass(frozen=True, eq=False)
class ChargingSites:
    """Entry i of each array is site i."""

    node: Int32s
    plugs: Int32s
    power: Floats
    """Of each plug, in kW."""
    on_duty: Bools
    """Whether taxis on duty may use it."""
    charging: Int32s
    queueing: Int32s
    coming: Int32s
    """The taxis that are plugged in there, that wait for a plug, and that are on their way."""

    def __len__(self) -> int:
        return len(self.node)


@dataclass(frozen=True, eq=False)
class Riders:
    """Requests that have no taxi yet, oldest first."""

    id: Int64s
    """The number by which orders name the rider. It stays the same throughout the run."""
    origin: Int32s
    """The node of the pick-up."""
    destination: Int32s
    """The node of the drop-off."""
    waited: Floats
    """Seconds waited so far. Below 0 for a booking in advance whose time has not come."""
    party: Int32s
    """How many people travel. Each takes a seat."""
    shares: Bools
    """Whether the rider is open to pooling."""
    hails: Bools
    """Whether the rider hails a passing taxi instead of booking one."""
    wheelchair: Bools
    """Whether the rider needs a wheelchair place."""

    def __len__(self) -> int:
        return len(self.id)


class City:
    """The city at the start of a time step. It is valid during one call of `decide`."""

    def __init__(
        self,
        world: World,
        network: Network,
        demand: Demand,
        scenario: AgentsScenario,
        time_of_day: float,
        rng: np.random.Generator,
        sites: Sites | None = None,
    ) -> None:
        self._world, self._network, self._demand, self._scenario = world, network, demand, scenario
        self._time_step, self._sites = scenario.time_step, sites
        self._slot_of: dict[int, int] = {}
        self.time: float = world.now * scenario.time_step
        """Seconds since the start of the run."""
        self.time_of_day: float = time_of_day
        """Seconds after midnight."""
        self.rng: np.random.Generator = rng
        """The run's stream for controllers. Any other source makes runs unrepeatable."""

    @property
    def node_ids(self) -> pa.Array:
        """The user's id of each node."""
        return self._network.ids

    @property
    def xy(self) -> Floats | None:
        """(nodes, 2): the nodes' coordinates, if the network has them."""
        xy = self._network.xy
        return None if xy is None else _read_only(xy)

    @property
    def demand(self) -> Floats:
        """Each node's share of all requests."""
        return _read_only(self._demand.origins)

    @functools.cached_property
    def taxis(self) -> Taxis:
        """The state of every taxi."""
        world, fleet = self._world, self._world.fleet
        node, steps = np.empty_like(fleet.node), np.empty(len(fleet.node), np.int64)
        find_ends(world, node, steps)
        vacant = world.supply.offer == TAKES_NOW
        battery, energy, site = np.zeros(len(node)), np.zeros(len(node)), np.full_like(node, NONE)
        if world.rules.is_electric:
            battery, site = world.batteries["size"].copy(), world.batteries["site"].copy()
            read_batteries(world, energy)
        is_free = (world.errands.doing == NONE) & (
            energy >= world.chargers.below * battery - ROUNDING
        )
        return Taxis(
            vacant=vacant,
            bookable=fleet.on_duty & (fleet.bookings == 0) & is_free,
            node=node,
            free_in=steps.astype(float) * self._time_step,
            moving_to=np.where(vacant, fleet.target, NONE),
            seats=fleet.seats.copy(),
            wheelchairs=fleet.wheelchairs.copy(),
            battery=battery,
            energy=energy,
            site=site,
        )

    @property
    def sites(self) -> ChargingSites:
        """The charging sites, as arrays: `node`, `plugs`, `power` in kW, whether taxis `on_duty`
        may use each, and the taxis that are `charging`, `queueing` and `coming` there."""
        chargers = self._world.chargers
        charging = np.minimum(chargers.arrived, chargers.plugs)
        return ChargingSites(
            node=chargers.node.copy(),
            plugs=chargers.plugs.copy(),
            power=self._sites.power.copy() if self._sites else np.zeros(0),
            on_duty=chargers.on_duty.copy(),
            charging=charging,
            queueing=chargers.arrived - charging,
            coming=chargers.expected - chargers.arrived,
        )

    def can_book(self, taxi: int, rider: int) -> bool:
        """Whether the taxi's type, duty and battery let it fetch the rider after its stops."""
        taxi, slot = self._taxi(taxi), self._waiting(rider)
        return bool(self.taxis.bookable[taxi]) and self._plans.may_fetch(taxi, slot)

    def can_charge(self, taxi: int, site: int) -> bool:
        """Whether `Charge(taxi, site)` can be carried out."""
        return self._against_charge(self._taxi(taxi), site, self._scenario.charging.to) is None

    def _against_charge(self, taxi: int, site: int, level: float) -> str | None:
        taxis, chargers = self.taxis, self._world.chargers
        if not taxis.battery[taxi]:
            return "the taxi has no battery"
        if not (is_whole(site) and 0 <= site < len(chargers.node)):
            return f"sites are numbered from 0 to {len(chargers.node) - 1}"
        has_energy, has_time = can_reach(self._world, taxi, int(site))
        problems = {
            "the taxi is not vacant": not taxis.vacant[taxi],
            "the site is only for taxis that are off duty": not chargers.on_duty[site],
            "the taxi has that much already": taxis.energy[taxi] >= level * taxis.battery[taxi],
            "the taxi would not get there with its reserve": not has_energy,
            "the taxi's duty leaves no time to get there": not has_time,
        }
        return next((problem for problem, holds in problems.items() if holds), None)

    def riders(self, limit: int | None = None) -> Riders:
        """The oldest `limit` riders, or all. A limit keeps runs with a long backlog fast."""
        world = self._world
        queued = int(world.queue.count.sum())
        slots = np.empty(queued if limit is None else min(max(limit, 0), queued), np.int32)
        list_oldest(world.queue, world.slots.requests, slots)
        records = world.slots.requests.take(slots)
        self._slot_of.update(zip(records["serial"].tolist(), slots.tolist(), strict=True))
        return Riders(
            id=records["serial"],
            origin=records["origin"],
            destination=records["destination"],
            waited=(world.now - records["time"]) * self._time_step,
            party=records["party"].astype(np.int32),
            shares=records["kind"] & SHARES > 0,
            hails=records["kind"] & HAILS > 0,
            wheelchair=records["wheelchair"],
        )

    def stops(self, taxi: int) -> list[Stop]:
        """The taxi's stops, in the order in which it is to make them."""
        taxi = self._taxi(taxi)
        stops = self._plans.of(taxi)
        found = self._plans.described(taxi, stops)
        self._slot_of.update((stop.rider, own.slot) for stop, own in zip(found, stops, strict=True))
        return found

    def insertion_costs(self, rider: int) -> Floats:
        """For each taxi, the cost of its cheapest insertion of the rider, or infinity."""
        return self._plans.costs(self._waiting(rider), np.arange(len(self._world.fleet.node)))

    def insertion(self, taxi: int, rider: int) -> Insertion | None:
        """The taxi's cheapest insertion of the rider, with the stops that it would then have."""
        self.stops(taxi)
        return self._plans.insertion(self._waiting(rider), self._taxi(taxi))

    @functools.cached_property
    def _plans(self) -> Plans:
        return Plans(self._world, self._scenario)

    def _forget_taxis(self) -> None:
        vars(self).pop("taxis", None)

    def _taxi(self, taxi: Any) -> int:
        count = len(self._world.fleet.node)
        if not (is_whole(taxi) and 0 <= taxi < count):
            raise ControllerError(f"Taxis are numbered from 0 to {count - 1} (given: {taxi!r}).")
        return int(taxi)

    def _waiting(self, rider: Any) -> int:
        slot = self._slot_of.get(rider) if is_whole(rider) else None
        if slot is None or not (self._plans.is_queued(slot) or self._plans.is_booked(slot)):
            raise ControllerError(
                f"Rider {rider} is not one who waits for a pick-up, among those that "
                "city.riders() and city.stops() gave in this call."
            )
        return slot

    def travel_time(self, source: ArrayLike, target: ArrayLike) -> Floats:
        """Seconds from `source` to `target`. Arrays of nodes broadcast, as in NumPy."""
        ends = [np.asarray(source), np.asarray(target)]
        count = self._network.node_count
        for nodes in ends:
            if nodes.size and (
                nodes.dtype.kind not in "iu" or nodes.min() < 0 or nodes.max() >= count
            ):
                raise ControllerError(f"travel_time takes node numbers from 0 to {count - 1}.")
        sources, targets = np.broadcast_arrays(*(nodes.astype(np.int32) for nodes in ends))
        steps = travel_times(self._world.roads.routes, sources.flatten(), targets.flatten())
        return np.asarray(steps.reshape(sources.shape) * self._time_step, float)


def is_whole(value: Any) -> bool:
    try:
        operator.index(value)
    except TypeError:
        return False
    return not isinstance(value, bool)


def _read_only(array: Floats) -> Floats:
    view = array.view()
    view.flags.writeable = False
    return view
