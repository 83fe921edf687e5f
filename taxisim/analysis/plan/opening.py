"""The start of the search: a plan with plenty of everything, or the finding that none is enough."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from taxisim.analysis.plan.bench import Bench, Tried, fine_period
from taxisim.analysis.plan.parts import Parts
from taxisim.analysis.plan.program import Terms, covering
from taxisim.analysis.plan.roster import Roster, types_to_choose_from
from taxisim.analysis.plan.setting import Setting, needed_slots, terms_for, without_wages
from taxisim.analysis.plan.shapes import Shapes, Slots
from taxisim.analysis.service.sizer import Sizer
from taxisim.analysis.service.trials import Trial, Trials
from taxisim.base.arrays import Floats
from taxisim.base.errors import SettingError
from taxisim.config.agents import AgentsScenario
from taxisim.config.units import DAY
from taxisim.demand.demand import Day
from taxisim.model.interface import model_of
from taxisim.model.service import HOUR

_PILOT_RUNS, _SHARE_FOR_PILOT = (2, 6), 0.02
_GROWTH, _STILL_HELPS, _MOSTLY_VACANT = 1.7, 0.8, 0.5
_PAST_CLOSING, _STEPS_DOWN = HOUR, 20


class Opening(NamedTuple):
    bench: Bench
    terms: Terms
    ample: Tried
    passes: bool


def opening(sizer: Sizer, setting: Setting, days: list[Day], budget: float) -> Opening:
    """`days` are those that the search may use. No budget cuts the first plan short."""
    scenario = cast(AgentsScenario, sizer.trials.scenario)
    slots = Slots.of(scenario.service.open_hours, scenario.drivers)
    fine = scenario.changed({"service.every": fine_period(slots, scenario.service.every)})
    trials = sizer.trials.like(fine, days)
    inputs: Any = trials.budgeted.runner.inputs(scenario)[0]
    size = min(max(math.ceil(sizer.first_guess), trials.least_fleet + 1), sizer.max_fleet)
    pilot = _pilot(trials, size)
    parts = Parts(scenario.service, slots, pilot)
    bench = Bench(trials, parts, budget)
    requests = sum(parts.measured(run).by_slot[0, 0] for run in pilot)
    needed = needed_slots(np.asarray(requests), slots.step, slots.hours and slots.open_count)
    model: Any = model_of(scenario)
    counts = model.count_by_type(scenario.changed({"fleet.size": size}).fleet)
    vehicles = np.array([counts.get(name, 0) for name in types_to_choose_from(scenario)], float)
    sites = () if inputs.sites is None else inputs.sites.names
    found = list[Opening]()
    for overhang in _overhangs(setting):
        shapes = Shapes.of(slots, needed, scenario.drivers, overhang)
        terms = terms_for(scenario, shapes, model.needs_of(inputs.demand, scenario), _speed(pilot))
        terms = replace(terms, max_fleet=sizer.max_fleet)
        found.append(Opening(bench, terms, *_ample(bench, terms, vehicles, sites)))
        if found[-1].passes:
            break
    return found[-1]


def _pilot(trials: Trials, size: int) -> list[Trial]:
    """Runs without duties, to see when riders ask."""
    unpaid = without_wages(cast(AgentsScenario, trials.scenario))  # Or closed hours are warned of.
    fleet, runs = unpaid.changed({"fleet.size": size}), list[Trial]()
    for count in _PILOT_RUNS:
        if trials.budgeted.share_spent < _SHARE_FOR_PILOT or not runs:
            numbers = trials.new_replicates(max(count, len(trials.days) - len(runs)))
            runs += trials.check([(fleet, n) for n in numbers], "search", "Looking at the day")
    if not any(run.requests[0] for run in runs):
        raise SettingError("horizon", "ends before any request is made, so there is no promise.")
    return runs


def _speed(pilot: list[Trial]) -> float:
    """In km for each hour on duty."""
    rows = [run.record.row for run in pilot]
    return float(
        sum(r.get("distance") or 0 for r in rows) / 1000 / sum(r["paid_hours"] for r in rows)
    )


def _overhangs(setting: Setting) -> Iterator[float]:
    """How long duties may last past closing, in the order in which that is tried."""
    rules, hours = setting.scenario.drivers, setting.scenario.service.open_hours
    if rules is None or hours is None or rules.past_closing is not None:
        yield (rules and rules.past_closing) or 0.0
        return
    if setting.window is None and rules.shortest <= hours.length:
        yield 0.0
    yield min(max(_PAST_CLOSING, (rules.shortest - hours.length) * bool(setting.window)), DAY)


def _ample(
    bench: Bench, terms: Terms, vehicles: Floats, sites: tuple[str, ...]
) -> tuple[Tried, bool]:
    """The same vehicles all day, and more of them until the plan passes or more no longer help."""
    before = math.inf
    while True:
        with bench.trials.budgeted.working():
            roster, is_at_limit = _largest_up_to(terms, vehicles)
        plugs = math.ceil(roster.vehicles.sum() / math.sqrt(len(sites) or 1))
        roster = replace(roster, plugs=tuple((name, plugs) for name in sites))
        with bench.trials.regardless_of_time():
            tried = bench.tried.get(roster.key) or bench.run(roster)
        strain, error = bench.strains(tried)
        if (strain + error <= 1).all():
            return tried, True
        is_stuck = (
            strain.max() > _STILL_HELPS * before and tried.mean("share_vacant") > _MOSTLY_VACANT
        )
        if is_stuck or is_at_limit:
            return tried, bench.passes(roster)
        if bench.trials.budgeted.share_spent > 1:
            return tried, False
        before, vehicles = strain.max(), np.maximum(np.ceil(_GROWTH * vehicles), 1)


def _largest_up_to(terms: Terms, vehicles: Floats) -> tuple[Roster, bool]:
    """With whether `max_fleet` leaves fewer at work, as it takes more to cover their breaks."""
    most = min(1, terms.max_fleet / vehicles.sum())
    for share in most * np.linspace(1, 0, _STEPS_DOWN + 1):
        if roster := covering(terms, np.outer(share * vehicles, np.ones(terms.shapes.slots.count))):
            return roster, bool(share < 1)
    problem = "allows no duties that cover the opening hours, within --max-fleet."
    raise SettingError("drivers" if terms.shapes.rules else "fleet.types", problem)
