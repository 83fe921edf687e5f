"""The answer of `size` at one point, in a planner's words."""

from collections.abc import Iterator

from taxisim.analysis.service.areas import deciding_floor, unjudged_areas, worst_areas
from taxisim.analysis.service.costs import cost_figures, day_and_ride, of_scenario
from taxisim.analysis.service.days import day_sentences
from taxisim.analysis.service.finding import Finding
from taxisim.analysis.service.means import by_pool, mean_figures, mean_table, on_duty
from taxisim.analysis.service.no_fleet import why_not
from taxisim.analysis.service.sentences import (
    cautions,
    confirmation,
    fleet_and_riders,
    hardest,
    headline,
    input_caveats,
    one_day,
    scope,
    thin_periods,
)
from taxisim.analysis.service.words import fleet_text, period_name
from taxisim.analysis.size.answer import Answer
from taxisim.analysis.size.shifts import ShiftPlan
from taxisim.analysis.size.what_ifs import CHANGES, FACTOR, Extra, WhatIfs
from taxisim.base.wording import clock, counted, day_name, distance, listed, percent
from taxisim.model.service import HOUR

_MOSTLY_VACANT = 0.7


def sentences(answer: Answer) -> list[str]:
    finding = answer.finding
    if finding.sizing.answer is None:
        return [
            *why_not(finding),
            *input_caveats(finding),
            *thin_periods(finding),
        ]
    return [
        *one_day(finding),
        headline(finding),
        *day_sentences(finding),
        *of_scenario(finding.figures, finding.scenario, finding.sizing.answer.fleet),
        *fleet_and_riders(finding),
        *input_caveats(finding),
        *(_other_lengths(answer.what_ifs) if answer.what_ifs else ()),
        *cautions(finding),
        *(_what_ifs(answer.what_ifs) if answer.what_ifs else ()),
        *(_shifts(finding, answer.plan) if answer.plan else ()),
        *confirmation(finding),
        *hardest(finding),
        *thin_periods(finding),
        *worst_areas(finding),
        *deciding_floor(finding),
        *unjudged_areas(finding),
        *_driving(finding),
        *_recorded_vehicles(finding),
        scope(finding),
    ]


def _other_lengths(found: WhatIfs) -> Iterator[str]:
    parts = [
        f"{fleet_text(*fleet) if fleet else 'far more taxis'} at {distance(metres)}"
        for metres, fleet in filter(None, found.lengths.values())
    ]
    if parts:
        yield f"With another mean length, it would take {', and '.join(parts)}."


def _what_ifs(found: WhatIfs) -> Iterator[str]:
    names = {name: f"{FACTOR - 1:.0%} {name.replace('_', ' ')}" for name in CHANGES}
    if costs := [f"{names[n]} would take {_extra(extra)}" for n, extra in found.extra.items()]:
        yield f"{', and '.join(costs)}."
    untried = [name.replace("_", " ") for name, other in found.lengths.items() if not other]
    if untried := untried + [text for name, text in names.items() if name not in found.extra]:
        yield f"There was no time to try {listed(untried)}. Raise --budget."
    if found.flat:
        fewer, share, where = found.flat
        on_day = f" on {day_name(found.date)}" if found.date else ""
        yield (
            f"The curve is flat here: {counted(fewer, 'taxi')} still have {percent(share)} in "
            f"time{where}{on_day}. A slightly looser promise would save many taxis, and a small "
            "error in the inputs moves the fleet a lot."
        )


def _extra(extra: Extra) -> str:
    """To two digits. It is a range if the runs leave much doubt."""
    taxis, low, high = (count and int(float(f"{count:.2g}")) for count in extra)
    if taxis is None:
        return f"over {low:,} more taxis, if any fleet is enough"
    if high is None:
        return f"roughly {counted(taxis, 'more taxi')}"
    if high - (low or 0) > max(2, taxis / 2):
        return f"{low:,} to {high:,} more taxis"
    if not taxis:
        return f"at most {counted(high, 'more taxi')}" if high else "no more taxis"
    return f"about {counted(taxis, 'more taxi')}"


def _driving(finding: Finding) -> Iterator[str]:
    empty, vacant = finding.figures["share_empty"], finding.figures["share_vacant"]
    if empty is None:
        return
    said = f"{empty:.0%} of the driving is empty, and taxis are vacant {vacant:.0%} of the time."
    if vacant > _MOSTLY_VACANT:
        said += " `taxisim compare` shows how many taxis a better policy saves."
    yield said


def _recorded_vehicles(finding: Finding) -> Iterator[str]:
    if hours := finding.facts.get("vehicles_at_work"):
        peak = max(hours, key=lambda hour: hour["vehicles"])
        scale = getattr(finding.scenario.demand, "scale", 1)
        yield (
            f"In the records, at most {counted(peak['vehicles'], 'vehicle')} carried a rider in "
            f"one hour, from {clock(peak['hour'] * HOUR)}."
            + (" That is without demand.scale." if scale != 1 else "")
        )


def _shifts(finding: Finding, plan: ShiftPlan) -> Iterator[str]:
    constant = f"{plan.constant_taxi_hours:,.0f}"
    while_open = " in the opening hours" * bool(finding.scenario.service.hours)
    if plan.taxi_hours >= plan.constant_taxi_hours:
        yield (
            f"No plan of shifts with fewer than this fleet's {constant} taxi-hours kept the "
            f"promise on new seeds, so the plan has all taxis on duty{while_open or ' throughout'}."
        ) + " Raise --budget: the time ended first." * (not plan.had_time)
        return
    fewest, most = min(filter(None, plan.on_duty.values())), max(plan.on_duty.values())
    saved = 1 - plan.taxi_hours / plan.constant_taxi_hours
    yield (
        f"With shifts, {fewest:,} to {most:,} taxis on duty keep the promise with "
        f"{plan.taxi_hours:,.0f} taxi-hours: {saved:.0%} fewer than this fleet's "
        f"{constant}{while_open}."
    )
    periods = mean_table(plan.proof, "periods")
    pairs = zip(periods, finding.periods, strict=True)
    shares = [row["share_in_time"] for row, known in pairs if known["judged"] and row["requests"]]
    worked = sum(on_duty(p) * p["duration"] for p in periods)
    if (found := plan.across_days) and found.answer:
        kept = sum(bool(day.keeps) for day in found.days)
        said = (
            f"The plan is the same on every day, and its peak is {fleet_text(*found.answer)}. On "
            f"new seeds it kept the promise on {kept:,} of the {len(found.days):,} days"
        )
    else:
        whole = percent(mean_figures(plan.proof)["share_in_time"] or 0)
        said = (
            f"In {counted(len(plan.proof), 'run')} of the shifts on new seeds, {whole} were in time"
        )
        if shares:
            name = period_name(finding.scenario.service.every or HOUR)
            said += f", and at least {percent(min(shares))} in each {name}"
    pools = zip(by_pool(mean_table(plan.proof, "areas")), finding.pools, strict=True)
    shares = [row["share_in_time"] for row, known in pools if known["judged"] and row["requests"]]
    if finding.promise.areas:
        said += f". Its worst area had {percent(min(shares))} in time"
    added = max(0, worked / HOUR / plan.taxi_hours - 1)
    yield f"{said}. Finishing rides after a shift adds {percent(added)} to the taxi-hours."
    if costs := cost_figures([run.record.row for run in plan.proof]):
        yield (
            f"With these shifts it costs {day_and_ride(costs, vars(finding.scenario)['prices'])}. "
            "`taxisim plan` finds duties that drivers can work."
        )
    yield "The rest of this answer is about the fleet without shifts."
