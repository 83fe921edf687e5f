"""A whole config: its scenario, its sweep, and where each key was written."""

import copy
import functools
import itertools
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from taxisim.base.errors import InputError, SettingError
from taxisim.base.feedback import log
from taxisim.base.text import read_text
from taxisim.config.axes import CASE, FLEET_SIZE, MAX_POINTS, Label, axis_values, label
from taxisim.config.base import Scenario
from taxisim.config.models import SCENARIOS
from taxisim.config.problems import first_problem
from taxisim.config.units import CommandLineText
from taxisim.config.yaml_text import Place, parse_yaml

MAX_CONFIG_BYTES = 5_000_000

_NOT_AXES = {
    "model": "each model has its own result columns",
    "replicates": "more replicates only add runs",
    "about": "it changes no run",
    "sweep": "it is not part of a scenario",
    "cases": "it is not part of a scenario",
    CASE: "the section `cases` makes that axis",
}


@dataclass(frozen=True)
class Point:
    """One scenario of a sweep. `labels` has the value of each swept key but the fleet size."""

    scenario: Scenario
    labels: dict[str, Label] = field(default_factory=dict)


@dataclass(frozen=True)
class Config:
    """A checked config. Make one with `taxisim.load`."""

    name: str
    """The file's name without its ending, or "config" for a mapping."""
    _source: str
    _folder: Path
    _values: dict[str, Any]
    _lines: dict[Place, int]
    _overridden: tuple[str, ...] = ()

    @functools.cached_property
    def _cases(self) -> dict[str, dict[str, Any]]:
        """The dotted keys that each case sets. `case` picks one."""
        cases, picked = self._values.get("cases") or {}, self._values.get(CASE)
        if not isinstance(cases, dict) or not all(map(_is_case, cases.values())):
            problem = "cases should map names to config keys, as in rain: {demand.scale: 1.2}."
            raise self._error(("cases",), problem)
        cases = {str(name): keys or {} for name, keys in cases.items()}
        if picked is not None and str(picked) not in cases:
            known = ", ".join(cases) or "the config has none"
            raise self._error((CASE,), f'"{picked}" is not one of the cases ({known}).')
        return cases if picked is None else {str(picked): cases[str(picked)]}

    @functools.cached_property
    def axes(self) -> dict[str, list[Any]]:
        """The values of each swept key, as they were written. The names of `cases` are `case`."""
        sweep = self._values.get("sweep")
        sweep = {} if sweep is None else sweep
        if not isinstance(sweep, dict) or not all(isinstance(key, str) for key in sweep):
            raise self._error(("sweep",), "sweep should map config keys to lists of values.")
        axes: dict[str, list[Any]] = {CASE: list(self._cases)} if self._cases else {}
        for key, axis in sweep.items():
            try:
                if key in _NOT_AXES:
                    raise ValueError(f"cannot be swept: {_NOT_AXES[key]}")
                axes[key] = axis_values(axis)
            except ValueError as error:
                raise self._error(("sweep", key), f"the axis {key} {error}.") from None
        if (count := math.prod(map(len, axes.values()))) > MAX_POINTS:
            problem = f"the sweep has {count:,} points, over the limit of {MAX_POINTS:,}."
            raise self._error(("sweep",), problem)
        for key, sections in axes.items():
            self._warn_of_lost_keys(key, sections, f"each value under sweep.{key}")
        for name, keys in self._cases.items():
            for key, value in keys.items():
                if key in _NOT_AXES or key in axes:
                    why = _NOT_AXES.get(key, "it is swept")
                    raise self._error(("cases", name, key), f"a case cannot set {key}: {why}.")
                self._warn_of_lost_keys(key, [value], f"the case {name}")
        return axes

    def _warn_of_lost_keys(self, key: str, swept: list[Any], who: str) -> None:
        written: Any = self._values
        for name in key.split("."):
            written = written.get(name) if isinstance(written, dict) else None
        if key == "network.time_factors" and isinstance(written, dict):
            swept = [{} for factors in swept if not isinstance(factors, dict | None)]
        if isinstance(written, dict) and all(isinstance(section, dict) for section in swept):
            same_kind = [s for s in swept if s.get("kind") == written.get("kind")]
            if lost := [name for name in written if any(name not in s for s in same_kind)]:
                log.warning(
                    "%s: %s replaces the whole of %s, so what that says of %s is not used.",
                    *(self._source, who, key, ", ".join(map(str, lost))),
                )

    @functools.cached_property
    def points(self) -> list[Point]:
        """The product of the axes, the last one varying fastest. Without a sweep, one point."""
        points: dict[Any, Point] = {}
        for values in itertools.product(*self.axes.values()):
            swept = dict(zip(self.axes, values, strict=True))
            scenario = self._validate(swept)
            labels = {
                key: value if key == CASE else label(scenario, key, self._folder)
                for key, value in swept.items()
            }
            identity = tuple(labels.values())
            labels.pop(FLEET_SIZE, None)
            points.setdefault(identity, Point(scenario, labels))
        return list(points.values())

    @functools.cached_property
    def scenario(self) -> Scenario:
        """The scenario as it is written outside `sweep`. There is none with several `cases`."""
        if len(names := list(self._cases)) > 1:
            problem = f"this takes one of the cases. Pick it, as in --set case={names[-1]}."
            raise self._error(("cases",), problem)
        return self._validate({CASE: names[0]} if names else {})

    @property
    def case_keys(self) -> list[str]:
        """The keys that some case sets."""
        return list(dict.fromkeys(key for keys in self._cases.values() for key in keys))

    @property
    def source(self) -> str:
        """The file's path as it was given, or "config" for a mapping."""
        return self._source

    def labels(self, scenario: Scenario, keys: Iterable[str]) -> dict[str, Label]:
        """The values of `keys` as they stand in result columns. The fleet size is left out."""
        return {key: label(scenario, key, self._folder) for key in keys if key != FLEET_SIZE}

    def without_sweep(self) -> "Config":
        return replace(self, _values={k: v for k, v in self._values.items() if k != "sweep"})

    @contextmanager
    def locating_errors(self, swept: bool = True) -> Iterator[None]:
        """Add the file and the line to any `SettingError`: its axis's line, if that is `swept`."""
        try:
            yield
        except SettingError as error:
            raise self._error(tuple(error.key.split(".")), str(error), swept) from None

    def _validate(self, swept: dict[str, Any]) -> Scenario:
        outside = ("sweep", "cases", CASE)
        values = copy.deepcopy({k: v for k, v in self._values.items() if k not in outside})
        case = swept.get(CASE)
        changes = self._cases.get(case or "", {}) | {k: v for k, v in swept.items() if k != CASE}
        for key in sorted(changes, key=len):
            _assign(values, key.split("."), copy.deepcopy(changes[key]))
        name = values.get("model", "agents")
        if not isinstance(name, str) or name not in SCENARIOS:
            problem = f'model should be one of {", ".join(SCENARIOS)}, not "{name}".'
            raise self._error(("model",), problem)
        _drop_empty_sections(values, SCENARIOS[name])
        try:
            return SCENARIOS[name].model_validate(values, context={"folder": self._folder})
        except ValidationError as error:
            place, problem = first_problem(error, SCENARIOS[name], values)
            raise self._error(place, problem, swept=bool(swept), case=case) from None

    def _error(
        self, place: Place, problem: str, swept: bool = False, case: str | None = None
    ) -> InputError:
        key = ".".join(place)
        for own in self._cases[case] if case else ():
            if case and overlap(key, own):
                return self._error(("cases", case, own), f"in the case {case}, {problem}")
        if swept and (axes := [axis for axis in self.axes if overlap(key, axis)]):
            return self._error(("sweep", axes[0]), problem)
        if given := [name for name in self._overridden if overlap(key, name)]:
            return InputError(f"--set {given[-1]}: {problem}")
        while place and place not in self._lines:
            place = place[:-1]
        line = f", line {self._lines[place]}" if place else ""
        return InputError(f"{self._source}{line}: {problem}")


