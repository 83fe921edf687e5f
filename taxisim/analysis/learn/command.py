"""`taxisim.learn`: what a vacant taxi is worth, by place and time of day."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import pyarrow as pa
import pyarrow.parquet as pq

from taxisim.analysis.learn.rounds import Rounds
from taxisim.analysis.learn.sentences import answer
from taxisim.analysis.size.command import size
from taxisim.base.errors import InputError, SettingError
from taxisim.base.feedback import log
from taxisim.base.new_files import write_file
from taxisim.config.agents import AgentsScenario
from taxisim.config.experiment import Config, load
from taxisim.model.interface import model_of
from taxisim.runner.api import ConfigSource
from taxisim.runner.runner import open_runner
from taxisim.store.columns import Row

_NO_VALUES = {"policy.values": None}
"""The config may name the file that is about to be written."""
_MOST_ROUNDS = 1000


@dataclass(frozen=True)
class Learned:
    values: pa.Table
    """The rows of the file."""
    curve: pa.Table
    """By `round`: its `runs` and their `share_in_time`. Round 0 is before any learning."""
    message: str
    path: Path | None


def learn(
    config: ConfigSource,
    *,
    out: str | os.PathLike[str] | None = None,
    rounds: int | None = None,
    on_round: Callable[[Row], None] | None = None,
    jobs: int | None = None,
    overwrite: bool = False,
) -> Learned:
    """Find what a vacant taxi is worth, by running the config's days again and again.

    The answer has the tables `values` and `curve`, and a `message`. `values` has a row for each
    `node` and `time_of_day`, with its `value`: the riders in time that one more vacant taxi would
    add there. `out` names the parquet file for `policy.values`, which only `overwrite` replaces.

    It learns under `idle: learned`, for the config's fleet. Without `fleet.size`, that is about the
    fleet of `size`. `on_round` is called with each row of the curve. The same config and seed give
    the same file on any number of `jobs`.
    """
    path = None if out is None else _checked(Path(out), overwrite)
    if rounds is not None and (type(rounds) is not int or not 1 <= rounds <= _MOST_ROUNDS):
        raise InputError(f"rounds should be a whole number from 1 to {_MOST_ROUNDS:,}.")
    written = _one_scenario(config)
    scenario = cast(AgentsScenario, written.scenario)
    first = "random_walk" if scenario.hailing_share else "forecast"
    loaded = load(written, {"policy.idle": first, "policy.select_riders": False})
    if scenario.fleet.size is None and scenario.fleet.duties is None:
        loaded = load(loaded, {"fleet.size": _fleet_for_the_promise(loaded, jobs)})
    with open_runner(loaded, "learn", jobs=jobs) as runner:
        days = [runner.inputs(day.scenario) for day in runner.by_day(runner.points[0])]
        model: Any = model_of(scenario)
        learner = model.Learner(days, scenario.policy.select_riders)
        model.prepare(*days[0])
        done = Rounds(learner, len(days), jobs)
        done.run(rounds or learner.rounds, on_round or (lambda row: None))
    values = learner.rows(done.curve)
    if path is not None:
        pq.write_table(values, sink := pa.BufferOutputStream(), compression="zstd")
        write_file(path, sink.getvalue().to_pybytes())
    settled = cast(AgentsScenario, days[0][1])
    message = answer(done, settled, len(days), scenario.policy.select_riders)
    return Learned(values, pa.Table.from_pylist(done.curve), message, path)


def _checked(path: Path, overwrite: bool) -> Path:
    """Before the work, so that none is lost."""
    if path.suffix.lower() != ".parquet" or os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"Cannot write {path}: name a file that ends in .parquet.")
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"Cannot write {path}: it exists already. --overwrite replaces it.")
    folder = next(each for each in path.absolute().parents if os.path.lexists(each))
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"Cannot write {path}: {folder} is not a folder that can be written to.")
    return path


def _one_scenario(config: ConfigSource) -> Config:
    loaded = load_without_values(config)
    if set(loaded.axes) - {"case"}:
        log.info("`learn` ignores the config's sweep.")
    loaded = loaded.without_sweep()
    scenario = loaded.scenario
    with loaded.locating_errors(swept=False):
        if not isinstance(scenario, AgentsScenario):
            raise SettingError("model", "`learn` is for taxis on streets, `model: agents`.")
        if scenario.policy.controller or scenario.policy.dispatcher.needs_controller:
            key = "policy.controller" if scenario.policy.controller else "policy.dispatch"
            raise SettingError(key, "`learn` runs the built-in policies alone.")
    return loaded


def load_without_values(config: ConfigSource, overrides: Row | None = None) -> Config:
    """Only `model: agents` has that key."""
    try:
        return load(config, (overrides or {}) | _NO_VALUES)
    except InputError:
        with suppress(InputError):
            return load(config, overrides)
        raise


def _fleet_for_the_promise(config: Config, jobs: int | None) -> int:
    log.info("The config has no fleet.size, so it learns for about the fleet of `size`.")
    found = size(config, precision=0.05, jobs=jobs)["size"].to_pylist()[0]
    if found["n_service"] is None:
        problem = "`learn` needs it, as no fleet was found that keeps the promise."
        raise SettingError("fleet.size", f"{problem} {found['message']}")
    return int(found["n_service"])
