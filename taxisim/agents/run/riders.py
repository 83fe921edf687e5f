"""Turns bare requests into riders: who shares, who hails, how many, and how patient."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from taxisim.agents.kernel.state import (
    HAILS,
    NEVER,
    NONE,
    QUEUED,
    REQUEST,
    SHARES,
    RequestRecords,
)
from taxisim.agents.run.inputs import Inputs
from taxisim.agents.run.rules import has_own_limits, limit_steps
from taxisim.agents.run.service import city_clock
from taxisim.agents.stops.walkers import Walkers
from taxisim.base.arrays import Bools, Floats, Int32s
from taxisim.base.random_streams import stream
from taxisim.config.agents import AgentsScenario
from taxisim.config.units import DAY
from taxisim.demand.requests import Requests
from taxisim.network.routing import Routes, travel_times

PARTICULARS = ("booked_at", "walk_to", "walk_from")
Columns = dict[str, NDArray[Any]]


class RiderMaker:
    """Each trait has its own stream and takes one draw a request, so no trait disturbs another."""

    def __init__(self, inputs: Inputs, scenario: AgentsScenario, replicate: int) -> None:
        self._scenario, self._replicate, self._demand = scenario, replicate, inputs.demand
        self._streams: dict[str, np.random.Generator] = {}
        self._clock = city_clock(inputs.demand, scenario)
        self._hours = scenario.service.open_hours if scenario.steady_hour is None else None
        self.node_count, self.made = inputs.network.node_count, 0
        marked = inputs.demand.marked_wheelchairs
        self.has_wheelchairs = bool(scenario.riders.wheelchair_share if marked is None else marked)
        self.has_own_limits = has_own_limits(inputs, scenario)
        counted = range(*map(scenario.steps, (scenario.warmup, scenario.horizon)))
        self.walkers = None if inputs.walks is None else Walkers(inputs.walks, counted)
        self.by_arrival: set[int] = set()
        """The serials of the riders who asked only for a time of arrival."""
        self.particulars: list[Floats] = [np.empty((len(PARTICULARS), 0))]
        """With `output.requests`: the rows of PARTICULARS, in the order of the serials."""

    def make(self, requests: Requests, known: Int32s, routes: Routes) -> RequestRecords:
        """Those for whom the stops are of no use are left out."""
        if len(requests) == 0:
            return np.zeros(0, REQUEST)
        columns = self._traits(requests, known)
        walks: Any = (0.0, 0.0)
        if self.walkers:
            rides, requests, walks = self.walkers.send(requests, columns["wheelchair"])
            columns = {k: v[rides] if len(v) == len(rides) else v for k, v in columns.items()}
        if (count := len(requests)) == 0:
            return np.zeros(0, REQUEST)
        direct = travel_times(routes, requests.origin, requests.destination)
        columns |= {
            "serial": np.arange(self.made, self.made + count),
            "time": requests.step,
            "origin": requests.origin,
            "destination": requests.destination,
            "direct": direct,
            "detour_limit": self._detour_limits(requests, direct),
        }
        if self.has_own_limits:
            columns |= self._own_limits(requests, direct, walks[1])
        columns["gives_up"], columns["refusal"] = self._ends_of_waiting(columns)
        self._note(requests, walks)
        self.made += count
        return _as_records(columns, count)

    def _traits(self, requests: Requests, known: Int32s) -> Columns:
        """All that is drawn. A rider is the same person with stops and without."""
        wheelchair = requests.wheelchair
        if wheelchair is None:
            share = self._scenario.riders.wheelchair_share
            wheelchair = self._chance("wheelchair", share, len(requests))
        return {
            "known": known,
            "gives_up": self._deadlines(requests),
            "party": self._parties(requests),
            "kind": SHARES * self._sharers(requests) + HAILS * self._hailers(requests, known),
            "wheelchair": wheelchair,
        }

    def _note(self, requests: Requests, walks: Any) -> None:
        """What the results need of the riders, and the kernel does not."""
        if requests.may_leave_earlier is not None:
            rows = np.flatnonzero(~np.isnan(requests.may_leave_earlier))
            self.by_arrival.update((self.made + rows).tolist())
        if self._scenario.output.requests:
            lead = 0.0 if requests.lead is None else requests.lead
            booked_at = requests.step * self._scenario.time_step - lead
            self.particulars.append(np.array(np.broadcast_arrays(booked_at, *walks), float))

    def _own_limits(self, requests: Requests, direct: Int32s, walk_from: Any) -> Columns:
        """A time to arrive by is for the door, and sets a latest pick-up too."""

        def step_by(within: Floats | None, sooner: Any = 0.0) -> Floats:
            seconds = np.nan if within is None else within - sooner
            steps = requests.step + np.floor(seconds / self._scenario.time_step + 1e-6)
            return np.asarray(np.fmin(steps, NEVER))

        ride = direct + self._scenario.steps(self._scenario.riders.boarding_time)
        delay = self._scenario.steps_within(self._scenario.sharing.max_delay)
        arrive_by = step_by(requests.arrive_within, walk_from)
        arrive_by = np.minimum(arrive_by, requests.step + ride.astype(float) + delay)
        sets_out_by = np.where(arrive_by < NEVER, arrive_by - ride, NEVER)
        pickup_by = np.minimum(step_by(requests.pickup_within), sets_out_by)
        # Not even a taxi that comes early can help a rider whose own drive takes too long.
        pickup_by = np.where(pickup_by < requests.step, -1, pickup_by)
        return {"pickup_by": pickup_by, "arrive_by": arrive_by}

    def _fractions(self, trait: str, count: int) -> Floats:
        if trait not in self._streams:
            self._streams[trait] = stream(self._scenario.seed, self._replicate, trait)
        return self._streams[trait].random(count)

    def _chance(self, trait: str, probability: float, count: int) -> Bools:
        if probability in (0, 1):
            return np.array([probability == 1])
        return self._fractions(trait, count) < probability

    def _sharers(self, requests: Requests) -> Bools:
        drawn = self._chance("sharing", self._scenario.sharing.p_s, len(requests.step))
        if requests.shares is None:
            return drawn
        return np.where(np.isnan(requests.shares), drawn, requests.shares > 0)

    def _hailers(self, requests: Requests, known: Int32s) -> Bools:
        """Nobody hails who has booked in advance, or where dispatch is by insertion."""
        share = self._scenario.hailing_share
        hails = self._chance("hailing", share, len(known))
        return hails & (known == requests.step) if share else hails

    def _parties(self, requests: Requests) -> Int32s:
        sizes, weights = zip(*sorted(self._scenario.riders.party_sizes.items()), strict=True)
        parties = np.array(sizes, np.int32)
        if len(sizes) > 1:
            fractions = self._fractions("party", len(requests.step)) * sum(weights)
            parties = parties[np.searchsorted(np.cumsum(weights)[:-1], fractions, side="right")]
        if requests.party is None:
            return parties
        return np.where(requests.party > 0, requests.party, parties)

    def _detour_limits(self, requests: Requests, direct: Int32s) -> Floats:
        """A whole number of steps is below a limit if it is below that limit rounded up."""
        sharing, time_step = self._scenario.sharing, self._scenario.time_step
        limits = np.array([sharing.max_detour / time_step])
        if sharing.max_detour_share is not None:
            limits = sharing.max_detour_share * direct.astype(float)
        if requests.max_detour is not None:
            own = requests.max_detour / time_step
            limits = np.where(np.isnan(own), limits, own)
        return np.asarray(np.ceil(np.minimum(limits, NEVER) - 1e-9))

    def _ends_of_waiting(self, riders: Columns) -> tuple[Floats, Bools]:
        """The step in which each leaves if it has no taxi by then, and whether that is a refusal.

        A rider with no patience wants an answer at once, so a "no" is a refusal too.
        """
        gives_up, max_wait = riders["gives_up"], self._scenario.riders.max_wait
        if np.isinf(max_wait) and not (self.has_own_limits or self._hours):
            return gives_up, np.array([False])
        asked = riders["time"].astype(float)
        latest = np.minimum(asked + limit_steps(self._scenario, max_wait), NEVER)
        latest = np.clip(riders.get("pickup_by", NEVER), asked, latest)
        refused = np.where(latest < NEVER, self._answered(asked, latest), NEVER)
        if self._hours:
            time_step = self._scenario.time_step
            open_for = (self._hours.closes - self._clock.time_of_day(asked * time_step)) % DAY
            refused = np.minimum(refused, asked + np.ceil(open_for / time_step - 1e-6))
        is_at_once = (gives_up == asked) & (latest < NEVER)
        return np.minimum(gives_up, refused), (refused <= gives_up) | is_at_once

    def _answered(self, asked: Floats, latest: Floats) -> Floats:
        """When a rider is refused who cannot be picked up by `latest`."""
        scenario = self._scenario
        if scenario.policy.uses("reassignment"):
            every = scenario.interval_steps(scenario.policy.reassignment.interval)
            return np.asarray(np.minimum(latest, np.ceil(asked / every) * every))
        return asked if scenario.policy.inserts else latest

    def _deadlines(self, requests: Requests) -> Floats:
        riders, count = self._scenario.riders, len(requests.step)
        patience = np.array([riders.patience / self._scenario.time_step])
        if np.isinf(riders.patience):
            return np.array([NEVER], float)
        if riders.patience_distribution == "exponential":
            patience = -patience * np.log1p(-self._fractions("patience", count))
        elif riders.patience_distribution == "uniform":
            patience = 2 * patience * self._fractions("patience", count)
        deadlines: Floats = np.minimum(requests.step + np.rint(patience), NEVER)
        return deadlines


def _as_records(columns: Columns, count: int) -> RequestRecords:
    """A column of one value is the same for all. It is quicker to copy whole records for those."""
    first = np.zeros(1, REQUEST)
    first["state"], first["pickup_by"], first["arrive_by"] = QUEUED, NEVER, NEVER
    for unknown in ("taxi", "booking", "pickup", "dropoff"):
        first[unknown] = NONE
    for name, values in columns.items():
        first[name] = values[0]
    riders = np.tile(first.view(np.uint8), count).view(REQUEST)
    for name, values in columns.items():
        if len(values) > 1:
            riders[name] = values
    return riders
