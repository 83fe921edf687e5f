"""What a model on streets offers for maps and replays."""

from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np

from taxisim.base.arrays import Bools, Floats, Int32Grid, Int32s, Int64s
from taxisim.model.activities import ACTIVITIES
from taxisim.model.clock import Clock
from taxisim.model.interface import Inputs, Tick
from taxisim.network.graph import Network

STATES = tuple(sorted(ACTIVITIES, key=lambda name: (name == "occupied", name != "off_duty")))
"""A taxi's state is its activity's place here. Each further party aboard adds 1."""
ONE_PARTY = len(STATES) - 1
COUNTED_STATES = ONE_PARTY + 3
"""Where states are counted or coloured, the last one stands for three parties or more."""
NO_TAXI = -1
FULL = 250
"""The level of a full battery. It fits a byte."""


def states(activity: Int32s, parties: Int32s) -> Int32s:
    found: Int32s = np.array([STATES.index(name) for name in ACTIVITIES], np.int32)[activity]
    return found + np.maximum(parties - 1, 0)


@dataclass(frozen=True)
class Moves:
    """A row for each edge that a taxi drives, sorted by taxi and time."""

    taxi: Int32s
    edge: Int32s
    departs: Int32s
    arrives: Int32s


@dataclass(frozen=True)
class StateChanges:
    """Sorted by taxi and time. Each taxi's first row is at the start of the window."""

    taxi: Int32s
    step: Int32s
    state: Int32s


@dataclass(frozen=True)
class Riders:
    """In the order of their requests. What does not happen in the window is at its `stop`."""

    asks: Int32s
    origin: Int32s
    destination: Int32s
    party: Int32s
    taxi: Int32s
    booked: Int32s
    boards: Int32s
    alights: Int32s
    leaves: Int32s
    """When the rider gives up or is refused."""
    is_refused: Bools


@dataclass(frozen=True)
class Chargers:
    names: tuple[str, ...]
    node: Int32s
    plugs: Int32s
    power: Floats


@dataclass(frozen=True)
class Stays:
    """A row for each stretch in which any taxi of the fleet queues or charges at a site."""

    taxi: Int32s
    site: Int32s
    is_plugged: Bools
    start: Int32s
    end: Int32s


@dataclass(frozen=True)
class Electricity:
    sites: Chargers
    stays: Stays
    read_at: Int64s
    """The steps at whose start the batteries were read, from the window's start to its stop."""
    has_battery: Bools
    """Of the taxis that were followed."""
    levels: Int32Grid
    """(taxis that were followed, read_at): from 0 to `FULL`."""
    mean_level: Int32s
    """Over all the fleet's batteries, as is the lowest."""
    lowest_level: Int32s


@dataclass(frozen=True)
class Recording:
    """A window of one run. Times are in steps, and show the city after that step's events."""

    window: range
    taxis: Int32s
    """The taxis that were followed, ascending: the whole fleet, or a random sample of it."""
    first_nodes: Int32s
    """Where each of them stands at the start, or where the edge that it is on begins."""
    moves: Moves
    changes: StateChanges
    riders: Riders
    sampled: Int64s
    """Evenly spaced steps of the window."""
    fleet: Int32Grid
    """(sampled, COUNTED_STATES): the whole fleet by state."""
    electricity: Electricity | None = None


@runtime_checkable
class StreetModel(Protocol):
    """The engine of a model whose taxis drive on a road network."""

    def clock_of(self, inputs: Any, scenario: Any) -> Clock | None:
        """None if nothing in the scenario goes by the time of day."""

    def record(
        self,
        inputs: Any,
        scenario: Any,
        replicate: int,
        tick: Tick,
        controller: Any,
        window: range,
        most_rows: int,
    ) -> Recording:
        """Run to the end of `window`. A sample of taxis keeps moves and changes to `most_rows`."""


def mappable_network(inputs: Inputs) -> Network | None:
    """The road network among a model's inputs, if there is one and it has coordinates."""
    network = getattr(inputs, "network", None)
    return network if isinstance(network, Network) and network.xy is not None else None
