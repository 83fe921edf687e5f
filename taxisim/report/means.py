"""Rows of `summarise` as text, the same on the page and in the terminal."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from taxisim.analysis.service.costs import cost_caveats, cost_sentences, of_a_day
from taxisim.analysis.service.energy import energy_sentences
from taxisim.analysis.service.riders import walk_sentences, wheelchair_sentences
from taxisim.analysis.service.selection import selection_sentence
from taxisim.base.wording import counted, duration, money, percent
from taxisim.config.prices import Prices
from taxisim.report.words import ABSENT, Row
from taxisim.store.results import Results, setting_of, varies

SERVED = "_served"
_SHOWN_DIGITS = 4
_WHOLE_MINUTES_FROM = 600
"""From this many seconds on, `duration` leaves out the seconds."""
_ENDINGS = ("", "_low", "_high")

Texts = tuple[str, str]
"""A mean, and its interval or else nothing."""


def measures(names: Sequence[str]) -> list[str]:
    """The columns that are means."""
    return [name for name in names if f"{name}_low" in names and f"{name}_high" in names]


def mean_and_interval(row: Row, name: str) -> Texts:
    """Digits go as far as the interval's width gives them meaning."""
    mean, low, high = (row.get(name + ending) for ending in _ENDINGS)
    if mean is None:
        return ABSENT, ""
    if low is None or high is None or math.isclose(low, high) or not math.isfinite(high - low):
        is_whole = not math.isfinite(mean) or mean.is_integer()
        return f"{mean:,.{0 if is_whole else _decimals(mean, _SHOWN_DIGITS)}f}", ""
    fewest, most = (_decimals(mean or 1, digits) for digits in (3, 6))
    decimals = min(max(_decimals(high - low, 2), fewest), most)
    return f"{mean:,.{decimals}f}", f"{low:,.{decimals}f} to {high:,.{decimals}f}"


def time_and_interval(row: Row, name: str) -> Texts:
    """From a minute on, the interval is rounded outwards to what `duration` shows."""
    mean, low, high = (row.get(name + ending) for ending in _ENDINGS)
    if mean is None:
        return ABSENT, ""
    low = low and max(low, 0.0)  # Folders from version 0.1 store intervals that go below 0.
    if mean < 60:
        text, interval = mean_and_interval(row | {f"{name}_low": low}, name)
        return f"{text} s", interval
    if low is None or high is None or math.isclose(low, high):
        return duration(mean), ""
    unit = 1 if mean < _WHOLE_MINUTES_FROM else 60
    ends = unit * math.floor(low / unit), unit * math.ceil(high / unit)
    return duration(mean), " to ".join(map(duration, ends))


def share_and_interval(row: Row, name: str) -> Texts:
    mean, low, high = (row.get(name + ending) for ending in _ENDINGS)
    if mean is None:
        return ABSENT, ""
    if low is None or high is None or percent(low) == percent(high):
        return percent(mean), ""
    return percent(mean), f"{percent(low)} to {percent(high)}"


def _count_and_interval(row: Row, name: str) -> Texts:
    mean, low, high = (row[name + ending] for ending in _ENDINGS)
    if mean is None or mean < 100 or low is None:
        return mean_and_interval(row, name)
    return f"{mean:,.0f}", f"{low:,.0f} to {high:,.0f}" if high - low >= 1 else ""


def _amount_and_interval(row: Row, name: str) -> Texts:
    if row[name] is None:
        return ABSENT, ""
    mean, low, high = (money(row[name + ending] or 0, None) for ending in _ENDINGS)
    return mean, "" if low == high else f"{low} to {high}"


def _share_of_requests(row: Row, name: str) -> Texts:
    counts = {name + ending: row[name + ending] for ending in _ENDINGS}
    requests = row.get("requests") or math.inf
    return share_and_interval({k: n and min(n / requests, 1) for k, n in counts.items()}, name)


def joined(texts: Texts) -> str:
    """As in "63.21 (62.80 to 63.62)"."""
    return f"{texts[0]} ({texts[1]})" if texts[1] else texts[0]


@dataclass(frozen=True)
class KeyFigure:
    column: str
    title: str
    format: Callable[[Row, str], Texts] = mean_and_interval
    if_zero: bool = True
    """Whether it is worth showing when it is 0 in every scenario."""
    ending: str = ""
    """`SERVED` if the figure leaves out the riders who were lost."""

    def texts(self, row: Row) -> Texts:
        return self.format(row, self.column + self.ending)


def wait_ending(rows: Sequence[Row]) -> str:
    """Of the mean wait to show: that of those served, if lost riders make the other shorter.

    Folders from earlier versions have only the mean over all riders.
    """
    lost = [row for row in rows if row.get("abandoned") and f"mean_wait{SERVED}" in row]
    is_flattering = any(
        row.get("refused") or (row[f"mean_wait{SERVED}"] or math.inf) > row["mean_wait"]
        for row in lost
    )
    return SERVED if is_flattering else ""


def means_note(rows: Sequence[Row]) -> str:
    over = "days" if any(row.get("days", 1) > 1 for row in rows) else "runs"
    return f"Means over the {over}, with 95% intervals."


def wait_title(ending: str) -> str:
    return "Mean wait of those served" if ending else "Mean wait"


def promised_wait(results: Results) -> float | None:
    """`service.wait`, unless it is swept or the model has none."""
    if varies(results, "service.wait"):
        return None
    wait = results.manifest.get("config", {}).get("service", {}).get("wait")
    return None if wait is None else float(wait)


