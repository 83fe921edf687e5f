"""The result tables and their columns, from `columns.yaml`."""

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from tools.reference.markdown import code, heading, table

INTRODUCTION = """\
A table is the file `NAME.parquet` in a [result folder](results.md). It starts with the swept keys,
each under its dotted name. Times are in seconds, and a value that is not defined is null. A column
with the ending `_low` or `_high` is an end of a 95% interval. Each column's unit is in its Arrow
metadata, and in the file's parquet metadata under `units`. A `*` here stands for any text.
"""
COMMON = "In many tables"


@cache
def sections() -> dict[str, dict[str, Any]]:
    return yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text("utf-8"))


def matches(name: str, listed: dict[str, str]) -> bool:
    return any(fnmatchcase(name, pattern) for key in listed for pattern in key.split())


def with_others(title: str) -> Iterator[dict[str, Any]]:
    """The section, and those whose columns its tables can also have."""
    yield sections()[title]
    for other in sections()[title].get("also", ()):
        yield from with_others(other)


def is_described(table_name: str, column: str) -> bool:
    titles = [
        title for title, own in sections().items() if matches(table_name, own.get("tables", {}))
    ]
    return bool(titles) and any(
        matches(name, section.get("columns", {}))
        for title in (*titles, COMMON)
        for section in with_others(title)
        for name in (column, re.sub("_(low|high)$", "", column))
    )


def link(title: str) -> str:
    return f"[{title}](#{title.lower().replace(' ', '-')})"


def page() -> str:
    parts = [heading("Result columns", "`tools/reference/columns.yaml`"), INTRODUCTION]
    for title, section in sections().items():
        parts.append(f"## {title}\n")
        for key, header in (("tables", ["Table", "A row is"]), ("columns", ["Column", "Meaning"])):
            rows = [[code(names.split()), text] for names, text in section.get(key, {}).items()]
            parts += [table(header, rows)] if rows else []
        if others := section.get("also"):
            parts.append(f"For further columns, see {' and '.join(map(link, others))}.\n")
    return "\n".join(parts)
