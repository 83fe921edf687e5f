"""The config keys and their JSON Schema, from the config classes."""

import json
import math
import typing
from collections.abc import Iterator

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic.json_schema import models_json_schema

from taxisim.config.models import SCENARIOS
from taxisim.config.problems import sections_in
from tools.reference.markdown import heading, one_line

INTRODUCTION = f"""\
{heading("Config reference", "the config classes")}
There is also a [JSON Schema](../config.schema.json), and a list of [limits](inputs.md#limits).

- A duration is seconds, or text such as `90 s`, `15 min` or `24 h`. A limit may be `inf`.
- A length is metres, or text such as `400 m`, `3 km` or `2 mi`.
- A rate is a count a second, or text such as `1200/h`, `20/min` or `900/day`.
- A share runs from 0 to 1, or is text such as `95%`.
- Paths are relative to the config file; those given with `--set`, to the working directory.
- `1e4` is a number. `17:30`, `010` and `no` are read as their key's type needs. A key that is
  unknown or given twice is an error.
- `sweep` maps any dotted key to a list of values, or to `{{from: 200, to: 320, step: 10}}` with
  both ends included, if the steps land on `to`. Its points are the product of the axes. A swept
  section replaces the whole section.
- `cases` gives names to sets of dotted keys, as in `{{dry: {{}}, rain: {{demand.scale: 1.2}}}}`.
  They are one more axis, `case`, which `run` does not ignore.
- `--set key=value` changes a key, in every case too, and removes its axis from the sweep.
  `--set sweep.key=[1,2]` sets an axis, and `--set case=rain` picks a case.
"""

SWEEP = {
    "type": ["object", "null"],
    "description": "Config keys, each with a list or a range of values.",
    "additionalProperties": {"type": ["array", "object"]},
}
CASES = {
    "cases": {
        "type": ["object", "null"],
        "description": "Names, each with the dotted config keys that it changes.",
        "additionalProperties": {"type": ["object", "null"]},
    },
    "case": {"type": ["string", "null"], "description": "The only one of the cases to run."},
}


def choices(annotation: object) -> list[str]:
    if typing.get_origin(annotation) is typing.Literal:
        return [f"`{value}`" for value in typing.get_args(annotation)]
    return [choice for inner in typing.get_args(annotation) for choice in choices(inner)]


def default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if value is None or isinstance(value, BaseModel):
        return ""
    if isinstance(value, float):
        return "`inf`" if math.isinf(value) else f"`{value:g}`"
    return f"`{value if isinstance(value, str) else json.dumps(value, default=dict)}`"


def section(model: type[BaseModel], key: str, seen: dict[type, str], top: str) -> Iterator[str]:
    """A table of the section's keys, and then one for each section inside it."""
    kind = choices(model.model_fields["kind"].annotation) if "kind" in model.model_fields else []
    title = f"`{key}`" + (f", kind {kind[0]}" if kind else "")
    if key:
        yield f"### {title}\n"
    if model in seen:
        yield f"As {seen[model]}.\n"
        return
    seen[model] = f"{title} of `model: {top}`"
    if model.__doc__:
        yield one_line(model.__doc__) + "\n"
    yield "| Key | Default | Meaning |\n| --- | --- | --- |"
    inner = {
        name: list(sections_in(field.annotation)) for name, field in model.model_fields.items()
    }
    for name, field in model.model_fields.items():
        if name not in ("kind", "model"):
            options = choices(field.annotation)
            meaning = [one_line(field.description)]
            meaning += [f"One of {', '.join(options)}."] * (len(options) > 1)
            meaning += ["Its keys follow below."] * bool(inner[name])
            yield f"| `{name}` | {default(field)} | {' '.join(filter(None, meaning))} |"
    yield ""
    for name, models in inner.items():
        for each in dict.fromkeys(models):
            yield from section(each, f"{key}.{name}".lstrip("."), seen, top)


def page() -> str:
    lines, seen = [INTRODUCTION], {}
    for name, model in SCENARIOS.items():
        lines += [f"## `model: {name}`\n", *section(model, "", seen, name)]
    return "\n".join(lines)


def schema() -> str:
    """A key that only the sweep gives cannot be told from a missing one."""
    references, document = models_json_schema(
        [(model, "validation") for model in SCENARIOS.values()]
    )
    for name, model in SCENARIOS.items():
        definition = document["$defs"][model.__name__]
        definition["properties"]["sweep"] = SWEEP
        definition["properties"] |= CASES
        if name != "agents":
            definition["required"] = list(dict.fromkeys(["model", *definition.get("required", [])]))
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "taxisim config"}
    text = json.dumps({**head, "anyOf": list(references.values()), **document}, indent=1)
    return text.replace(": Infinity", ': "inf"') + "\n"
