"""One run, and what can be learned from it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from taxisim.agents.idle.forecast.history import shortest_promise
from taxisim.agents.kernel.state import ABANDONED, NONE, RequestRecords
from taxisim.agents.run.energy.repeated_day import started
from taxisim.agents.run.inputs import Inputs
from taxisim.agents.run.service import city_clock
from taxisim.agents.run.simulation import Simulation, joined
from taxisim.base.arrays import Bools, Floats, Int32s, Int64s
from taxisim.config.agents import AgentsScenario
from taxisim.config.units import DAY
from taxisim.demand.patterns import Trips
from taxisim.model.interface import Tick

NO_TABLES = {f"output.{name}": False for name in ("requests", "nodes", "activities")} | {
    "output.snapshots": ()
}
_MOST_WATCHES = 600
_SAMPLES = 5000


@dataclass(frozen=True, eq=False)
class Episode:
    time_of_day: Floats
    """By request, as are the next four."""
    origin: Int32s
    destination: Int32s
    ride: Floats
    """The seconds of the direct ride, with its halts."""
    is_missed: Bools
    """It was not picked up in time."""
    seconds: Floats
    """By slot of the day: how long the run was in it."""
    watches: Floats
    unvisited: Floats
    visits: Floats
    """With hailing, by slot: how often the streets were watched for as long as a rider may wait.
    By node too: how often no vacant taxi came then, and how many came in all."""
    share_in_time: float
    rider_hours: float
    trip_lengths: list[dict[str, Any]]
    """With `output.service`."""
    is_recorded: bool
    """Whether its requests are recorded trips."""


def time_to_reach(scenario: AgentsScenario) -> float:
    """The seconds within which a taxi has to be with a rider."""
    other = scenario.riders.patience if scenario.hailing_share else scenario.policy.booking_range
    return max(min(shortest_promise(scenario), other), scenario.time_step)


def slots_at(time_of_day: Floats, slots: int) -> Int64s:
    return (time_of_day * slots // DAY).astype(np.int64) % slots


def ended_until(run: Simulation, end: int) -> Iterator[RequestRecords]:
    """As `stretches`, but copies, which the next stretch leaves alone."""
    return (joined([records, records[:0]]) for records in run.stretches(end))


def play(
    inputs: Inputs, scenario: AgentsScenario, replicate: int, slots: int, tick: Tick
) -> Episode:
    run, clock = started(inputs, scenario, replicate, tick)[0], city_clock(inputs.demand, scenario)
    first, horizon, step = run.world.tally.warmup, run.world.tally.horizon, scenario.time_step
    ended, watches = [], np.zeros(slots)
    unvisited, visits = np.zeros(
        (2, slots, inputs.network.node_count * bool(scenario.hailing_share))
    )

    def run_to(end: int) -> None:
        for records in ended_until(run, end):
            ended.append(records)
            tick(run.world.now / horizon)

    if scenario.hailing_share:
        arrivals = run.world.tally.vacant_arrivals = np.zeros(inputs.network.node_count, np.int64)
        length = min(scenario.interval_steps(time_to_reach(scenario)), horizon - first)
        every = max(length, (horizon - first) // _MOST_WATCHES)
        starts = np.arange(first, horizon - length + 1, every)
        middles = clock.time_of_day((starts + length / 2) * step)
        for start, slot in zip(starts.tolist(), slots_at(middles, slots), strict=True):
            run_to(start)
            arrivals[:] = 0
            run_to(start + length)
            watches[slot] += 1
            unvisited[slot] += arrivals == 0
            visits[slot] += arrivals
    run_to(horizon)
    riders = joined([*ended, run.open_requests()])
    run.ledger.enter(run.open_requests())
    run.follow_last_requests(tick)
    riders = riders.compress((riders["time"] >= first) & (riders["time"] < horizon))
    waited = np.where(riders["pickup"] == NONE, horizon, riders["pickup"]) - riders["time"]
    times = first + (np.arange(_SAMPLES) + 0.5) * (horizon - first) / _SAMPLES
    samples = np.bincount(slots_at(clock.time_of_day(times * step), slots), minlength=slots)
    tables = run.ledger.service.tables
    return Episode(
        time_of_day=clock.time_of_day(riders["time"] * step),
        origin=riders["origin"].copy(),
        destination=riders["destination"].copy(),
        ride=(riders["direct"] + run.world.rules.boarding + run.world.rules.alighting) * step,
        is_missed=(riders["state"] == ABANDONED) | (waited > run.ledger.service.longest_wait),
        seconds=samples * (horizon - first) * step / _SAMPLES,
        watches=watches,
        unvisited=unvisited,
        visits=visits,
        share_in_time=run.ledger.service.summary["share_in_time"] or 0.0,
        rider_hours=run.ledger.rider_hours,
        trip_lengths=tables["trip_lengths"].to_pylist() if tables else [],
        is_recorded=isinstance(inputs.demand.pattern, Trips),
    )
