"""The tables of `plan`, which the terminal and the page both show."""

from collections.abc import Iterator

from taxisim.base.wording import clock, day_name, duration, listed, percent
from taxisim.config.agents import AgentsScenario
from taxisim.config.prices import PARTS
from taxisim.report.columns import AMOUNT, COSTS, COUNT, DAYS, RIDERS_APART, Columns, formatted
from taxisim.report.plan_answer import plans_first
from taxisim.report.rules import scenario_at
from taxisim.report.sized import sized_points
from taxisim.report.study import Study
from taxisim.report.tables import Table, key_columns, table_of
from taxisim.report.words import ABSENT, Row

_MOST_DUTIES = 100
_UNITS = dict(zip(PARTS.values(), ("a day", "a km", "an hour", "a kWh", "a day"), strict=True))


def _span(row: Row, first: str, last: str) -> str:
    return ABSENT if row.get(first) is None else f"{clock(row[first])} to {clock(row[last])}"


PLANS: Columns = {
    "vehicles": lambda row: COUNT(row["vehicles"]) if row["vehicles"] else "no plan",
    "by type": formatted("by_type", str),
    "drivers": lambda row: COUNT(row["duties"]) if row["duties"] else ABSENT,
    "their hours": lambda row: f"{row['driver_hours']:,g}" if row["duties"] else ABSENT,
    "plugs": lambda row: COUNT(row["plugs"]) if row["plugs"] else ABSENT,
    **COSTS,
    "in time": formatted("share_in_time", percent),
    **RIDERS_APART,
}
DUTIES: Columns = {
    "vehicle": formatted("vehicle", str),
    "duty": lambda row: _span(row, "start", "end"),
    "length": lambda row: duration(row["end"] - row["start"]),
    "break": lambda row: _span(row, "break_start", "break_end"),
    "type": formatted("type", str),
}
PROOF_BY_DAY: Columns = {
    "day": lambda row: day_name(row["day"]),
    "used for": lambda row: "the search" if row["searched"] else "the proof alone",
    **{title: DAYS[title] for title in ("requests", "in time", "promise")},
    **COSTS,
}
_COST: Columns = {
    "part": formatted("part", str),
    "at a price of": formatted("price", str),
    "a day": formatted("day", AMOUNT),
    "a ride": formatted("ride", AMOUNT),
    "share": formatted("share", "{:.0%}".format),
}
_PLUGS: Columns = {
    "site": formatted("site", str),
    "plugs": formatted("plugs", COUNT),
    "each of": formatted("power", "{:g} kW".format),
    "in use": formatted("plug_use", percent),
    "peak load": formatted("peak_load", "{:,.0f} kW".format),
}


def plans(study: Study) -> Iterator[Table]:
    if len(rows := study.rows("plan")) > 1:
        note = f"The cheapest plan found for each.{_in_currency(rows[0])}"
        yield from table_of("The plans", note, {**key_columns(study), **PLANS}, rows, "")


def of_the_leading_plan(study: Study) -> Iterator[Table]:
    for sized in plans_first(sized_points(study, "plan"))[:1]:
        answer, name = sized.answer, f"{sized.point.name}. " * bool(sized.point.name)
        yield from table_of(
            "What it costs",
            name + _in_currency(answer),
            _COST,
            _parts(answer, scenario_at(study, sized.point, answer)),
            "",
        )
        sites = study.rows_at("plan_sites", sized.point)
        yield from table_of(
            "The plugs", f"{name}The peak is that of a mean run.", _PLUGS, sites, ""
        )
        note = f"{name}Means over runs on seeds that the search did not use."
        yield from table_of("The days", note, PROOF_BY_DAY, sized.days, "")
        if len(duties := study.rows_at("plan_duties", sized.point)) <= _MOST_DUTIES:
            note = f"{name}A duty includes the drives from and to the depot, if there is one."
            note += f" `{answer['duties_file']}` has them for a spreadsheet." * bool(
                answer["config"]
            )
            yield from table_of("The duties", note, DUTIES, duties, "")


def _parts(answer: Row, scenario: AgentsScenario | None) -> list[Row]:
    total, ride = answer["cost_per_day"], answer["cost_per_ride"]
    amounts = {part: answer[f"{part}_per_day"] for part in PARTS} | {"in all": total}
    return [
        {"part": part, "day": day, "ride": ride and ride * day / total, "share": day / total}
        | {"price": _price(scenario, PARTS[part]) if scenario and part in PARTS else None}
        for part, day in amounts.items()
        if day is not None and total
    ]


def _price(scenario: AgentsScenario, key: str) -> str:
    """As in "28 an hour", or "70 (bus) and 40 (car) a day"."""
    each = {name: f"{getattr(own, key):,.10g}" for name, own in scenario.prices_by_type.items()}
    prices = listed([f"{price} ({name})" for name, price in each.items()], 20)
    return f"{min(each.values()) if len(set(each.values())) == 1 else prices} {_UNITS[key]}"


def _in_currency(answer: Row) -> str:
    return f" Amounts are in {answer['currency']}." * bool(answer["currency"])
