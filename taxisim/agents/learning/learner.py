"""The values so far, the runs that follow them, and what is learned from those.

Each round finds what one more taxi would be worth against the fleet as it now behaves, and moves
the fleet a little that way, which makes those places worth less. So the taxis spread out until no
place is better than its neighbours. This is mirror descent: the values are a mean over the rounds,
and the preference for better places grows sharper from round to round.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from taxisim.agents.idle.forecast.zones import layout_for
from taxisim.agents.idle.learned.checks import require_a_use, seen_in, streets_of
from taxisim.agents.idle.learned.moves import learned_forecast
from taxisim.agents.idle.learned.table import About, Round, ValueTable, as_rows, as_stored
from taxisim.agents.learning.booking import Booking
from taxisim.agents.learning.episode import NO_TABLES, Episode, play, slots_at, time_to_reach
from taxisim.agents.learning.hailing import Hailing
from taxisim.agents.learning.slots import by_slot
from taxisim.agents.run.estimates import period_of
from taxisim.agents.run.inputs import Inputs
from taxisim.base.arrays import Bools, Floats
from taxisim.base.errors import InputError
from taxisim.config.agents import AgentsScenario
from taxisim.config.units import DAY
from taxisim.model.interface import Tick

_SLOTS, _SLOTS_OF_A_LARGE_NETWORK, _LARGE = 96, 24, 20_000
_LITTLE = 1e-6
"""So that a zone without requests follows the whole city."""
_SLOWING = 4.0
"""The steps shrink with the square root of the rounds, in units of so many."""


class Learner:
    """`days` are the inputs and the scenario of each, with the policy to start from."""

    def __init__(self, days: Sequence[tuple[Inputs, AgentsScenario]], selects: bool) -> None:
        tables = NO_TABLES | {"output.service": selects}
        self._days = [(inputs, scenario.changed(tables)) for inputs, scenario in days]
        self._learned = {"policy.idle": "learned", "policy.select_riders": selects}
        inputs, self._scenario = days[0][0], days[0][1].changed(self._learned)
        require_a_use(self._scenario)
        self._network, self._reach = inputs.network, time_to_reach(self._scenario)
        self._kind = Hailing if self._scenario.turns_by_values else Booking
        self.rounds = self._kind.rounds
        self.requests_a_run = inputs.demand.counted.rate * (days[0][1].horizon - days[0][1].warmup)
        slots = _SLOTS if inputs.network.node_count <= _LARGE else _SLOTS_OF_A_LARGE_NETWORK
        self._slots = slots if period_of(inputs, self._scenario) else 1
        self._method: Hailing | Booking
        self._table: ValueTable | None = None
        self._done, self._is_replayed = 0, inputs.demand.window is not None

    def play(self, day: int, replicate: int, tick: Tick) -> Episode:
        """With the values so far. It may be called from several threads at once."""
        inputs, scenario = self._days[day]
        return play(replace(inputs, values=self._table), scenario, replicate, self._slots, tick)

    def learn_from(self, episodes: Sequence[Episode]) -> None:
        """The first call has to have as many runs of each day as of the others."""
        table = self._table or self._start(episodes)
        worth, spread = self._method.against(table, episodes)
        size = self._method.step / np.sqrt(1 + self._done / _SLOWING)
        steps = np.divide(size, spread, out=np.zeros(len(spread)), where=spread > 1e-9)
        sharpness = table.about.sharpness + steps
        part = np.divide(steps, sharpness, out=np.ones(len(steps)), where=sharpness > 0)
        self._table = replace(
            table,
            worth=table.worth + part[:, None] * (worth - table.worth),
            about=table.about.model_copy(update={"sharpness": sharpness.tolist()}),
        )
        self._done += 1

    def rows(self, curve: Sequence[dict[str, float]]) -> pa.Table:
        assert self._table is not None
        about = self._table.about.model_copy(update={"curve": [*map(Round.model_validate, curve)]})
        return as_rows(replace(self._table, about=about), self._network)

    def _start(self, episodes: Sequence[Episode]) -> ValueTable:
        """The usual requests are known from now on, and the days follow the values."""
        seconds = np.sum([each.seconds for each in episodes], axis=0)
        about, requests = self._about(episodes, seconds), self._usual_requests(episodes, seconds)
        table = ValueTable(np.zeros_like(requests), as_stored(requests), about)
        for day, (inputs, scenario) in enumerate(self._days):
            scenario = scenario.changed(self._learned)
            known = learned_forecast(scenario, inputs.network, inputs.demand, table)
            self._days[day] = replace(inputs, forecast=known), scenario
        if known is None:
            self._method = Hailing(self._network, self._reach, self._scenario.time_step)
        else:
            self._method = Booking(self._network, known.layout, self._reach)
        return table

    def _about(self, episodes: Sequence[Episode], seconds: Floats) -> About:
        scenario, rides = self._scenario, np.concatenate([each.ride for each in episodes])
        if not len(rides):
            raise InputError("The runs have no requests to learn from. Lengthen the horizon.")
        repeats = len(episodes) / len(self._days) if self._is_replayed else 1
        return About(
            streets=streets_of(self._network),
            seen=seen_in([inputs.demand for inputs, _ in self._days]),
            fleet_size=scenario.fleet.size or 0,
            selects=scenario.policy.select_riders,
            seed=scenario.seed,
            wait=scenario.service.wait,
            horizon=self._kind.horizon_in_trips * max(rides.mean(), scenario.time_step),
            days=(seconds * self._slots / DAY / repeats).tolist(),
            hails=scenario.turns_by_values,
            sharpness=[0.0] * self._slots,
        )

    def _usual_requests(self, episodes: Sequence[Episode], seconds: Floats) -> Floats:
        """A node's requests of the whole day, spread over the slots as those of its zone are."""
        known, shape = self._days[0][0].forecast, (self._slots, self._network.node_count)
        zones = (known.layout if known else layout_for(self._network, self._reach, None)).zones
        asked = np.zeros(shape)
        for each in episodes:
            asked += by_slot(slots_at(each.time_of_day, self._slots), each.origin, shape, None)
        by_zone = np.array([np.bincount(zones.zone_of, row, zones.count) for row in asked])
        by_zone += _LITTLE * asked.sum(axis=1, keepdims=True) / asked.sum()
        profile = (by_zone / by_zone.sum(axis=0)).take(zones.zone_of, axis=1)
        repeats = len(episodes) / len(self._days) if self._is_replayed else 1
        by_node = repeats * _less_chance(asked.sum(axis=0) / repeats, self._network.boardable)
        return np.asarray(profile * by_node / np.maximum(seconds, 1e-9)[:, None])


def _less_chance(counts: Floats, is_boardable: Bools) -> Floats:
    """Counts by node, drawn towards their mean as far as chance explains their differences."""
    mean, variance = counts[is_boardable].mean(), counts[is_boardable].var()
    chance = min(1.0, mean / max(variance, 1e-9))
    return np.asarray(counts + chance * (mean - counts) * is_boardable)
