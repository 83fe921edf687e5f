"""Where taxis are at time 0."""

from dataclasses import dataclass, field

import numpy as np

from taxisim.agents.vehicles.roster import roster_of
from taxisim.base.arrays import Floats, Int32s
from taxisim.base.errors import InputError
from taxisim.base.notes import Notes
from taxisim.config.vehicles import TaxiFleet
from taxisim.demand.demand import Demand
from taxisim.demand.place_files import read_places
from taxisim.network.graph import Network
from taxisim.network.node_names import nodes_in_column
from taxisim.readers.tables.table import read_table

FARTHEST_DEPOT = 500.0
"""Metres from the nearest node."""


@dataclass(frozen=True, eq=False)
class Starts:
    """Taxis draw from `nodes` by `weights`, or without weights take them in order."""

    nodes: Int32s
    weights: Floats | None
    notes: Notes = field(default_factory=Notes)
    names: tuple[str, ...] = ()
    """Of depots."""

    def draw(self, rng: np.random.Generator, taxis: int) -> Int32s:
        """A larger fleet extends a smaller one."""
        if self.weights is None:
            return np.resize(self.nodes, taxis)
        edges = np.cumsum(self.weights)
        drawn = np.searchsorted(edges[:-1], rng.random(taxis) * edges[-1], side="right")
        return np.asarray(self.nodes[drawn])

    def of(self, fleet: TaxiFleet, rng: np.random.Generator) -> Int32s:
        """A vehicle whose duties name a depot starts there."""
        nodes, count = self.draw(rng, fleet.size or 0).astype(np.int32), len(self.names)
        if roster := roster_of(fleet):
            known = [*self.names, *(str(row + 1) for row in range(count))]
            for taxi, place in enumerate(
                roster.of_each("depot", known, "fleet.depots")[: len(nodes)]
            ):
                nodes[taxi] = nodes[taxi] if place is None else self.nodes[place % count]
        return nodes


def starts_for(fleet: TaxiFleet, network: Network, demand: Demand) -> Starts:
    if fleet.depots is not None:
        depots = read_places(fleet.depots, network, "fleet.depots", FARTHEST_DEPOT)
        if (depots.nodes < 0).any():
            place = depots.table.place(int(np.argmax(depots.nodes < 0)))
            raise InputError(
                f"{place}: this depot is not on the network, or not near enough to it."
            )
        column = depots.table.find("name", "depot", "id")
        names = depots.table.texts(column).to_pylist() if column else [""] * len(depots.nodes)
        named = tuple(name or f"depot {row}" for row, name in enumerate(names, 1))
        return Starts(depots.nodes, None, depots.notes, named)
    if fleet.start_path is None:
        weights = demand.origins if fleet.start == "demand" else np.ones(network.node_count)
        return Starts(np.arange(network.node_count, dtype=np.int32), weights)
    table = read_table(fleet.start_path, expected=("node", "id", "weight"))
    nodes = nodes_in_column(table, table.require("node", "node_id", "id"), network)
    if (count := table.find("count", "taxis")) is not None:
        raise InputError(
            f'{fleet.start_path}: the column "{count}" is not understood. Give each taxi a row of '
            "its own, or name the column `weight` to draw from the nodes."
        )
    if (column := table.find("weight")) is None:
        return Starts(nodes, None)
    weights = table.numbers(column, minimum=0)
    if not weights.any():
        raise InputError(f"{fleet.start_path}: every weight is 0, so no taxi can start anywhere.")
    return Starts(nodes, weights)
