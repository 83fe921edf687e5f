"""Why no fleet was found, read from the runs of the largest fleet that was tried."""

from collections.abc import Iterator

import numpy as np

from taxisim.analysis.service.areas import area_list, in_area
from taxisim.analysis.service.finding import Finding
from taxisim.analysis.service.means import on_duty
from taxisim.analysis.service.plugs import charging_at_fault
from taxisim.analysis.service.promise import allowed_late, judged, worst_late
from taxisim.analysis.service.riders import wheelchair_sentences
from taxisim.analysis.service.search import NO_FLEET
from taxisim.analysis.service.vehicles import counted_types_at_fault, too_few_seats
from taxisim.analysis.service.words import promise_text, span_text
from taxisim.base.wording import counted, day_name, duration, listed, percent
from taxisim.store.columns import Row

_FEW_VACANT = 0.1
_MOST_LATE_RIDERS = 0.6


def why_not(finding: Finding) -> Iterator[str]:
    sizing, promise = finding.sizing, finding.promise
    if sizing.status != NO_FLEET:
        yield (
            f"The time budget ended before a fleet that picks up {promise_text(promise)} was found "
            "and confirmed. Raise --budget: the runs so far are reused."
        )
        if sizing.shown and (share := finding.figures["share_in_time"]) is not None:
            yield f"The largest tried, {sizing.shown[0].size:,}, had {percent(share)} in time."
        return
    if not sizing.shown:
        yield (
            f"These {len(sizing.days):,} days differ so much that the fleet for "
            f"{promise_text(promise)} lies above --max-fleet. Give more days."
        )
        return
    largest = counted(sizing.shown[0].size, "taxi")
    said = f"No fleet of up to {largest} picks up {promise_text(promise)}."
    if failed := [day_name(day.date) for day in sizing.days if day.own is None]:
        said += f" None is enough on {listed(failed)}. What follows is of {failed[0]}."
    said += f" With {largest}, {percent(finding.figures['share_in_time'])} are in time"
    if ranked := finding.worst_first(finding.periods):
        worst = ranked[0]
        when = span_text(worst, worst, finding.periods)
        said += f", and {percent(worst['share_in_time'])} in the hardest period ({when})"
    yield said + "."
    if charging := list(charging_at_fault(finding)):
        yield from charging
        return
    pools = finding.worst_first(finding.pools)
    if below := [area for area in pools if area["share_in_time"] < (promise.areas or 0)]:
        shares = area_list([f"{percent(area['share_in_time'])} {in_area(area)}" for area in below])
        yield f"Below the floor: {shares}."
    scarce = [*counted_types_at_fault(finding), *too_few_seats(finding)]
    yield from wheelchair_sentences(finding.figures, promise.share, has_types=True)
    yield from scarce or causes(finding)
    if _more_taxis_help(finding):
        yield "The share still rises with the fleet, so a larger --max-fleet may find one."


def causes(finding: Finding) -> Iterator[str]:
    figures, hours = finding.figures, finding.hours
    worst = max(hours, key=_late)
    if worst["vacant"] <= _FEW_VACANT * on_duty(worst):
        when = span_text(worst, worst, hours)
        if worst["off_duty"] > 0 and getattr(finding.scenario.fleet, "schedule", None):
            yield (
                f"Too few taxis are on duty: {on_duty(worst):,.0f} from {when}, when most riders "
                "are late. Raise fleet.schedule there."
            )
        else:
            yield f"There are too few taxis: from {when}, hardly any is vacant."
    else:
        yield _misplaced_taxis(finding) or _out_of_reach(finding)
    if (figures["share_abandoned"] or 0) > (1 - figures["share_in_time"]) / 2:
        yield (
            f"{percent(figures['share_abandoned'])} of riders give up or are refused, and count as "
            "late. See riders.patience, riders.max_wait and policy.booking_range."
        )


def _late(row: Row) -> float:
    return float(row["requests"] * (1 - (row["share_in_time"] or 0)))


def _misplaced_taxis(finding: Finding) -> str | None:
    """The areas that are shortest of vacant taxis, up to those with most of the late riders."""
    areas = sorted(finding.areas, key=lambda area: area["vacant"] / (_late(area) + 1e-9))
    late = np.cumsum([_late(area) for area in areas])
    vacant = np.cumsum([area["vacant"] for area in areas])
    last = int(late.searchsorted(_MOST_LATE_RIDERS * late[-1]))
    if not vacant[-1] or not late[-1] or vacant[last] / vacant[-1] > late[last] / late[-1] / 4:
        return None
    short = sorted(areas[: last + 1], key=_late, reverse=True)
    where = area_list([in_area(area) for area in short], most=2)
    is_street = finding.scenario.model == "agents"
    remedy = "policy.idle: forecast" if is_street else "another policy.redistribution"
    return (
        f"Vacant taxis stand where nobody asks: {late[last] / late[-1]:.0%} of the late riders but "
        f"only {vacant[last] / vacant[-1]:.0%} of the vacant taxis are {where}. "
        f"Try {remedy}, or `taxisim compare`."
    )


def _out_of_reach(finding: Finding) -> str:
    scenario = finding.scenario
    said = (
        f"Taxis are vacant {finding.figures['share_vacant']:.0%} of the time, but too few of them "
        f"reach a rider within {duration(scenario.service.wait)}."
    )
    if scenario.model != "agents":
        return f"{said} Try another policy.redistribution, or a longer wait."
    policy = scenario.policy
    if policy.uses("batch") and policy.batch.window > scenario.service.wait / 2:
        return f"{said} Riders first wait up to {duration(policy.batch.window)} for a batch."
    if scenario.hailing_share:
        return f"{said} A rider who hails has to wait until one happens to pass."
    if policy.dispatcher.needs_controller:
        return f"{said} The controller may book them too late: see its interval."
    return (
        f"{said} They stand where nobody asks, or the wait is too short to drive to a rider. Try "
        "another policy.idle, or `taxisim compare`."
    )


def _more_taxis_help(finding: Finding) -> bool:
    """Whether the late share would be allowed with ten times the fleet, if it went on falling."""
    tried, shown = finding.sizing.tried, finding.sizing.shown
    smaller = max((run.size for run in tried if run.size <= shown[0].size / 1.5), default=0)
    if not smaller:
        return True
    among = judged(tried, finding.scenario.service)
    before = worst_late([run for run in tried if run.size == smaller], among)
    now = worst_late(shown, among)
    if finding.figures["share_vacant"] < _FEW_VACANT or not before:
        return True
    ahead = now * (now / before) ** (np.log(10) / np.log(shown[0].size / smaller))
    return bool(ahead <= allowed_late(finding.scenario.service))
