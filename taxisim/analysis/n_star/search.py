"""`find-nstar CONFIG` for one point: probes for N*, then ordinary runs around it."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from taxisim.analysis.budget import BudgetedRunner, OutOfTime
from taxisim.analysis.limits import usual_max_fleet
from taxisim.analysis.n_star.answer import RIDERS_GIVE_UP, Answer, Peak
from taxisim.analysis.n_star.capacity import CapacitySearch
from taxisim.analysis.n_star.growth import Ensemble
from taxisim.analysis.n_star.onset import onset_of
from taxisim.analysis.n_star.probes import Probe, Prober
from taxisim.analysis.n_star.survey import Survey
from taxisim.analysis.n_star.target import target_of
from taxisim.analysis.service.costs import cost_figures, of_scenario
from taxisim.config.base import Scenario
from taxisim.model.interface import SteadyState

MAP_TABLE = "map"
_SHARE_FOR_PEAK, _PRECISION_OF_PEAK = 0.2, 0.05
_LEAST_SHARE_FOR_SURVEY, _MOST_SHARE_FOR_SURVEY = 0.08, 0.25
_SIZES_FOR_ONSET_OR_TARGET = 7


@dataclass(frozen=True)
class SearchOptions:
    precision: float
    budget: float
    max_fleet: int | None
    target_wait: float | None
    onset: bool


@dataclass(frozen=True)
class Surveyed:
    answer: Answer
    fleets: list[Ensemble]
    probed: Probe | None = None
    """The last, deepest probe."""


def search(
    budgeted: BudgetedRunner,
    scenario: Scenario,
    steady: SteadyState,
    peak: SteadyState | None,
    options: SearchOptions,
) -> Surveyed:
    """`scenario` is settled. `peak` is its busiest hour, held steady."""
    answer = Answer(
        RIDERS_GIVE_UP, "probes", scenario.horizon, bounds=steady.bounds, period=steady.period
    )
    if steady.riders_give_up:
        return _surveyed(budgeted, scenario, steady, answer, options)
    if peak and steady.busiest_hour:
        budgeted.share = _SHARE_FOR_PEAK
        precision = max(options.precision, _PRECISION_OF_PEAK)
        of_peak = CapacitySearch(Prober(budgeted, peak), precision, _most(peak, options))
        answer = replace(answer, peak=Peak(steady.busiest_hour[1], of_peak.run()))
    prober, budgeted.share = Prober(budgeted, steady), 1.0
    capacity = CapacitySearch(prober, options.precision, _most(steady, options))
    with suppress(OutOfTime):
        capacity.start()
    budgeted.share -= _share_for_survey(prober, scenario, options)
    remarks = (steady.caveat,) if steady.caveat else ()
    answer, budgeted.share = replace(answer, critical=capacity.run(), remarks=remarks), 1.0
    surveyed = _surveyed(budgeted, scenario, steady, answer, options)
    return replace(surveyed, probed=capacity.last_probe)


def _share_for_survey(prober: Prober, scenario: Scenario, options: SearchOptions) -> float:
    """The runs from an empty start get twice the time that they take at the first probe's speed."""
    sizes = 1 + _SIZES_FOR_ONSET_OR_TARGET * (options.onset + (options.target_wait is not None))
    requests = sizes * scenario.replicates * scenario.horizon * prober.steady.rate
    share = 2 * requests * prober.seconds_a_request(0) / options.budget
    return min(max(share, _LEAST_SHARE_FOR_SURVEY), _MOST_SHARE_FOR_SURVEY)


def _surveyed(
    budgeted: BudgetedRunner,
    scenario: Scenario,
    steady: SteadyState,
    answer: Answer,
    options: SearchOptions,
) -> Surveyed:
    """Adds the wait at N*, the target and the onset, as far as the time allows."""
    n_star, _, high = answer.critical.n_star
    max_fleet = _most(steady, options)
    anchor = min(math.ceil(n_star or high or 2 * steady.busy), max_fleet)
    survey = Survey(budgeted, scenario, max_fleet)
    try:
        fleet = survey.at(anchor)
        if n_star is not None:
            answer = replace(
                answer, wait_at_n_star=fleet.mean_wait, wait_is_growing=fleet.is_growing
            )
        if (n_star or high) and (costs := cost_figures(fleet.rows)):
            said = of_scenario(costs, scenario, fleet.size)
            answer = replace(answer, costs=costs, said_of_costs=tuple(said))
        if options.target_wait is not None:
            survey.pin_target(options.target_wait, options.precision)
        if options.onset:
            if high is not None and fleet.shows_trend:
                survey.pin_onset(anchor)
            survey.around(anchor)
            _run_for_map(budgeted, scenario, steady, anchor)
    except OutOfTime:
        cut = "The time budget ended before all runs from an empty start were made."
        answer = replace(answer, remarks=(*answer.remarks, cut))
    if options.onset and not steady.riders_give_up:
        answer = replace(answer, n_onset=onset_of(survey.complete))
    if options.target_wait is not None and survey.complete:
        answer = replace(answer, target=target_of(survey.complete, options.target_wait))
    return Surveyed(answer, survey.fleets)


def _most(steady: SteadyState, options: SearchOptions) -> int:
    """The largest fleet to try."""
    return options.max_fleet or usual_max_fleet(steady.busy, at_least=100)


def _run_for_map(
    budgeted: BudgetedRunner, scenario: Scenario, steady: SteadyState, size: int
) -> None:
    if steady.for_map:
        mapped = scenario.changed({"fleet.size": size, **steady.for_map})
        budgeted.run([mapped], min(2, scenario.replicates), MAP_TABLE, "Running for the map", 0.0)
