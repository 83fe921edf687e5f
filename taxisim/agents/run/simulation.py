"""One run. The kernel advances a stretch of time at a time; Python works between them."""

import functools
import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from taxisim.agents.controllers.calls import ControllerCalls
from taxisim.agents.controllers.view import City
from taxisim.agents.kernel.room import hand_in, with_room
from taxisim.agents.kernel.state import NEVER, NONE, UNUSED, LogRows, RequestRecords
from taxisim.agents.run.advance_bookings import KnownRequests, notice_steps
from taxisim.agents.run.backlog import BacklogWatch
from taxisim.agents.run.electric import Electric
from taxisim.agents.run.inputs import Inputs
from taxisim.agents.run.ledger import Ledger
from taxisim.agents.run.log import energy_now, new_log, take_rows
from taxisim.agents.run.policies import policies_for, updates_for
from taxisim.agents.run.riders import RiderMaker
from taxisim.agents.run.rules import is_metered, keeps_a_log, plans_across_duties
from taxisim.agents.run.service import service_tally
from taxisim.agents.run.steps.plain import advance
from taxisim.agents.run.steps.with_policies import advance_with_policies
from taxisim.agents.run.timetable import Timetable
from taxisim.agents.run.world import new_world, roads_for
from taxisim.agents.vehicles.batteries import Charges, forget_ways
from taxisim.agents.vehicles.duties import ON_BREAK
from taxisim.base.arrays import Floats, Int32s
from taxisim.base.random_streams import stream
from taxisim.config.agents import AgentsScenario
from taxisim.config.units import DAY
from taxisim.demand.requests import Requests
from taxisim.demand.start_time import start_time
from taxisim.demand.stream import RequestStream
from taxisim.model.activities import VACANT
from taxisim.model.interface import Tick
from taxisim.network.routing import travel_times

_FIRST_CHUNK_REQUESTS, _MOST_CHUNK_REQUESTS = 512, 8192
_MOST_FIRST_CHUNK_STEPS = 4096
_FIRST_STEPS_PAST_THE_HORIZON = 32
_CHUNK_SECONDS = 0.2
"""A stretch is kept shorter than this, so that progress shows and Ctrl-C is seen."""


