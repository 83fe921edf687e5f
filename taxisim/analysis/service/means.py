"""Several runs of one fleet as one: their figures, and their tables by hour, period and area."""

from collections.abc import Iterable, Sequence

from taxisim.analysis.ensemble import mean_interval
from taxisim.analysis.service.energy import energy_figures
from taxisim.analysis.service.trials import Trial
from taxisim.model.activities import ACTIVITIES, ON_DUTY
from taxisim.model.service import HOUR
from taxisim.store.columns import Row

_COPIED = (
    *("time", "time_of_day", "duration", "direct_from", "direct_to"),
    *("area", "judged_as", "node", "x", "y", "station"),
)
_OF_A_RUN = (
    *("share_in_time", "mean_wait", "share_vacant", "share_empty", "mean_detour"),
    *("driving_time", "empty_driving_time", "broken_promises", "rider_hours"),
)


def mean_figures(runs: Sequence[Trial]) -> Row:
    """Means over the runs, as `run` prints them. A figure that the model lacks is None.

    So is `wait_p99`, if over 1% of riders never get a taxi.
    """
    means = {n: mean_interval(r.record.row.get(n) for r in runs).value for n in _OF_A_RUN}
    whole = _pooled(mean_table(runs, "hours"))
    tails = [run.record.row["wait_p99"] for run in runs if run.record.row["requests"]]
    is_known = None not in tails and (whole["share_abandoned"] or 0) < 0.01
    means["wait_p99"] = mean_interval(tails).value if is_known else None
    means |= energy_figures(runs)
    return means | {name: whole[name] for name in ("share_abandoned", "mean_wait_served")}


def mean_table(runs: Sequence[Trial], name: str) -> list[Row]:
    """Shares and waits are over the requests of all the runs. Counts are means."""
    tables = [run.record.table(name).to_pylist() for run in runs]
    found = []
    for rows in zip(*tables, strict=True):
        for row in rows:
            row["share_abandoned"] = row["abandoned"] / (row["requests"] or 1)
        copied = {key: rows[0][key] for key in _COPIED if key in rows[0]}
        found.append(copied | _pooled(rows) | {"requests": _mean(rows, "requests")})
    return found


def on_duty(row: Row) -> float:
    """The taxis on duty in an hour or a period."""
    return float(sum(row.get(name, 0) for name in ON_DUTY))


def by_pool(areas: Sequence[Row]) -> list[Row]:
    """The areas that are judged as one, in the order of their names. Those outside come last."""
    groups: dict[tuple[bool, str], list[Row]] = {}
    for row in areas:
        groups.setdefault((not row["judged_as"], row["judged_as"] or row["area"]), []).append(row)
    return [
        {"area": name, "requests": _sum(rows, "requests"), **_of_requests(rows)}
        for (_, name), rows in sorted(groups.items())
    ]


def by_clock_hour(hours: Sequence[Row]) -> list[Row]:
    """Several days as one mean day. `requests` are those of a whole hour."""
    groups: dict[float, list[Row]] = {}
    for row in hours:
        groups.setdefault(row["time_of_day"] // HOUR * HOUR, []).append(row)
    return [
        _pooled(rows)
        | {key: _mean(rows, key, "duration") for key in ("scheduled", "recorded_vehicles")}
        | {"time_of_day": start, "requests": HOUR * _sum(rows, "requests") / _sum(rows, "duration")}
        for start, rows in sorted(groups.items())
    ]


def _pooled(rows: Sequence[Row]) -> Row:
    states = [name for name in ACTIVITIES if rows and name in rows[0]]
    return _of_requests(rows) | {name: _mean(rows, name, "duration") for name in states}


def _of_requests(rows: Sequence[Row]) -> Row:
    rows = [r | {"served": r["requests"] * (1 - (r["share_abandoned"] or 0))} for r in rows]
    of_requests = ("share_in_time", "share_abandoned", "mean_wait")
    return {
        **{name: _mean(rows, name, "requests") for name in of_requests},
        "mean_wait_served": _mean(rows, "mean_wait_served", "served"),
    }


def _sum(rows: Iterable[Row], name: str) -> float:
    return float(sum(row[name] for row in rows))


def _mean(rows: Sequence[Row], name: str, weight: str = "") -> float | None:
    """Rows that have no such weight count alike."""
    known = [(row[name], row.get(weight, 1)) for row in rows if row.get(name) is not None]
    total = sum(share for _, share in known)
    return float(sum(value * share for value, share in known) / total) if total else None
