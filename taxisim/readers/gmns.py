"""GMNS networks: `link.csv` and `node.csv`, with their units in `config.csv`."""

import re
from pathlib import Path

import numpy as np

from taxisim.arrays import Bools
from taxisim.config.measures import LENGTH, SPEED, Quantity
from taxisim.config.network import NetworkFileConfig
from taxisim.errors import InputError
from taxisim.readers.edge_table import LENGTHS, SPEEDS, measure, roads_in, single_time
from taxisim.readers.roads import Measure, Roads
from taxisim.readers.table import Table, read_table

_TIMES = ("travel_time", "vdf_fftt1", "vdf_fftt", "free_flow_time", "fftt")
_CAR_USES = {"all", "auto", "car", "taxi", "tnc", "sov", "hov", "hov2", "hov3+", "passenger"}
_CAR_USES |= {"motor_vehicle", "drive", "a", "c"}


def read_gmns(config: NetworkFileConfig, table: Table) -> Roads:
    roads = roads_in(table, config, "GMNS")
    settings = _settings(config.metadata) if config.metadata else {}
    if (crs := settings.get("crs")) and not roads.nodes.crs:
        roads.nodes.crs = f"EPSG:{crs}" if crs.isdecimal() else crs
    if roads.time is None and not config.speed:
        roads.time = single_time(table, _TIMES, "min", roads.notes)
        roads.time = roads.time if roads.time and roads.time.values.any() else None
    roads.length = measure(table, LENGTHS, LENGTH, "mi")
    roads.speed = measure(table, ("speed", "free_speed", *SPEEDS), SPEED, None)
    if not config.length_unit:
        _state_unit(roads.length, settings.get("long_length"), LENGTH, config)
    if not config.speed_unit:
        _state_unit(roads.speed, settings.get("speed"), SPEED, config)
    roads.two_way = _two_way(table) if config.two_way is None else None
    if name := table.find("allowed_uses"):
        roads.closed = np.array([not _admits_cars(uses) for uses in table.texts(name).to_pylist()])
    return roads


def _settings(path: Path) -> dict[str, str]:
    """The one row of `config.csv`."""
    keys = ("dataset_name", "short_length", "long_length", "speed", "crs")
    table = read_table(path, expected=keys)
    return {key: table.texts(name)[0].as_py() for key in keys if (name := table.find(key))}


def _state_unit(
    column: Measure | None, spelling: str | None, quantity: Quantity, config: NetworkFileConfig
) -> None:
    if column and spelling and not column.unit:
        column.unit = quantity.unit(spelling)
        if column.unit is None:
            raise InputError(
                f'{config.metadata}: "{spelling[:40]}" is no known unit of {quantity.name}. Set '
                f"network.{quantity.name}_unit to one of {', '.join(quantity.units)}."
            )


def _two_way(table: Table) -> Bools | None:
    """An empty `directed` is true. Dialects without that column mark both ways by `dir_flag` 0."""
    if name := table.find("oneway", "directed"):
        return ~table.flags(name, default=True)
    if name := table.find("dir_flag"):
        return np.asarray(table.numbers(name, allow_missing=True) == 0)
    return None


def _admits_cars(uses: str) -> bool:
    listed = set(re.split(r"[\s,;|]+", uses.lower())) - {"", "nan"}
    return not listed or not listed.isdisjoint(_CAR_USES)
