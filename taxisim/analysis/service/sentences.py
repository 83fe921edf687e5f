"""What `size` and `compare` both say of a fleet."""

from collections.abc import Iterator
from itertools import groupby

from taxisim.analysis.service.energy import energy_sentences
from taxisim.analysis.service.finding import Finding
from taxisim.analysis.service.promise import fewest_requests
from taxisim.analysis.service.riders import walk_sentences, wheelchair_sentences
from taxisim.analysis.service.selection import selection_sentence
from taxisim.analysis.service.vehicles import counted_types_at_fault, type_sentences, types_of
from taxisim.analysis.service.words import about, fleet_text, period_name, promise_text, span_text
from taxisim.base.wording import counted, duration, listed, percent
from taxisim.model.service import HOUR

_NOISE_ONLY = (
    "The interval covers the simulation's noise only: not errors in the demand or the travel "
    "times, nor how real days differ."
)
ONE_DAY = (
    "These trips are of one day only. Other days can need a tenth more taxis, or far more: for a "
    "fleet to buy, give several days and set demand.days."
)


def one_day(finding: Finding) -> Iterator[str]:
    """An answer says this first."""
    if finding.day_count == 1:
        yield ONE_DAY


def fleet_sentence(finding: Finding) -> str:
    answer = finding.sizing.answer
    assert answer is not None
    verb, is_one_day = "picks" if answer.fleet == 1 else "pick", finding.day_count == 1
    fleet = about(answer.fleet) if is_one_day else fleet_text(*answer)
    return f"{fleet} {verb} up {promise_text(finding.promise)}{' on that day' * is_one_day}."


def headline(finding: Finding) -> str:
    said, wait = fleet_sentence(finding), finding.figures["mean_wait_served"]
    return said if wait is None else f"{said} Mean wait: {duration(wait)}."


def scope(finding: Finding) -> str:
    """What the interval covers."""
    if not finding.sizing.days:
        return _NOISE_ONLY
    return (
        "The interval covers the difference between days and the simulation's noise: not errors in "
        "the demand or the travel times, nor growth or other seasons."
    )


def input_caveats(finding: Finding) -> Iterator[str]:
    if caveat := finding.facts.get("travel_time_caveat"):
        yield caveat
    if modelled := finding.facts.get("modelled_demand"):
        yield modelled


def cautions(finding: Finding) -> Iterator[str]:
    recovery, sizing = finding.recovery, finding.sizing
    if recovery and not (recovery.recovers and recovery.is_clear):
        where, would = ("below", "would") if recovery.is_clear else ("about at", "may")
        yield (
            f"Warning: this fleet is {where} N*, the critical fleet size. It keeps the promise "
            f"from an empty start, but {would} not recover from a backlog: once a queue has built "
            "up, waits grow without end. `taxisim find-nstar` gives the fleet that recovers."
        )
    if (days := finding.scenario.service.days) and finding.day_count == 1:
        yield (
            f"Warning: one day cannot show what {100 * days:g}% of days need, so the interval has "
            "no upper end."
        )
    if finding.day_count > 1 and not sizing.days:
        yield (
            f"These {finding.day_count:,} days are one run, and the answer is for them alone. For "
            "days still to come, set demand.days, as in `days: all`."
        )
    if sizing.stopped_by == "budget":
        yield "The time budget ended before the interval was as narrow as asked. Raise --budget."
    elif sizing.stopped_by == "limit":
        yield "The runs are too noisy for a narrower interval. A longer horizon would help."
    if finding.scenario.service.share == 1:
        yield (
            "No number of runs can show that no rider is ever late, and more runs may ask for more "
            "taxis. A promise such as 99% has a firm answer."
        )


def fleet_and_riders(finding: Finding) -> Iterator[str]:
    """The vehicles by type, their charging, the walks to stops, and the riders in wheelchairs."""
    scenario, answer = finding.scenario, finding.sizing.answer
    if answer:
        yield from type_sentences(finding, answer.fleet)
    yield from energy_sentences(finding.figures)
    if getattr(scenario.policy, "select_riders", False):
        yield selection_sentence(finding.figures["rider_hours"], finding.trip_lengths)
    yield from walk_sentences(finding.figures)
    yield from wheelchair_sentences(
        finding.figures, scenario.service.share, bool(types_of(scenario))
    )
    yield from counted_types_at_fault(finding)


def confirmation(finding: Finding) -> Iterator[str]:
    figures, answer, days = finding.figures, finding.sizing.answer, finding.sizing.days
    share = percent(figures["share_in_time"] or 0)
    if answer and finding.day_count == 1:
        yield f"For exactly those trips, the runs give {fleet_text(*answer)}."
    if days:
        yield (
            f"In {counted(len(days[0].runs), 'run')} of each day on new seeds, this fleet kept the "
            f"promise on {sum(bool(day.keeps) for day in days):,} of the {len(days):,} days. The "
            f"other figures are means over all days, with {share} in time."
        )
    elif figures["share_in_time"] is not None:
        runs = counted(len(finding.sizing.shown), "run")
        yield f"In {runs} of this fleet on seeds that the search did not use, {share} were in time."
    if lost := figures["share_abandoned"]:
        yield (
            f"{percent(lost)} of riders gave up or were refused. They count as late, and "
            "are left out of the mean wait."
        )
    if broken := round(figures["broken_promises"] or 0):
        yield f"{counted(broken, 'rider')} in a run got a later taxi than was promised."
    if schedule := getattr(finding.scenario.fleet, "schedule", None):
        shares = f"{min(schedule.values()):.0%} to {max(schedule.values()):.0%}"
        yield f"This is the whole fleet. By fleet.schedule, {shares} of it is on duty."


def hardest(finding: Finding) -> Iterator[str]:
    promise = finding.scenario.service
    for length, rows in {HOUR: finding.hours, promise.every or 0: finding.periods}.items():
        if len(rows) < 2 or not (ranked := finding.worst_first(rows)):
            continue
        worst, share = ranked[0], ranked[0]["share_in_time"]
        said = f"The hardest {period_name(length)} is {span_text(worst, worst, rows)}"
        said += f", with {percent(share)} in time."
        if any(row["requests"] and row["share_in_time"] < share for row in rows):
            said += f" Those with under {fewest_requests(promise)} requests are not ranked."
        if length == promise.every and worst is rows[0] and not worst["time"]:
            said += " It is the first of the run, so where taxis start matters: try a warmup."
        elif promise.every is None and share < promise.share - 0.02:
            said += " `--every 1h` keeps the promise in each hour with enough requests."
        yield said


def thin_periods(finding: Finding) -> Iterator[str]:
    promise, periods = finding.scenario.service, finding.periods
    groups = groupby(periods, lambda row: row["judged"] or row.get("open") == 0)
    stretches = [list(rows) for ok, rows in groups if not ok]
    stretches = [rows for rows in stretches if sum(row["duration"] for row in rows) >= 60]
    if promise.every is None or not stretches:
        return
    fewest, name = fewest_requests(promise), period_name(promise.every)
    if not any(row["judged"] for row in periods):
        yield (
            f"Warning: no {name} has the {fewest} requests that it takes to judge it, so the "
            "promise holds over the whole run only. Take a longer service.every."
        )
        return
    spans = listed([span_text(rows[0], rows[-1], periods) for rows in stretches])
    yield f"Too few requests to judge (under {fewest} in each {name}): {spans}."
