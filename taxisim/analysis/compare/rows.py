"""One row of `compare`: a policy is tuned, and then its fleet is found on other seeds and days."""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, cast

from taxisim.analysis.budget import BudgetedRunner, OutOfTime
from taxisim.analysis.compare.ladder import OWN, Rung, Settings
from taxisim.analysis.compare.starts import FLEET_POWER, first_guess, share_to_tune_on
from taxisim.analysis.compare.tuning import best_of
from taxisim.analysis.service.bracket import Guess
from taxisim.analysis.service.config_file import as_mapping, plain
from taxisim.analysis.service.finding import Finding
from taxisim.analysis.service.search import Sizing
from taxisim.analysis.service.sizer import SearchLimits, Sizer
from taxisim.analysis.service.trials import SEARCH, ServiceScenario, Trial
from taxisim.base.errors import InputChanged, InputError, RunError, SettingError
from taxisim.config.axes import Label
from taxisim.config.experiment import load
from taxisim.config.features import has_foresight
from taxisim.model.what_if import with_more_demand
from taxisim.runner.controllers import KEY, NO_CONTROLLER
from taxisim.runner.runner import Runner

FAILED, _THINNED = "failed", "thinned_tuning"

_FIRST_TUNING_REPLICATE = 10_000_000
_SHARE_FOR_TUNING, _SHARE_FOR_SEARCH = 0.45, 0.8
"""Of the row's time."""
_SPREAD_AFTER_TUNING = 1.06
_RUNS_FOR_AN_ANSWER, _PART_TO_CONFIRM = 2.2, 0.7
"""To bracket, narrow and confirm a fleet, in units of the fewest runs that an interval rests on."""


@dataclass(frozen=True)
class Result:
    rung: Rung
    builds_on: "Result | None"
    settings: Settings
    """Those that differ from the config."""
    written: ServiceScenario
    controller: str | None
    """Which controller it has, if any."""
    is_tuned: bool
    """False if the time ended before all its settings had been tried."""
    finding: Finding
    same_as: "Result | None" = None
    """An earlier row with the very same policy, whose answer it has."""
    error: Exception | None = None

    @property
    def fleet(self) -> int | None:
        answer = self.finding.sizing.answer
        return answer.fleet if answer else None

    @property
    def cost(self) -> float | None:
        """Of a day, with prices."""
        return self.finding.figures.get("cost_per_day") if self.fleet else None

    @property
    def foresight(self) -> bool | None:
        if any(run.record.row.get("foresight") for run in self.finding.sizing.tried):
            return True  # Its values were learned from these days.
        return None if self.error else has_foresight(self.written, self.controller is not None)


@dataclass
class _Tuning:
    settings: Settings
    sizer: Sizer
    guess: Guess
    left: list[list[Settings]]
    """The choices that are still to be made."""
    thinned: float
    """The share of the demand on which they are made."""


class _Turn(NamedTuple):
    """The shares of the budget for rows that go side by side, and the rows that are to be sized."""

    spent: float
    share: float
    rows_left: int
    later: int
    """Those that come after these."""

    def until(self, part: float) -> float:
        return self.spent + part * self.share


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problem = str(error).removeprefix("config: ")
        problem = problem.partition(": ")[2] if problem.startswith("--set ") else problem
        raise InputError(f'The policy "{name}": {problem}') from None


def with_settings(scenario: ServiceScenario, settings: Settings, name: str) -> ServiceScenario:
    """Checked as any config is, so that its file gives the same scenario."""
    with _naming(name):
        return cast(ServiceScenario, load(as_mapping(scenario), settings).scenario)


def lent_name(rung: Rung) -> str:
    """Under which the runner knows a row's own controller."""
    return f"{rung.name} (from Python)"


