"""One point's plan: the search, the proof, and the mending of a plan that fails it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from taxisim.analysis.budget import BudgetedRunner, OutOfTime
from taxisim.analysis.plan.adviser import Adviser
from taxisim.analysis.plan.bench import Bench, Tried
from taxisim.analysis.plan.bound import lower_bound
from taxisim.analysis.plan.opening import Opening, opening
from taxisim.analysis.plan.parts import Parts
from taxisim.analysis.plan.proof import Proof, days_to_search, prove
from taxisim.analysis.plan.search import Search
from taxisim.analysis.plan.setting import Setting, first_responses, setting_for
from taxisim.analysis.service.crossing import Crossing
from taxisim.analysis.service.finding import Finding
from taxisim.analysis.service.search import FOUND, NO_FLEET, OUT_OF_TIME, Sizing
from taxisim.analysis.service.sizer import SearchLimits, Sizer
from taxisim.base.feedback import log
from taxisim.config.agents import AgentsScenario
from taxisim.config.experiment import Point
from taxisim.runner.runner import Runner

_PROOFS_RESERVED, _SHARES_FOR_SEARCH = 1.5, (0.5, 0.9)
_MOST_PROOFS, _LATEST_PROOF = 6, 1.2
"""The last one starts before this share of the budget is spent."""
_NEARLY_FAILED, _MENDED_BY, _MOST_MENDING = 0.95, 1.04, 3.0


@dataclass(frozen=True)
class Answer:
    """All that `plan` has found at one point. Its sentences and tables are made from this alone."""

    setting: Setting
    finding: Finding
    parts: Parts
    proof: Proof
    """Of the plan. Without one, of the last that was tried."""
    searched: list[str]
    """The dates that the search used, if there are several."""
    failed_proofs: int = 0
    constant: Tried | None = None
    lower_bound: float | None = None
    room_left: float | None = None
    is_ample: bool = False
    """Whether it is only the plan with plenty of everything, from which the search starts."""

    @property
    def is_found(self) -> bool:
        return self.finding.sizing.status == FOUND


class Planner:
    def __init__(self, runner: Runner, point: Point, limits: SearchLimits) -> None:
        self._runner, self._limits = runner, limits
        self._setting = setting_for(runner, cast(AgentsScenario, point.scenario))
        self._budgeted = BudgetedRunner(runner, point, limits.budget, limits.cores)
        self._sizer = Sizer(runner, self._budgeted, self._setting.scenario, point.labels, limits)
        self._trials = self._sizer.trials
        self._searched = days_to_search(self._trials.days) if self._trials.days else []
        self._unseen = [day.date for day in self._trials.days if day not in self._searched]

    def answer(self) -> Answer:
        start = opening(self._sizer, self._setting, self._searched, self._limits.budget)
        bench, terms, ample, passes = start
        if not passes:
            proof = prove(self._trials, bench.parts, ample.roster, len(ample.runs), self._unseen, 0)
            has_time = self._budgeted.share_spent < 1
            return self._answer(bench, proof, NO_FLEET if has_time else OUT_OF_TIME, "limit")
        has_wheelchairs = bool(bench.parts.judged[bench.parts.wheelchairs])
        adviser = Adviser(
            bench, terms, first_responses(self._setting.scenario, ample, has_wheelchairs)
        )
        search = Search(bench, adviser, ample)
        stopped_by = self._search(search, bench)
        plan, proof, failures = self._proved(search, start)
        if not proof.holds:
            return self._answer(bench, proof, OUT_OF_TIME, stopped_by, failures + 1)
        answer = self._answer(bench, proof, FOUND, stopped_by, failures)
        bound = lower_bound(self._runner, answer.finding, self._trials, terms.shapes)
        room_left = adviser.room_left(plan) if stopped_by != "budget" else None
        return replace(
            answer,
            constant=search.constant,
            lower_bound=bound,
            room_left=room_left,
            is_ample=plan is ample and (failures > 0 or stopped_by == "budget"),
        )

    def _search(self, search: Search, bench: Bench) -> str:
        """What stopped it."""
        runs = max(bench.full, 2 * len(self._trials.days))
        reserved = _PROOFS_RESERVED * runs * self._trials.seconds_a_run / self._limits.budget
        share = float(np.clip(1 - reserved, *_SHARES_FOR_SEARCH))
        stopped_by, self._budgeted.share = "budget", share
        try:
            search.steer()
            search.settle()
            search.trim()
            stopped_by = "precision"
        except OutOfTime:
            search.take_hopeful()
        with suppress(OutOfTime):
            if self._setting.scenario.drivers and stopped_by != "budget":
                search.find_constant()
        return stopped_by

    def _proved(self, search: Search, start: Opening) -> tuple[Tried, Proof, int]:
        """With the number of proofs that failed before."""
        bench, plan, attempt = start.bench, search.best, 0
        while True:
            proof = prove(
                self._trials,
                bench.parts,
                plan.roster,
                bench.proof_runs(plan),
                self._unseen,
                attempt,
            )
            if proof.holds or attempt == _MOST_PROOFS or plan is start.ample:
                return plan, proof, attempt
            log.info("That plan fails its proof. It is mended, and proved again on other seeds.")
            seen = np.maximum(bench.strains(plan)[0], 1e-3)
            factor = np.clip(_MENDED_BY * np.maximum(proof.strains, 1) / seen, 1, _MOST_MENDING)
            bench.margin *= np.where(
                proof.strains > min(_NEARLY_FAILED, proof.strains.max() - 1e-9), factor, 1
            )
            attempt += 1
            is_last = attempt == _MOST_PROOFS or self._budgeted.share_spent > _LATEST_PROOF
            plan = start.ample if is_last else search.mended(plan)

    def _answer(
        self, bench: Bench, proof: Proof, status: str, stopped_by: str, failures: int = 0
    ) -> Answer:
        fleet = Crossing(int(proof.roster.vehicles.sum()), None, None) if status == FOUND else None
        finding = replace(
            self._sizer.finding(Sizing(status, stopped_by, [])),
            scenario=proof.scenario,
            sizing=Sizing(status, stopped_by, proof.trials, proof.trials, fleet),
        )
        searched = [day.date for day in self._searched]
        return Answer(self._setting, finding, bench.parts, proof, searched, failures)
