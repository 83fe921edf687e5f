"""Recorded trips, from a file to a demand.

The file is read twice, a part at a time: first its times, to choose the window, and then the other
columns of the trips in the window.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from taxisim.base.arrays import Bools, Floats
from taxisim.base.errors import SettingError
from taxisim.base.notes import Notes
from taxisim.config.demand import TripsConfig
from taxisim.config.units import DAY
from taxisim.demand.arrivals import own_limits, set_off_in_time
from taxisim.demand.demand import Demand, Profile
from taxisim.demand.duplicates import are_duplicates, duplicate_notes
from taxisim.demand.patterns import Trips
from taxisim.demand.places import ByCoordinates, ByIds, Ends
from taxisim.demand.timeline import Timeline, timeline_of
from taxisim.demand.trip_fields import TripFields, numbered, vehicle_fields
from taxisim.demand.trip_notes import (
    bad_row_notes,
    column_notes,
    count_notes,
    reading_notes,
    refuse_many_bad_rows,
    rounding_notes,
    time_notes,
)
from taxisim.demand.window import Slots, choose_window, place_in_window
from taxisim.network.graph import Network
from taxisim.readers.demand.rows import ChosenRows
from taxisim.readers.demand.trip_columns import TripColumns, trip_columns
from taxisim.readers.demand.trip_headings import EXPECTED
from taxisim.readers.tables.bad_rows import BadRows
from taxisim.readers.tables.city_clock import CityClock
from taxisim.readers.tables.plain_times import check_plain_numbers
from taxisim.readers.tables.table import Table, open_table
from taxisim.readers.tables.times import Times, time_unit_of
from taxisim.readers.tables.unused import sample_of


@dataclass(frozen=True, eq=False)
class DatedTrips:
    """Trips, and where their window lies on the time line of their file."""

    trips: Trips
    node_count: int
    start: float
    length: float
    clock: CityClock
    has_dates: bool
    notes: Notes
    """Of the reading."""
    rounding: Notes
    window: Notes
    """Of the window, which include those of the rounding."""
    timed_by: Network | None = None
    """The network whose travel times say when riders set off, if any asks for a time of arrival."""


def load_trips(config: TripsConfig, network: Network) -> Demand:
    return replayed(config, read_trips(config, network))


def read_trips(config: TripsConfig, network: Network) -> DatedTrips:
    file = open_table(config.path, config, "demand", EXPECTED)
    file.ignore([*config.ignore, *config.ignore_columns])
    file.pass_over_misfits(config.max_bad_rows)
    sample = sample_of(file)
    columns = trip_columns(sample, config.zones is not None, network.xy is not None)
    by_ids = columns.kind in ("nodes", "zones")
    places = (ByIds if by_ids else ByCoordinates)(config, columns, network)
    reading = _Reading(config, sample, columns)
    timeline = reading.timeline()
    slots = Slots.of(config, columns, len(timeline.steady))
    window = choose_window(config, timeline, slots)
    reading.dropped.update(window.dropped)
    kept, fields = reading.fields(places, window.inside, timeline.steady)
    repeats = reading.settle_duplicates(timeline, kept, fields)
    notes = count_notes(config, file, int(kept.sum()), reading.dropped, places)
    fields |= places.placed(fields["origin"], fields["destination"])
    notes += own_limits(columns.optional, fields)
    if arrival := columns.optional.get("arrive_by"):
        notes += set_off_in_time(network, timeline, kept, fields)
    time, start, length = place_in_window(config, timeline, slots, window, kept)
    if config.spread:
        fields["into_slot"] = time - (timeline.steady[kept] - slots.back - start)
    trips = Trips(time, **fields).where(np.argsort(time, kind="stable"))
    notes += reading.notes(trips) + places.notes + timeline.notes + window.notes + repeats
    rounding = rounding_notes(config, timeline, slots, kept)
    about = time_notes(config, trips, timeline, slots, kept, start, length)
    nodes, clock, has_dates = network.node_count, timeline.clock, timeline.has_dates
    timed = network if arrival else None
    return DatedTrips(trips, nodes, start, length, clock, has_dates, notes, rounding, about, timed)


def replayed(config: TripsConfig, dated: DatedTrips) -> Demand:
    trips, start, length, notes = dated.trips, dated.start, dated.length, dated.notes + dated.window
    profile = Profile.of(config.profile) if config.profile else None
    rate = config.scale * (config.rate or len(trips.time) / length)
    changes = () if config.rate else dated.clock.changes_between(start, start + length)
    if changes:
        notes.facts["clock_changes"] = [list(change) for change in changes]
    return Demand(
        pattern=trips,
        node_count=dated.node_count,
        rate=rate * (profile.mean if profile else 1),
        profile=profile,
        min_trip=config.min_trip,
        max_trip=config.max_trip,
        window=None if config.rate else length,
        scale=config.scale,
        repeat=config.repeat,
        start_time=float(dated.clock.local(start)) % DAY,
        clock_changes=changes,
        recorded_from=None if config.fold_days else start,
        notes=notes,
        spread=config.spread,
        seed=config.seed if config.redraw is False else None,
        lead_in=config.lead_in_seconds,
    )


class _Reading:
    """The two passes over a file. `dropped` counts the rows that are lost, by reason."""

    def __init__(self, config: TripsConfig, sample: Table, columns: TripColumns) -> None:
        file = sample.file
        self._config, self._file, self._columns, self._sample = config, file, columns, sample
        self._rows = ChosenRows(file, config.only, columns.optional.get("count"))
        self._fields = TripFields(config, file, columns)
        self._bad = BadRows()
        self.dropped = Counter[str]()

    def timeline(self) -> Timeline:
        file, reader = self._file, self._fields.reader
        parts = map(self._times, self._rows.parts(self._fields.time_names))
        times = Times(*map(np.concatenate, zip(*parts, strict=True)))
        refuse_many_bad_rows(self._config, file, self._bad, len(times.local))
        self.dropped["no_time"] -= self._bad.count
        self.dropped["not_chosen"] = self._rows.left_out
        name = self._columns.time
        if reader.has_numbers and not self._config.time_unit and (unit := time_unit_of(file, name)):
            reader.notes.details.append(
                f"{name} is in {unit}, as the file says (demand.time_unit)."
            )
        if reader.assumes_seconds:
            reader.notes.details.append(f"{name} is taken to be in seconds (demand.time_unit).")
            reader.notes.warnings += check_plain_numbers(file, name, times.local)
        return timeline_of(self._config, times, reader)

    def _times(self, part: Table) -> Times:
        good, times = self._bad.around(part, self._fields.times)
        if times is not None and good.all():
            return times
        missing = Times.missing(len(part))
        return missing if times is None else missing.replaced(good, times)

    def fields(
        self, places: ByIds | ByCoordinates, inside: Bools, time: Floats
    ) -> tuple[Bools, dict[str, Any]]:
        """Which of the file's rows are kept, and their fields but for the time."""

        def read(table: Table) -> tuple[Ends, dict[str, Any]]:
            ends = places.ends(table)
            others = self._fields.others(table.where(ends.kept)) if ends.kept.any() else {}
            if (vehicles := self._fields.vehicles(table)) is not None:
                others["vehicle"] = vehicles  # Of the dropped rows too.
            return ends, others | {"origin": ends.origin, "destination": ends.destination}

        kept, first, bad = np.zeros(len(inside), bool), 0, BadRows()
        was_read = kept.copy()
        parts: dict[str, list[Any]] = defaultdict(list)
        for part in self._rows.parts([*self._columns.places, *self._fields.other_names]):
            wanted, first = inside[first : first + len(part)], first + len(part)
            good, found = bad.around(part.where(wanted), read)
            if found is not None:
                ends, fields = found
                rows = first - len(part) + np.flatnonzero(wanted)[good]
                was_read[rows], kept[rows] = True, ends.kept
                self.dropped.update(ends.dropped)
                for name, values in fields.items():
                    parts[name].append(values)
        self._count(bad, int(inside.sum()), len(inside))
        vehicles = numbered(parts.pop("vehicle", []))
        fields = {name: np.concatenate(parts.pop(name)) for name in list(parts)}
        return kept, fields | vehicle_fields(vehicles, time[was_read], kept[was_read])

    def settle_duplicates(self, timeline: Timeline, kept: Bools, fields: dict[str, Any]) -> Notes:
        """Warns of them, or drops them from `kept` and `fields`."""
        columns, choice = self._columns, self._config.duplicates
        if "count" in columns.optional and choice == "drop":
            problem = (
                f"cannot be drop, because {columns.optional['count']} counts each row's trips."
            )
            raise SettingError("demand.duplicates", problem)
        if choice == "keep" or "count" in columns.optional or not kept.any():
            return Notes()
        if choice is None:
            name, time = self._file.path.name, timeline.steady[kept]
            return duplicate_notes(name, time, timeline.has_dates, fields)
        is_later = are_duplicates(timeline.steady[kept], fields)
        self.dropped["duplicate"] = int(is_later.sum())
        kept[np.flatnonzero(kept)[is_later]] = False
        fields |= {name: values[~is_later] for name, values in fields.items()}
        return Notes()

    def _count(self, bad: BadRows, inside: int, rows: int) -> None:
        """One bad row should not stop a small window of a large file."""
        refuse_many_bad_rows(self._config, None, bad, max(inside, min(rows, 500)))
        self._bad.count += bad.count
        self._bad.first = self._bad.first or bad.first
        self.dropped["unreadable"] = self._bad.count + len(self._file.misfits)

    def notes(self, trips: Trips) -> Notes:
        file, reader = self._file, self._fields.reader
        notes = file.notes + bad_row_notes(file, self._bad, self._fields.bad_durations)
        notes += self._rows.notes + column_notes(self._config, file, self._columns, trips)
        columns = replace(self._columns, known=[*self._columns.known, *self._rows.names])
        return notes + reading_notes(self._config, self._sample, columns, reader) + reader.notes
