"""Means and their confidence intervals, as text."""

import math
from typing import Any

_SHOWN_DIGITS = 4


def number(value: Any, decimals: int | None = None) -> str:
    if not isinstance(value, float):
        return "-" if value is None else str(value)
    if not math.isfinite(value) or (decimals is None and value.is_integer()):
        return f"{value:,.0f}"
    return f"{value:,.{_decimals(value) if decimals is None else decimals}f}"


def mean_with_interval(row: dict[str, Any], name: str) -> tuple[str, str]:
    """From a row of `summarise`. Digits go as far as the interval's width gives them meaning."""
    mean, low, high = row[name], row[f"{name}_low"], row[f"{name}_high"]
    if low is None or math.isclose(low, high) or not math.isfinite(high - low):
        return number(mean), ""
    fewest, most = (_decimals(mean or 1, digits) for digits in (3, 6))
    decimals = min(max(_decimals(high - low, 2), fewest), most)
    return number(mean, decimals), f"{number(low, decimals)} to {number(high, decimals)}"


def measures(names: list[str]) -> list[str]:
    """The columns of `summarise` that are means."""
    return [name for name in names if f"{name}_low" in names and f"{name}_high" in names]


def _decimals(value: float, digits: int = _SHOWN_DIGITS) -> int:
    return max(0, digits - 1 - math.floor(math.log10(abs(value))))
