"""Which experiment a folder holds, and whether a command continues it.

It does if every key that neither of them sweeps is equal, and a label that they share stands for
the same file contents.
"""

import json
from dataclasses import dataclass, field
from typing import Any

from taxisim.config.axes import FLEET_SIZE, Label
from taxisim.config.experiment import Point, overlap
from taxisim.runner.cases import Cases
from taxisim.runner.identity import CONTENTS, Settings, hash_values

_ABSENT = "not set"
_MOST_NAMED = 3


class DifferentExperiment(Exception):
    """Its text names the difference."""


@dataclass
class Design:
    """The manifest's `experiment`."""

    settings: Settings
    """Those of one point. The values of swept keys do not count."""
    axes: list[str]
    meanings: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each axis, the hash of what each label that is text stands for."""
    single: Settings | None = None
    """The settings that `run` was used with. It has one scenario to a folder."""


def design_of(points: list[Point], axes: list[str], command: str, cases: Cases) -> Design:
    """`points` have a label for each of `axes` but the fleet size."""
    settings = cases.as_written(cases.of(points[0].scenario))
    design = Design(settings, axes, single=settings if command == "run" else None)
    if command not in ("run", "sweep"):  # A search chooses its own fleet sizes.
        design.settings = settings | {FLEET_SIZE: None}
    for point in points:
        for axis, label in point.labels.items():
            if isinstance(label, str) and label not in design.meanings.setdefault(axis, {}):
                part = _under(axis, cases.as_written(cases.of(point.scenario)))
                design.meanings[axis][label] = hash_values(part)
    return design


def continued(old: Design, new: Design) -> Design:
    """The design of a folder that holds both."""
    axes = list(dict.fromkeys([*new.axes, *old.axes]))
    fleet = old.settings.get(FLEET_SIZE) or new.settings.get(FLEET_SIZE)
    sizes_known = old.settings.get(FLEET_SIZE) and new.settings.get(FLEET_SIZE)
    _require_equal(old.settings, new.settings, axes if sizes_known else [*axes, FLEET_SIZE])
    if old.single and new.single:
        _require_equal(old.single, new.single, [])
    meanings = dict(old.meanings)
    for axis, labels in new.meanings.items():
        known = meanings.get(axis, {})
        for label, meaning in labels.items():
            if known.get(label, meaning) != meaning:
                raise DifferentExperiment(f"the contents of {axis} = {label} have changed")
        meanings[axis] = known | labels
    return Design(old.settings | {FLEET_SIZE: fleet}, axes, meanings, old.single or new.single)


def labels_on_new_axes(old: Design, points: list[Point], cases: Cases) -> dict[str, Label]:
    """Where the stored runs lie on the axes that they were made without."""
    labels = {}
    for axis in points[0].labels:
        if axis in old.axes:
            continue
        if within := [other for other in old.axes if overlap(axis, other)]:
            raise DifferentExperiment(f"it sweeps {within[0]}, not {axis}")
        before = _under(axis, old.settings)
        for label, point in {point.labels[axis]: point for point in points}.items():
            if _under(axis, cases.as_written(cases.of(point.scenario))) == before:
                labels[axis] = label
                break
        else:
            value = _shown(before.get(axis, before))
            raise DifferentExperiment(f"{axis} is {value} there, which is not among its values now")
    return labels


def _under(axis: str, settings: Settings) -> Settings:
    return {key: value for key, value in settings.items() if overlap(key, axis)}


def _require_equal(old: Settings, new: Settings, swept: list[str]) -> None:
    differences = [
        _difference(key, old.get(key, _ABSENT), new.get(key, _ABSENT))
        for key in new | old
        if old.get(key) != new.get(key) or (key in old) != (key in new)
        if not any(_is_swept(key, axis, key in old and key in new) for axis in swept)
    ]
    if differences:
        more = len(differences) - _MOST_NAMED
        rest = [f"and {more} more"] if more > 0 else []
        raise DifferentExperiment("; ".join(differences[:_MOST_NAMED] + rest))


def _is_swept(key: str, axis: str, in_both: bool) -> bool:
    """A swept `kind` also decides which other keys its section has."""
    section, _, name = axis.rpartition(".")
    return overlap(key, axis) or (name == "kind" and not in_both and overlap(key, section))


def _difference(key: str, old: Any, new: Any) -> str:
    if _has_contents(old) and _has_contents(new):
        return f"the contents of {key} have changed"
    return f"{key} is {_shown(old)} there and {_shown(new)} here"


def _has_contents(value: Any) -> bool:
    return f'"{CONTENTS}"' in json.dumps(value)


def _shown(value: Any) -> str:
    if isinstance(value, dict) and CONTENTS in value:
        return str(value.get("name", "a file"))
    if value is None:
        return _ABSENT
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) < 60 else text[:57] + "..."