def load(
    source: "str | os.PathLike[str] | Mapping[str, Any] | Config",
    overrides: Mapping[str, Any] | None = None,
) -> Config:
    """Read and check a config, from a YAML file or a mapping.

    `overrides` maps dotted keys to new values, as `--set` does. Setting a swept key removes its
    axis, and a case loses the key too; `sweep.<key>` sets the axis, and `case` picks one of the
    `cases`. Bad input raises `InputError`.
    """
    if isinstance(source, Config):
        config = source
    elif isinstance(source, Mapping):
        config = Config("config", "config", Path.cwd(), copy.deepcopy(dict(source)), {})
    else:
        config = _read(Path(source))
    if overrides:
        config = _override(config, overrides)
    _ = config.points  # Checks every point before any of them runs.
    return config


def stored_scenario(config: Mapping[str, Any], changes: Mapping[str, Any]) -> Scenario | None:
    """From a result folder's config, whose files need not be there. None if it is not valid."""
    values = copy.deepcopy({k: v for k, v in config.items() if k not in ("sweep", "cases", CASE)})
    for key in sorted(changes, key=len):
        _assign(values, key.split("."), copy.deepcopy(changes[key]))
    try:
        return SCENARIOS[values["model"]].model_validate(values, context={"is_stored": True})
    except (KeyError, ValidationError):
        return None


