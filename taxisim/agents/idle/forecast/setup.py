"""Allocates a run's forecast, and keeps it up with the travel times and the history."""

import weakref

import numpy as np

from taxisim.agents.idle.forecast.history import SLOT, ForecastInputs
from taxisim.agents.idle.forecast.state import Floor, Forecast, Links, Memory, Reach
from taxisim.agents.idle.forecast.zones import Layout
from taxisim.agents.idle.vacant import NO_ZONES, new_vacant_taxis
from taxisim.agents.kernel.state import NEVER, NONE
from taxisim.base.arrays import Floats, Int32Grid, Int32s
from taxisim.config.agents import AgentsScenario
from taxisim.network.routing import Routes, travel_times
from taxisim.network.zones import Zones

_ROUNDS_WITHIN_REACH = 5
_CROSSINGS_FOR_A_RIDER = 6
_LONG_MEMORIES = 8
_SLOTS_AHEAD = 3
_REACH = weakref.WeakKeyDictionary[Layout, dict[tuple[float, int], Reach]]()


def new_forecast(
    known: ForecastInputs | None, scenario: AgentsScenario, taxis: int, area_of: Int32s
) -> Forecast:
    """`area_of` is empty unless it is to work towards a floor for the areas."""
    config, zones, interval, max_drive = scenario.policy.forecast, NO_ZONES, 0, 0.0
    if known is not None:
        layout, zones = known.layout, known.layout.zones
        interval = scenario.interval_steps(config.interval or layout.reach / _ROUNDS_WITHIN_REACH)
        max_drive = config.max_drive or _CROSSINGS_FOR_A_RIDER * layout.crossing
    spans = np.array([1, _LONG_MEMORIES]) * config.memory / scenario.time_step
    memory = Memory(
        kept=np.exp(-interval / spans),
        requests=np.zeros((2, zones.count)),
        steps=0.0,
        trips=0.0,
        trip_steps=0.0,
        usual=np.zeros(0),
        usual_now=0.0,
        usual_requests=0.0,
        trust=0.0,
    )
    return Forecast(
        interval=interval,
        max_drive=max_drive / scenario.time_step,
        reach=_reach(np.zeros((0, 0), np.int32), np.zeros((0, 0))),
        vacant=new_vacant_taxis(zones, taxis),
        memory=memory,
        rate=np.zeros(zones.count),
        own_taxis=np.zeros(zones.count),
        share=np.zeros(zones.count),
        requests_around=np.zeros(zones.count),
        taxis_around=np.zeros(zones.count),
        shortage=np.zeros((2, zones.count)),
        worth=np.zeros((2, zones.count)),
        floor=_floor(scenario, zones, area_of),
        is_settled=np.zeros(zones.count, bool),
    )


def _floor(scenario: AgentsScenario, zones: Zones, area_of: Int32s) -> Floor:
    nodes, is_judged = np.zeros((area_of.max(initial=NONE) + 1, zones.count)), area_of != NONE
    np.add.at(nodes, (area_of[is_judged], zones.zone_of[: len(area_of)][is_judged]), 1)
    return Floor(
        share=scenario.service.areas or 0.0,
        wait=int(scenario.steps_within(scenario.service.wait)),
        area_of=area_of,
        covers=_links(nodes / np.bincount(zones.zone_of, minlength=zones.count).clip(1)),
        spreads=_links(nodes / nodes.sum(axis=1, keepdims=True).clip(1)),
        requests=np.zeros(len(nodes)),
        late=np.zeros(len(nodes)),
        usual_weight=np.ones(zones.count),
        weight=np.ones(zones.count),
    )


class ForecastUpdates:
    """`apply` is called at the start of every chunk, and a chunk ends at `next_step`."""

    def __init__(self, forecast: Forecast, known: ForecastInputs, scenario: AgentsScenario) -> None:
        self._forecast, self._known, self._scenario = forecast, known, scenario
        self._period: int | None = None
        self.next_step = 0 if known.days.any() else NEVER

    def apply(self, now: int, time_of_day: float, period: int, routes: Routes) -> None:
        layout, time_step = self._known.layout, self._scenario.time_step
        if period != self._period:
            known, self._period = _REACH.setdefault(layout, {}), period
            if (time_step, period) not in known:
                known[time_step, period] = _reach_of(layout, routes, time_step)
            self._forecast.reach = known[time_step, period]
        if now >= self.next_step:
            self._recall(int(time_of_day // SLOT))
            self.next_step = now + self._scenario.interval_steps(SLOT - time_of_day % SLOT)

    def _recall(self, slot: int) -> None:
        """The history of the time ahead. One day of it counts as much as today's requests."""
        usual, days, memory = self._known.usual, self._known.days, self._forecast.memory
        ahead, time_step = (slot + np.arange(_SLOTS_AHEAD)) % len(days), self._scenario.time_step
        evidence = float(days[ahead].sum())
        memory.usual = days[ahead] @ usual[ahead] / max(evidence, 1e-9) * time_step
        memory.usual_now = float(usual[slot].sum()) * time_step
        memory.trust = evidence / (evidence + _SLOTS_AHEAD) if days[slot] else 0.0


def _reach_of(layout: Layout, routes: Routes, time_step: float) -> Reach:
    """A taxi is seldom at its zone's centre, so it counts fully only within half its reach."""
    centre = layout.zones.centre
    seconds = travel_times(routes, centre[:, None, None], layout.samples) * time_step
    serves = np.interp(seconds / layout.reach, [0.5, 1.1], [1, 0]).mean(axis=2)
    serves[serves < 0.05] = 0
    np.fill_diagonal(serves, np.maximum(serves.diagonal(), 0.5))
    return _reach(travel_times(routes, centre, centre[:, None]), serves)


def _reach(steps: Int32Grid, serves: Floats) -> Reach:
    steps = np.ascontiguousarray(steps)
    return Reach(steps=steps, serves=_links(serves), served_by=_links(serves.T))


def _links(weights: Floats) -> Links:
    row, column = np.nonzero(weights)
    first = np.searchsorted(row, np.arange(len(weights) + 1))
    return Links(
        first=first.astype(np.int32), zone=column.astype(np.int32), weight=weights[row, column]
    )
