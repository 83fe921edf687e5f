"""Files that are written for the user to keep and edit."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from taxisim.base.errors import InputError

FORMULA = r"'*[=+@-]"
"""How a text starts that a spreadsheet would work out, or would after losing an apostrophe."""
_NUMBER = r"[-+]?[\d.]+([eE][-+]?\d+)?"


def table_text(columns: Mapping[str, Any]) -> str:
    """A CSV table of NumPy arrays. Text that could pass for a formula gets an apostrophe before
    it, which the readers of ids take off again."""
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    return "".join(",".join(map(_cell, row)) + "\n" for row in (columns, *rows))


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = f"'{value}" if re.match(FORMULA, value) and not re.fullmatch(_NUMBER, value) else value
    return text if re.fullmatch(r"([\w.:+/-]+( [\w.:+/-]+)*)?", text) else _quoted(text)


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def refuse_existing(path: Path) -> None:
    with suppress(OSError):  # Writing will name the cause.
        if path.exists():
            raise InputError(f"Cannot write {path}: it exists already. Choose another name.")


def write_new_files(texts: Mapping[Path, str]) -> None:
    """Write all the files, or none. None replaces an existing file."""
    for path in texts:
        refuse_existing(path)
    written = []
    try:
        for path, text in texts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("x", encoding="utf-8", newline="") as file:
                written.append(path)
                file.write(text)
    except OSError as error:
        for made in written:
            with suppress(OSError):
                made.unlink()
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another name.") from None


def write_file(path: Path, content: bytes) -> None:
    """Whole or not at all. It replaces any file of that name."""
    scratch = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with scratch.open("xb") as file:
            file.write(content)
        scratch.replace(path)
    except OSError as error:
        cause = "a file is in the way" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"Cannot write {path}: {cause}. Choose another place.") from None
    finally:
        with suppress(OSError):
            scratch.unlink()