def parse_overrides(settings: Sequence[str]) -> dict[str, Any]:
    """`--set` arguments: key=value, with the value in YAML."""
    overrides = {}
    for setting in settings:
        key, equals, text = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {setting}: write key=value, as in --set fleet.size=300.")
        overrides[key.strip()] = parse_yaml(text, f"--set {key}").value
    return overrides


def _read(path: Path) -> Config:
    document = parse_yaml(read_text(path, MAX_CONFIG_BYTES), str(path))
    if not isinstance(document.value, dict):
        found = "is empty" if document.value is None else "is not a YAML mapping of keys to values"
        raise InputError(f"{path}: the config {found}. `taxisim init` writes one to start from.")
    return Config(path.stem, str(path), path.resolve().parent, document.value, document.lines)


def _override(config: Config, overrides: Mapping[str, Any]) -> Config:
    values = copy.deepcopy(config._values)
    for key, value in overrides.items():
        names = key.split(".", {"sweep": 1, "cases": 2}.get(key.partition(".")[0], -1))
        _assign(values, names, _from_working_directory(value))
        cases = values.get("cases")
        for keys in filter(_is_case, cases.values() if isinstance(cases, dict) else ()):
            _override_in_case(keys or {}, key, _from_working_directory(value))
        if isinstance(sweep := values.get("sweep"), dict):
            _assign_in_swept_sections(sweep, key, _from_working_directory(value))
            values["sweep"] = {
                axis: items
                for axis, items in sweep.items()
                if items is not None and not f"{axis}.".startswith(f"{key}.")
            }
    return replace(config, _values=values, _overridden=(*config._overridden, *overrides))


def _is_case(keys: Any) -> bool:
    return keys is None or (isinstance(keys, dict) and all(isinstance(key, str) for key in keys))


def _override_in_case(keys: dict[str, Any], key: str, value: Any) -> None:
    _assign_in_swept_sections({own: [section] for own, section in keys.items()}, key, value)
    for own in [own for own in keys if f"{own}.".startswith(f"{key}.")]:
        del keys[own]


def _assign_in_swept_sections(sweep: dict[str, Any], key: str, value: Any) -> None:
    for axis, items in sweep.items():
        if key.startswith(f"{axis}.") and isinstance(items, list):
            for section in items:
                if isinstance(section, dict):
                    _assign(section, key.removeprefix(f"{axis}.").split("."), value)


def _from_working_directory(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _from_working_directory(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_from_working_directory(item) for item in value]
    return CommandLineText(value) if isinstance(value, str | Path) else value


def _drop_empty_sections(values: dict[str, Any], section: type[BaseModel]) -> None:
    """A section whose keys are all commented out has its defaults."""
    for name, known in section.model_fields.items():
        if name in values and isinstance(known.default, BaseModel):
            if values[name] is None:
                del values[name]
            elif isinstance(values[name], dict):
                _drop_empty_sections(values[name], type(known.default))


def _assign(values: Any, names: list[str], value: Any) -> None:
    name, *rest = names
    place: Any = int(name) if isinstance(values, list) else name
    if rest:
        inner = values[place] if isinstance(values, list) else values.get(name)
        is_item = isinstance(inner, list) and rest[0].isdecimal() and int(rest[0]) < len(inner)
        if not isinstance(inner, dict) and not is_item:
            values[place] = {}
        _assign(values[place], rest, value)
    else:
        values[place] = value


def overlap(key: str, other: str) -> bool:
    """Whether the keys are equal, or one lies within the other."""
    return f"{key}.".startswith(f"{other}.") or f"{other}.".startswith(f"{key}.")
