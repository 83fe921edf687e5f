"""The times and the optional columns of one part of a trips file."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from taxisim.base.arrays import Bools, Floats, Int32s
from taxisim.config.demand import TripsConfig
from taxisim.readers.demand.column_kinds import WHEELCHAIR
from taxisim.readers.demand.trip_columns import TripColumns
from taxisim.readers.tables.bad_rows import BadRows
from taxisim.readers.tables.numbers import FLAGS, blank_to_null
from taxisim.readers.tables.table import Table, TableFile
from taxisim.readers.tables.times import TimeReader, Times, time_unit_of
from taxisim.readers.tables.unused import Column, has_word

MAX_PARTY = 100
_LIMITS = {
    "latest_pickup": "pickup_within",
    "arrive_by": "arrive_within",
    "latest_arrival": "arrive_within",
}
_NO_LIMIT = r"(?i)^\+?(inf(inity)?|undefined|1\.797\d*e\+?308)$"
_NO_WHEELCHAIR = r"amb\w* no not non none unknown walk\w* standard regular"


class TripFields:
    def __init__(self, config: TripsConfig, file: TableFile, columns: TripColumns) -> None:
        unit = config.time_unit or time_unit_of(file, columns.time)
        self.reader = TimeReader(file, config.date_order, config.timezone, unit)
        self.bad_durations = BadRows()
        """A trip is kept without its duration."""
        self._columns, self._named = columns, columns.optional
        self._date = None if config.fold_days else self._named.get("date")
        self._earliest = self._named.get("earliest_pickup")
        self._ready, self._arrival = self._named.get("ready"), self._named.get("arrive_by")
        names = (columns.time, self._date, self._earliest, self._ready, self._arrival)
        self.time_names = [name for name in names if name]
        self.other_names = list(self._named.values())
        self._limits = {role: self._named[role] for role in _LIMITS if role in self._named}
        if {"dropoff_time", "earliest_pickup", *_LIMITS} & set(self._named):
            self.other_names += [columns.time, columns.pickup_time]

    def times(self, table: Table) -> Times:
        """When the riders ask to be picked up, or else to arrive."""
        return self._written_and_asked(table)[1]

    def others(self, table: Table) -> dict[str, Any]:
        """By their names in `Trips`, but for the vehicles. `is_arrival` marks the rows whose own
        time is still that of their arrival."""
        named, fields = self._named, dict[str, Any]()
        if self._limits or (self._earliest and self._columns.is_booking):
            booked, asked, is_arrival = self._written_and_asked(table)
            if self._columns.is_booking and self._columns.is_appointment:
                fields["lead"] = np.nan_to_num(asked.steady - booked.steady)
            if self._arrival:
                fields["is_arrival"] = is_arrival
            for role, name in self._limits.items():
                within = self._seconds_until(table, name, asked)
                fields[_LIMITS[role]] = np.fmin(fields.get(_LIMITS[role], np.nan), within)
        if "wheelchair" in named:
            fields["wheelchair"] = _are_wheelchairs(Column(table, named["wheelchair"]))
        if "pooled" in named:
            fields["pooled"] = _are_pooled(Column(table, named["pooled"]))
        if "shares" in named:
            fields["shares"] = table.optional_flags(named["shares"])
        if "max_detour" in named:
            fields["max_detour"] = table.numbers(named["max_detour"], minimum=0, allow_missing=True)
        if "party" in named:
            party = np.nan_to_num(table.numbers(named["party"], minimum=0, allow_missing=True))
            problem = f"should be a whole number of riders, up to {MAX_PARTY}"
            table.refuse((party % 1 > 0) | (party > MAX_PARTY), named["party"], problem)
            fields["party"] = party.astype(np.int32)
        if "duration" in named or "dropoff_time" in named:
            fields["duration"] = np.full(len(table), np.nan)
            good, seconds = self.bad_durations.around(table, self._durations)
            if seconds is not None:
                fields["duration"][good] = np.where(seconds >= 0, seconds, np.nan)
        return fields

    def vehicles(self, table: Table) -> pa.DictionaryArray | None:
        """Not yet `numbered`."""
        name = self._named.get("vehicle")
        return blank_to_null(table.texts(name)).dictionary_encode() if name else None

    def _written_and_asked(self, table: Table) -> tuple[Times, Times, Bools]:
        """The last says where the time that is asked for is that of the arrival."""
        asked = written = self.reader.read(table, self._columns.time, self._date)
        after = written if self._columns.is_booking else None
        is_wished = np.zeros(len(table), bool)
        for name in filter(None, [self._earliest, self._ready]):
            earliest = self.reader.read(table, name, self._date, after)
            counts = ~np.isnan(earliest.local)
            is_wished |= counts
            if self._columns.is_booking:
                counts &= ~(earliest.steady <= asked.steady)
            asked = asked.replaced(counts, earliest.at(counts))
        is_arrival = np.full(len(table), self._arrival == self._columns.time) & ~is_wished
        is_open = np.isnan(asked.local)
        is_open |= ~is_wished & (self._columns.is_appointment and self._columns.is_booking)
        if self._arrival and is_open.any():
            rows = np.flatnonzero(is_open)
            since = None if after is None else after.at(rows)
            arrival = self.reader.read(table.where(is_open), self._arrival, self._date, since)
            counts = ~np.isnan(arrival.local) & ~(arrival.steady <= asked.steady[rows])
            asked = asked.replaced(rows[counts], arrival.at(counts))
            is_arrival[rows[counts]] = True
        return written, asked, is_arrival

    def _seconds_until(self, table: Table, name: str, asked: Times) -> Floats:
        """NaN where the cell sets no limit."""
        has_one = ~np.asarray(pc.match_substring_regex(table.texts(name), _NO_LIMIT))
        has_one &= np.asarray(Column(table, name).texts.is_valid())
        seconds = np.full(len(table), np.nan)
        if has_one.any():
            since = asked.at(has_one)
            limits = self.reader.read(table.where(has_one), name, self._date, since)
            seconds[has_one] = limits.steady - since.steady
        return seconds

    def _durations(self, table: Table) -> Floats:
        columns, reader = self._columns, self.reader
        if "duration" in self._named:
            return reader.durations(table, self._named["duration"])
        if columns.pickup_time == columns.time and columns.is_booking:
            pickup = self.times(table)
        else:
            pickup = reader.read(table, columns.pickup_time, self._date)
        dropoff = reader.read(table, self._named["dropoff_time"], self._date, after=pickup)
        seconds = dropoff.steady - pickup.steady
        # In an hour that the clock shows twice, the shortest ride that is possible is meant.
        seconds = np.where(seconds < 0, seconds + dropoff.repeat, seconds)
        return np.where(seconds >= pickup.repeat, seconds - pickup.repeat, seconds)


def _each(column: Column, meaning: Callable[[str], bool]) -> Bools:
    coded = column.texts.fill_null("").dictionary_encode()
    meanings = [bool(word) and meaning(word.lower()) for word in coded.dictionary.to_pylist()]
    return np.asarray(np.array(meanings, bool)[np.asarray(coded.indices)])


def _are_wheelchairs(column: Column) -> Bools:
    """Yes or no, a number of them, or a kind of rider, as in "ambulatory" and "wheelchair"."""

    def meaning(word: str) -> bool:
        if word in FLAGS or word.isdecimal():
            return bool(FLAGS.get(word, 1))
        words = word.replace("_", " ")
        is_named = column.is_called(WHEELCHAIR) or has_word(words, f"x {WHEELCHAIR}")
        return is_named and not has_word(words, _NO_WHEELCHAIR)

    return _each(column, meaning)


def _are_pooled(column: Column) -> Bools:
    """Yes or no, or the number of trips that were pooled together, which is 1 for a lone ride."""
    if column.is_called("trips rides count size") and column.numbers is not None:
        return np.asarray(column.numbers > 1)
    return _each(column, lambda word: bool(FLAGS.get(word, has_word(word, r"x shared pool\w*"))))


def vehicle_fields(vehicle: Int32s | None, time: Floats, kept: Bools) -> dict[str, Int32s]:
    """Of the rows that are kept, by their names in `Trips`."""
    if vehicle is None or (vehicle[kept] < 0).all():
        return {}
    turn = vehicle * (np.ptp(time) + 1) + (time - time.min())
    dropped = np.searchsorted(np.sort(turn[~kept]), turn[kept], side="right")
    return {"vehicle": vehicle[kept], "dropped_before": dropped.astype(np.int32)}


def numbered(parts: list[pa.DictionaryArray]) -> Int32s | None:
    """A number for each distinct id, and -1 for none. None if there is no id at all."""
    if all(part.null_count == len(part) for part in parts):
        return None
    unified = pa.chunked_array(parts).unify_dictionaries()
    return np.concatenate([np.asarray(part.indices.fill_null(-1)) for part in unified.chunks])
