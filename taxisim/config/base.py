"""What the configs of all models have in common."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from taxisim.config.promised import Promised, promised_keys
from taxisim.config.units import Count, Duration, PositiveDuration, Seed, Whole

MAX_FLEET = 1_000_000
MAX_STEPS = 1_000_000_000


class Section(BaseModel):
    """A mapping in a config. The docstring under each key is its entry in the reference."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, use_attribute_docstrings=True, ser_json_inf_nan="strings"
    )


class KeyProblem(ValueError):
    """Raised by a section's validator to blame one of its keys (dotted, from that section)."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(problem)
        self.key = key


class Fleet(Section):
    size: Annotated[Count, Field(le=MAX_FLEET)] | None = None
    """The number of taxis. `find-nstar` does without it."""


class Backlog(Section):
    """Runs that start with a queue, to see whether a fleet recovers from it."""

    size: Annotated[Whole, Field(ge=0, le=50_000_000)] = 0
    """Requests that are waiting at time 0."""
    hold: bool = False
    """Raise or lower the demand so that the backlog keeps its size. `throughput` is then the most
    that the fleet can serve. `find-nstar` uses such runs as its probes."""
    by: Literal["age", "count"] = "age"
    """What `hold` keeps at `size`: the requests made since the oldest that is still queued, so
    that the riders who are hardest to serve set the pace; or the requests in the queue."""

    @model_validator(mode="after")
    def _something_to_hold(self) -> Self:
        if self.hold and self.size == 0:
            raise KeyProblem("size", "should be above 0 when backlog.hold is set")
        return self


class Scenario(Section):
    """All that decides the result of a run, apart from the replicate's number."""

    model: str
    fleet: Fleet = Fleet()
    horizon: PositiveDuration = 100_000.0
    """T, the simulated time."""
    warmup: Duration = 0.0
    """Results count from this time on."""
    time_step: PositiveDuration = 1.0
    """Time moves in whole steps of this length."""
    replicates: Annotated[Count, Field(le=1_000_000)] = 8
    """Independent runs of each scenario."""
    seed: Seed = 1
    """With the replicate's number, this decides every random draw of a run."""
    about: str | None = None
    """What readers have to know, such as where the data come from. It stands at the top of the
    report and the replay, and changes no run."""

    @model_validator(mode="after")
    def _times_fit(self) -> Self:
        if self.horizon < self.time_step:
            raise KeyProblem("horizon", f"is shorter than one time_step ({self.time_step:g} s)")
        if self.horizon / self.time_step > MAX_STEPS:
            raise KeyProblem("horizon", f"is over the limit of {MAX_STEPS:,} time steps")
        if self.steps(self.warmup) >= self.steps(self.horizon):
            raise KeyProblem("warmup", f"should be shorter than the horizon ({self.horizon:g} s)")
        return self

    @model_validator(mode="after")
    def _follows_the_promise(self) -> Self:
        vars(self).update(vars(self.changed({})))
        return self

    def steps(self, seconds: float) -> int:
        """The nearest whole number of time steps."""
        return round(seconds / self.time_step)

    def steps_within(self, seconds: float) -> float:
        """The most whole steps that take no longer. Infinite if `seconds` is."""
        return seconds if math.isinf(seconds) else math.floor(round(seconds / self.time_step, 9))

    def changed(self, changes: dict[str, Any]) -> Self:
        """A copy with new values at the dotted keys. The values are not validated."""
        scenario = self
        for key, value in changes.items():
            scenario = _replace(scenario, key.split("."), value)
        for key in list(promised_keys(scenario)):
            scenario = _replace(scenario, key.split("."), Promised(vars(scenario)["service"].wait))
        return scenario


def _replace(section: Any, keys: list[str], value: Any) -> Any:
    name, *rest = keys
    old = getattr(section, name)
    return section.model_copy(update={name: _replace(old, rest, value) if rest else value})


def paths_in(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel | dict):
        yield from paths_in(list(dict(value).values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from paths_in(item)
