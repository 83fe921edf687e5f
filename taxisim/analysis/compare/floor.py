"""The least fleet that theory allows for a scenario's promise, from the requests of one run."""

from typing import Any

import numpy as np

from taxisim.analysis.service.finding import Finding
from taxisim.analysis.service.rides import rides_of
from taxisim.analysis.service.trials import ServiceScenario
from taxisim.model.days import on_day
from taxisim.runner.runner import Runner
from taxisim.theory.least_fleet import least_fleet


class Floors:
    """Policies that meet the same riders share their floor."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._known: dict[str, int] = {}

    def of(self, finding: Finding) -> int:
        """Across days, a fleet that is enough on most of them is enough on the median one."""
        promise, plain = finding.scenario.service, _without_policy(finding.scenario)
        if days := sorted(finding.sizing.days, key=lambda day: day.requests):
            plain = on_day(plain, days[int(min(promise.days or 0, 0.5) * (len(days) - 1))].date)
        if repr(plain) not in self._known:
            judged = [row for row in finding.periods if row["judged"]]
            periods = [(row["time"], row["time"] + row["duration"]) for row in judged]
            found = least_fleet(
                rides_of(self._runner, plain), promise.wait, 1 - promise.share, periods
            )
            self._known[repr(plain)] = max(1, found)
        return self._known[repr(plain)]


def _without_policy(scenario: ServiceScenario) -> ServiceScenario:
    """The same requests, at the least cost of simulating them."""
    plain: dict[str, Any] = {"fleet.size": 1, "output": type(scenario.output)(requests=True)}
    if scenario.model == "agents":
        plain |= {"policy": type(scenario.policy)(), "riders.max_wait": np.inf}
        plain |= {"charging.repeat_day": None}
    return scenario.changed(plain)
