"""Writing a scenario back as a config, which gives the same runs."""

import math
import re
from pathlib import Path
from typing import Any

from taxisim.base.errors import InputError
from taxisim.config.axes import Label
from taxisim.config.base import Scenario
from taxisim.config.promised import WORD, Promised
from taxisim.config.yaml_text import yaml_document
from taxisim.model.energy import on_repeated_day
from taxisim.store.columns import as_text
from taxisim.store.identity import hash_values
from taxisim.store.replacing import CONFIG_MARK
from taxisim.store.safe_writing import replacing, storing


def as_mapping(scenario: Scenario) -> dict[str, Any]:
    """The keys that were set, as plain values. Paths are absolute."""
    written = scenario.model_dump(exclude_unset=True, warnings=False)
    return {"model": scenario.model} | dict(plain(written))


def plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {plain(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Promised):
        return WORD
    if isinstance(value, float):
        return "inf" if math.isinf(value) else int(value) if value.is_integer() else float(value)
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    return str(value) if isinstance(value, Path | str) else value


def file_name(stem: str, labels: dict[str, Label]) -> str:
    """One that every system takes, and that differs for different names and points."""
    whole = "_".join([stem, *(f"{key}={as_text(value)}" for key, value in labels.items())])
    name = re.sub(r"[^a-z0-9._=]+", "-", whole.lower())
    if name != whole.replace(" ", "-") or len(name) > 80:
        name = f"{name[:80].strip('-')}-{hash_values(whole)[:6]}"
    return f"{name}.yaml"


def in_the_way(path: Path) -> InputError:
    return InputError(
        f"{path} is in the way, and taxisim did not write it. Move it, and give the same command "
        "again: the runs are kept."
    )


def write_config(path: Path, scenario: Scenario, about: list[str]) -> None:
    """`about` becomes its opening comment. The result folder must be locked."""
    if path.exists() and CONFIG_MARK.encode() not in path.read_bytes():
        raise in_the_way(path)
    comments = ["# " + "".join(c if c.isprintable() else " " for c in line) for line in about]
    body = yaml_document(as_mapping(on_repeated_day(scenario)))
    with storing(path.parent), replacing(path) as file:
        file.write("\n".join([*comments, CONFIG_MARK, body]).encode())
