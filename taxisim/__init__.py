"""How many taxis does this city need?

    results = taxisim.sweep("city.yaml")
    results.runs  # an Arrow table

Only the names listed here are public. They are imported on first use, so that starting is quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from taxisim.agents.controllers import Book as Book
    from taxisim.agents.controllers import Charge as Charge
    from taxisim.agents.controllers import City as City
    from taxisim.agents.controllers import Controller as Controller
    from taxisim.agents.controllers import Move as Move
    from taxisim.agents.controllers import SetStops as SetStops
    from taxisim.agents.controllers import Stop as Stop
    from taxisim.agents.controllers import Unbook as Unbook
    from taxisim.agents.learning.environment import environment as environment
    from taxisim.analysis.compare.command import compare as compare
    from taxisim.analysis.ensemble import summarise as summarise
    from taxisim.analysis.learn.command import learn as learn
    from taxisim.analysis.n_star.boundary import find_nstar as find_nstar
    from taxisim.analysis.plan.command import plan as plan
    from taxisim.analysis.size.command import size as size
    from taxisim.base.errors import ControllerError as ControllerError
    from taxisim.base.errors import InputError as InputError
    from taxisim.base.errors import RunError as RunError
    from taxisim.base.notes import Notes as Notes
    from taxisim.config.experiment import Config as Config
    from taxisim.config.experiment import load as load
    from taxisim.report.page import write_report as write_report
    from taxisim.report.replay.api import replay as replay
    from taxisim.runner.api import check as check
    from taxisim.runner.api import run as run
    from taxisim.runner.api import sweep as sweep
    from taxisim.store.results import Results as Results
    from taxisim.store.results import open_results as open_results

    __version__: str

_MODULES = {
    "Book": "agents.controllers",
    "Charge": "agents.controllers",
    "City": "agents.controllers",
    "Config": "config.experiment",
    "Controller": "agents.controllers",
    "ControllerError": "base.errors",
    "InputError": "base.errors",
    "Move": "agents.controllers",
    "Notes": "base.notes",
    "Results": "store.results",
    "RunError": "base.errors",
    "SetStops": "agents.controllers",
    "Stop": "agents.controllers",
    "Unbook": "agents.controllers",
    "check": "runner.api",
    "compare": "analysis.compare.command",
    "environment": "agents.learning.environment",
    "find_nstar": "analysis.n_star.boundary",
    "learn": "analysis.learn.command",
    "load": "config.experiment",
    "open_results": "store.results",
    "plan": "analysis.plan.command",
    "replay": "report.replay.api",
    "run": "runner.api",
    "size": "analysis.size.command",
    "summarise": "analysis.ensemble",
    "sweep": "runner.api",
    "write_report": "report.page",
}


def _look_up(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version(__name__)
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*_MODULES, "__version__"]


if not TYPE_CHECKING:  # Type checkers would take any name for a public one.
    __getattr__ = _look_up
    __all__ = list(_MODULES)
