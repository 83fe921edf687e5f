"""A config in the making: its keys, why each has its value, and the text of its file."""

import json
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from taxisim.config.axes import label
from taxisim.config.base import paths_in
from taxisim.config.experiment import Config, load, overlap
from taxisim.config.yaml_text import yaml_line

_ORDER = (
    "network",
    "demand",
    "service",
    "fleet",
    "policy",
    "riders",
    "sharing",
    "drivers",
    "prices",
)
_COMMENT_COLUMN, _WIDTH = 28, 100


@dataclass(frozen=True)
class _Entry:
    value: Any
    comment: str


class Draft:
    """Keys are dotted. One that the user has `given` is never chosen anew."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.choices: list[str] = []
        """What was chosen, and why, in sentences."""
        self._given = dict(given)
        self._entries: dict[str, _Entry] = {}

    def is_given(self, *keys: str) -> bool:
        return any(overlap(key, other) for key in keys for other in self._given)

    def has(self, key: str) -> bool:
        return key in self._entries

    def give(self, key: str, value: Any) -> None:
        self._given[key] = value

    def take(self, key: str) -> Any:
        """What the user gave for just this key, which is then ours to put with additions."""
        return self._given.pop(key, None)

    def put(self, key: str, value: Any, comment: str = "", choice: str | None = None) -> None:
        """`comment` goes into the file, and `choice` is also told at once."""
        if not self.is_given(key):
            self._entries[key] = _Entry(value, comment)
            self.choices += [choice] if choice else []

    def config(self, changes: Mapping[str, Any] | None = None) -> Config:
        values = {key: entry.value for key, entry in self._entries.items()}
        return load(_nested(values | dict(changes or {})), self._given)

    def network(self) -> Any:
        """That section alone, checked before there is a demand."""
        values = _nested({key: entry.value for key, entry in self._entries.items()})
        given = {key: value for key, value in self._given.items() if overlap(key, "network")}
        alone = {"network": values.get("network"), "demand": {"kind": "uniform", "rate": 1}}
        scenario: Any = load(alone, given).scenario
        return scenario.network

    def text(self, folder: Path) -> str:
        """As YAML, for a file in `folder`."""
        scenario, lines = self.config().scenario, []
        entries = self._entries | {key: _Entry(value, "") for key, value in self._given.items()}
        sections = _nested({key: key for key in entries})

        def add(name: str, inner: Any, indent: str) -> None:
            if isinstance(inner, dict):
                lines.append(f"{indent}{yaml_line(name)}:")
                for item in inner.items():
                    add(*item, f"{indent}  ")
                return
            value, checked = entries[inner].value, label(scenario, inner, folder.resolve())
            if isinstance(value, dict) and inner in self._entries and not any(paths_in(value)):
                written = yaml_line(value)
            elif isinstance(value, list) and len(yaml_line(value)) > _WIDTH - _COMMENT_COLUMN:
                written = _over_lines(json.loads(str(checked)) if checked else value, f"{indent}  ")
            elif isinstance(value, dict | list):
                written = yaml_line(json.loads(str(checked)) if checked else value)
            else:  # The checked value of a path is relative to the folder.
                written = yaml_line(checked if _is_path(scenario, inner) else value)
            lines.extend(
                _commented(f"{indent}{yaml_line(name)}: {written}", entries[inner].comment)
            )

        for name in sorted(sections, key=lambda name: (*_ORDER, name).index(name)):
            lines.append("")
            add(name, sections[name], "")
        return "\n".join(lines) + "\n"


def _nested(values: dict[str, Any]) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for key, value in values.items():
        *sections, name = key.split(".", 1 if key.startswith("sweep.") else -1)
        inner = nested
        for section in sections:
            if not isinstance(inner.get(section), dict):
                inner[section] = {}
            inner = inner[section]
        inner[name] = value
    return nested


def _is_path(section: Any, key: str) -> bool:
    for name in key.split("."):
        section = getattr(section, name, None)
    return isinstance(section, Path)


def _over_lines(items: list[Any], indent: str) -> str:
    lines = ["["]
    for item in map(yaml_line, items):
        if len(lines) == 1 or len(lines[-1]) + len(item) + 2 > _WIDTH:
            lines.append(indent[1:])
        lines[-1] += f" {item},"
    return "\n".join(lines)[:-1] + "]"


def _commented(line: str, comment: str) -> list[str]:
    parts = [f"# {part}" for part in textwrap.wrap(comment, _WIDTH - _COMMENT_COLUMN - 2)]
    if not parts or len(line) >= _COMMENT_COLUMN:
        indent = " " * (len(line) - len(line.lstrip()))
        return [*(indent + part for part in parts), line]
    starts = [line, *[""] * (len(parts) - 1)]
    return [start.ljust(_COMMENT_COLUMN) + part for start, part in zip(starts, parts, strict=True)]
