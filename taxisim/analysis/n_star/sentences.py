"""An answer in words: the number first, with its uncertainty."""

import math

from taxisim.analysis.ensemble import Estimate
from taxisim.analysis.n_star.answer import EXTRAPOLATED, PROVEN, Answer, Critical, Peak, Target
from taxisim.analysis.n_star.target import MOST_ABANDONED
from taxisim.base.wording import clock, duration, percent
from taxisim.config.units import DAY

_BOUNDS = {
    "busy": "{} taxis are busy with riders",
    "floor": "no policy keeps up with fewer than {}",
    "booking": "booking needs at most {}",
    "hailing": "hailing needs {}",
}
_ONLY_ON_AVERAGE = (
    "That fleet only keeps up over the whole {}: a queue builds up in the peaks, and clears later."
)
_ITS_RIDERS = "Its riders wait {} on average{}. "
_USE_SIZE = "For a fleet to operate, which picks riders up in time, use `taxisim size`."
ON_AVERAGE = f"N* taxis only keep up on average, and riders queue in the peaks. {_USE_SIZE}"
_LOWER_ENDS: dict[str | None, str] = {
    EXTRAPOLATED: "The lower end is extrapolated to waits longer than any that were simulated.",
    PROVEN: "The lower end is proven: fewer taxis could not carry the riders under any policy.",
}


def rounded(estimate: Estimate, finest: int = 1) -> tuple[str, str]:
    """The value and "low to high", rounded outwards, with a decimal only where it counts."""
    value, low, high = estimate
    if value is None:
        return "-", ""
    is_whole = all(isinstance(part, int | None) for part in estimate)
    is_fine = value < 100 and (low is None or high is None or high - low < 10)
    decimals = finest if is_fine and not is_whole else 0
    if low is None or high is None:
        return f"{value:,.{decimals}f}", ""
    scale = 10**decimals
    ends = math.floor(max(low, 0) * scale) / scale, math.ceil(high * scale) / scale
    return f"{value:,.{decimals}f}", f"{ends[0]:,.{decimals}f} to {ends[1]:,.{decimals}f}"


def _with_interval(estimate: Estimate, unit: str) -> str:
    value, interval = rounded(estimate)
    return f"{value} {unit}" + (f" (95% interval {interval})" if interval else "")


def _between(n_star: Estimate) -> str:
    return f"between {math.floor(n_star.low or 0):,} and {math.ceil(n_star.high or 0):,}"


def sentences(answer: Answer) -> list[str]:
    critical, opening = answer.critical, _opening(answer)
    lines = [*(opening or [critical.reason]), answer.travel_time_caveat]
    lines += answer.said_of_costs
    if answer.peak is not None:
        lines.append(_peak(answer.peak))
    lines += [_curve(critical), _lower_end(critical), critical.reason if opening else ""]
    lines += [*answer.remarks, *_onset(answer)]
    if answer.target is not None:
        lines.append(_target(answer, answer.target))
    return [line for line in [*lines, _bounds(answer)] if line]


def _opening(answer: Answer) -> list[str]:
    """N* and what its riders would wait. Nothing if there is no N*."""
    n_star, curve, wait = answer.critical.n_star, answer.critical.curve, answer.wait_at_n_star.value
    if answer.method == "steady state" or (n_star.value is None and not curve):
        return []
    said, waits = f"N* = {_with_interval(n_star, 'taxis')}.", ""
    if n_star.value is None:
        said = f"N* lies {_between(n_star)} taxis."
        fleet = math.ceil(n_star.high or 0)
        waits = f"{fleet:,} taxis keep up, with a mean wait of up to {duration(curve[-1].wait)}. "
    elif wait is not None:
        waits = "Mean wait at N*: {}{}. " if answer.period is None else _ITS_RIDERS
        growing = f", and still growing after {duration(answer.horizon)}" * answer.wait_is_growing
        waits = waits.format(duration(wait), growing)
    if answer.period is None:
        return [f"{said} {waits}".strip()]
    span = "day" if abs(answer.period - DAY) < 0.01 * DAY else duration(answer.period)
    return [f"{said} {_ONLY_ON_AVERAGE.format(span)}", waits + _USE_SIZE]


