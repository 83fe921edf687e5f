"""The charges with which a day can be repeated, for `charging.repeat_day`.

The day is run before it counts, each time from the charges and the queues that the last time
left behind, until the energy in the fleet stands still. Two things make that quick. The first time
starts as a fleet that has long been at work: its charges are spread evenly from `below` to `to`.
And if the plugs cannot supply what the fleet uses, the taxis that are too many join the queues at
once, where they would end up after days or weeks.
"""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from taxisim.agents.chargers.budget import driving_power
from taxisim.agents.kernel.state import NONE
from taxisim.agents.run.energy.watch import EnergyWatch
from taxisim.agents.run.estimates import period_of
from taxisim.agents.run.inputs import Inputs
from taxisim.agents.run.simulation import Simulation
from taxisim.agents.run.timetable import Timetable
from taxisim.agents.vehicles.batteries import Charges
from taxisim.agents.vehicles.types import by_taxi
from taxisim.base.arrays import Floats
from taxisim.base.random_streams import stream
from taxisim.config.agents import AgentsScenario, Output
from taxisim.config.units import DAY
from taxisim.model.activities import QUEUEING
from taxisim.model.interface import Tick
from taxisim.model.service import HOUR

_MOST_ROUNDS = 5
_LEAST_DRIFT, _STANDARD_ERRORS = 0.02, 2
"""The energy has moved if it changed by this share of the use, and beyond chance."""
_SHORT = 0.99
_POWERS = (1, 4, math.inf)
"""Each time that the plugs supply only a share s of the use, s to this power of the taxis stay at
work. The first is right if every taxi uses as much, and the last if the riders alone decide."""
_GOLDEN = (5**0.5 - 1) / 2


class _Day(NamedTuple):
    end: Charges
    change: Floats
    """In each battery."""
    used: float
    supply: float
    served: float
    """The share of the riders."""
    queue: int
    """The taxis that wait for a plug at the end."""


def cycle_of(inputs: Inputs, scenario: AgentsScenario) -> float:
    """After how long the demand and the duties are taken to start again.

    Recorded trips are a day's if no taxi is on duty for the rest of it. Otherwise they follow each
    other end to end, as nothing is known of the other hours.
    """
    demand, horizon = inputs.demand, scenario.horizon
    if demand.window is None or demand.repeat:
        period = period_of(inputs, scenario) or scenario.time_step
        wanted = min(DAY, max(horizon, battery_life(inputs, scenario)))
        return period * max(1, round(wanted / period))
    known = min(demand.window, max(horizon, DAY))
    days = math.ceil(known / DAY - 1e-9)
    timetable, times = (
        Timetable(scenario, inputs.network, demand),
        np.arange(known, days * DAY, 600),
    )
    if sum(600 * (timetable.spells_at(scenario.steps(time)) >= 0).any() for time in times) <= HOUR:
        return days * DAY
    return (days - 1) * DAY if days > 1 else min(known, horizon)


def battery_life(inputs: Inputs, scenario: AgentsScenario) -> float:
    """Roughly the seconds between two charges of a taxi that drives all the time."""
    config, types = scenario.charging, scenario.fleet.all_types.values()
    hours = (t.battery / (driving_power(inputs.network, t) or 1) for t in types if t.battery)
    return HOUR * (config.to - config.below) * max(hours)


def started(
    inputs: Inputs, scenario: AgentsScenario, replicate: int, tick: Tick, controller: Any = None
) -> tuple[Simulation, dict[str, float]]:
    """A run at time 0, and for its row of `runs`, what was found on the way there."""
    if not (scenario.charging.repeat_day and by_taxi(scenario.fleet, "battery", bool).any()):
        return Simulation(inputs, scenario, replicate, controller), {}
    seconds, began = cycle_of(inputs, scenario), time.thread_time()
    plain = scenario.changed({"horizon": seconds, "warmup": 0.0, "output": Output(samples=1)})
    times = math.ceil(min(battery_life(inputs, scenario), DAY) / seconds - 0.1)
    days = list[_Day]()

    def repeat(charges: Charges) -> _Day:
        """For long enough to use up a charge. Each time has the requests of the run itself."""
        for _ in range(max(1, times)):
            days.append(_run(Simulation(inputs, plain, replicate, controller, charges), tick))
            charges = days[-1].end
        return days[-1]

    run = Simulation(inputs, scenario, replicate, controller, _settled(scenario, replicate, repeat))
    run.cpu_seconds += time.thread_time() - began
    needed = (
        days[0].used / max(days[0].served, 0.01) * (scenario.horizon - scenario.warmup) / seconds
    )
    return run, {"repeated_after": seconds, "energy_needed": needed}


def _settled(
    scenario: AgentsScenario, replicate: int, repeat: Callable[[Charges], _Day]
) -> Charges:
    size, powers = by_taxi(scenario.fleet, "battery", float), iter(_POWERS)
    charges, queue = _spread(scenario, size, replicate), math.inf
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        day = repeat(charges)
        change = day.change[size > 0]
        chance = _STANDARD_ERRORS * np.linalg.norm(change - change.mean())
        has_moved = abs(change.sum()) > max(_LEAST_DRIFT * day.used, chance)
        supplied = day.supply / day.used if day.used else 1.0
        if has_moved and day.queue > queue:  # Not every idle plug is of use, as in the night.
            supplied = min(supplied, 1 + change.sum() / day.used)
        charges, queue = day.end, day.queue
        if supplied < _SHORT and rounds_left and (power := next(powers, None)):
            charges = _with_queue(charges, scenario.charging.below * size, supplied**power)
        elif not has_moved:
            break
    return charges


def _run(run: Simulation, tick: Tick) -> _Day:
    watch, tally, before = EnergyWatch(run), run.world.tally, run.charges.energy
    watch.follow(lambda done: tick(0.0), by_hour=False)
    sessions, end = watch.visits.charges, run.charges
    change = end.energy - before
    served = tally.pickups_after_warmup / max(tally.counted, 1)
    queue = int(np.count_nonzero(run.world.fleet.activity == QUEUEING))
    return _Day(
        end, change, sessions.energy.sum() - change.sum(), watch.supply(sessions), served, queue
    )


def _spread(scenario: AgentsScenario, size: Floats, replicate: int) -> Charges:
    """Evenly over any range of the taxis' numbers, as their duties go by those."""
    config, offset = scenario.charging, stream(scenario.seed, replicate, "charges").random()
    share = (offset + _GOLDEN * np.arange(len(size))) % 1
    energy = size * (config.below + (config.to - config.below) * share)
    return Charges(energy, np.full(len(size), NONE, np.int32))


def _with_queue(charges: Charges, low: Floats, staying: float) -> Charges:
    """Of the taxis at work, the share `staying` keep their charge. The others have to charge."""
    working = np.flatnonzero(charges.site == NONE)
    working = working[np.argsort(charges.energy[working], kind="stable")]
    leaving = working[np.diff(np.ceil(np.arange(len(working) + 1) * staying)) == 0]
    energy = charges.energy.copy()
    energy[leaving] = np.minimum(energy[leaving], 0.99 * low[leaving])
    return Charges(energy, charges.site)
