"""From configs to a scene: which scenarios play, over which window, and their recordings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from taxisim.base.arrays import Floats
from taxisim.base.errors import InputError, RunError, SettingError
from taxisim.base.feedback import log, progress
from taxisim.base.wording import counted, duration
from taxisim.config.agents import AgentsScenario
from taxisim.config.axes import CASE, FLEET_SIZE
from taxisim.config.base import Scenario
from taxisim.config.experiment import Config
from taxisim.model.days import days_of, lead_in_of, on_day
from taxisim.model.interface import model_of
from taxisim.model.recording import StreetModel, mappable_network
from taxisim.network.courses import street_courses
from taxisim.network.graph import Network
from taxisim.report.replay.scene import Scene, Side
from taxisim.report.replay.window import Moment, Window, choose_window
from taxisim.report.settings import keyed_value, setting_text
from taxisim.runner.cases import Case, Cases
from taxisim.store.identity import settings_of

MOST_ROWS = 5_000_000
"""Edges driven and changes of state in one replay."""
_MOST_KEYS_IN_A_LABEL = 3


@dataclass(frozen=True)
class _Player:
    config: Config
    case: Case
    model: StreetModel
    network: Network

    @property
    def scenario(self) -> AgentsScenario:
        return cast(AgentsScenario, self.case.scenario)


def stage(
    config: Config,
    other: Config | None,
    start: Moment,
    end: Moment,
    replicate: int,
    controller: Any,
) -> Scene:
    cases = Cases(controller)
    players = [_player(*each, cases) for each in _scenarios(config, other)]
    first = players[0]
    if not _has_same_streets(first.network, players[-1].network):
        raise InputError("The two scenarios have different streets. Replay each on its own.")
    horizon = min(p.scenario.steps(p.scenario.horizon) * p.scenario.time_step for p in players)
    time_step = min(player.scenario.time_step for player in players)
    clock = first.model.clock_of(first.case.inputs, first.scenario)
    window = choose_window(start, end, horizon, time_step, clock, lead_in_of(first.scenario))
    _announce_inputs(players, cases)
    with progress("Recording", len(players)) as advance:
        sides = [
            _side(player, name, window, replicate, MOST_ROWS // len(players), advance)
            for player, name in zip(players, _names(players, cases), strict=True)
        ]
    notes = [line for side in sides for line in _sample_notes(side, len(sides) > 1)]
    if end is None and window.end < horizon:
        notes.append(f"The run goes on to {duration(horizon)}. --from chooses a later part of it.")
    if not _has_same_requests(sides[0], sides[-1]):
        notes.append("The two sides have different requests: their demand, seed or times differ.")
    courses = street_courses(first.scenario.network, first.network)
    return Scene(config.name, first.network, courses, window, sides, notes)


def _scenarios(config: Config, other: Config | None) -> list[tuple[Config, Scenario]]:
    if other is None and len(config.points) == 2:
        return [(config, point.scenario) for point in config.points]
    if set(config.axes) - {CASE}:
        log.info("`replay` plays a sweep only if it has two points, so it ignores this one.")
    return [(each, each.scenario) for each in (config, other) if each is not None]


def _player(config: Config, scenario: Scenario, cases: Cases) -> _Player:
    model = model_of(scenario)
    with config.locating_errors(swept=False):
        if not isinstance(model, StreetModel):
            problem = f"`{scenario.model}` has no streets to show. A replay needs `model: agents`."
            raise SettingError("model", problem)
        if cases.of(scenario).scenario.fleet.size is None:
            problem = "a replay needs the number of taxis, as in --set fleet.size=100."
            raise SettingError(FLEET_SIZE, f"{problem} `taxisim size` finds a good one.")
        case = cases.of(scenario)
        if len(days := days_of(case.inputs, scenario)) > 1:
            busiest = max(days, key=lambda day: day.requests)
            log.info("%s is the busiest day. --set demand.days=DATE plays another.", busiest.date)
            days = (busiest,)
        case = cases.of(on_day(scenario, days[0])) if days else case
        if (network := mappable_network(case.inputs)) is None:
            raise SettingError(
                "network",
                "the nodes have no coordinates, so there is no map to replay the run on. "
                "Set network.nodes to a table with each node's id, x and y.",
            )
    return _Player(config, case, model, network)


def _announce_inputs(players: list[_Player], cases: Cases) -> None:
    notes = [cases.describe(player.case) for player in players]
    for line in dict.fromkeys(line for each in notes for line in each.summary):
        log.info("%s", line)
    for line in dict.fromkeys(line for each in notes for line in each.warnings):
        log.warning("%s", line)


def _side(
    player: _Player,
    name: tuple[str, str],
    window: Window,
    replicate: int,
    most_rows: int,
    advance: Callable[[float], None],
) -> Side:
    case, done = player.case, 0.0

    def tick(share: float) -> None:
        nonlocal done
        advance(share - done)
        done = share

    steps = window.steps(case.scenario.time_step)
    with player.config.locating_errors(swept=False):
        try:
            recording = player.model.record(
                case.inputs, case.scenario, replicate, tick, case.controller, steps, most_rows
            )
        except Exception as error:
            if case.controller is None or isinstance(error, InputError):
                raise
            cause = f"{type(error).__name__}: {error}"
            raise RunError(f"The run with the controller failed: {cause}") from error
    return Side(*name, player.scenario, recording)


def _names(players: list[_Player], cases: Cases) -> Iterator[tuple[str, str]]:
    """Each one's fleet and the settings in which the two differ: by their keys, and in words."""
    one, other = (settings_of(players[end].case.written, cases.hashes) for end in (0, -1))
    keys = [key for key in one | other if one.get(key) != other.get(key) and key != FLEET_SIZE]
    more = ["…"] * (len(keys) > _MOST_KEYS_IN_A_LABEL)
    for player in players:
        values = player.config.labels(player.scenario, keys[:_MOST_KEYS_IN_A_LABEL]).items()
        taxis = counted(player.scenario.fleet.size or 0, "taxi")
        label = [taxis, *(f"{key} = {keyed_value(key, value)}" for key, value in values), *more]
        title = [taxis, *(setting_text(key, value) for key, value in values), *more]
        yield ", ".join(label), "; ".join(title)


def _sample_notes(side: Side, is_one_of_two: bool) -> list[str]:
    counts = {
        "taxis": (len(side.recording.taxis), side.scenario.fleet.size or 0),
        "riders": (len(side.riders.asks), len(side.recording.riders.asks)),
    }
    parts = [f"{n:,} of the {of:,} {things}" for things, (n, of) in counts.items() if n < of]
    if not parts:
        return []
    return [
        f"The map {f'for {side.title} ' if is_one_of_two else ''}shows a sample of "
        f"{' and '.join(parts)}. Counts and charts are of all. A shorter window (--from, --to) "
        "shows more."
    ]


def _has_same_streets(one: Network, other: Network) -> bool:
    return all(np.array_equal(getattr(one, a), getattr(other, a)) for a in ("tail", "head", "xy"))


def _has_same_requests(one: Side, other: Side) -> bool:
    def requests(side: Side) -> Floats:
        riders, window = side.recording.riders, side.recording.window
        rows = np.array([riders.asks * side.scenario.time_step, riders.origin, riders.destination])
        rows = rows[:, (riders.asks >= window.start) & (riders.asks < window.stop)]
        return np.asarray(rows[:, np.lexsort(rows)])

    return one is other or np.array_equal(requests(one), requests(other))
