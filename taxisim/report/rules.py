"""The rules of a stored scenario in words, by the declarations in `config/features.py`."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from taxisim.config.agents import AgentsScenario
from taxisim.config.axes import CASE
from taxisim.config.experiment import stored_scenario
from taxisim.config.features import FEATURES, Feature, assumptions, in_force
from taxisim.report.settings import NAMES, capitalised, setting_text
from taxisim.report.study import Point, Study
from taxisim.report.words import Row


def scenario_at(study: Study, point: Point, row: Row | None = None) -> AgentsScenario | None:
    """With the promise and the policy of a row of `size` or `compare`. None for other models."""
    config, row = study.results.manifest.get("config") or {}, row or {}
    changes = config.get("cases", {}).get(point.labels.get(CASE), {}) | point.labels
    changes = {key: _from_label(value) for key, value in changes.items() if key != CASE}
    if row.get("promised_wait") is not None:
        changes["service.wait"] = row["promised_wait"]
    scenario = stored_scenario(config, changes | json.loads(row.get("settings") or "{}"))
    return scenario if isinstance(scenario, AgentsScenario) else None


def _from_label(value: Any) -> Any:
    if isinstance(value, str) and value.startswith(("{", "[")):
        with suppress(ValueError):
            return json.loads(value)
    return value


def rules_of(scenario: AgentsScenario, with_values: bool = True) -> list[str]:
    """A sentence for each policy and feature, the policies first."""
    features = sorted(in_force(scenario), key=lambda feature: feature in FEATURES)
    return [_rule(feature, scenario, with_values) for feature in dict.fromkeys(features)]


def _rule(feature: Feature, scenario: AgentsScenario, with_values: bool) -> str:
    values = "; ".join(_values(scenario, feature.keys)) if with_values else ""
    return capitalised(feature.words) + f" ({values})" * bool(values) + "."


def _values(section: BaseModel, keys: tuple[str, ...], prefix: str = "") -> Iterator[str]:
    """Of those among `keys` that are in effect: any that has a name, and numbers that were set.

    Not the charge at the start, which a repeated day replaces. The answer gives the true one.
    """
    for name, field in type(section).model_fields.items():
        key, value = prefix + name, getattr(section, name)
        if isinstance(value, BaseModel):
            yield from _values(value, keys, f"{key}.")
        elif value and value != math.inf and any(f"{key}.".startswith(f"{k}.") for k in keys):
            is_set_number = type(value) in (int, float) and value != field.default
            if (key in NAMES or is_set_number) and key != "fleet.start_charge":
                yield setting_text(key, value.name if isinstance(value, Path) else value)


def beyond_real_life(scenario: AgentsScenario, span: str) -> list[str]:
    """What it knows in advance, and then what it assumes. `span` is how long taxis work."""
    knowing: Mapping[bool | None, str] = {
        True: "That takes knowing the whole demand in advance, which no operator does.",
        None: "Whether it knows the demand in advance was not checked.",
    }
    said = [
        f"{capitalised(feature.words)}. {knowing[knows]}"
        for feature in in_force(scenario)
        if (knows := feature.foresight(scenario)) in knowing
    ]
    return said + [f"{capitalised(each.format(span=span))}." for each in assumptions(scenario)]


def meaning(study: Study, point: Point, row: Row, rows: list[Row]) -> str:
    """The name of a row of `compare`, with what it adds to the row that it builds on."""
    name = row["policy_name"].removeprefix(f"{row['builds_on']} + ")
    return f'"{capitalised(name)}": {added_by(study, point, row, rows)}'


def added_by(study: Study, point: Point, row: Row, rows: list[Row]) -> str:
    before = next((each for each in rows if each["policy_name"] == row.get("builds_on")), None)
    scenario, earlier = scenario_at(study, point, row), before and scenario_at(study, point, before)
    if scenario is None:
        return str(row.get("description") or "")
    if earlier and earlier.model_dump(warnings=False) == scenario.model_dump(warnings=False):
        return f'Nothing: it is the same as "{row["builds_on"]}".'
    known = rules_of(earlier) if earlier else []
    added = " ".join(rule for rule in rules_of(scenario) if rule not in known)
    return added or f'As "{row["builds_on"]}", with other settings.'
