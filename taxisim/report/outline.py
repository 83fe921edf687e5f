"""The parts of the page in their order, which depends on the question that the folder answers."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from taxisim.report import learned, plan_tables, service_tables, tables
from taxisim.report.figures import (
    areas,
    boundary,
    by_hour,
    calibration,
    charging,
    days,
    fleet_size,
    keeping_up,
    macro,
    maps,
    no_stop,
    over_time,
    plan,
    policies,
    promise,
    stations,
    swept,
)
from taxisim.report.figures.style import Picture
from taxisim.report.sized import leading_points
from taxisim.report.study import Study
from taxisim.report.tables import Table

Item = Picture | Table | str
"""A sentence stands in for a figure that cannot be drawn, and says why."""
Maker = Callable[[Study], Iterable[Item]]


@dataclass(frozen=True)
class Part:
    anchor: str
    title: str
    makers: tuple[Maker, ...]
    introduction: str = ""


_PLAN = Part(
    "plan",
    "The plan",
    (plan.duties, plan.cost_along_keys, plan_tables.plans, plan_tables.of_the_leading_plan),
)
_POLICIES = Part("policies", "Policies", (policies.policies, service_tables.policies))
_DAYS = Part("days", "Days", (days.own_fleets, service_tables.days))
_SHIFTS = Part("shifts", "Shifts", (by_hour.shifts, service_tables.shifts))
_AREAS = Part(
    "areas",
    "Areas",
    (areas.share_by_area, no_stop.after_sizing, service_tables.areas, service_tables.trip_lengths),
)
_HOURS = Part("hours", "By hour", (by_hour.day, by_hour.waits, by_hour.taxis, service_tables.hours))
_PROMISE = Part(
    "promise",
    "The fleet and the promise",
    (promise.fleet_along_keys, promise.share_in_search, service_tables.fleets),
)
_WAITS = Part(
    "waits",
    "Waits",
    (fleet_size.wait_against_fleet, promise.share_in_sweep, swept.against_swept_keys, tables.means),
)
_OVER_TIME = Part(
    "over-time",
    "Over time",
    (over_time.backlog, over_time.activities, over_time.occupancy, macro.regions),
)
_MAPS = Part(
    "maps",
    "Places",
    (
        no_stop.after_runs,
        maps.node_maps,
        maps.snapshots,
        stations.waits_by_station,
        learned.used_in,
    ),
)
_CHARGING = Part("charging", "Charging", (charging.charging,))
_TRAVEL_TIMES = Part("records", "Against the records", (calibration.travel_times,))
_N_STAR = Part(
    "n-star",
    "The critical fleet size",
    (
        boundary.phase_diagrams,
        keeping_up.fleet_against_settled_wait,
        boundary.beside_bounds,
        fleet_size.order_parameter,
        tables.boundary,
        tables.fleet_sizes,
    ),
    "N* is the fleet size above which any backlog clears, however long the run. The onset is the "
    "size at which half of the runs that start empty last to the end without a runaway backlog.",
)


def parts_of(study: Study) -> list[Part]:
    if study.has_sized_fleet:
        first = [
            _PLAN,
            _POLICIES,
            _DAYS,
            _SHIFTS,
            _AREAS,
            _HOURS,
            _CHARGING,
            _PROMISE,
            _TRAVEL_TIMES,
        ]
        return [*first, _WAITS, _OVER_TIME, _MAPS, _N_STAR]
    if "nstar" in study.results and not study.varies:
        return [_N_STAR, _WAITS, _OVER_TIME, _CHARGING, _MAPS, _TRAVEL_TIMES]
    return [_WAITS, _OVER_TIME, _CHARGING, _MAPS, _TRAVEL_TIMES, _N_STAR]


PLAN_FIGURES = ["duties-1", "cost-along-1"]
"""If a plan has both, they stand side by side under its answer."""


def leading_figures(study: Study) -> list[str]:
    """The first of these that there is stands beside the answer."""
    if any(sized.command == "plan" for sized in leading_points(study)):
        return [*PLAN_FIGURES, "day"]
    if study.has_sized_fleet:
        return ["fleet-along-1", "days-1", "day", "in-time-vs-fleet", "policy-steps-1"]
    if study.varies and "nstar" in study.results:
        return ["backlog"]
    along_keys = ["phase-diagram-1"] if not study.varies else ["in-time-in-sweep"]
    return [*along_keys, "wait-vs-fleet", "wait-and-trip-1", "backlog"]


def items_of(study: Study, part: Part) -> Iterator[Item]:
    for make in part.makers:
        yield from make(study)
