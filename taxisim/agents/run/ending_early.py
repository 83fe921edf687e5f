"""Ending a search's run once it has plainly failed the promise: overload makes a run dear."""

import time

import numpy as np

from taxisim.agents.kernel.state import NONE
from taxisim.agents.run.simulation import Simulation
from taxisim.model.interface import ENDED_AT, Outcome, Tick

_LOOKS = 48
_FEWEST_LATE = 200
"""With fewer, chance plays too large a part, and the run is cheap anyway."""


def ended_early(run: Simulation, most_late: float, tick: Tick) -> Outcome | None:
    """Runs on until over that share of the whole run's requests are late, or nearly to its end.

    It looks at fixed steps, so where it ends does not depend on the machine.
    """
    scenario = run.scenario
    first, horizon = scenario.steps(scenario.warmup), scenario.steps(scenario.horizon)
    rate = run.inputs.demand.counted.rate
    if most_late * rate * (scenario.horizon - scenario.warmup) < _FEWEST_LATE:
        return None
    run.load_code()
    began, requests, found = time.thread_time(), 0, None
    for step in np.linspace(first, horizon, _LOOKS, endpoint=False, dtype=int)[1:].tolist():
        for _ in run.stretches(step):
            tick(run.world.now / horizon)
        late, decided = _late_so_far(run, first)
        if late > max(_FEWEST_LATE, most_late * decided):
            requests = requests or run.count_requests()
            if late > most_late * requests:
                found = {ENDED_AT: step * scenario.time_step, "late": late, "decided": decided}
                break
    run.cpu_seconds += time.thread_time() - began
    return Outcome(found | {"cpu_seconds": run.cpu_seconds}) if found else None


def _late_so_far(run: Simulation, first: int) -> tuple[int, int]:
    """The requests that are sure to be late, and those of which it is known either way."""
    tally, riders = run.ledger.service, run.open_requests()
    late, decided = tally.late_and_all
    if run.riders.by_arrival:  # Such a rider can wait long, and be in time.
        return late, decided
    riders = riders.compress(riders["time"] >= first)
    is_waiting = riders["pickup"] == NONE
    waited = np.where(is_waiting, run.world.now, riders["pickup"]) - riders["time"]
    is_late = waited > tally.longest_wait
    return late + int(is_late.sum()), decided + int((is_late | ~is_waiting).sum())
