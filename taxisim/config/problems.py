"""pydantic's validation errors, as one plain sentence about one key."""

import difflib
import re
import typing
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel, ValidationError

from taxisim.config.base import KeyProblem
from taxisim.config.yaml_text import Place

_OTHER_NAMES = {
    "size": "n_taxis taxis num_taxis n count vehicles fleet_size",
    "horizon": "t duration end_time sim_time",
    "booking_range": "r range radius",
    "p_s": "ps probability",
    "max_detour": "t_c tc",
    "replicates": "runs repeats replications ensemble",
    "kind": "type",
    "path": "file filename",
    "seats": "capacity",
    "time_step": "dt",
}
_USUAL_NAME = {other: name for name, others in _OTHER_NAMES.items() for other in others.split()}


def first_problem(error: ValidationError, model: type[BaseModel], data: Any) -> tuple[Place, str]:
    """Where the problem is, and what it is. A misspelt key comes first: it causes the others."""
    found = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
    place = _place(found["loc"], data, missing=found["type"] == "missing")
    key, context = ".".join(place), found.get("ctx", {})
    if _has_comma(found["input"]) or _is_cut_at_comma(found):
        where = ".".join(place[:-1]) if found["input"] is None else key
        return (
            place,
            f"{where}: write numbers with a decimal point and no commas, and lists in [ ].",
        )
    if found["type"] == "extra_forbidden":
        return place, _unknown_key(place, model, data)
    if found["type"] == "missing":
        return place, f'the key "{key}" is required.'
    if isinstance(cause := context.get("error"), KeyProblem):
        place = (*place, *cause.key.split("."))
        return place, f"{'.'.join(place)} {cause}."
    if found["type"] in ("union_tag_invalid", "union_tag_not_found"):
        kinds = ", ".join(filter(None, map(_kind, _sections_at(model, place))))
        given = f', not "{context["tag"]}"' if context.get("tag", "None") != "None" else ""
        return (*place, "kind"), f"{key}.kind should be one of {kinds}{given}."
    if found["type"] in ("model_type", "model_attributes_type", "dict_type"):
        return place, f"{key} should be a mapping of keys to values, not {_shown(found['input'])}."
    wanted = found["msg"].removeprefix("Value error, ").removeprefix("Input ")
    wanted = wanted.split(", unable")[0].split(", got")[0].replace("valid tuple", "list")
    if not wanted.startswith(("should", "names")):
        return place, f"{key}: {wanted}."
    given = "" if isinstance(found["input"], dict) else f" (given: {_shown(found['input'])})"
    return place, f"{key} {wanted}{given}."


def _has_comma(value: Any) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(r"[\d.]+(,[\d.]+)+( ?[a-z]+)?", value))


def _is_cut_at_comma(found: Mapping[str, Any]) -> bool:
    """YAML reads {p_s: 0,5} as p_s: 0 and an empty key "5"."""
    is_empty_key = found["type"] == "extra_forbidden" and found["input"] is None
    return is_empty_key and str(found["loc"][-1]).isdecimal()


def _shown(value: Any) -> str:
    text = "nothing" if value is None else f'"{value}"' if isinstance(value, str) else str(value)
    return text if len(text) < 80 else text[:77] + "..."


def _place(location: tuple[int | str, ...], data: Any, missing: bool) -> Place:
    """The location without the names that pydantic adds for the members of a union."""
    place = []
    for position, step in enumerate(location):
        is_last = position == len(location) - 1
        is_key = isinstance(data, dict) and step in data and (is_last or step != data.get("kind"))
        is_item = isinstance(data, list) and isinstance(step, int) and step < len(data)
        if is_key or is_item:
            data = data[step]
        elif not (missing and is_last):
            continue
        place.append(str(step))
    return tuple(place)


def _unknown_key(place: Place, model: type[BaseModel], data: Any) -> str:
    *parents, key = place
    for parent in parents:
        data = data[int(parent) if isinstance(data, list) else parent]
    sections = _sections_at(model, tuple(parents))
    chosen = [section for section in sections if _kind(section) == data.get("kind")] or sections
    known = [name for section in chosen for name in section.model_fields]
    said = f'unknown key "{key}"' + (f" in {'.'.join(parents)}." if parents else ".")
    owners = [_kind(section) for section in sections if key in section.model_fields]
    if owners:
        return f"{said} It goes with kind: {' or '.join(map(str, owners))}."
    name = key.lower() if key.lower() in known else _USUAL_NAME.get(key.lower(), key.lower())
    elsewhere = [path for path in _all_keys(model) if name in (path, path.rpartition(".")[2])]
    close = difflib.get_close_matches(name, known, n=1, cutoff=0.8) or elsewhere
    close = close or difflib.get_close_matches(name, known, n=1, cutoff=0.5)
    if close and close[0] == key:
        return f"{said} Nest it, as in {key.split('.')[0]}: {{{key.partition('.')[2]}: ...}}."
    return f'{said} Did you mean "{close[0]}"?' if close else f"{said} Known: {', '.join(known)}."


def sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The config classes that a key's type mentions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from sections_in(argument)


def _sections_at(model: type[BaseModel], place: Place) -> list[type[BaseModel]]:
    sections = [model]
    for step in place:
        fields = [s.model_fields[step] for s in sections if step in s.model_fields]
        sections = [inner for f in fields for inner in sections_in(f.annotation)] or sections
    return sections


def _kind(section: type[BaseModel]) -> str | None:
    field = section.model_fields.get("kind")
    return str(typing.get_args(field.annotation)[0]) if field else None


def _all_keys(model: type[BaseModel], prefix: str = "") -> Iterator[str]:
    for name, field in model.model_fields.items():
        yield prefix + name
        for section in sections_in(field.annotation):
            yield from _all_keys(section, f"{prefix}{name}.")
