"""What the runner knows of a model: a scenario goes in, and tables come out."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol, cast

import pyarrow as pa

from taxisim.base.notes import Notes
from taxisim.config.base import Scenario

Tick = Callable[[float], None]
"""Called at least every half second with the share of the run that is done. It may raise."""

ENDED_AT = "ended_at"
"""In the summary of a run that was ended early. A model with `ENDS_EARLY` takes `most_late`."""


class Inputs(Protocol):
    """What a scenario's files hold, checked. It can be pickled and is never changed."""

    @property
    def notes(self) -> Notes: ...


@dataclass
class Outcome:
    """One run's results, without the columns that say which run it is."""

    summary: dict[str, int | float | None]
    """Its row of `runs.parquet`. A value that is not defined is None."""
    tables: dict[str, pa.Table] = field(default_factory=dict)
    """Its rows of the other tables, such as "series", by name."""
    warnings: list[str] = field(default_factory=list)


class Model(Protocol):
    """The module `taxisim.<model>.engine`."""

    ENGINE_VERSION: int
    """Goes up whenever the same scenario would give another result."""

    def unit(self, column: str) -> str | None:
        """The unit of a result column."""

    def load(self, scenario: Any) -> Inputs:
        """Read and check the scenario's files. Scenarios with equal inputs share the result."""

    def settle(self, inputs: Any, scenario: Any) -> Scenario:
        """The scenario with the defaults that depend on its files filled in."""

    def describe(self, inputs: Any, scenario: Any) -> Notes:
        """`inputs.notes`, with the figures that need routing. It runs no simulation."""

    def prepare(self, inputs: Any, scenario: Any) -> None:
        """Do what runs in this process can share, such as routing. `simulate` works without."""

    def simulate(
        self, inputs: Any, scenario: Any, replicate: int, tick: Tick, controller: Any = None
    ) -> Outcome:
        """One run. It reads no input files, and may be called from several threads at once."""


def model_of(scenario: Scenario) -> Model:
    """`scenario.model` is one of the names in `taxisim.config.models`."""
    return cast(Model, importlib.import_module(f"taxisim.{scenario.model}.engine"))


@dataclass(frozen=True)
class SteadyState:
    """What the N* search has to know of a scenario. A model's `steady_state` gives it."""

    scenario: Scenario
    """The scenario with demand that goes on for ever, and no optional tables."""
    rate: float
    """Requests a second."""
    busy: float
    """The taxis that carry a rider if nobody shares: the scale of N*."""
    fewest: float = 0.0
    """It is proven that no smaller fleet keeps up."""
    reaches_everyone: bool = False
    """A free taxi is sent to any queued rider, however far away, so no node can starve."""
    depth_matters: bool = True
    """False if riders are served alone and in turn, so that a longer queue is no help to taxis."""
    period: float | None = None
    """Seconds after which the conditions repeat, if they vary."""
    swing: float = 0.0
    """About the backlog that lasts through the quiet part of a period."""
    bounds: dict[str, float] = field(default_factory=dict)
    """The closed forms that hold."""
    riders_give_up: bool = False
    """Or they are refused. Either way, no backlog can grow."""
    caveat: str | None = None
    """What N* is of, where that is not plain."""
    busiest_hour: tuple[Scenario, float] | None = None
    """If conditions vary: the scenario that holds that hour steady, and its time of day."""
    for_map: dict[str, Any] = field(default_factory=dict)
    """The settings that make a run give the table for a map."""