def key_figures(rows: Sequence[Row], wait: float | None) -> list[KeyFigure]:
    """What people look for, as far as these rows have it. `wait` is the promised one."""
    in_time = "in time" if wait is None else f"within {duration(wait)}"
    ending, has_lost = wait_ending(rows), any(row.get("abandoned") for row in rows)
    most = f"95%{' of those served' * has_lost} wait at most"
    figures = [
        KeyFigure("mean_wait", wait_title(ending), time_and_interval, ending=ending),
        KeyFigure("abandoned", "Gave up or were refused", _share_of_requests, if_zero=False),
        KeyFigure("share_in_time", f"Picked up {in_time}", share_and_interval),
        KeyFigure("wheelchair_share_in_time", "In time, in wheelchairs", share_and_interval),
        KeyFigure("cost_per_day", "Cost of a day", _amount_and_interval),
        KeyFigure("cost_per_ride", "Cost of a ride", _amount_and_interval),
        KeyFigure("no_stop", "No stop in reach", _count_and_interval, if_zero=False),
        KeyFigure("wait_p95", most, time_and_interval, ending=SERVED * has_lost),
        KeyFigure("mean_trip", "Mean trip", time_and_interval),
        KeyFigure("requests", "Requests", _count_and_interval),
        KeyFigure("waiting", "Still waiting at the end", _count_and_interval),
        KeyFigure("share_shared", "Rides that are pooled", share_and_interval, if_zero=False),
        KeyFigure("broken_promises", "Broken promises", _count_and_interval, if_zero=False),
        KeyFigure("share_occupied", "Taxi time with a rider", share_and_interval),
        KeyFigure("share_empty", "Driving that is empty", share_and_interval),
        KeyFigure("energy_used", "Energy used (kWh)", _count_and_interval),
        KeyFigure("energy_charged", "Energy charged (kWh)", _count_and_interval),
        KeyFigure("peak_load", "Peak load (kW)", _count_and_interval),
        KeyFigure("plug_use", "Plugs in use", share_and_interval),
        KeyFigure("mean_queue_time", "Mean queue for a plug", time_and_interval),
        KeyFigure("l_up", "Fleet over the hm policy's least (l_up)"),
        KeyFigure("l_qos", "Quality of service (l_qos)", time_and_interval),
        KeyFigure("l_fc", "Fuel metric (l_fc)"),
        KeyFigure("total_time", "Total time (s)", _count_and_interval),
        KeyFigure("mean_speed", "Mean speed (m/s)"),
    ]
    return [
        figure
        for figure in figures
        for name in [figure.column + figure.ending]
        for known in [[row[name] for row in rows if row.get(name) is not None]]
        if known and (figure.if_zero or any(known))
    ]


def wait_sentence(row: Row) -> str:
    runs = counted(row["replicates"], "run")
    if days := row.get("days"):
        runs += f" on each of {days:,} days" if days > 1 else " of one day"
    elif row.get("horizon"):
        runs += f" of {duration(row['horizon'])}"
    runs += f" with {counted(row['fleet_size'], 'taxi')}"
    if row["mean_wait"] is None:
        return f"There was no request to wait for a taxi in {runs}."
    ending = wait_ending([row])
    if row[f"mean_wait{ending}"] is None:
        return f"Every rider gave up or was refused, in {runs}."
    mean, interval = time_and_interval(row, f"mean_wait{ending}")
    mean += f" (95% interval {interval})" if interval else ""
    said = f"{wait_title(ending)}: {mean}, over {runs}."
    if row.get("abandoned"):
        lost = _share_of_requests(row, "abandoned")[0]
        said += f" {lost} of riders gave up or were refused"
        said += "." if ending else ", and their waits end there."
    return said


def rider_sentences(row: Row, results: Results, labels: Row) -> list[str]:
    """Of charging, stops, wheelchairs, selected riders and costs, if the scenario has them."""
    share, types = (setting_of(results, key, labels) for key in ("service.share", "fleet.types"))
    is_electric = row.get("energy_used") is not None
    selects = setting_of(results, "policy.select_riders", labels)
    lengths = results["trip_lengths"].to_pylist() if selects else []
    return [
        *([selection_sentence(row["rider_hours"], lengths)] if lengths else []),
        *energy_sentences(row),
        *walk_sentences(row),
        *wheelchair_sentences(row, share, bool(types)),
        *cost_sentences(of_a_day(row), prices_of(results, labels), is_electric, "The service"),
    ]


def price_notes(rows: Sequence[Row], results: Results) -> list[str]:
    """What has to be read with the costs of several scenarios."""
    said = [
        line
        for row in rows
        if (figures := of_a_day(row))
        for prices in [prices_of(results, row)]
        for line in [
            *[f"Costs are in {prices.currency}."] * bool(prices.currency),
            *cost_caveats(figures, prices, row.get("energy_used") is not None),
        ]
    ]
    return list(dict.fromkeys(said))


def prices_of(results: Results, labels: Row) -> Prices:
    """As far as they are the same for every type."""
    keys = {key: setting_of(results, f"prices.{key}", labels) for key in Prices.model_fields}
    return Prices.model_construct(**keys)


def _decimals(value: float, digits: int) -> int:
    return max(0, digits - 1 - math.floor(math.log10(abs(value))))
