"""Trip records with vehicle ids, from which the observed policy is learned."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from taxisim.base.arrays import Floats, Int32s, Int64s
from taxisim.base.errors import SettingError
from taxisim.config.steering import Observation
from taxisim.demand.demand import Demand
from taxisim.demand.patterns import Trips
from taxisim.demand.recorded import recorded_trips
from taxisim.demand.window import rounding_of
from taxisim.readers.tables.ids import positions
from taxisim.readers.tables.table import Table, read_table

_COLUMNS = ("taxi", "pickup_time", "dropoff_time", "origin", "destination")


@dataclass(frozen=True, eq=False)
class Records:
    """Trips in any order. A taxi that is not known is -1, and such a drop-off time is NaN."""

    taxi: Int64s
    pickup: Floats
    dropoff: Floats
    origin: Int32s
    destination: Int32s
    """Both are stations."""
    dropped_before: Int32s
    """It differs between two trips of a taxi if one between them is missing."""
    slot: float
    """The seconds to which the times are rounded, or 0."""

    def gaps(self) -> tuple[Int64s, Int64s, Floats]:
        """Each trip that is followed by another of its taxi, that one, and the time in between.

        With rounded times a gap can be negative. Leaving those out would lose the shortest ones.
        """
        order = np.lexsort((self.pickup, self.taxi))
        first, second = order[:-1], order[1:]
        gap = self.pickup[second] - self.dropoff[first]
        kept = (self.taxi[first] == self.taxi[second]) & (self.taxi[first] >= 0)
        kept &= (self.dropped_before[first] == self.dropped_before[second]) & (gap >= -self.slot)
        return first[kept], second[kept], gap[kept]


def read_records(
    config: Observation, section: str, places: pa.Array, station_of: Int32s, demand: Demand | None
) -> Records:
    """From `config.trips`, which names `places`, or else from the demand's own trips."""
    trips = recorded_trips(demand) if demand else None
    if config.trips is not None:
        records = _read(config.trips, places, station_of)
    elif demand and trips and trips.vehicle is not None and trips.duration is not None:
        records = _of_demand(trips, demand.spread, station_of)
    else:
        problem = (
            f"is `observed`, which is learned from trips with vehicle ids and drop-off times. The "
            f"demand has none: name such a table in {section}.trips."
        )
        raise SettingError(f"{section}.redistribution", problem)
    if not (records.gaps()[2] <= config.max_gap).any():
        problem = (
            "is `observed`, but no taxi in the trips picks a rider up within "
            f"{section}.max_gap ({config.max_gap:g} s) of dropping one off."
        )
        raise SettingError(f"{section}.redistribution", problem)
    return records


def _of_demand(trips: Trips, spread: float, station_of: Int32s) -> Records:
    """With the times as they were recorded: `spread` would only add to their error."""
    assert trips.vehicle is not None
    assert trips.duration is not None
    assert trips.dropped_before is not None
    pickup = trips.time if trips.into_slot is None else np.round(trips.time - trips.into_slot, 3)
    dropoff = pickup + np.where(trips.duration > 0, trips.duration, np.nan)
    ends = station_of[trips.origin], station_of[trips.destination]
    slot = spread or _slot(pickup)
    taxi = trips.vehicle.astype(np.int64)
    return Records(taxi, pickup, dropoff, *ends, trips.dropped_before, slot)


def _read(path: Path, places: pa.Array, station_of: Int32s) -> Records:
    """Requests that were never picked up are left out."""
    table = read_table(path, expected=_COLUMNS)
    taxi = _codes(table, table.require("taxi", "vehicle", "vehicle_id", "taxi_id", "medallion"))
    if run := table.find("run_id"):
        taxi = np.where(taxi < 0, -1, _codes(table, run) * len(table) + taxi)
    pickup = table.numbers(table.require("pickup_time"), allow_missing=True)
    dropoff = table.numbers(column := table.require("dropoff_time"), allow_missing=True)
    table.refuse(dropoff < pickup, column, "is before the pick-up")
    ends, served = [], ~np.isnan(pickup)
    for column in (table.require("origin"), table.require("destination")):
        place = positions(table.ids(column), places)
        table.refuse(place < 0, column, "is neither a station nor a node of the network")
        ends.append(station_of[place[served]])
    taxi, pickup, dropoff = taxi[served], pickup[served], dropoff[served]
    slot = 0.0 if table.find("direct_time") else _slot(pickup)  # A run's own times are exact.
    return Records(taxi, pickup, dropoff, ends[0], ends[1], np.zeros(len(taxi), np.int32), slot)


def _slot(pickup: Floats) -> float:
    return rounding_of(pickup - pickup[0]) if len(pickup) else 0.0


def _codes(table: Table, column: str) -> Int64s:
    """The column's ids, numbered from 0. -1 where the cell is empty."""
    ids = pc.dictionary_encode(table.ids(column, allow_missing=True))
    return np.array(ids.indices.fill_null(-1), np.int64)
