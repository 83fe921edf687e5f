"""How firm a fleet is: what other demand and slower traffic would cost, and if fewer taxis do."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from taxisim.analysis.budget import OutOfTime
from taxisim.analysis.service.crossing import Crossing
from taxisim.analysis.service.days_search import DaysSearch
from taxisim.analysis.service.promise import (
    allowed_late,
    judged,
    late_shares,
    of_areas,
    worst_area_share,
    worst_late,
)
from taxisim.analysis.service.search import FleetSearch
from taxisim.analysis.service.sizer import Sizer
from taxisim.analysis.service.trials import ServiceScenario, Trial, Trials
from taxisim.base.errors import SettingError
from taxisim.config.demand import GravityConfig
from taxisim.model.days import on_day
from taxisim.model.what_if import with_mean_length, with_more_demand, with_slower_traffic
from taxisim.network.routing import forget_large_routes
from taxisim.runner.runner import Runner

FACTOR = 1.1
Change = Callable[[ServiceScenario, float], ServiceScenario]
CHANGES: dict[str, Change] = {
    "more_demand": with_more_demand,
    "slower_traffic": with_slower_traffic,
}
LENGTHS = {"shorter_trips": 1 / 1.5, "longer_trips": 1.5}
"""For a modelled demand: factors on its mean length, as far as the town has such trips."""
_FACTORS_TRIED, _LEAST_STRENGTH = (FACTOR, 1.2, 1.35, 1.6, 2.0), 1.05
_PARTS_OF_A_CHANGE = (1, 0.6, 0.3)
_FLEET_POWER, _MOST_GROWTH = 0.8, 3
_FINEST, _LEAST_SHARE_OF_BUDGET = 0.02, 0.05
_SMALLER, _FLAT = 0.75, 1.6
"""It is flat if that share of the fleet has under this many times the late riders allowed."""


class Extra(NamedTuple):
    """Taxis on top of the answer. Without `taxis`, even `low` more are too few."""

    taxis: int | None
    low: int
    high: int | None


class OtherLength(NamedTuple):
    """The fleet for another mean length. It is None if no fleet was enough."""

    metres: float
    fleet: Crossing | None


class Flat(NamedTuple):
    """A much smaller fleet that is nearly as good, and its share in time where that is decisive."""

    fleet: int
    share: float
    where: str


@dataclass(frozen=True)
class WhatIfs:
    extra: dict[str, Extra]
    """By the name of the change. One for which there was no time is left out."""
    flat: Flat | None
    date: str | None
    """Of several days, the one that was used."""
    lengths: dict[str, OtherLength | None]
    """Those of `LENGTHS` that the demand allows. None if there was no time."""


def what_ifs(sizer: Sizer, fleet: int) -> WhatIfs:
    """Across days, they are tried on the day whose own fleet is nearest to the answer."""
    search, scenario, date = sizer.search, sizer.trials.scenario, None
    precision, budgeted = max(sizer.precision, _FINEST), sizer.trials.budgeted
    budgeted.share = budgeted.share_spent + _share_for_one(budgeted.share_spent, 3)
    if isinstance(search, DaysSearch):
        possible = [(day, own) for day, own in search.by_day.items() if own.result]
        day, search = min(possible, key=lambda pair: abs(pair[1].estimate.fleet - fleet))
        scenario, date = on_day(scenario, day), day.date
        with suppress(OutOfTime):
            search.narrow(precision)
    trials, base = sizer.trials.what_if(scenario, "fewer_taxis"), search.result
    base, extra, flat = base or Crossing(fleet, fleet, fleet), {}, None
    with suppress(OutOfTime):
        flat = _flat(trials, search, base.fleet if date else fleet)
    most, others = _MOST_GROWTH * base.fleet + 10, _other_lengths(budgeted.runner, scenario)

    def searched(name: str, variant: ServiceScenario, strength: float) -> FleetSearch[Trial]:
        other = FleetSearch(trials.what_if(variant, name), scenario.service, precision, most, True)
        with suppress(OutOfTime):
            other.bracket(strength**_FLEET_POWER * base.fleet, sizer.least_spread)
            other.narrow(precision, max(len(search.tried) // 2, 4 * other.fewest_runs))
        return other

    def other_length(name: str) -> None:
        other = searched(name, others[name][0], math.sqrt(LENGTHS[name]))
        found = other.result and _on_its_side(other.result, fleet, LENGTHS[name] > 1)
        lengths[name] = OtherLength(others[name][1], found) if other.is_bracketed else None

    def cost_of(name: str) -> None:
        variant, strength = _changed(budgeted.runner, scenario, CHANGES[name])
        if (other := searched(name, variant, strength)).is_bracketed:
            scale = (FACTOR - 1) / (strength - 1) * fleet / base.fleet
            extra[name] = _difference(base, other.result, most, scale)

    # Slower traffic goes alone, since it has routes of its own.
    lengths: dict[str, OtherLength | None] = dict.fromkeys(others)
    first = [*(partial(other_length, name) for name in others), partial(cost_of, "more_demand")]
    spent = budgeted.share_spent
    budgeted.share = spent + len(first) * _share_for_one(spent, len(first) + 1)
    budgeted.side_by_side(first)
    forget_large_routes()
    budgeted.share = budgeted.share_spent + _share_for_one(budgeted.share_spent, 1)
    cost_of("slower_traffic")
    return WhatIfs(extra, flat, date, lengths)


def _on_its_side(found: Crossing, answer: int, is_longer: bool) -> Crossing:
    """Noise alone could make longer trips seem to need fewer taxis than the answer has."""
    fleet = max(found.fleet, answer) if is_longer else min(found.fleet, answer)
    low, high = found.low and min(found.low, fleet), found.high and max(found.high, fleet)
    return Crossing(fleet, low, high)


def _other_lengths(
    runner: Runner, scenario: ServiceScenario
) -> dict[str, tuple[ServiceScenario, float]]:
    """Each variant, and its mean length."""
    if not isinstance(scenario.demand, GravityConfig):
        return {}
    facts, found = runner.facts_of_variant(scenario), {}
    for name, factor in LENGTHS.items():
        for part in _PARTS_OF_A_CHANGE:
            variant = with_mean_length(scenario, facts["mean_length"] * factor**part)
            with suppress(SettingError):
                found[name] = variant, runner.facts_of_variant(variant)["mean_length"]
                break
    return found


def _changed(
    runner: Runner, scenario: ServiceScenario, change: Change
) -> tuple[ServiceScenario, float]:
    """The variant, and the factor that it really has: whole time steps can swallow a slow-down."""
    for factor in _FACTORS_TRIED:
        variant = change(scenario, factor)
        before, after = (runner.facts_of_variant(s)["mean_trip"] for s in (scenario, variant))
        strength = after / before if change is with_slower_traffic else factor
        if strength >= _LEAST_STRENGTH:
            break
    return variant, max(strength, _LEAST_STRENGTH)


def _share_for_one(spent: float, left: int) -> float:
    return max((1 - spent) / left, _LEAST_SHARE_OF_BUDGET)


def _difference(base: Crossing, other: Crossing | None, most: int, scale: float) -> Extra:
    """The two searches are independent, so their doubts add as squares."""
    if other is None:
        return Extra(None, round(scale * (most - base.fleet)), None)
    more = other.fleet - base.fleet
    down = math.hypot(other.fleet - (other.low or 1), (base.high or base.fleet) - base.fleet)
    up = math.hypot((other.high or math.inf) - other.fleet, base.fleet - (base.low or 1))
    taxis, low = (max(0, round(scale * value)) for value in (more, more - down))
    return Extra(taxis, low, max(taxis, round(scale * (more + up))) if other.high else None)


def _flat(trials: Trials, search: FleetSearch[Trial], fleet: int) -> Flat | None:
    """No runs are made if those of the search have shown the curve to be steep."""
    promise, size = trials.scenario.service, max(round(_SMALLER * fleet), trials.least_fleet)
    among, limit = judged(search.tried, promise), _FLAT * allowed_late(promise)
    nearest = min((run.size for run in search.tried if run.size >= size), default=fleet)
    known = [run for run in search.tried if run.size == nearest]
    if fleet - size < 2 or (len(known) > 2 and worst_late(known, among) > limit):
        return None
    runs = trials.search([size], max(2, search.fewest_runs // 3))
    if not 0 < worst_late(runs, among) <= limit:
        return None
    worst = int((late_shares(runs).mean(axis=0) * among).argmax())
    if (areas := of_areas(runs) & among)[worst]:
        return Flat(size, worst_area_share(runs, promise, areas), " in the worst area")
    return Flat(size, 1 - worst_late(runs, among), " in the hardest period" * bool(worst))