def _curve(critical: Critical) -> str:
    """Only if it falls."""
    curve = critical.curve
    if not curve or (curve[0].taxis.low or 0) <= (curve[-1].taxis.high or 0):
        return ""
    places = sorted({round(quarter * (len(curve) - 1) / 4) for quarter in range(5)})
    shown = [f"{rounded(curve[i].taxis)[0]} at {duration(curve[i].wait)}" for i in places]
    return f"Fewer taxis keep up as the mean wait gets longer: {', '.join(shown)}."


def _lower_end(critical: Critical) -> str:
    return _LOWER_ENDS.get(critical.low_basis, "") if critical.curve else ""


def _peak(peak: Peak) -> str:
    said = f"The busiest hour is {clock(peak.start)} to {clock(peak.start + 3600)}. Held steady,"
    n_star = peak.critical.n_star
    if n_star.value is not None:
        return f"{said} it has N* = {_with_interval(n_star, 'taxis on duty')}."
    if n_star.high is not None:
        basis = f"the lower end is {peak.critical.low_basis}"
        return f"{said} its N* lies {_between(n_star)} taxis on duty ({basis})."
    if peak.critical.stopped_by is None:
        return f"{said} it is too much for the largest fleet that was tried."
    return f"{said} its N* was not found in its share of the time budget."


def _onset(answer: Answer) -> list[str]:
    onset, n_star = answer.n_onset, answer.critical.n_star
    if onset.value is None:
        return []
    horizon = duration(answer.horizon)
    lines = [f"Onset for a horizon of {horizon}: {_with_interval(onset, 'taxis')}."]
    if n_star.value is None or n_star.low is None or n_star.high is None:
        return lines
    least = math.ceil(min(onset.value, n_star.value))
    most = math.floor(max(onset.value, n_star.value))
    band = f"Fleets of {least:,} to {most:,}" if least < most else f"Fleets of {least:,}"
    if least > most:
        return lines
    if (onset.high or onset.value) < n_star.low:
        lines.append(
            f"{band} usually last {horizon} from an empty start, but do not recover from a backlog."
        )
    elif (onset.low or onset.value) > n_star.high:
        lines.append(
            f"{band} keep up in the long run, but their queue takes more than {horizon} to settle."
        )
    return lines


def _target(answer: Answer, target: Target) -> str:
    goal = f"a mean wait of {duration(target.wait)}"
    if answer.loses_riders:
        goal += f" with at most {MOST_ABANDONED:.0%} of the riders lost"
    if target.fleet.value is not None:
        said = f"The smallest fleet for {goal} is {_with_interval(target.fleet, 'taxis')}."
    elif target.not_met_by is not None:
        said = f"No fleet up to {target.not_met_by:,} taxis gives {goal}."
    else:
        said = f"Even {target.smallest_tried:,} taxis, the fewest that were run, give {goal}."
    if answer.loses_riders and target.share_abandoned is not None:
        whose = "the largest fleet" if target.not_met_by else "that fleet"
        said += f" With {whose}, {percent(target.share_abandoned)} give up or are refused."
    n_star = answer.critical.n_star.value
    if answer.way_to_target == "policy":
        said += (
            " That is less than the wait at N*. Beyond N*, more taxis shorten waits only slowly, "
            "so a better policy is the way to get there."
        )
    elif answer.way_to_target == "taxis":
        said += " A fleet of N* already meets it."
    if n_star is not None and (target.fleet.value or math.inf) < n_star:
        said += f" A fleet below N* meets it only for the first {duration(answer.horizon)}."
    return said


def _bounds(answer: Answer) -> str:
    shown = {name: rounded(Estimate(float(n), None, None))[0] for name, n in answer.bounds.items()}
    if not shown:
        return ""
    said = f"In theory, {'; '.join(_BOUNDS[name].format(n) for name, n in shown.items())}."
    n_star, floor = answer.critical.n_star, answer.bounds.get("floor")
    if floor is not None and n_star.value is not None and (n_star.low or 0) > floor + 1:
        said += f" A better policy could lower N* by up to {n_star.value - floor:,.0f} taxis."
    return said
