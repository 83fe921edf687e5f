"""The tables that `size` and `compare` work out from their runs."""

from collections.abc import Iterator, Sequence

import pyarrow as pa

from taxisim.analysis.ensemble import mean_interval
from taxisim.analysis.service.days import unusual
from taxisim.analysis.service.finding import Finding
from taxisim.analysis.service.means import on_duty
from taxisim.analysis.service.vehicles import by_type, types_of
from taxisim.config.key_units import unit_of_key
from taxisim.config.prices import PARTS
from taxisim.model import energy
from taxisim.model.activities import ACTIVITIES
from taxisim.model.service import HOUR
from taxisim.store.columns import Row, column_of, with_units

_WHOLE_TAXIS = " ".join(
    [
        "n_average_day flat_fleet shift_fleet taxis_saved saved_by_step least_fleet",
        "scheduled recorded_vehicles vehicles constant_vehicles",
        *(
            f"{name} {name}_low {name}_high"
            for name in (
                *("n_service", "extra_for_more_demand", "extra_for_slower_traffic"),
                *("n_for_shorter_trips", "n_for_longer_trips"),
            )
        ),
    ]
)
_UNITS = {
    name: unit
    for unit, names in {
        "taxis": f"{_WHOLE_TAXIS} fleet_size on_duty {' '.join(ACTIVITIES)}",
        "m": "length_of_shorter_trips length_of_longer_trips",
        "share": "share_in_time share_in_time_low share_in_time_high share_abandoned share_empty "
        "share_vacant promised_share hardest_hour_share worst_period_share promised_days "
        "wheelchair_share_in_time share_saved "
        "share_of_days flat_share promised_areas worst_area_share judged_share",
        "s": "start end break_start break_end "
        "open mean_walk_to mean_walk_from wheelchair_mean_wait "
        "promised_wait promised_every mean_wait mean_wait_served mean_detour driving_time "
        "empty_driving_time hardest_hour time time_of_day duration wait_p99 direct_from direct_to",
        "requests": "requests broken_promises no_stop same_stop wheelchair_requests "
        "wheelchair_abandoned",
        "taxi-hours": "taxi_hours constant_taxi_hours",
        "currency": "cost_per_ride subsidy_per_ride",
        "currency/day": "lower_bound cost_per_day_low cost_per_day_high "
        + " ".join(f"{name}_per_day" for name in ("cost", "constant_cost", *PARTS)),
        "currency/h": "takings_per_hour",
        "h/day": "paid_hours_per_day driver_hours",
        "h": "rider_hours",
    }.items()
    for name in names.split()
}
_TYPES = {
    name: kind
    for kind, names in {
        pa.int64(): f"{_WHOLE_TAXIS} day_count duties confirming_seed confirming_runs",
        pa.string(): "shifts_config config by_type builds_on description worst_area judged_as "
        "currency duties_file",
        pa.bool_(): "recovers foresight keeps_promise",
    }.items()
    for name in names.split()
}
"""Of the columns that may have no value to tell their type by."""


def table_of(rows: Sequence[Row]) -> pa.Table:
    names = dict.fromkeys(name for row in rows for name in row)
    values = {name: [row.get(name) for row in rows] for name in names}
    table = pa.table(
        {
            name: pa.array(column, _TYPES[name]) if name in _TYPES else column_of(name, column)
            for name, column in values.items()
        }
    )
    units = {
        name: _UNITS.get(name) or energy.UNITS.get(name) or unit_of_key(name) for name in names
    }
    return pa.Table.from_arrays(table.columns, schema=with_units(table.schema, units))


def answer_row(finding: Finding) -> Row:
    """The columns that `size` and `compare` have in common."""
    sizing, promise = finding.sizing, finding.scenario.service
    fleet, low, high = sizing.answer or (None, None, None)
    hardest = next(iter(finding.worst_first(finding.hours)), {})
    worst = next(iter(finding.worst_first(finding.pools)), {})
    figures = {
        **finding.figures,
        "hardest_hour": hardest.get("time_of_day"),
        "hardest_hour_share": hardest.get("share_in_time"),
        "worst_area": worst.get("area"),
        "worst_area_share": worst.get("share_in_time"),
    }
    return {
        "n_service": fleet,
        "n_service_low": low,
        "n_service_high": high,
        "status": sizing.status,
        **(figures if sizing.answer else dict.fromkeys(figures)),
        **({"by_type": by_type(finding.scenario, fleet)} if types_of(finding.scenario) else {}),
        "recovers": finding.recovery and finding.recovery.recovers,
        "promised_wait": promise.wait,
        "promised_share": promise.share,
        "promised_every": promise.every,
        "promised_areas": finding.promise.areas,
        "promised_days": finding.promise.days,
        "day_count": finding.day_count or None,
        "stopped_by": sizing.stopped_by,
        "confirming_seed": sizing.shown[0].seed if sizing.answer else None,
        "confirming_runs": len(sizing.shown) // max(1, len(sizing.days)) if sizing.answer else None,
    }


def with_ends(name: str, values: Sequence[float | None] | None) -> Row:
    return dict(zip((name, f"{name}_low", f"{name}_high"), values or [None] * 3, strict=True))


def by_day(finding: Finding) -> Iterator[Row]:
    days = finding.sizing.days
    for day, is_unusual in zip(days, unusual(days), strict=True):
        yield {
            "day": day.date,
            "requests": day.requests,
            **with_ends("n_service", day.own),
            "share_in_time": mean_interval(r.record.row["share_in_time"] for r in day.runs).value,
            "keeps_promise": day.keeps,
            "unusual": is_unusual,
        }


def over_time(finding: Finding, name: str) -> list[Row]:
    """The rows of the table "hours" or "periods", for the fleet without shifts."""
    rows = finding.hours if name == "hours" else finding.periods
    return [with_taxis(row, "constant", None, recorded_vehicles(finding, name)) for row in rows]


def recorded_vehicles(finding: Finding, name: str) -> Sequence[Row]:
    return finding.facts.get("vehicles_at_work", ()) if name == "hours" else ()


def with_taxis(row: Row, plan: str, scheduled: int | None, recorded: Sequence[Row]) -> Row:
    then = (hour for hour in recorded if 0 <= row["time"] + 1e-3 - hour["start"] < HOUR)
    return {
        "plan": plan,
        **row,
        "on_duty": on_duty(row),
        "scheduled": scheduled,
        "recorded_vehicles": next((hour["vehicles"] for hour in then), None),
    }
