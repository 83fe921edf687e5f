"""Simulating the plans that the search proposes, each on random numbers of its own."""

import math
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from taxisim.analysis.plan.parts import Measured, Parts, proven_errors
from taxisim.analysis.plan.roster import Roster
from taxisim.analysis.plan.shapes import Slots
from taxisim.analysis.service.promise import allowed_late
from taxisim.analysis.service.trials import Trials
from taxisim.base.arrays import Floats
from taxisim.base.wording import counted
from taxisim.config.agents import AgentsScenario

_LATE_RIDERS_IN_ALL, _LATE_RIDERS_IN_A_PART = 4000, 150
"""A proof has runs enough for the promise to allow so many."""
_FEWEST_RUNS, _MOST_RUNS, _FEWEST_IN_A_HURRY = 32, 1024, 8
_FEWEST_REQUESTS, _MOST_REQUESTS = 100, 250_000
_BATCHES_IN_A_PROOF, _PROOFS_IN_A_SEARCH = 8, 10
_SPARE_ERRORS, _AIM_ACROSS_DAYS = 1.1, 1.04
"""A plan has to beat what its proof asks by so much, or it would often fail that."""
_ERRORS_TO_FAIL, _ERRORS_TO_PASS = 1.0, 2.0


@dataclass(eq=False)
class Tried:
    roster: Roster
    scenario: AgentsScenario
    runs: list[Measured] = field(default_factory=list)

    @property
    def cost(self) -> float:
        return self.mean("cost_per_day")

    def mean(self, column: str) -> float:
        return float(np.mean([run.trial.record.row.get(column) or 0 for run in self.runs]))

    @property
    def by_slot(self) -> Floats:
        """Of all its runs together."""
        return np.asarray(np.sum([run.by_slot for run in self.runs], axis=0))


class Bench:
    """`trials` count the riders in periods that are no longer than a slot."""

    def __init__(self, trials: Trials, parts: Parts, seconds: float) -> None:
        """`seconds` is the budget. `trials` have made some runs, so their pace is known."""
        self.trials, self.parts = trials, parts
        self.tried: dict[object, Tried] = {}
        self.margin = np.ones(len(parts.judged))
        """A proof that fails raises it, for the parts that failed."""
        allowed = allowed_late(parts.promise) * np.maximum(parts.requests, 1e-9)
        wanted = max(
            _LATE_RIDERS_IN_ALL / allowed[0], _LATE_RIDERS_IN_A_PART / allowed[parts.judged].min()
        )
        full = min(max(2 ** round(math.log2(wanted)), _FEWEST_RUNS), _MOST_RUNS)
        a_run = trials.seconds_a_run
        while full > _FEWEST_IN_A_HURRY and _PROOFS_IN_A_SEARCH * full * a_run > seconds:
            full //= 2
        self.full: int = full
        """The usual runs of a proof, and of a plan in the search that is hard to judge."""
        self._most = full
        """Where the next plan is far dearer, more runs allow a narrower margin."""
        while (
            2 * self._most * max(parts.requests[0], _FEWEST_REQUESTS) <= _MOST_REQUESTS
            and 2 * _PROOFS_IN_A_SEARCH * self._most * a_run <= seconds
        ):
            self._most *= 2
        days = max(1, len(trials.days))
        self._batch = days * math.ceil(max(2, full // _BATCHES_IN_A_PROOF) / days)

    def run(self, roster: Roster, most: int = 0) -> Tried:
        """A plan that is known gets as many runs again, up to those of a proof or to `most`."""
        base = cast(AgentsScenario, self.trials.scenario)
        tried = self.tried.get(roster.key) or Tried(roster, base.changed(roster.settings(base)))
        if roster.plugs:  # So that the sites are not described again with each number of plugs.
            self.trials.budgeted.runner.facts_of_variant(tried.scenario)
        if len(tried.runs) < max(self.full, most):
            numbers = self.trials.new_replicates(len(tried.runs) or self._batch)
            task = f"Trying a plan with {counted(int(roster.vehicles.sum()), 'vehicle')}"
            made = self.trials.run([(tried.scenario, n) for n in numbers], "search", task)
            tried.runs += map(self.parts.measured, made)
            self.tried[roster.key] = tried
        return tried

    def strains(self, tried: Tried, runs: int = 0) -> tuple[Floats, Floats]:
        """Each part's strain with the margin that a proof of `runs` needs, and its error."""
        strain, spread = self.parts.strains(tried.runs)
        allowed = allowed_late(self.parts.promise) * np.maximum(self.parts.requests, 1e-9)
        least = np.sqrt(0.5 / allowed) * self.parts.judged  # A few runs may have no late rider.
        error = np.maximum(spread, least) / math.sqrt(len(tried.runs))
        runs = max(self.proof_runs(tried), runs)
        aimed = strain + (proven_errors(runs) + _SPARE_ERRORS) * spread / math.sqrt(runs)
        if self.parts.promise.days is not None:
            by_day = np.arange(len(strain)) != self.parts.wheelchairs
            aimed[by_day] = strain[by_day] * _AIM_ACROSS_DAYS
        return aimed * self.margin, error * self.margin

    def proof_runs(self, tried: Tried) -> int:
        return max(self.full, len(tried.runs))

    def may_pass(self, tried: Tried, runs: int = 0) -> bool:
        """With the runs of a proof, or with that many."""
        strain, error = self.strains(tried, runs)
        doubt = error * (len(tried.runs) < max(self.full, runs))
        return bool((strain - _ERRORS_TO_FAIL * doubt <= 1).all())

    def passes(self, roster: Roster, is_worth_more: bool = False) -> bool:
        """It doubles the plan's runs until they tell."""
        tried, most = self.tried.get(roster.key) or self.run(roster), self._most * is_worth_more
        while self.may_pass(tried, most):
            strain, error = self.strains(tried)
            if (strain + _ERRORS_TO_PASS * error * (len(tried.runs) < self.full) <= 1).all():
                return True
            self.run(roster, most)
        return False


def fine_period(slots: Slots, every: float | None) -> float:
    """The longest of which the slots and the promise's periods are both made."""
    return float(math.gcd(*(round(s) for s in (slots.step, slots.time_of_day(0), every or 0))))
