"""Value types for config keys: numbers, durations, rates, times of day and paths."""

import contextlib
import math
import os
import re
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidationInfo,
    WithJsonSchema,
    WrapValidator,
)

from taxisim.config.measures import LENGTH

DAY = 86_400.0
MOST_POWER = 3000
"""kW. A larger number is most likely in watts."""
_MOST_CONSUMPTION = 4

_SECONDS_IN = {
    name: seconds
    for names, seconds in [
        ("s sec secs second seconds", 1.0),
        ("min mins minute minutes", 60.0),
        ("h hr hrs hour hours", 3600.0),
        ("d day days", DAY),
    ]
    for name in names.split()
}
_QUANTITY = re.compile(r"([-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)")
_RATE = re.compile(
    r"(\S+?)\s*(?:requests?|trips?|riders?)?\s*(?:/|\bper\b|\ban?\b)\s*([\d.]*)\s*([a-z]+)"
)
_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d))?\s*([ap]m)?")
_UNLIMITED = {"inf", ".inf", "+inf", "infinity", "unlimited"}


class CommandLineText(str):
    """Text from `--set`. As a path it is relative to the working directory, not the config."""


def parse_duration(value: Any) -> float:
    """Seconds, from a number or from text such as "90 s", "15min", "24 h" or "inf"."""
    if isinstance(value, int | float) and not isinstance(value, bool) and not math.isnan(value):
        return float(value)
    text = str(value).strip().lower()
    if text in _UNLIMITED:
        return math.inf
    match = _QUANTITY.fullmatch(text)
    if match and (match[2] or "s") in _SECONDS_IN:
        return float(match[1]) * _SECONDS_IN[match[2] or "s"]
    raise ValueError('should be a duration: seconds, or text such as "90 s", "15 min" or "24 h"')


def parse_length(value: Any) -> float:
    """Metres, from a number or from text such as "400 m", "3km" or "2 miles"."""
    match = _QUANTITY.fullmatch(str(value).strip().lower())
    if match and (unit := LENGTH.unit(match[2] or "m")):
        return float(match[1]) * LENGTH.size(unit)
    raise ValueError('should be a length: metres, or text such as "400 m", "3 km" or "2 mi"')


def _in_kilo(value: Any, unit: str) -> float | None:
    """From a number of kW or kWh, or from text with `unit`, or with a thousand or a million."""
    match = _QUANTITY.fullmatch(str(value).strip().lower())
    sizes = {"": 1.0, unit: 1e-3, f"k{unit}": 1.0, f"m{unit}": 1e3}
    return float(match[1]) * sizes[match[2]] if match and match[2] in sizes else None


def parse_energy(value: Any) -> float:
    """kWh. The word `none` is 0."""
    if (energy := 0.0 if str(value).lower() == "none" else _in_kilo(value, "wh")) is None:
        raise ValueError('should be an energy, such as "50 kWh", or `none`')
    return energy


def parse_power(value: Any) -> float:
    """kW."""
    if (power := _in_kilo(value, "w")) is None:
        raise ValueError('should be a power, such as "50 kW" or "800 W"')
    if power > MOST_POWER:
        raise ValueError(f"should be at most {MOST_POWER:,} kW. A plain number is in kW")
    return power


def parse_consumption(value: Any) -> float:
    """kWh a kilometre, from a number or from "14 kWh/100km", "225 Wh/mi" or "4 mi/kWh"."""
    above, *rest = (part.strip() for part in re.split(r"/|\bper\b", str(value).lower()))
    below = "".join(rest) or "km"
    below = below if below[0].isdigit() else f"1{below}"
    for energy, length in [(above, below), (below, above)]:
        with contextlib.suppress(ValueError, ZeroDivisionError):
            has_units = ("wh" in energy) == bool(rest) and length[-1:].isalpha()
            found = 1000 * parse_energy(energy) / parse_length(length)
            if has_units and len(rest) < 2 and 0 < found <= _MOST_CONSUMPTION:
                return round(found, 12)
    raise ValueError(
        f"should be above 0 and at most {_MOST_CONSUMPTION} kWh/km, with its unit: "
        '"14 kWh/100km", "225 Wh/mi" or "4 mi/kWh"'
    )


def either(kind: type, if_so: Any, otherwise: Any) -> WrapValidator:
    """For a union: the value's `kind` chooses the member, so that an error is about that one."""

    def validate(value: Any, handler: Any, info: ValidationInfo) -> Any:
        member = TypeAdapter(if_so if isinstance(value, kind) else otherwise)
        return member.validate_python(value, context=info.context)

    return WrapValidator(validate)


class CountPer(NamedTuple):
    """A rate as it was written: 1200/h is 1200 in 3600 seconds."""

    amount: float
    seconds: float


def rate_with_unit(value: Any) -> CountPer | None:
    """From text such as "1200/h", "1200 trips per hour" or "300 / 15 min". Otherwise None."""
    if match := _RATE.fullmatch(str(value).strip().lower()):
        with contextlib.suppress(ValueError):
            seconds = parse_duration(f"{match[2] or 1} {match[3]}")
            if seconds > 0 and math.isfinite(amount := float(match[1])):
                return CountPer(amount, seconds)
    return None


