"""The unit of a swept config key."""

import functools
from collections.abc import Iterator
from typing import Any, get_args, get_origin

from pydantic import BaseModel

from taxisim.config.models import SCENARIOS
from taxisim.config.units import (
    parse_consumption,
    parse_duration,
    parse_energy,
    parse_length,
    parse_power,
    parse_share,
)

_OTHER_THAN_SECONDS = {
    "demand.rate": "requests/s",
    "stations.rate": "requests/s",
    "demand.max_snap": "m",
    "network.max_spacing": "m",
    "network.spacing": "m",
}
"""These are plain numbers. A duration or a length is known by its type."""
_UNIT_OF_PARSER: dict[Any, str] = {
    parse_duration: "s",
    parse_length: "m",
    parse_energy: "kWh",
    parse_power: "kW",
    parse_consumption: "kWh/km",
}


def unit_of_key(key: str) -> str | None:
    units = (_UNIT_OF_PARSER.get(parser) for parser in _parsers(key))
    return _OTHER_THAN_SECONDS.get(key) or next(filter(None, units), None)


def is_share(key: str) -> bool:
    return parse_share in _parsers(key)


@functools.cache
def _parsers(key: str) -> list[Any]:
    parts: list[Any] = list(SCENARIOS.values())
    for name in key.split("."):
        parts = [part for outer in parts for part in _under(outer, name)]
    return [getattr(part, "func", None) for part in parts]


def _under(kind: Any, name: str) -> Iterator[Any]:
    """The types and validators that a value of this type has under `name`."""
    if get_origin(kind) is dict:
        yield from _unwrapped(get_args(kind)[1])
    elif isinstance(kind, type) and issubclass(kind, BaseModel) and name in kind.model_fields:
        field = kind.model_fields[name]
        yield from [*field.metadata, *_unwrapped(field.annotation)]


def _unwrapped(kind: Any) -> Iterator[Any]:
    yield kind
    if get_origin(kind) not in (dict, tuple):
        for part in get_args(kind):
            yield from _unwrapped(part)
