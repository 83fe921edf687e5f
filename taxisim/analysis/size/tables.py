"""The tables of `size`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from taxisim.analysis.ensemble import amount_interval
from taxisim.analysis.service.days import average_day
from taxisim.analysis.service.energy import energy_tables
from taxisim.analysis.service.finding import Finding
from taxisim.analysis.service.means import mean_table
from taxisim.analysis.service.promise import judged, of_areas, worst_area_share, worst_late
from taxisim.analysis.service.riders import no_ride_rows
from taxisim.analysis.service.search import SizedDay
from taxisim.analysis.service.tables import (
    answer_row,
    by_day,
    over_time,
    recorded_vehicles,
    with_ends,
    with_taxis,
)
from taxisim.analysis.service.trials import Trial
from taxisim.analysis.size.answer import Answer
from taxisim.analysis.size.sentences import sentences
from taxisim.analysis.size.shifts import ShiftPlan
from taxisim.analysis.size.what_ifs import CHANGES
from taxisim.config.days import day_of
from taxisim.store.columns import Row


def rows_of(answer: Answer, shifts_config: str | None) -> dict[str, list[Row]]:
    """By the name of the table."""
    finding, plan, days = answer.finding, answer.plan, answer.finding.sizing.days
    row = answer_row(finding) | {
        "share_of_days": sum(bool(d.keeps) for d in days) / len(days)
        if finding.sizing.answer and days
        else None,
        "n_average_day": average_day(days),
        "shift_fleet": plan and max(plan.on_duty.values()),
        "taxi_hours": plan and plan.taxi_hours,
        "constant_taxi_hours": plan and plan.constant_taxi_hours,
        "shifts_config": shifts_config,
    }
    extra = answer.what_ifs.extra if answer.what_ifs else {}
    for name in CHANGES:
        row |= with_ends(f"extra_for_{name}", extra.get(name))
    for name, other in answer.what_ifs.lengths.items() if answer.what_ifs else ():
        row |= {f"length_of_{name}": other and other.metres}
        row |= with_ends(f"n_for_{name}", other.fleet if other else None)
    flat = answer.what_ifs.flat if answer.what_ifs else None
    row |= {"flat_fleet": flat and flat.fleet, "flat_share": flat and flat.share}
    return {
        "size": [row | {"message": "\n".join(sentences(answer))}],
        "size_days": list(by_day(_with_its_day(finding))),
        "size_fleets": list(_fleets(finding)),
        "size_hours": list(_over_time(finding, plan, "hours")),
        "size_periods": list(_over_time(finding, plan, "periods")),
        "size_areas": finding.areas,
        "size_trip_lengths": finding.trip_lengths,
        **({"size_no_stop": no_stop} if (no_stop := no_ride_rows(finding.sizing.shown)) else {}),
        **{f"size_{name}": rows for name, rows in energy_tables(finding.sizing.shown).items()},
    }


def _with_its_day(finding: Finding) -> Finding:
    """A single one of `demand.days` has a row too."""
    sizing, date = finding.sizing, day_of(finding.scenario)
    if date is None or sizing.answer is None:
        return finding
    day = SizedDay(date, round(sizing.shown[0].requests[0]), sizing.answer, sizing.shown, True)
    return replace(finding, sizing=replace(sizing, days=[day]))


def _fleets(finding: Finding) -> Iterator[Row]:
    tried, promise = finding.sizing.tried, finding.scenario.service
    groups: dict[tuple[str | None, int], list[Trial]] = {}
    for run in tried:
        groups.setdefault((run.record.row.get("day"), run.size), []).append(run)
    among = judged(tried, promise) if tried else np.empty(0, bool)
    areas = among & of_areas(tried) if tried else among
    for (day, size), runs in sorted(groups.items()):
        shares = amount_interval((run.record.row["share_in_time"] for run in runs), 1.0)
        yield {
            **({"day": day} if day else {}),
            "fleet_size": size,
            "replicates": len(runs),
            **with_ends("share_in_time", shares),
            "worst_period_share": promise.every and 1 - worst_late(runs, among & ~areas),
            "worst_area_share": worst_area_share(runs, promise, areas) if areas.any() else None,
        }


def _over_time(finding: Finding, plan: ShiftPlan | None, name: str) -> Iterator[Row]:
    constant, recorded = over_time(finding, name), recorded_vehicles(finding, name)
    yield from constant
    if plan:
        for known, row in zip(constant, mean_table(plan.proof, name), strict=True):
            planned = with_taxis(row, "shifts", plan.at(row["time_of_day"]), recorded)
            yield known | planned
