"""The tables of `size` and `compare`, arranged by swept point."""

from dataclasses import dataclass

from taxisim.base.wording import counted
from taxisim.config.service import Service
from taxisim.model.service import fewest_in_an_area
from taxisim.report.study import Point, Study, grouped, key_of
from taxisim.report.words import Row


@dataclass(frozen=True)
class Sized:
    """The fleet that keeps the promise at one point. After `compare`, under the best policy."""

    point: Point
    answer: Row
    """Its row of `size`, or the first of its rows of `compare`."""
    policies: list[Row]
    """Its rows of `compare`, best first."""
    hours: list[Row]
    shifts: list[Row]
    """The hours of its plan of shifts."""
    areas: list[Row]
    tried: list[Row]
    days: list[Row]
    trip_lengths: list[Row]
    no_stop: list[Row]

    @property
    def fleet_size(self) -> int:
        """That of `hours` and `areas`: the largest that was tried, if none keeps the promise."""
        states = ("on_duty", "off_duty")
        by_hour = round(sum(self.hours[0][state] or 0 for state in states)) if self.hours else 0
        return self.answer["n_service"] or by_hour

    @property
    def name(self) -> str:
        """As in "seats: 6; 60 taxis"."""
        policy = self.answer.get("policy_name")
        fleet = counted(self.fleet_size, "taxi") + (
            f' with the policy "{policy}"' if policy else ""
        )
        return "; ".join(filter(None, [self.point.name, fleet]))


def sized_points(study: Study, command: str) -> list[Sized]:
    """`command` is "size" or "compare"."""
    axes = study.results.axes

    def by_point(suffix: str) -> dict[tuple[str | None, ...], list[Row]]:
        return grouped(study.rows(command + suffix), axes)

    suffixes = ("_hours", "_areas", "_fleets", "_days", "_trip_lengths", "_no_stop")
    details = [by_point(suffix) for suffix in suffixes]
    found = []
    for rows in by_point("").values():
        answer = rows[0]
        hours, areas, tried, days, *others = (
            [
                r
                for r in table.get(key_of(answer, axes), [])
                if r.get("policy_name") == answer.get("policy_name")
            ]
            for table in details
        )
        constant = [row for row in hours if row.get("plan") != "shifts"]
        shifts = [row for row in hours if row.get("plan") == "shifts"]
        days = days if len(days) > 1 else []
        policies = rows if command == "compare" else []
        point, areas = study.point_of(answer), [_named(n, row) for n, row in enumerate(areas, 1)]
        found.append(Sized(point, answer, policies, constant, shifts, areas, tried, days, *others))
    return found


def _named(number: int, area: Row) -> Row:
    """Results that a release stored may have neither names nor pools."""
    name = f"station {area['station']}" if "station" in area else f"area {number}"
    is_judged = area["requests"] >= fewest_in_an_area(Service())
    return {"area": name, "judged": is_judged, "judged_share": area["share_in_time"]} | area


def leading_points(study: Study) -> list[Sized]:
    """Those of `size`, or of `compare` if that is all there is or was the later command."""
    compared_last = study.results.manifest.get("command") == "compare"
    commands = ("compare", "size") if compared_last else ("size", "compare")
    return next(filter(None, (sized_points(study, command) for command in commands)), [])
