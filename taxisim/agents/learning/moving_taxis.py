"""The Gymnasium environment: a run that stops after each interval, and a controller of moves."""

import math
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.envs.registration import EnvSpec

from taxisim.agents import engine
from taxisim.agents.controllers import City, Move
from taxisim.agents.idle.forecast.history import shortest_promise
from taxisim.agents.idle.forecast.zones import layout_for
from taxisim.agents.kernel.state import ABANDONED, NONE, RequestRecords
from taxisim.agents.learning.episode import NO_TABLES, ended_until
from taxisim.agents.run.energy.repeated_day import started
from taxisim.agents.run.inputs import Inputs
from taxisim.agents.run.simulation import Simulation, joined
from taxisim.base.arrays import Floats, Int64s
from taxisim.base.errors import InputError, SettingError
from taxisim.base.feedback import log
from taxisim.base.wording import listed
from taxisim.config.agents import AgentsScenario
from taxisim.config.days import day_of
from taxisim.config.experiment import load
from taxisim.config.units import DAY, parse_duration

Observation = dict[str, np.ndarray]

_MOST_AREAS, _REPLICATES, _HUGE = 1000, 2**31, 1e9
_BY_AREA = ("vacant", "moving", "busy", "free_in", "waiting", "requests", "lost")


class _Mover:
    """A controller that hands in the moves that it has been given."""

    def __init__(self, interval: float) -> None:
        self.interval = interval
        self.moves: list[Move] = []

    def decide(self, city: City) -> list[Move]:
        moves, self.moves = self.moves, []
        return moves


class MovingTaxis(gymnasium.Env[Any, np.ndarray]):
    """`taxisim.environment` describes it."""

    def __init__(self, config: Any, areas: int, interval: float | str) -> None:
        if not (isinstance(areas, int | np.integer) and 1 <= areas <= _MOST_AREAS):
            raise InputError(f"areas should be a whole number from 1 to {_MOST_AREAS:,}.")
        loaded = load(config).without_sweep()
        with loaded.locating_errors(swept=False):
            self._days = _days_of(_without_idle_policy(loaded.scenario))
        inputs, scenario = next(iter(self._days.values()))
        self._steps = scenario.interval_steps(_seconds(interval))
        zones = layout_for(inputs.network, shortest_promise(scenario), int(areas)).zones
        self.area_of, self.centres, self.node_ids = zones.zone_of, zones.centre, inputs.network.ids
        city = Simulation(inputs, scenario, 0).city()
        self.travel_times = city.travel_time(self.centres[:, None], self.centres)
        self.action_space = spaces.Box(0, 1, (zones.count, zones.count), np.float32)
        self.observation_space = spaces.Dict(
            {name: spaces.Box(0, _HUGE, (zones.count,), np.float32) for name in _BY_AREA}
            | {"time_of_day": spaces.Box(0, 1, (1,), np.float32)}
        )
        arguments = {"config": config, "areas": areas, "interval": interval}
        self.spec = EnvSpec("taxisim/MovingTaxis-v0", f"{__name__}:MovingTaxis", kwargs=arguments)
        self._run: Simulation | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """A lead-in or a warm-up is part of the episode, and earns nothing."""
        super().reset(seed=seed)
        days, options = list(self._days), options or {}
        drawn = days[self.np_random.integers(len(days))], int(self.np_random.integers(_REPLICATES))
        day, replicate = options.get("day", drawn[0]), options.get("replicate", drawn[1])
        if unknown := sorted(map(str, set(options) - {"day", "replicate"})):
            raise InputError(f"The options of reset are day and replicate, not {listed(unknown)}.")
        if (day := day and str(day)) not in days:
            raise InputError(f"The day {day} is not among the config's demand.days.")
        if not (isinstance(replicate, int | np.integer) and replicate >= 0):
            raise InputError("The replicate should be a whole number, 0 or more.")
        inputs, scenario = self._days[day]
        self._mover = mover = _Mover(self._steps * scenario.time_step)
        run, _ = started(inputs, scenario, int(replicate), lambda done: None, lambda: mover)
        self._run = run
        return self._observe(run, run.open_requests(), 0), {"day": day, "replicate": replicate}

    def step(self, action: np.ndarray) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if (run := self._run) is None:
            raise gymnasium.error.ResetNeeded("Call reset first, and after each episode.")
        self._mover.moves = self._moves(run.city(), self._checked(action))
        since, tally = run.world.now, run.world.tally
        riders = joined(
            [*ended_until(run, min(since + self._steps, tally.horizon)), run.open_requests()]
        )
        is_in_time = riders["pickup"] - riders["time"] <= run.ledger.service.longest_wait
        counts = (riders["pickup"] >= since) & (riders["time"] >= tally.warmup)
        observation, is_over = self._observe(run, riders, since), run.world.now >= tally.horizon
        info: dict[str, Any] = {"time": run.world.now * run.scenario.time_step}
        if is_over:
            run.ledger.enter(run.open_requests())
            run.follow_last_requests(lambda done: None)
            info, self._run = info | run.ledger.service.summary, None
        return observation, float((counts & is_in_time).sum()), False, is_over, info

    def _checked(self, action: Any) -> Floats:
        shape = self.action_space.shape
        try:
            shares = np.asarray(action, float)
        except (TypeError, ValueError):
            shares = np.empty(0)
        if shares.shape != shape or not (np.isfinite(shares) & (shares >= 0)).all():
            raise InputError(f"An action is an array of the shape {shape}, of numbers from 0 to 1.")
        return shares

    def _moves(self, city: City, shares: Floats) -> list[Move]:
        """Each area gets the taxis that are nearest to it."""
        taxis, moves = city.taxis, []
        vacant = np.flatnonzero(taxis.vacant & (taxis.moving_to == NONE))
        area = self.area_of[taxis.node[vacant]]
        for source in np.unique(area[shares.max(axis=1)[area] > 0]):
            left = vacant[area == source]
            counts = _whole_numbers(shares[source], len(left))
            counts[source] = 0
            for target in np.flatnonzero(counts):
                centre = int(self.centres[target])
                left = left[np.argsort(city.travel_time(taxis.node[left], centre), kind="stable")]
                moves += [Move(taxi, centre) for taxi in left[: counts[target]].tolist()]
                left = left[counts[target] :]
        return moves

    def _observe(self, run: Simulation, riders: RequestRecords, since: int) -> Observation:
        """`riders` are those who are still there, or have left since that step."""
        city = run.city()
        taxis, is_due = city.taxis, riders["time"] < run.world.now
        is_moving = taxis.vacant & (taxis.moving_to != NONE)
        is_busy, is_lost = run.world.fleet.on_duty & ~taxis.vacant, riders["state"] == ABANDONED

        def count(nodes: np.ndarray, weights: Floats | None = None) -> np.ndarray:
            return np.bincount(self.area_of[nodes], weights, len(self.centres)).astype(np.float32)

        busy, origin = count(taxis.node[is_busy]), riders["origin"]
        return {
            "vacant": count(taxis.node[taxis.vacant & ~is_moving]),
            "moving": count(taxis.moving_to[is_moving]),
            "busy": busy,
            "free_in": count(taxis.node[is_busy], taxis.free_in[is_busy]) / np.maximum(busy, 1),
            "waiting": count(origin[is_due & ~is_lost & (riders["taxi"] == NONE)]),
            "requests": count(origin[riders["known"] >= since]),
            "lost": count(origin[is_lost]),
            "time_of_day": np.array([city.time_of_day / DAY], np.float32),
        }


