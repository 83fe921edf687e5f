"""Config keys and their values in words, for readers who have never seen a config."""

import json
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from taxisim.base.wording import counted, duration
from taxisim.config.axes import CASE
from taxisim.config.features import DISPATCHERS, IDLE_POLICIES
from taxisim.config.key_units import is_share, unit_of_key
from taxisim.config.promised import WORD
from taxisim.report.words import FLEET_TITLE, value_text

NAMES = {
    "sharing.p_s": "riders willing to share",
    "sharing.max_detour": "longest detour",
    "sharing.max_detour_share": "longest detour over the direct time",
    "sharing.max_delay": "longest wait and detour together",
    "policy.values": "learned values",
    "fleet.max_parties": "parties in a taxi",
    "fleet.seats": "seats",
    "fleet.schedule": "share of the fleet on duty",
    "fleet.battery": "battery",
    "fleet.consumption": "consumption",
    "fleet.start_charge": "charge at the start",
    "fleet.steady_draw": "heating or cooling",
    "charging.below": "level at which they go to charge",
    "charging.to": "level that they charge to",
    "charging.sites": "charging sites",
    "charging.plugs": "plugs at a site",
    "charging.power": "power of a plug",
    "riders.patience": "riders' patience",
    "riders.max_wait": "wait beyond which riders are refused",
    "riders.advance_share": "riders who book ahead",
    "riders.lead_time": "time booked ahead",
    "riders.wheelchair_share": "riders in wheelchairs",
    "riders.boarding_time": "time to get in",
    "riders.alighting_time": "time to get out",
    "policy.dispatch": "how riders get a taxi",
    "policy.idle": "what vacant taxis do",
    "policy.booking_range": "longest drive to a rider",
    "policy.hailing_share": "riders who hail",
    "policy.aim_for": "wait aimed for",
    "policy.controller": "controller",
    "service.wait": "promised wait",
    "service.share": "share promised in time",
    "service.areas": "share promised in every area",
    "service.days": "share of days promised",
    "service.hours": "opening hours",
    "stops.spacing": "distance between stops",
    "stops.max_walk": "longest walk",
    "demand.rate": "demand",
    "demand.scale": "factor on the demand",
    "demand.profile": "factor on the demand by time of day",
    "demand.per_day": "requests a day",
    "demand.path": "demand from",
    "network.path": "streets from",
    "network.side": "nodes along a side",
    "network.time_factors": "factor on travel times",
    "network.slowdown": "factor on all travel times",
    "horizon": "length of the run",
    "seed": "random draw",
}
"""Any other key is named by its own words, as in "batch window"."""
_POLICIES: dict[str, Mapping[str, Any]] = {
    "policy.dispatch": DISPATCHERS,
    "policy.idle": IDLE_POLICIES,
}
_LONGEST_IN_MINUTES = 48 * 3600
_ALL_DAY = "00:00:00"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def key_name(key: str) -> str:
    if key == "fleet_size":
        return "fleet size"
    return NAMES.get(key) or " ".join(key.split(".")[-2:]).replace("_", " ")


def key_title(key: str, with_unit: bool = True) -> str:
    """For an axis of plain numbers, unless the values have their units."""
    if key == "fleet_size":
        return FLEET_TITLE
    unit = unit_of_key(key) if with_unit else None
    return capitalised(key_name(key)) + (f" ({unit})" if unit else "")


def setting_value(key: str, value: Any) -> str:
    """With its unit. A list or a section may be JSON, as it is in a result column."""
    if isinstance(value, str) and value.startswith(("{", "[")):
        with suppress(ValueError):
            value = json.loads(value)
    if isinstance(value, dict):
        return _mapping(key, value)
    if isinstance(value, list | tuple):
        return ", ".join(setting_value(key, item) for item in value) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value == "inf" or value == math.inf:
        return "no limit"
    if isinstance(value, int | float):
        return _amount(key, value)
    if policy := _POLICIES.get(key, {}).get(value):
        return str(policy.words)
    return "the promised wait" if value == WORD and unit_of_key(key) else value_text(value)


def _amount(key: str, value: float) -> str:
    if is_share(key) or key == "fleet.schedule":
        return f"{100 * value:.6g}%"
    if unit_of_key(key) == "kWh/km":
        return f"{100 * value:.4g} kWh per 100 km"
    return keyed_value(key, value)


def keyed_value(key: str, value: Any) -> str:
    """As a config could have it."""
    unit = unit_of_key(key) if isinstance(value, int | float) and math.isfinite(value) else None
    if unit == "s" and 0 < value < _LONGEST_IN_MINUTES and value % 60 == 0:
        return duration(value)
    return value_text(value) + (f" {unit}" if unit else "")


def _mapping(key: str, values: dict[Any, Any]) -> str:
    if list(values) == [_ALL_DAY]:
        return f"{setting_value(key, values[_ALL_DAY])} all day"
    parts = []
    for name, value in zip(map(str, values), values.values(), strict=True):
        inner = f"{key}.{name}"
        if name[:2].isdigit() and name[2:3] == ":":
            parts.append(f"{setting_value(key, value)} from {name[:5]}")
        elif inner in NAMES:
            parts.append(setting_text(inner, value))
        else:
            parts.append(f"{name.replace('_', ' ')} {setting_value(inner, value)}")
    return ", ".join(parts) or "as usual"


def setting_text(key: str, value: Any) -> str:
    """As in "longest detour: 3 min". Some values speak for themselves."""
    if key == "fleet_size":
        return counted(value, "taxi")
    text = str(value) if key == CASE else setting_value(key, value)
    return text if key == CASE or key in _POLICIES else f"{key_name(key)}: {text}"


def settings_text(row: Mapping[str, Any], keys: Sequence[str]) -> str:
    """As in "riders willing to share: 50%; 60 taxis"."""
    return "; ".join(setting_text(key, row.get(key)) for key in keys)