class Simulation:
    def __init__(
        self,
        inputs: Inputs,
        scenario: AgentsScenario,
        replicate: int,
        controller: Any = None,
        charges: Charges | None = None,
    ) -> None:
        self.inputs, self.scenario = inputs, scenario
        self.riders = RiderMaker(inputs, scenario, replicate)
        self.ledger = Ledger(scenario, self.riders, service_tally(inputs, scenario))
        self.snapshots: dict[int, tuple[Int32s, Int32s]] = {}
        """The taxis' nodes and activities, by step."""
        self.logged: list[LogRows] = []
        """What the kernel has noted since `start_log`."""
        self.cpu_seconds = 0.0
        self._log_step = scenario.steps(scenario.warmup) if keeps_a_log(scenario) else NEVER
        self._meter_step = (
            scenario.steps(scenario.warmup) if is_metered(inputs, scenario) else NEVER
        )
        self._metres_before = np.zeros(0)
        self._horizon = scenario.steps(scenario.horizon)
        self._snapshot_steps = {scenario.steps(when) for when in scenario.output.snapshots}
        self._timetable = Timetable(scenario, inputs.network, inputs.demand)
        self._period, self._next_change = self._timetable.period(0), 0
        self._spells = np.zeros(0, np.int32)
        looks_ahead = plans_across_duties(inputs, scenario) or scenario.fleet.duties
        self._spells_known_until = 0 if looks_ahead else NEVER
        self._first_roads = roads_for(inputs.network, scenario, self._period)
        self._calls = ControllerCalls(scenario, controller)
        self._controller_rng = stream(scenario.seed, replicate, "controller")
        self._new_stream = functools.partial(
            RequestStream,
            inputs.demand,
            time_step=scenario.time_step,
            start_time=start_time(scenario, inputs.demand),
            seed=scenario.seed,
            replicate=replicate,
            direct_steps=self._first_period_steps,
        )
        self._requests = self._new_stream()
        self._known = KnownRequests(self._requests, scenario, inputs.demand, replicate)
        self._rate = inputs.demand.rate * scenario.time_step
        self.backlog = BacklogWatch(inputs, scenario)
        self.world = new_world(inputs, scenario, replicate, self._first_roads)
        self.world.rules.edge_by_edge |= controller is not None
        self.electric = Electric(self.world, scenario, charges) if inputs.sites else None
        self._policies = policies_for(self.world, inputs, scenario, replicate)
        self._updates = updates_for(self.world, self._policies, inputs, scenario)

    def load_code(self) -> None:
        """So that compiling counts in no run's time."""
        self._run_kernel(0)
        if self.electric:
            energy_now(self.world)
            self.electric.refuse_beyond_range(self.world.slots.incoming[:0])
        self.ledger.enter(self.world.slots.finished[:0])

    def run(self, tick: Tick, chunk: int | None = None) -> None:
        """Run to the horizon. Results do not depend on `chunk`, the most steps in one stretch."""
        self.load_code()
        started = time.thread_time()
        for _ in self.stretches(self._horizon, chunk):
            tick(self.world.now / self._horizon)
        self._observe()
        self.ledger.enter(self.open_requests())
        self.cpu_seconds += time.thread_time() - started

    def stretches(self, end: int, chunk: int | None = None) -> Iterator[RequestRecords]:
        """Run on to the start of step `end`. After each stretch, gives the requests that ended.

        A caller may look at the world between stretches, and may go on later to a later end.
        """
        world = self.world
        longest = math.ceil(_MOST_CHUNK_REQUESTS / self._rate)
        steps = chunk or min(math.ceil(_FIRST_CHUNK_REQUESTS / self._rate), _MOST_FIRST_CHUNK_STEPS)
        while world.now < end:
            if world.now >= self._next_change:
                self._follow_timetable()
            self._act()
            began, until = time.monotonic(), world.now + steps
            ended = self._advance(min(until, end, self._next_pause()))
            if chunk is None and (took := time.monotonic() - began) > _CHUNK_SECONDS:
                steps = max(1, steps // 2)
            elif chunk is None and world.now == until and took < _CHUNK_SECONDS / 4:
                steps = min(4 * steps, longest)
            yield ended

    def city(self) -> City:
        """As a controller sees it at the start of this step."""
        world, inputs = self.world, self.inputs
        if world.now >= self._next_change:
            self._follow_timetable()
        clock, rng = round(self._timetable.time_of_day(world.now), 3), self._controller_rng
        return City(world, inputs.network, inputs.demand, self.scenario, clock, rng, inputs.sites)

    def start_log(self, has_edges: bool) -> None:
        world = self.world
        world.log, world.rules.is_metered = new_log(len(world.fleet.node), has_edges), True

    @property
    def charges(self) -> Charges:
        return Charges(energy_now(self.world), self.world.batteries["site"].copy())

    def follow_last_requests(self, tick: Tick) -> None:
        """Run on until each request from before the horizon is in time or late.

        This moves the world on, so every result but `ledger.service` has to be read first.
        """
        world, steps = self.world, _FIRST_STEPS_PAST_THE_HORIZON
        world.tally.sample_steps, world.tally.sample_count = np.array([NEVER], np.int64), 0
        self.ledger.is_closed = True
        world.log = new_log(0, has_edges=False)
        try:
            while world.now < (end := self._undecided_until()):
                for _ in self.stretches(min(end, world.now + steps)):
                    tick(1.0)
                steps *= 2
        finally:
            self.ledger.enter(self.open_requests())

    def _undecided_until(self) -> int:
        requests = self.world.slots.requests
        is_waiting = (requests["state"] != UNUSED) & (requests["pickup"] == NONE)
        return self.ledger.service.undecided_until(requests["time"][is_waiting])

    @property
    def metres(self) -> Floats | None:
        """By taxi, since the warm-up. None if they are not counted."""
        if self._meter_step == NEVER or self.inputs.network.metres is None:
            return None
        return np.asarray(self.world.fleet.odometer - self._metres_before)

    def count_requests(self) -> int:
        """The most that the whole run can count. The run's own stream is not disturbed."""
        stream, first = self._new_stream(), self.scenario.steps(self.scenario.warmup)
        stream.take(first)
        ends = np.linspace(first, self._horizon, 25, dtype=int)[1:].tolist()
        return self.scenario.backlog.size + sum(len(stream.take(end)) for end in ends)

    def open_requests(self) -> RequestRecords:
        requests = self.world.slots.requests
        return requests.compress(requests["state"] != UNUSED)

    def _run_kernel(self, until: int) -> None:
        """With `until` now, it only reviews the fleet."""
        world, began = self.world, self.world.now
        while True:
            if self._policies is None:
                advance(world, until)
            else:
                advance_with_policies(world, self._policies, until)
            if world.log.count and world.now > began:
                self.logged.append(take_rows(world.log))
            if world.now >= until:
                return

    def _first_period_steps(self, origins: Int32s, destinations: Int32s) -> Int32s:
        """Limits on trip length go by the travel times at the start, whenever a trip is drawn."""
        return travel_times(self._first_roads.routes, origins, destinations)

    def _follow_timetable(self) -> None:
        world = self.world
        period = self._timetable.period(world.now)
        spells = self._timetable.spells_at(world.now)
        self._next_change = self._timetable.next_change(world.now)
        if world.now >= self._spells_known_until:
            self._look_at_spells()
        if period == self._period and np.array_equal(spells, self._spells):
            return
        if period != self._period:
            started = time.thread_time()
            world.roads = roads_for(self.inputs.network, self.scenario, period)
            self.cpu_seconds -= time.thread_time() - started
            forget_ways(world.chargers)
        self._period, self._spells = period, spells
        world.fleet.on_duty[:], world.fleet.on_break[:] = spells >= 0, spells == ON_BREAK
        world.orders.review_fleet = True
        self._run_kernel(world.now)

    def _look_at_spells(self) -> None:
        """Once a day, as far ahead as a duty that starts at the end of a booking's notice."""
        now, day = self.world.now, self.scenario.steps(DAY)
        end = now + 3 * day + notice_steps(self.scenario, self.inputs.demand)
        self.world.spells = self._timetable.spells_until(now, min(end, NEVER - 1))
        self._spells_known_until = now + day

    def _act(self) -> None:
        """Whatever is due at the start of this step."""
        world, now = self.world, self.world.now
        self._observe()
        if self._calls.is_due(now):
            self._calls.ask(self.city(), world.orders)
            if self._policies is not None:  # A controller may have set longer lists of stops.
                draft = self._policies.insertion.moves.draft
                draft.stops = with_room(draft.stops, world.fleet.stops.shape[1])
        for updates in self._updates:
            updates.apply(now, self._timetable.time_of_day(now), self._period, world.roads.routes)

    def _observe(self) -> None:
        """Note what the results need of the start of this step."""
        world, fleet = self.world, self.world.fleet
        if world.now == self._log_step:
            self.start_log(has_edges=False)
        if world.now == self._meter_step:
            self._metres_before = fleet.odometer.copy()
        if world.now in self._snapshot_steps:
            self.snapshots[world.now] = fleet.node.copy(), fleet.activity.copy()
        if world.now == self.ledger.service.next_mark:
            self.ledger.service.mark(world.tally.taxi_steps, fleet.node[fleet.activity == VACANT])
        self.backlog.look(world, self.riders.made)

    def _next_pause(self) -> int:
        """The next step at whose start Python has something to do."""
        now = self.world.now
        return min(
            self.ledger.service.next_mark or NEVER,
            self._next_change,
            self._calls.next_call(now),
            *(updates.next_step for updates in self._updates),
            self.backlog.next_look(now),
            *(step for step in (*self._snapshot_steps, self._meter_step) if step > now),
        )

    def _advance(self, until: int) -> RequestRecords:
        world = self.world
        batches = []
        if world.now == 0 and self.scenario.backlog.size:
            backlog = self._requests.sample(self.scenario.backlog.size)
            batches.append(self._as_riders(backlog, backlog.step))
        batches.append(self._as_riders(*self._known.take(until, self.backlog.demand_factor)))
        hand_in(world.slots, joined(batches))
        self._run_kernel(until)
        ended = world.slots.finished[: world.slots.finished_count]
        self.ledger.enter(ended)
        return ended

    def _as_riders(self, requests: Requests, known: Int32s) -> RequestRecords:
        riders = self.riders.make(requests, known, self.world.roads.routes)
        if self.electric:
            self.electric.refuse_beyond_range(riders)
        return riders


def joined(batches: list[RequestRecords]) -> RequestRecords:
    """As bytes, since NumPy would copy records field by field, and drop their padding."""
    if len(batches) == 1:
        return batches[0]
    return np.concatenate([batch.view(np.uint8) for batch in batches]).view(batches[0].dtype)
