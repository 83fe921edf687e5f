"""`fleet.duties`, read and checked: each vehicle's duties, its depot and its type."""

import functools
import itertools
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from taxisim.base.errors import InputError, SettingError
from taxisim.base.input_files import stamp_of
from taxisim.base.notes import Notes
from taxisim.base.wording import listed
from taxisim.config.duties import Duty
from taxisim.config.units import DAY, format_time_of_day
from taxisim.config.vehicles import TaxiFleet
from taxisim.readers.tables.clock_text import parse_clock
from taxisim.readers.tables.table import Table, read_table
from taxisim.readers.tables.unused import has_word

KEY = "fleet.duties"
_REQUIRED = ("vehicle", "start", "end")
_COULD_MATTER = "break\\w* pause lunch meal rest days? weekday date from to"


@dataclass(frozen=True, eq=False)
class Roster:
    vehicles: dict[str, list[Duty]]
    """By name, in the order of the taxis' numbers."""
    notes: Notes = field(default_factory=Notes)

    def of_each(self, key: str, known: list[str], where: str) -> list[int | None]:
        """Each vehicle's `depot` or `type`, as a place in `known`. None if it names none."""
        found: list[int | None] = []
        for name, duties in self.vehicles.items():
            named = {_place(value, known) for duty in duties if (value := getattr(duty, key))}
            if unknown := [each for each in named if isinstance(each, str)]:
                has = f"has {listed(known, 10)}" if known else "is not set"
                problem = f'gives vehicle {name} the {key} "{unknown[0]}", but {where} {has}.'
                raise SettingError(KEY, problem)
            if len(named) > 1:
                raise SettingError(KEY, f"gives vehicle {name} more than one {key}.")
            found.append(next((each for each in named if isinstance(each, int)), None))
        return found


def _place(name: str, known: list[str]) -> int | str:
    """A spreadsheet marks text with an apostrophe."""
    return next(
        (known.index(each) for each in (name, name[1:] * (name[0] == "'")) if each in known), name
    )


def roster_of(fleet: TaxiFleet) -> Roster | None:
    if isinstance(fleet.duties, Path):
        return _from_file(fleet.duties, repr(stamp_of(fleet.duties)))
    return _from_rows(fleet.duties) if fleet.duties else None


@functools.lru_cache(64)
def _from_rows(rows: tuple[Duty, ...]) -> Roster:
    vehicles: dict[str, list[Duty]] = {}
    for duty in rows:
        vehicles.setdefault(duty.vehicle, []).append(duty)
    for name, duties in vehicles.items():
        for one, other in itertools.permutations(duties, 2):
            if (other.times[0] - one.times[0]) % DAY < one.times[-1] - one.times[0]:
                times = (f"from {duty.start[:5]} to {duty.end[:5]}" for duty in (one, other))
                raise SettingError(
                    KEY, f"has vehicle {name} on duty {' and '.join(times)} at once."
                )
    return Roster(vehicles)


@functools.lru_cache(16)
def _from_file(path: Path, stamp: Any) -> Roster:
    table = read_table(path, expected=tuple(Duty.model_fields))
    columns = {key: table.require(key) for key in _REQUIRED}
    columns |= {key: name for key in Duty.model_fields if (name := table.find(key))}
    cells = {key: table.texts(name).to_pylist() for key, name in columns.items()}
    rows = (
        _duty(table, row, {key: texts[row] for key, texts in cells.items() if texts[row]}, columns)
        for row in range(len(table))
    )
    unused = [name for name in table.names if name not in columns.values()]
    notes = Notes(details=[f"{path.name}: not used: {listed(unused, 20)}."] if unused else [])
    if doubtful := [name for name in unused if has_word(name.replace("_", " "), _COULD_MATTER)]:
        notes.warnings.append(
            f"{path.name}: nothing is read from {listed(doubtful)}. Every duty is worked every "
            "day, with only the break from break_start to break_end."
        )
    return Roster(_from_rows(tuple(rows)).vehicles, table.notes + notes)


def _duty(table: Table, row: int, cells: dict[str, str], columns: dict[str, str]) -> Duty:
    for key in _REQUIRED:
        if key not in cells:
            raise table.error(row, columns[key], "is empty")
    for key in [key for key in cells if key.endswith(("start", "end"))]:
        try:
            seconds = parse_clock(cells[key], {})[0]
        except ValueError:
            seconds = 2 * DAY
        if seconds >= 2 * DAY:
            raise table.error(row, columns[key], "is not a time of day, such as 06:30")
        cells[key] = format_time_of_day(seconds % DAY)
    try:
        return Duty(**cells)
    except ValidationError as error:
        problem = error.errors()[0]["ctx"]["error"]
        raise InputError(f"{table.place(row)}: {problem.key} {problem}.") from None
