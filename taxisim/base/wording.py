"""Wording that all messages share."""

import datetime as dt
import math
from collections.abc import Sequence


def counted(count: int, thing: str) -> str:
    """As in "1 taxi" and "1,200 taxis"."""
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], most: int = 6) -> str:
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else list(items)
    return " and ".join([", ".join(shown[:-1]), shown[-1]] if len(shown) > 1 else shown)


def percent(share: float) -> str:
    """Never rounded up to a figure that could be a promise: 94.96% is 94.9%, and 94.86% too.

    Only all is 100%, and only none is 0%.
    """
    if not 0 < share < 1 - 1e-12:
        return f"{share:.0%}"
    digits = 2 if share > 0.999 + 1e-12 else 1
    units = round(exact := share * 10 ** (digits + 2))
    if units % 5 == 0 or share > 0.99:
        units = math.floor(exact + 1e-10)
    return f"{max(1, units) / 10**digits:.{digits}f}%"


def duration(seconds: float) -> str:
    """As in "22.3 s", "1 min 40 s", "38 min", "2 h 5 min" and "3.5 days"."""
    if not math.isfinite(seconds):
        return "no limit"
    if round(seconds, 1) < 60:
        return f"{seconds:.3g} s" if seconds < 1 else f"{round(seconds, 1):g} s"
    if round(seconds) < 600:
        return _two_units(round(seconds), "min", "s")
    minutes = round(seconds / 60)
    if minutes < 60:
        return f"{minutes} min"
    if minutes < 48 * 60:
        return _two_units(minutes, "h", "min")
    return f"{round(seconds / 86_400, 1):,g} days"


def distance(metres: float) -> str:
    """As in "400 m", "2.9 km" and "12 km"."""
    rounded = float(f"{metres:.2g}")
    return f"{rounded:g} m" if rounded < 1000 else f"{rounded / 1000:g} km"


def money(amount: float, currency: str | None) -> str:
    """As in "EUR 4,210" and "EUR 5.90"."""
    figure = f"{amount:,.{0 if abs(amount) >= 99.995 else 2}f}"
    return f"{currency} {figure}" if currency else figure


def _two_units(count: int, large: str, small: str) -> str:
    whole, rest = divmod(count, 60)
    return f"{whole} {large} {rest} {small}" if rest else f"{whole} {large}"


def clock(seconds: float) -> str:
    """Seconds after a midnight as a time of day, such as "19:00"."""
    hours, minutes = divmod(round(seconds / 60) % (24 * 60), 60)
    return f"{hours:02}:{minutes:02}"


def day_name(date: str) -> str:
    """As in "Mon 2024-03-18", whatever the system's language."""
    weekdays = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
    return f"{weekdays[dt.date.fromisoformat(date).weekday()]} {date}"


def hourly(rate: float, things: str = "requests") -> str:
    """A rate a second, as in "1,200 requests an hour"."""
    count = 3600 * rate
    return f"{count:,.0f} {things} an hour" if count >= 100 else f"{count:.3g} {things} an hour"
