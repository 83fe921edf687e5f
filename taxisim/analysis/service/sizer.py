"""What `size` and `compare` both do: settle the promise, and size one scenario's fleet for it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import joblib
import numpy as np
from pydantic import ValidationError

from taxisim.analysis import limits
from taxisim.analysis.budget import BudgetedRunner
from taxisim.analysis.service.days_search import DaysSearch
from taxisim.analysis.service.finding import Finding
from taxisim.analysis.service.promise import allowed_late
from taxisim.analysis.service.recovery import recovery
from taxisim.analysis.service.search import FleetSearch, Sizing
from taxisim.analysis.service.trials import SEARCH, ServiceScenario, Trial, Trials
from taxisim.base.errors import InputError, SettingError
from taxisim.config.axes import Label
from taxisim.config.experiment import Config, load, overlap
from taxisim.config.problems import first_problem
from taxisim.config.service import Service
from taxisim.config.units import DAY
from taxisim.demand.demand import Day
from taxisim.model.days import days_of, on_day
from taxisim.model.energy import is_electric
from taxisim.model.interface import model_of
from taxisim.model.service import ServiceModel
from taxisim.runner.api import ConfigSource
from taxisim.runner.runner import Runner

_TAXIS_FOR_EACH_BUSY_ONE = 3
_LEAST_MAX_FLEET = 1000
_LESS_IF_ELECTRIC = 5
"""A vast fleet never drives empty, so it could get by with too few plugs. That is no answer."""
_USUAL_DAYS = 0.9
_NOISE, _LEAST_SPREADS = 1.3, (0.025, 0.12)


@dataclass(frozen=True)
class SearchLimits:
    precision: float
    budget: float
    max_fleet: int | None
    cores: int

    @classmethod
    def checked(
        cls, precision: float | str, budget: float | str, max_fleet: int | None, jobs: int | None
    ) -> "SearchLimits":
        return cls(
            limits.checked_precision(precision),
            limits.checked_duration("budget", budget),
            limits.checked_max_fleet(max_fleet),
            jobs or joblib.cpu_count(),
        )


def with_promise(source: ConfigSource, command: str, **given: Any) -> tuple[Config, dict[str, Any]]:
    """The config, and the settings that the promise's arguments make in each of its scenarios.

    Only swept keys change the config itself, so that one folder can serve several promises.
    """
    config = load(source)
    if not hasattr(scenario := config.points[0].scenario, "service"):
        raise InputError(
            f"{config.source}: `{command}` counts the riders who are picked up in time, and "
            f"`model: {scenario.model}` has flows, not single riders. Use `taxisim find-nstar` for "
            "its critical fleet, `taxisim sweep` over fleet.size for its waits, or `model: agents`."
        )
    given = {name: value for name, value in given.items() if value is not None}
    try:
        promise = Service.model_validate(given)
    except ValidationError as error:
        raise InputError(first_problem(error, Service, given)[1]) from None
    if not any("wait" in vars(p.scenario)["service"].model_fields_set for p in config.points):
        given["wait"] = promise.wait  # Even the default is now a promise, and is checked as one.
    settings = {f"service.{name}": getattr(promise, name) for name in given}
    swept = {k: v for k, v in settings.items() if any(overlap(k, axis) for axis in config.axes)}
    return load(config, swept), settings


class Sizer:
    """One scenario, ready to be run at any fleet size: on all its days, or on the dates `days`."""

    def __init__(
        self,
        runner: Runner,
        budgeted: BudgetedRunner,
        written: ServiceScenario,
        labels: dict[str, Label],
        search_limits: SearchLimits,
        days: Sequence[str] | None = None,
        stage: str = SEARCH,
    ) -> None:
        if written.backlog.hold:
            raise SettingError("backlog.hold", "changes the demand to suit the fleet. Remove it.")
        self._inputs, scenario = runner.inputs(written)
        self._model = cast(ServiceModel, model_of(scenario))
        assert isinstance(scenario, ServiceScenario)
        chosen = [d for d in days_of(self._inputs, scenario) if days is None or d.date in days]
        self.days = [day.date for day in chosen]
        self._day_count = len(chosen) or _days_replayed(self._inputs.notes.facts, scenario)
        busy = self._model.busy_taxis(self._inputs, scenario)
        self._runner, self.scenario = runner, scenario
        self.first_guess = max(2.0, _TAXIS_FOR_EACH_BUSY_ONE * busy)
        self.precision = search_limits.precision
        usual = limits.usual_max_fleet(
            busy / (_LESS_IF_ELECTRIC if is_electric(scenario) else 1), _LEAST_MAX_FLEET
        )
        self.max_fleet = search_limits.max_fleet or usual
        if (counted := getattr(scenario.fleet, "counted", 0)) > self.max_fleet:
            problem = f"counts {counted:,} vehicles, more than --max-fleet ({self.max_fleet:,})."
            raise SettingError("fleet.types", problem)
        self.search: FleetSearch[Trial] | DaysSearch[Trial]
        if len(chosen) > 1:
            scenario = scenario.changed({"service.days": scenario.service.days or _USUAL_DAYS})
            self.trials = Trials(budgeted, scenario, labels, chosen, stage)
            self.search = self.across_days(self.trials, {})
            self._is_share_given = written.service.days is not None
            return
        _require_days(scenario, self._day_count)
        scenario = on_day(scenario, chosen[0]) if chosen else scenario
        self.trials = Trials(budgeted, scenario, labels, stage=stage)
        self.search = FleetSearch(self.trials, scenario.service, self.precision, self.max_fleet)
        self._is_share_given = True

    @property
    def requests(self) -> float:
        """Roughly, in one run."""
        if self.trials.days:
            return min(day.requests for day in self.trials.days)
        inputs, scenario = self._runner.inputs(self.trials.scenario)
        rate: float = cast(Any, inputs).demand.counted.rate if scenario.model == "agents" else 0.0
        return rate * (scenario.horizon - scenario.warmup)

    @property
    def least_spread(self) -> float:
        """Of a first guess. Nearer sizes than that would differ by their noise alone."""
        late = self.requests * allowed_late(self.scenario.service)
        return 1 + float(np.clip(_NOISE / math.sqrt(max(late, 1)), *_LEAST_SPREADS))

    def across_days(
        self, trials: Trials, changes: Mapping[Day, dict[str, Any]]
    ) -> DaysSearch[Trial]:
        """A day's own fleet is sought with its `changes`. The answer is confirmed without them."""
        scenario = trials.scenario
        days = {
            day: trials.like(on_day(scenario, day).changed(changes.get(day, {})))
            for day in trials.days
        }
        aims = scenario.service, self.precision, self.max_fleet
        return DaysSearch(days, trials.confirm, *aims, trials.budgeted.side_by_side)

    def finding(self, sizing: Sizing[Trial]) -> Finding:
        scenario, recovers = self.trials.scenario, None
        if sizing.tried and not any(run.requests[0] for run in sizing.tried):
            problem = "ends before any request is made, so there is no promise to keep."
            raise SettingError("horizon", problem)
        if sizing.answer and not self.days and sizing.shown[0].record.row.get("period") is None:
            steady = self._model.steady_state(self._inputs, scenario)
            recovers = recovery(self.trials, steady, sizing.answer.fleet)
        if sizing.answer and scenario.service.days and not sizing.days:
            sizing = replace(sizing, answer=sizing.answer._replace(high=None))
        facts, count = self._inputs.notes.facts, self._day_count
        return Finding(scenario, sizing, facts, recovers, count, self._is_share_given)


def _days_replayed(facts: dict[str, Any], scenario: ServiceScenario) -> int:
    """Of recorded trips that are one run. There are none if requests are drawn."""
    if "window" not in facts or getattr(scenario.demand, "rate", None):
        return 0
    return max(1, round(min(facts["window"], scenario.horizon) / DAY))


def _require_days(scenario: ServiceScenario, day_count: int) -> None:
    if scenario.service.days and day_count != 1:
        advice = "Set demand.days, as in `days: all`." if day_count else "This demand has none."
        raise SettingError("service.days", f"needs recorded days that are each a run. {advice}")