def parse_rate(value: Any) -> float:
    """The count in a second, from a number or from text with a unit."""
    if rate := rate_with_unit(value):
        return rate.amount / rate.seconds
    if not isinstance(value, bool):
        with contextlib.suppress(TypeError, ValueError):
            return float(value)
    raise ValueError(
        'should be a number a second, or a rate such as "1200/h", "20/min" or "900/day"'
    )


def parse_share(value: Any) -> Any:
    match = isinstance(value, str) and re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*%\s*", value)
    return float(f"{match[1]}e-2") if match else _no_truth_value(value)


def parse_time_of_day(value: Any) -> float:
    """Seconds after midnight, from "17:30", "5:30 pm" or "17.5 h"."""
    text = str(value).strip().lower()
    if match := _CLOCK.fullmatch(text):
        hours, minutes, seconds = int(match[1]), int(match[2]), int(match[3] or 0)
        if match[4] and 1 <= hours <= 12:
            hours = hours % 12 + (12 if match[4] == "pm" else 0)
        if hours < (12 if match[4] == "am" else 24) and minutes < 60 and seconds < 60:
            return hours * 3600.0 + minutes * 60 + seconds
    quantity = _QUANTITY.fullmatch(text)
    if quantity and quantity[2] in _SECONDS_IN and 0 <= parse_duration(text) < DAY:
        return parse_duration(text)
    raise ValueError('should be a time of day from "00:00" to "23:59:59"')


def format_time_of_day(seconds: float) -> str:
    whole = round(seconds) % round(DAY)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}"


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def _sorted_by_time(periods: Any) -> Any:
    if not isinstance(periods, dict):
        return periods
    if not periods:
        raise ValueError('should name at least one time of day, as in {"00:00": 1}')
    by_time = {format_time_of_day(parse_time_of_day(time)): periods[time] for time in periods}
    if len(by_time) < len(periods):
        raise ValueError("names one time of day twice")
    return dict(sorted(by_time.items()))


def _existing_path(value: Any, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path) or not str(value).strip() or "\0" in str(value):
        raise ValueError("should be a path")
    if (info.context or {}).get("is_stored"):
        return Path(value)
    folder = (info.context or {}).get("folder")
    if folder is None or isinstance(value, CommandLineText):
        folder = Path.cwd()
    written = str(value)
    for spelling in (written, written.replace("\\", "/")):
        # Unlike Path's methods, these raise nothing for an unknown user or a name too long.
        path = Path(folder, os.path.expanduser(spelling))  # noqa: PTH111
        if os.path.exists(path):  # noqa: PTH110
            return path.resolve()
    raise ValueError(f"should be a file, but there is nothing at {path}")


_NUMBER = BeforeValidator(_no_truth_value)
_NUMBER_OR_TEXT = WithJsonSchema({"type": ["number", "string"], "title": "duration"})

Whole = Annotated[int, _NUMBER]
Count = Annotated[int, Field(ge=1), _NUMBER]
Seed = Annotated[int, Field(ge=0, lt=2**63), _NUMBER]
Number = Annotated[float, Field(allow_inf_nan=False), _NUMBER]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False), _NUMBER]
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False), _NUMBER]
Share = Annotated[
    float,
    Field(ge=0, le=1, allow_inf_nan=False),
    BeforeValidator(parse_share),
    WithJsonSchema({"type": ["number", "string"], "title": "share", "minimum": 0, "maximum": 1}),
]
"""From 0 to 1, or text such as "95%"."""
Rate = Annotated[
    float,
    Field(gt=0, allow_inf_nan=False),
    BeforeValidator(parse_rate),
    WithJsonSchema({"type": ["number", "string"], "title": "rate"}),
]
"""A count a second."""

Duration = Annotated[
    float, Field(ge=0, allow_inf_nan=False), BeforeValidator(parse_duration), _NUMBER_OR_TEXT
]
PositiveDuration = Annotated[
    float, Field(gt=0, allow_inf_nan=False), BeforeValidator(parse_duration), _NUMBER_OR_TEXT
]
Limit = Annotated[float, Field(ge=0), BeforeValidator(parse_duration), _NUMBER_OR_TEXT]
"""A duration that may be `inf`."""

Length = Annotated[
    float,
    Field(ge=0, allow_inf_nan=False),
    BeforeValidator(parse_length),
    WithJsonSchema({"type": ["number", "string"], "title": "length"}),
]
"""Metres."""


def _with_unit(title: str) -> WithJsonSchema:
    return WithJsonSchema({"type": ["number", "string"], "title": title})


_FINITE = Field(ge=0, allow_inf_nan=False)
Energy = Annotated[float, _FINITE, BeforeValidator(parse_energy), _with_unit("energy")]
"""kWh."""
Power = Annotated[float, _FINITE, BeforeValidator(parse_power), _with_unit("power")]
"""kW."""
Consumption = Annotated[float, BeforeValidator(parse_consumption), _with_unit("consumption")]
"""kWh a kilometre."""

TimeOfDay = Annotated[str, AfterValidator(lambda text: format_time_of_day(parse_time_of_day(text)))]
DailyFactors = Annotated[dict[str, NonNegative], BeforeValidator(_sorted_by_time)]
"""A factor from each time of day until the next; the last one carries on past midnight."""

InputPath = Annotated[Path, BeforeValidator(_existing_path)]
"""Every `Path` in a scenario is an input: its contents go into the run's id."""

NodeId = int | str
