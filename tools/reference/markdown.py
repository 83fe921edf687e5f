"""What the generated pages have in common."""

from collections.abc import Iterable, Sequence


def heading(title: str, source: str) -> str:
    return f"# {title}\n\n`make docs` writes this page from {source}.\n"


def one_line(text: str | None) -> str:
    """A bar would end a table's cell, and the star of N* would start an emphasis."""
    return " ".join((text or "").split()).replace("|", r"\|").replace("N*", r"N\*")


def code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(one_line, line))} |\n" for line in lines)
