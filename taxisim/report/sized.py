"""The tables of `size`, `compare` and `plan`, arranged by swept point."""

from dataclasses import dataclass

from taxisim.analysis.service.promise import fewest_requests
from taxisim.base.wording import counted
from taxisim.config.service import Service
from taxisim.model.service import fewest_in_an_area
from taxisim.report.study import Point, Study, grouped, key_of
from taxisim.report.words import Row

SEARCHES = ("plan", "size", "compare")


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
    def command(self) -> str:
        return "plan" if "vehicles" in self.answer else "compare" if self.policies else "size"

    @property
    def fleet_size(self) -> int:
        """That of `hours` and `areas`: the largest that was tried, if none keeps the promise."""
        states = ("on_duty", "off_duty")
        by_hour = round(sum(self.hours[0][state] or 0 for state in states)) if self.hours else 0
        return self.answer["n_service"] or by_hour

    @property
    def fewest_requests(self) -> int:
        """That an hour needs for its share in time to be judged."""
        return fewest_requests(Service(share=self.answer["promised_share"]))

    def is_thin(self, hour: Row) -> bool:
        return bool(0 < (hour["requests"] or 0) < self.fewest_requests)

    @property
    def name(self) -> str:
        """As in "seats: 6; 60 taxis"."""
        policy = self.answer.get("policy_name")
        fleet = counted(self.fleet_size, "taxi") + (
            f' with the policy "{policy}"' if policy else ""
        )
        return "; ".join(filter(None, [self.point.name, fleet]))


def sized_points(study: Study, command: str) -> list[Sized]:
    """`command` is "size", "compare" or "plan"."""
    axes = study.results.axes

    def by_point(suffix: str) -> dict[tuple[str | None, ...], list[Row]]:
        return grouped(study.rows(command + suffix), axes)

    suffixes = ("_hours", "_areas", "_fleets", "_days", "_trip_lengths", "_no_stop")
    details = [by_point(suffix) for suffix in suffixes]
    found = []
    for rows in by_point("").values():
        answer = {"n_service": rows[0].get("vehicles")} | rows[0]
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


def steps_to_best(rows: list[Row]) -> list[Row]:
    """From the config's own policy, through those that the best one builds on."""
    by_name, chain = {row["policy_name"]: row for row in rows}, [rows[0]]
    while (before := by_name.get(chain[0]["builds_on"])) and before not in chain:
        chain.insert(0, before)
    chain = [row for row in chain if row is rows[0] or not _repeats(row, by_name)]
    return [row for row in rows if row["step"] == 0 and row not in chain] + chain


def parts_of_best(rows: list[Row]) -> list[Row]:
    """The steps that the best row's name is made of, as in "pooling 100% + reassignment"."""
    best = rows[0]["policy_name"]
    return [row for row in steps_to_best(rows) if row["step"] and row["policy_name"] in best]


def _repeats(row: Row, by_name: dict[str, Row]) -> bool:
    before = by_name.get(row["builds_on"])
    return before is not None and before["settings"] == row["settings"] and not row["saved_by_step"]


def _named(number: int, area: Row) -> Row:
    """Results that a release stored may have neither names nor pools."""
    name = f"station {area['station']}" if "station" in area else f"area {number}"
    is_judged = area["requests"] >= fewest_in_an_area(Service())
    return {"area": name, "judged": is_judged, "judged_share": area["share_in_time"]} | area


def leading_points(study: Study) -> list[Sized]:
    """Those of the latest of these commands, or else of the first that the folder has."""
    latest = study.results.manifest.get("command")
    commands = sorted(SEARCHES, key=lambda command: command != latest)
    return next(filter(None, (sized_points(study, command) for command in commands)), [])
