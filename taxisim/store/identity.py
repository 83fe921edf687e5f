"""All that decides the result of a run, as plain values, and the id that follows from it."""

import functools
import hashlib
import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from taxisim.base.errors import InputChanged, InputError
from taxisim.base.input_files import parts_of, stamp_of

Settings = dict[str, Any]
"""JSON values by dotted key. A file stands there as {CONTENTS: its hash}."""

CONTENTS = "sha256"
ENGINE = "the engine's version"


class FileHashes(dict[Path, str]):
    """The hash of each input file or folder, worked out when it is first looked up."""

    def __init__(self) -> None:
        self._stamps: dict[Path, object] = {}

    def __missing__(self, path: Path) -> str:
        self._stamps[path], self[path] = stamp_of(path), _explained_hash(path)
        return self[path]

    @contextmanager
    def reading(self, paths: list[Path]) -> Iterator[None]:
        """What is read of these files meanwhile has the contents that their hashes stand for."""
        for path in paths:
            hashed, stamp = self[path], stamp_of(path)
            if stamp != self._stamps[path] and (not stamp or _explained_hash(path) != hashed):
                raise _changed(path)
            self._stamps[path] = stamp  # It may have been saved again as it was.
        yield
        for path in paths:
            if stamp_of(path) != self._stamps[path]:
                raise _changed(path)


def _changed(path: Path) -> InputChanged:
    return InputChanged(
        f"{path} has changed since this command first read it, so it stops here. The runs that "
        "are stored are of the earlier contents. Put those back to resume, or give the command "
        "again with --overwrite."
    )


def _explained_hash(path: Path) -> str:
    try:
        return hash_contents(path)
    except OSError as error:
        raise InputError(f"{error.filename or path}: {error.strerror}.") from None


def hash_contents(path: Path) -> str:
    """SHA-256 of a file, of all parts of a shapefile, or of the files in a folder."""
    parts = {name: _hash_file(part) for name, part in parts_of(path).items()}
    if path.is_dir():
        return hash_values(parts)
    return hash_values([_hash_file(path), parts]) if parts else _hash_file(path)


def _hash_file(path: Path) -> str:
    if not path.is_file():
        raise InputError(f"{path}: an input should be a regular file. Save it to disk first.")
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hash_values(values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


def run_id(settings_hash: str, replicate: int) -> str:
    return hashlib.sha256(f"{settings_hash} {replicate}".encode()).hexdigest()[:20]


def settings_of(scenario: BaseModel, hashes: FileHashes) -> Settings:
    """Every key of a scenario that decides what a run gives."""
    settings = dict(_flatten(scenario, "", hashes))
    del settings["replicates"], settings["about"]
    return settings


def defaults_of(section: BaseModel, prefix: str = "") -> Settings:
    """The default of each key that has one, in a scenario with these kinds of section."""
    defaults = {prefix + name: value for name, value in _own_defaults(type(section)).items()}
    for name, value in vars(section).items():
        if isinstance(value, BaseModel):
            defaults |= defaults_of(value, f"{prefix}{name}.")
    return defaults


@functools.cache
def _own_defaults(section: type[BaseModel]) -> Settings:
    defaults = {
        name: field.get_default(call_default_factory=True)
        for name, field in section.model_fields.items()
        if not field.is_required() and name not in ("model", "kind", "replicates", "about")
    }
    return {k: _plain(v, FileHashes()) for k, v in defaults.items() if not isinstance(v, BaseModel)}


def hash_settings(settings: Settings, defaults: Settings) -> str:
    """Keys at their defaults are left out, so that a new config key changes no stored run's id."""
    chosen = {k: v for k, v in settings.items() if k not in defaults or v != defaults[k]}
    opened = [key for key in defaults if key not in settings]  # Optional sections that are there.
    return hash_values([chosen, sorted(opened)])


def _flatten(section: BaseModel, prefix: str, hashes: FileHashes) -> Iterator[tuple[str, Any]]:
    for name, value in vars(section).items():
        if value is None or type(value) in (bool, int, str):
            yield prefix + name, value
        elif isinstance(value, BaseModel):
            yield from _flatten(value, f"{prefix}{name}.", hashes)
        else:
            yield prefix + name, _plain(value, hashes)


def _plain(value: Any, hashes: FileHashes) -> Any:
    if isinstance(value, float):  # 100 and 100.0 are one setting.
        return int(value) if value.is_integer() else value if math.isfinite(value) else str(value)
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, Path):
        return {CONTENTS: hashes[value]}
    if isinstance(value, BaseModel | dict):
        later = getattr(value, "later_keys", ())
        items = [(k, item) for k, item in dict(value).items() if k not in later or item is not None]
        return {str(key): _plain(item, hashes) for key, item in items}
    if isinstance(value, list | tuple):
        return [_plain(item, hashes) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist(), hashes)
    raise InputError(f"a config holds numbers, text, lists and mappings, not {value!r}.")