def _whole_numbers(shares: Floats, total: int) -> Int64s:
    """By largest remainder."""
    exact = shares / shares.max()
    exact *= total / exact.sum()
    counts: Int64s = exact.astype(np.int64)
    counts[np.argsort(counts - exact, kind="stable")[: total - counts.sum()]] += 1
    return counts


def _seconds(interval: float | str) -> float:
    try:
        seconds = float(parse_duration(interval))
    except (TypeError, ValueError):
        seconds = 0.0
    if not 0 < seconds < math.inf:
        raise InputError(f'interval should be a duration above 0, such as "1 min": {interval!r}.')
    return seconds


def _without_idle_policy(scenario: Any) -> AgentsScenario:
    if not isinstance(scenario, AgentsScenario):
        raise SettingError("model", "the environment is of taxis on streets, `model: agents`.")
    policy, idle = scenario.policy, "random_walk" if scenario.hailing_share else "stay"
    if policy.controller or policy.dispatcher.needs_controller:
        key = "policy.controller" if policy.controller else "policy.dispatch"
        raise SettingError(key, "the environment runs beside the built-in dispatchers alone.")
    if "idle" in policy.model_fields_set and policy.idle != idle:
        log.warning("The environment's actions take the place of policy.idle: %s.", policy.idle)
    values = policy.values if policy.inserts_by_values else None
    return scenario.changed(NO_TABLES | {"policy.idle": idle, "policy.values": values})


def _days_of(scenario: AgentsScenario) -> dict[str | None, tuple[Inputs, AgentsScenario]]:
    whole, days = engine.load(scenario), {}
    for day in [engine.on_day(scenario, d) for d in engine.days_of(whole, scenario)] or [scenario]:
        inputs = engine.load(day)
        days[day_of(day)] = inputs, (settled := engine.settle(inputs, day))
    if settled.fleet.size is None:
        raise SettingError("fleet.size", "the number of taxis is required, as in {size: 100}.")
    for warning in engine.describe(whole, engine.settle(whole, scenario)).warnings:
        log.warning("%s", warning)
    return days
