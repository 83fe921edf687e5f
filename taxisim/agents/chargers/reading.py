"""Sites from a table or layer of places, HIVE's stations.csv included."""

import unicodedata

import numpy as np

from taxisim.agents.chargers.sites import Sites
from taxisim.base.arrays import Floats, Int32s
from taxisim.base.notes import Notes
from taxisim.base.wording import listed
from taxisim.config.units import MOST_POWER, parse_power
from taxisim.demand.place_files import PLACE_COLUMNS, Places
from taxisim.readers.tables.table import Table
from taxisim.readers.tables.unused import Column

ROLES = ("name", "plugs", "power", "on_duty")
NOT_GIVEN = -1
"""For plugs and for power."""

_NAME = ("name", "site", "site_name", "station_name", "depot", "station_id", "site_id", "id")
_PLUGS = ("plugs", "charger_count", "chargers", "connectors", "ports", "n_plugs", "plug_count")
_POWER = ("power", "power_kw", "kw", "plug_power", "max_power_kw")
_ON_DUTY = ("on_duty", "on_shift_access")
_HIVE_KIND = "charger_id"
_HIVE_POWER = {"LEVEL_1": 3.3, "LEVEL_2": 7.2, "DCFC": 50.0}
_COULD_MATTER = (
    "plugs? connectors? ports? sockets? stalls? capacity count power kw kva watts? limit status "
    "open\\w* clos\\w* hours access\\w* avail\\w* active planned public private"
)


def sites_in(places: Places, word: str) -> Sites:
    """One for each row, also off the network. A row without a name is `word` and its number."""
    table = places.table
    name, plugs, power, on_duty = (table.find(*each) for each in (_NAME, _PLUGS, _POWER, _ON_DUTY))
    kind = None if power else table.find(_HIVE_KIND)
    written = table.texts(name).to_pylist() if name else [""] * len(table)
    written = [" ".join(unicodedata.normalize("NFC", text).split()) for text in written]
    return Sites(
        tuple(text or f"{word} {row}" for row, text in enumerate(written, 1)),
        places.nodes,
        _plugs(table, plugs),
        _power(table, power) if power else _power_by_kind(table, kind),
        table.flags(on_duty, default=True) if on_duty else np.ones(len(table), bool),
        _unused(table, {name, plugs, power, on_duty, kind}),
    )


def _plugs(table: Table, column: str | None) -> Int32s:
    if column is None:
        return np.full(len(table), NOT_GIVEN, np.int32)
    plugs = np.nan_to_num(table.numbers(column, minimum=0, allow_missing=True), nan=NOT_GIVEN)
    table.refuse((plugs % 1 != 0) | (plugs > 1e6), column, "is not a whole number of plugs")
    return plugs.astype(np.int32)


def _power(table: Table, column: str) -> Floats:
    texts = table.texts(column).to_pylist()
    if any(text.lower().endswith("w") for text in texts):
        power = np.array([_with_unit(table, column, row, text) for row, text in enumerate(texts)])
    else:
        power = table.numbers(column, minimum=0, allow_missing=True)
    table.refuse(power > MOST_POWER, column, "is too much for a plug. Give the power in kW")
    return np.where(power > 0, power, NOT_GIVEN)


def _with_unit(table: Table, column: str, row: int, text: str) -> float:
    try:
        return parse_power(text) if text else np.nan
    except ValueError as error:
        raise table.error(row, column, str(error)) from None


def _power_by_kind(table: Table, column: str | None) -> Floats:
    kinds = table.texts(column).to_pylist() if column else [""] * len(table)
    return np.array([_HIVE_POWER.get(kind.upper(), NOT_GIVEN) for kind in kinds], float)


def _unused(table: Table, used: set[str | None]) -> Notes:
    known = {*used, *table.file.ignored, *table.file.mapped.values()}
    known |= {column for name in PLACE_COLUMNS for column in table.file.called(name)}
    unused = [name for name in table.names if name not in known]
    notes = Notes(details=[f"{table.path.name}: not used: {listed(unused, 20)}."] if unused else [])
    if doubtful := [name for name in unused if Column(table, name).is_called(_COULD_MATTER)]:
        notes.warnings.append(
            f"{table.path.name}: nothing is read from {listed(doubtful)}. Every plug is taken to "
            "be there for the fleet alone, at all hours and with its full power. If that is right, "
            "list such columns in charging.ignore."
        )
    return notes
