"""One run, wherever it is done, and what carries runs out."""

import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from taxisim.base.errors import InputError
from taxisim.config.base import Scenario
from taxisim.model.interface import Inputs, Outcome, Tick, model_of
from taxisim.runner.cases import Case


@dataclass(frozen=True, eq=False)
class Task:
    case: Case
    replicate: int
    most_late: float | None = None


@dataclass(frozen=True)
class Failure:
    """Why a run gave no result. Unlike an exception, it can always be sent between processes."""

    message: str
    trace: str = ""
    is_bad_input: bool = False
    error: Exception | None = None
    """The exception itself, if it was raised in this process."""

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        is_bad_input = isinstance(error, InputError)
        message = str(error) if is_bad_input else f"{type(error).__name__}: {error}"
        return cls(message, "".join(traceback.format_exception(error)), is_bad_input, error)


class Stopped(BaseException):
    """Raised by `tick` to end a run that nobody waits for any more."""


Finish = Callable[[Task, Outcome | Failure], None]


class Workers(Protocol):
    def prepare(self, case: Case) -> None:
        """Do what can still turn out to be bad input, before anything is written."""

    def run(self, tasks: Sequence[Task], finish: Finish, advance: Callable[[float], None]) -> None:
        """Call `finish` as each run ends, and `advance` with progress, one call at a time."""


def attempt(
    inputs: Inputs,
    scenario: Scenario,
    replicate: int,
    controller: Any,
    prepare: Callable[[], None],
    tick: Tick,
    most_late: float | None = None,
) -> Outcome | Failure:
    try:
        prepare()
        model, ending = model_of(scenario), {}
        if most_late and controller is None and getattr(model, "ENDS_EARLY", False):
            ending = {"most_late": most_late}
        return model.simulate(inputs, scenario, replicate, tick, controller, **ending)
    except Exception as error:  # One failed run must not stop the others.
        return Failure.of(error)