@dataclass(frozen=True)
class Comparison:
    """What the rows at one swept point have in common."""

    runner: Runner
    budgeted: BudgetedRunner
    scenario: ServiceScenario
    labels: dict[str, Label]
    limits: SearchLimits
    has_controller: bool
    """Whether the config's own policy has one from Python."""

    tuning_days: Sequence[str] = ()
    sizing_days: Sequence[str] | None = None
    """None for all the days that there are."""
    elsewhere: Mapping[str, Result] = field(default_factory=dict)
    """The rows of another swept point, for first guesses."""

    def check(self, rung: Rung) -> None:
        """Finds its controller and reads its files, so that no fault of those comes up late."""
        for settings in rung.candidates:
            scenario = self._scenario(rung, settings)
            with _naming(rung.name):
                self.runner.inputs(scenario)
                needs_one = (
                    scenario.model == "agents" and scenario.policy.dispatcher.needs_controller
                )
                if needs_one and self._controller(rung, scenario) is None:
                    problem = (
                        "needs a controller, but there is none. Name one in policy.controller."
                    )
                    raise SettingError("policy.dispatch", problem)

    def results(
        self, rungs: Sequence[Rung], earlier: Mapping[str, Result], rows_left: int
    ) -> Iterator[Result]:
        """Rows that build only on `earlier` ones are searched side by side.

        Each may take twice its even share of the time that is left, since many need less.
        """
        spent, later = self.budgeted.share_spent, rows_left - len(rungs)
        share = max(1 - spent, 0) * (1 - later * (later + 1) / (rows_left * (rows_left + 1)))
        turn = _Turn(spent, share, rows_left, later)
        calls = [functools.partial(self._result, rung, earlier, turn) for rung in rungs]
        found: list[Result] = []
        for result in self.budgeted.side_by_side(calls):
            if not result.error and (same := _same(result.written, result.controller, found)):
                result = replace(result, finding=same.finding, same_as=same)
            found.append(result)
            yield result

    def _result(self, rung: Rung, earlier: Mapping[str, Result], turn: _Turn) -> Result:
        """A row whose runs fail has no fleet, and the others go on."""
        parents = [earlier[name] for name in rung.builds_on if name in earlier]
        parent = min(parents, key=lambda row: row.fleet or float("inf"), default=None)
        settings = (parent.settings if parent else {}) | rung.candidates[0]
        try:
            return self._sized(rung, parent, settings, earlier, turn)
        except (RunError, InputError) as error:
            is_the_configs = rung.name == OWN and isinstance(error, SettingError)
            if is_the_configs or isinstance(error, InputChanged):
                raise
            nothing = Finding(self.scenario, Sizing(FAILED, "error", []), {})
            changes = self._changes(settings)
            return Result(rung, parent, changes, self.scenario, None, True, nothing, error=error)

    def _sized(
        self,
        rung: Rung,
        parent: Result | None,
        settings: Settings,
        earlier: Mapping[str, Result],
        turn: _Turn,
    ) -> Result:
        sizer = self._sizer(rung, settings, is_tuning=bool(rung.real_choices))
        guess = first_guess(sizer, rung, parent, earlier, self.elsewhere)
        state = _Tuning(settings, sizer, guess, rung.real_choices, share_to_tune_on(sizer, rung))
        with suppress(OutOfTime):
            self._tune(rung, state, turn)
        written = with_settings(self.scenario, state.settings, rung.name)
        changes, controller = self._changes(state.settings), self._controller(rung, written)
        row = functools.partial(Result, rung, parent, changes, written, controller, not state.left)
        if same := _same(written, controller, earlier.values()):
            return row(same.finding, same_as=same)
        sizer = state.sizer
        if self.tuning_days or state.thinned < 1 or not rung.real_choices:
            sizer = self._sizer(rung, state.settings)
            with suppress(OutOfTime):
                self._bracket(sizer, state.guess)
        answers = turn.later + _PART_TO_CONFIRM * (turn.rows_left - turn.later)
        spare = max(1 - answers * self._share_for_an_answer(sizer), turn.until(0.5))
        self.budgeted.share = min(turn.until(_SHARE_FOR_SEARCH), spare)
        return row(sizer.finding(sizer.search.find(*state.guess)))

    def _tune(self, rung: Rung, state: _Tuning, turn: _Turn) -> None:
        """`state` has what is best so far when the time ends."""
        if not state.left:
            return
        scale, sizer = state.thinned**FLEET_POWER, self._tuner(rung, state.settings, state)
        fleet = self._bracket(sizer, Guess(state.guess.fleet * scale, state.guess.spread))
        while True:
            state.sizer, state.guess = sizer, Guess(fleet / scale, _SPREAD_AFTER_TUNING)
            if not state.left:
                return
            candidates = [state.settings | other for other in state.left[0]]
            kept = turn.rows_left * self._share_for_an_answer(sizer) / state.thinned
            self.budgeted.share = min(turn.until(_SHARE_FOR_TUNING), 1 - kept)
            tuners = [self._tuner(rung, settings, state) for settings in candidates]
            if best := self._best(rung, tuners, sizer, fleet):
                fleet = self._bracket(tuners[best], Guess(fleet, _SPREAD_AFTER_TUNING))
                state.settings, sizer = candidates[best], tuners[best]
            state.left.pop(0)

    def _share_for_an_answer(self, sizer: Sizer) -> float:
        """So much of the budget is kept for each row that is still to be sized."""
        days = len(self.sizing_days or ()) / len(sizer.days) if self.tuning_days else 1
        runs = _RUNS_FOR_AN_ANSWER * sizer.search.fewest_runs * days
        return runs * sizer.trials.seconds_a_run / self.limits.budget

    def _bracket(self, sizer: Sizer, guess: Guess) -> int:
        """It may take the time of later rows: a rough answer is better than none."""
        self.budgeted.share = 1.0
        return sizer.search.bracket(*guess)

    def _tuner(self, rung: Rung, settings: Settings, state: _Tuning) -> Sizer:
        return self._sizer(rung, settings, is_tuning=True, thinned=state.thinned)

    def _sizer(
        self, rung: Rung, settings: Settings, is_tuning: bool = False, thinned: float = 1.0
    ) -> Sizer:
        scenario, days = self._scenario(rung, settings), self.sizing_days
        if is_tuning and self.tuning_days:  # With the fleet of a usual day, some riders are late.
            days = self.tuning_days
            scenario = scenario.changed({"service.days": 0.5 if len(days) > 1 else None})
        if thinned < 1:
            scenario = with_more_demand(scenario, thinned)
            self.runner.facts_of_variant(scenario)
        labels, stage = self.labels | {"row": rung.name}, _THINNED if thinned < 1 else SEARCH
        return Sizer(self.runner, self.budgeted, scenario, labels, self.limits, days, stage)

    def _scenario(self, rung: Rung, settings: Settings) -> ServiceScenario:
        scenario = with_settings(self.scenario, settings, rung.name)
        if rung.controller is not None:
            return scenario.changed({KEY: lent_name(rung)})
        if self.has_controller and rung.is_built_in:
            return scenario.changed({KEY: NO_CONTROLLER})
        return scenario

    def _controller(self, rung: Rung, scenario: ServiceScenario) -> str | None:
        if rung.controller is not None:
            return lent_name(rung)
        if self.has_controller and not rung.is_built_in:
            return f"{OWN} (from Python)"
        return getattr(scenario.policy, "controller", None)

    def _best(self, rung: Rung, candidates: list[Sizer], sizer: Sizer, size: int) -> int:
        """They race with the fleet that the first of them needs."""
        fleets = [each.trials.scenario.changed({"fleet.size": size}) for each in candidates]
        stage = _THINNED if sizer.trials.stage == _THINNED else "tuning"

        def race(runners: list[int], replicates: range) -> list[list[Trial]]:
            runs = [(fleets[n], _FIRST_TUNING_REPLICATE + i) for n in runners for i in replicates]
            made, each = sizer.trials.run(runs, stage, f"Tuning {rung.name}"), len(replicates)
            return [made[start : start + each] for start in range(0, len(made), each)]

        first_runs = max(1, sizer.search.fewest_runs // 4)
        return best_of(len(candidates), race, self.scenario.service, first_runs)

    def _changes(self, settings: Settings) -> Settings:
        own = plain(self.scenario.model_dump(warnings=False))
        return {key: value for key, value in plain(settings).items() if value != _at(own, key)}


def _same(
    written: ServiceScenario, controller: str | None, rows: Iterable[Result]
) -> Result | None:
    """A row with that very policy, and a fleet."""
    keys = written.model_dump(warnings=False)
    alike = (row for row in rows if row.fleet and row.controller == controller)
    return next((row for row in alike if row.written.model_dump(warnings=False) == keys), None)


def _at(values: Any, key: str) -> Any:
    for name in key.split("."):
        values = values.get(name) if isinstance(values, dict) else None
    return values
