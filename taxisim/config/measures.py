"""Units of time, length and speed, as configs and network files spell them."""

import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator


@dataclass(frozen=True)
class Quantity:
    """`units` has each unit's size in seconds, metres or metres a second, and its spellings."""

    name: str
    units: dict[str, tuple[float, str]]

    def size(self, unit: str) -> float:
        return self.units[unit][0]

    def unit(self, spelling: str) -> str | None:
        """The usual name of a unit, or None if the spelling is unknown."""
        plain = re.sub(r"[^a-z]", "", spelling.lower())
        return next((u for u, (_, names) in self.units.items() if plain in names.split()), None)

    def respelled(self, value: Any) -> Any:
        return self.unit(str(value)) or value


TIME = Quantity(
    "time",
    {
        "ms": (0.001, "ms millis milliseconds"),
        "s": (1.0, "s sec secs second seconds"),
        "min": (60.0, "min mins minute minutes"),
        "h": (3600.0, "h hr hrs hour hours"),
    },
)
LENGTH = Quantity(
    "length",
    {
        "m": (1.0, "m meter meters metre metres"),
        "km": (1000.0, "km kms kilometer kilometers kilometre kilometres"),
        "ft": (0.3048, "ft foot feet"),
        "mi": (1609.344, "mi mile miles"),
    },
)
SPEED = Quantity(
    "speed",
    {
        "km/h": (1 / 3.6, "kmh kph kmph kmhr kmperhour kilometersperhour kilometresperhour"),
        "mph": (0.44704, "mph mih milesperhour mileperhour"),
        "m/s": (1.0, "ms mps meterspersecond metrespersecond"),
        "ft/min": (0.3048 / 60, "ftmin"),
        "knots": (1852 / 3600, "knots kn"),
    },
)


def parse_speed(value: Any) -> float:
    """Metres a second, from text such as "60 km/h"."""
    match = re.fullmatch(r"\s*(\d+\.?\d*)\s*([^\d\s]\D*)", str(value))
    if match and (unit := SPEED.unit(match[2])) and float(match[1]) > 0:
        return float(match[1]) * SPEED.size(unit)
    raise ValueError('should be a speed above 0 with its unit: "60 km/h", "25 mph" or "10 m/s"')


def _speed_text(value: Any) -> str:
    parse_speed(value)
    return str(value).strip()


Speed = Annotated[str, BeforeValidator(_speed_text)]
TimeUnit = Annotated[Literal["ms", "s", "min", "h"], BeforeValidator(TIME.respelled)]
LengthUnit = Annotated[Literal["m", "km", "ft", "mi"], BeforeValidator(LENGTH.respelled)]
SpeedUnit = Annotated[
    Literal["km/h", "mph", "m/s", "ft/min", "knots"], BeforeValidator(SPEED.respelled)
]
