"""One row of `compare`: a policy is tuned, and then its fleet is found on other seeds and days."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, cast

from taxisim.analysis.budget import BudgetedRunner, OutOfTime
from taxisim.analysis.compare.ladder import OWN, Rung, Settings
from taxisim.analysis.compare.tuning import best_of
from taxisim.analysis.service.config_file import as_mapping, plain
from taxisim.analysis.service.finding import Finding
from taxisim.analysis.service.search import Sizing
from taxisim.analysis.service.sizer import SearchLimits, Sizer
from taxisim.analysis.service.trials import ServiceScenario, Trial
from taxisim.base.errors import InputChanged, InputError, RunError, SettingError
from taxisim.config.axes import Label
from taxisim.config.experiment import load
from taxisim.config.features import has_foresight
from taxisim.runner.controllers import KEY, NO_CONTROLLER
from taxisim.runner.runner import Runner

FAILED = "failed"

_FIRST_TUNING_REPLICATE = 10_000_000
_SHARE_FOR_TUNING, _SHARE_FOR_SEARCH = 0.45, 0.8
"""Of the row's time."""
_RUNS_FOR_AN_ANSWER = 2.2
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
    guess: float
    left: list[list[Settings]]
    """The choices that are still to be made."""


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

    def result(self, rung: Rung, earlier: Mapping[str, Result], rows_left: int) -> Result:
        """A row whose runs fail has no fleet, and the others go on."""
        parents = [earlier[name] for name in rung.builds_on if name in earlier]
        parent = min(parents, key=lambda row: row.fleet or float("inf"), default=None)
        settings = (parent.settings if parent else {}) | rung.candidates[0]
        try:
            return self._sized(rung, parent, settings, earlier, rows_left)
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
        rows_left: int,
    ) -> Result:
        """A row may take twice its even share of the time that is left, since many need less."""
        spent = self.budgeted.share_spent
        share = max(1 - spent, 0) * 2 / (rows_left + 1)
        sizer = self._sizer(rung, settings, is_tuning=bool(rung.real_choices))
        guess, spread = _start(sizer, parent or earlier.get(OWN))
        state = _Tuning(settings, sizer, guess, rung.real_choices)
        with suppress(OutOfTime):
            self._tune(rung, state, spread, spent + _SHARE_FOR_TUNING * share, rows_left)
        written = with_settings(self.scenario, state.settings, rung.name)
        changes, controller = self._changes(state.settings), self._controller(rung, written)
        row = functools.partial(Result, rung, parent, changes, written, controller, not state.left)
        for other in earlier.values():
            is_same = other.written.model_dump(warnings=False) == written.model_dump(warnings=False)
            if other.fleet and is_same and other.controller == controller:
                return row(other.finding, same_as=other)
        sizer = state.sizer
        if self.tuning_days or not rung.real_choices:
            sizer = self._sizer(rung, state.settings)
            with suppress(OutOfTime):
                self._bracket(sizer, state.guess, spread)
        spare = max(1 - (rows_left - 1) * self._share_for_an_answer(sizer), spent + share / 2)
        self.budgeted.share = min(spent + _SHARE_FOR_SEARCH * share, spare)
        return row(sizer.finding(sizer.search.find(state.guess, spread)))

    def _tune(
        self, rung: Rung, state: _Tuning, spread: float, share: float, rows_left: int
    ) -> None:
        """`state` has what is best so far when the time ends."""
        if state.left:
            state.guess = self._bracket(state.sizer, state.guess, spread)
        while state.left:
            candidates = [state.settings | other for other in state.left[0]]
            self.budgeted.share = min(share, 1 - rows_left * self._share_for_an_answer(state.sizer))
            if best := self._best(rung, candidates, state.sizer, round(state.guess)):
                better = self._sizer(rung, candidates[best], is_tuning=True)
                state.guess = self._bracket(better, state.guess, 1.06)
                state.settings, state.sizer = candidates[best], better
            state.left.pop(0)

    def _share_for_an_answer(self, sizer: Sizer) -> float:
        """So much of the budget is kept for each row that is still to be sized."""
        days = len(self.sizing_days or ()) / len(sizer.days) if self.tuning_days else 1
        runs = _RUNS_FOR_AN_ANSWER * sizer.search.fewest_runs * days
        return runs * sizer.trials.seconds_a_run / self.limits.budget

    def _bracket(self, sizer: Sizer, guess: float, spread: float) -> int:
        """It may take the time of later rows: a rough answer is better than none."""
        self.budgeted.share = 1.0
        return sizer.search.bracket(guess, spread)

    def _sizer(self, rung: Rung, settings: Settings, is_tuning: bool = False) -> Sizer:
        scenario, days = self._scenario(rung, settings), self.sizing_days
        if is_tuning and self.tuning_days:  # With the fleet of a usual day, some riders are late.
            days = self.tuning_days
            scenario = scenario.changed({"service.days": 0.5 if len(days) > 1 else None})
        labels = self.labels | {"row": rung.name}
        return Sizer(self.runner, self.budgeted, scenario, labels, self.limits, days)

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

    def _best(self, rung: Rung, candidates: list[Settings], sizer: Sizer, size: int) -> int:
        """They race with the fleet that the first of them needs."""
        fleets = [
            self._sizer(rung, settings, is_tuning=True).trials.scenario.changed(
                {"fleet.size": size}
            )
            for settings in candidates
        ]

        def race(runners: list[int], replicates: range) -> list[list[Trial]]:
            runs = [(fleets[n], _FIRST_TUNING_REPLICATE + i) for n in runners for i in replicates]
            made, each = sizer.trials.run(runs, "tuning", f"Tuning {rung.name}"), len(replicates)
            return [made[start : start + each] for start in range(0, len(made), each)]

        first_runs = max(1, sizer.search.fewest_runs // 4)
        return best_of(len(candidates), race, self.scenario.service, first_runs)

    def _changes(self, settings: Settings) -> Settings:
        own = plain(self.scenario.model_dump(warnings=False))
        return {key: value for key, value in plain(settings).items() if value != _at(own, key)}


def _at(values: Any, key: str) -> Any:
    for name in key.split("."):
        values = values.get(name) if isinstance(values, dict) else None
    return values


def _start(sizer: Sizer, like: Result | None) -> tuple[float, float]:
    """A first guess from an earlier row, and by what factor it may be off."""
    if like is None or like.fleet is None:
        return sizer.first_guess, 1.4
    idle, before = (getattr(s.policy, "idle", None) for s in (sizer.trials.scenario, like.written))
    if idle is not None and idle == before:
        return 0.93 * like.fleet, 1.12
    return min(like.fleet, 0.75 * sizer.first_guess), 1.15
