"""What an answer says of an electric fleet: its energy, its plugs, and the day that repeats.

`run`, `size` and `compare` share the sentences, whose figures are means over the runs.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from taxisim.analysis.ensemble import mean_interval
from taxisim.analysis.service.trials import Trial
from taxisim.base.wording import duration, percent
from taxisim.config.units import DAY
from taxisim.store.columns import Row

Figures = Mapping[str, Any]

_OF_A_RUN = (
    *("energy_used", "energy_charged", "peak_load", "plug_use", "share_queueing"),
    *("mean_queue_time", "longest_queue_time", "share_driven_to_chargers", "beyond_range"),
    *("charge_at_start", "charge_at_end", "repeated_after", "replay_end"),
)
TABLES = {"energy": ("time",), "load": ("time", "site"), "sites": ("site",)}
"""Each with the columns that tell its rows apart."""
_OF_ONE_RUN = ("run_id", "day")
_COPIED = ("time", "time_of_day", "duration", "site", "node", "x", "y", "plugs", "power", "on_duty")
LONG_QUEUES = 0.05
"""Of the taxis' time on duty."""
_UNPAID, _NO_MARGIN = 0.05, 0.9


def energy_figures(runs: Sequence[Trial]) -> Row:
    """Nothing for a fleet without batteries."""
    rows = [run.record.row for run in runs if run.record.row.get("plug_use") is not None]
    return {name: mean_interval(r.get(name) for r in rows).value for name in _OF_A_RUN if rows}


def energy_tables(runs: Sequence[Trial]) -> dict[str, list[Row]]:
    """The runs' tables by hour and by site, as those of a mean run."""
    return {
        name: mean_rows(name, [row for run in runs for row in run.record.table(name).to_pylist()])
        for name in (TABLES if energy_figures(runs) else ())
    }


def mean_rows(table: str, rows: Sequence[Row]) -> list[Row]:
    """`rows` are of several runs."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[key] for key in TABLES[table]), []).append(row)
    means = [name for name in rows[0] if name not in (*_COPIED, *_OF_ONE_RUN)] if rows else []
    return [
        {name: value for name, value in group[0].items() if name in _COPIED}
        | {name: _mean([row[name] for row in group if row[name] is not None]) for name in means}
        for group in groups.values()
    ]


def _mean(values: list[float]) -> float | None:
    return sum(values) / len(values) if values else None


def energy_sentences(figures: Figures) -> Iterator[str]:
    if figures.get("plug_use") is None:
        return
    used, charged = figures["energy_used"], figures["energy_charged"]
    yield (
        f"In a run, the fleet uses {kwh(used)} and charges {kwh(charged)}, with a peak load of "
        f"{figures['peak_load']:,.0f} kW. " + _plug_sentence(figures)
    )
    if figures["plug_use"] >= _NO_MARGIN:
        yield (
            "Warning: the plugs have hardly any time to spare. If the fleet uses a little more "
            "energy, as in the cold, its queues grow from day to day, and more taxis do not help."
        )
    if (queueing := figures["share_queueing"] or 0) >= LONG_QUEUES:
        yield (
            f"Taxis spend {percent(queueing)} of their time on duty in queues for a plug, so more "
            "plugs would free taxis. Sweep charging.plugs to see how many."
        )
    if lost := figures["beyond_range"]:
        yield (
            f"Rides that no vehicle can make on one charge, with the ways from and to a charger: "
            f"{lost:,.{0 if lost >= 10 else 1}f} in a run. They count as refused, and `taxisim "
            "run` lists them in beyond_range.parquet."
        )
    yield from _balance(figures)


def _plug_sentence(figures: Figures) -> str:
    said = f"The plugs for taxis on duty are in use {figures['plug_use']:.0%} of the time"
    if (wait := figures["mean_queue_time"]) is None:
        return f"{said}."
    driving = percent(figures["share_driven_to_chargers"] or 0)
    said += f", and {driving} of the driving is to them. "
    if not (longest := figures["longest_queue_time"]):
        return f"{said}No taxi has to queue."
    said += f"A taxi on duty queues {duration(round(wait))} for a charge on average"
    return f"{said}, and up to {duration(round(longest))}."


def _balance(figures: Figures) -> Iterator[str]:
    used, cycle = figures["energy_used"], figures.get("repeated_after")
    if (start := figures["charge_at_start"]) is None:
        return
    end = figures["charge_at_end"]
    levels = f"The batteries are {start:.0%} full at the start and {end:.0%} at the end"
    unpaid = 1 - figures["energy_charged"] / used if used else 0
    if cycle is None and unpaid > _UNPAID:
        yield (
            f"{levels}, so {unpaid:.0%} of the energy is not put back, and the next day may go "
            "worse. charging.repeat_day: true judges a day that can be repeated."
        )
    elif cycle is not None:
        what = "the long run" if cycle % DAY else "a day that can be repeated"
        yield (
            f"This is for {what}: each run starts with the charges that the same demand leaves "
            f"behind, and not with fleet.start_charge. {levels}."
        )
        if unpaid > _UNPAID and start - end > _UNPAID:
            yield f"Warning: the charges still fall: {unpaid:.0%} of the energy is not put back."
        if cycle % DAY and figures["replay_end"]:
            yield (
                f"Warning: the trips cover only {duration(cycle)}, and are taken to follow each "
                "other without a pause. If the other hours are quieter, fewer plugs and taxis may "
                "do. Give a whole day's trips, or set service.hours if the service closes."
            )


def kwh(energy: float) -> str:
    return f"{float(f'{energy:.3g}'):,.10g} kWh"
