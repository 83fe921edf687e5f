"""The commands and their options, as `--help` has them."""

import re
from collections.abc import Iterator
from typing import Any

import typer

from taxisim.cli import app
from tools.reference.markdown import code, heading, one_line, table


def commands(command: Any = None, name: str = "taxisim") -> Iterator[tuple[str, Any]]:
    command = command or typer.main.get_command(app)
    yield name, command
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def shown(command: Any) -> list[Any]:
    return [parameter for parameter in command.params if not getattr(parameter, "hidden", False)]


def row(parameter: Any) -> list[str]:
    meaning, _, stated = (parameter.help or "").removesuffix("]").partition(" [default: ")
    default = parameter.default
    if parameter.param_type_name == "argument":
        names = [parameter.metavar or parameter.name.upper()]
    elif parameter.is_flag:
        names, default = [*parameter.opts, *parameter.secondary_opts], "on" if default else None
    else:
        names = [f"{flag} {parameter.metavar or 'VALUE'}" for flag in parameter.opts]
    default = "required" if parameter.required else stated or ("" if default is None else default)
    return [code(names), re.sub(r"<(.*?)>", r"`<\1>`", str(default)), meaning]


def page() -> str:
    parts = [heading("Commands", "the help of each command")]
    for name, command in commands():
        parts += [f"## `{name}`\n", *(f"{one_line(p)}\n" for p in command.help.split("\n\n"))]
        if parameters := shown(command):
            parts.append(table(["Option", "Default", "Meaning"], map(row, parameters)))
    return "\n".join(parts)
