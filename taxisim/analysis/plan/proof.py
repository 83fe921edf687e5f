"""The proof of a plan, on seeds and days that the search did not use."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from taxisim.analysis.plan.parts import Measured, Parts, proven_errors
from taxisim.analysis.plan.roster import Roster
from taxisim.analysis.service.prediction import days_to_keep
from taxisim.analysis.service.promise import keeps
from taxisim.analysis.service.trials import Trial, Trials
from taxisim.base.arrays import Floats
from taxisim.config.agents import AgentsScenario
from taxisim.demand.demand import Day

_SHARE_SEARCHED, _MOST_DAYS_SEARCHED = 0.6, 12


def days_to_search(days: Sequence[Day]) -> list[Day]:
    """Drawn blindly. The others are for the proof alone."""
    count = min(max(1, round(_SHARE_SEARCHED * len(days))), _MOST_DAYS_SEARCHED)
    return sorted(days[n] for n in np.random.default_rng(0).permutation(len(days))[:count])


@dataclass(frozen=True, eq=False)
class Proof:
    roster: Roster
    scenario: AgentsScenario
    runs: list[Measured]
    strains: Floats
    """Of each part, with the margin that it has to be kept by."""
    kept_on: dict[str, bool]
    """By date, if there are several."""
    holds: bool

    @property
    def runs_a_day(self) -> int:
        return len(self.runs) // max(1, len(self.kept_on))

    @property
    def trials(self) -> list[Trial]:
        return [run.trial for run in self.runs]


def prove(
    trials: Trials, parts: Parts, roster: Roster, count: int, unseen: Sequence[str], attempt: int
) -> Proof:
    """Across days, enough of the `unseen` ones have to keep the promise. So does a hard day, as
    it is predicted from all of them.
    """
    base = trials.scenario
    assert isinstance(base, AgentsScenario)
    scenario, promise = base.changed(roster.settings(base)), parts.promise
    each = max(2, math.ceil(count / max(1, len(trials.days))))
    made = trials.on_new_seeds(scenario, each, attempt, "Proving the plan on new seeds")
    runs = [parts.measured(trial) for trial in made]
    strains, spread = parts.strains(runs)
    margin = proven_errors(len(runs)) * spread / math.sqrt(len(runs))
    if promise.days is None or not unseen:
        strains = strains + margin
        holds = bool((strains <= 1).all()) and keeps(runs, promise, parts.judged)
        return Proof(roster, scenario, runs, strains, {}, holds)
    by_day = parts.by_day(runs)
    ranked = sorted((by_day[date] for date in unseen), key=np.max)
    strains = np.maximum(strains, ranked[days_to_keep(len(unseen), promise.days) - 1])
    strains[parts.wheelchairs] += margin[parts.wheelchairs]
    kept_on = {date: bool(day.max() <= 1) for date, day in by_day.items()}
    return Proof(roster, scenario, runs, strains, kept_on, bool((strains <= 1).all()))
