"""The options that commands have in common."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from taxisim.base.errors import InputError
from taxisim.cli.json_output import print_json as print_json

if TYPE_CHECKING:
    from taxisim.config.experiment import Config

ConfigFile = Annotated[Path, typer.Argument(metavar="CONFIG", help="A YAML config file.")]
Out = Annotated[
    Path | None,
    typer.Option(
        "--out", metavar="DIR", help="The result folder. [default: results/<config name>]"
    ),
]
Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a config key, as in fleet.size=300. Repeatable."
    ),
]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", "-j", min=1, metavar="N", help="Cores to use. [default: all]"),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
]
Overwrite = Annotated[
    bool,
    typer.Option("--overwrite", help="Replace the folder's results instead of adding to them."),
]
Json = Annotated[
    bool,
    typer.Option("--json", help="Print one JSON document, and no text."),
]


def load_config(
    path: Path, settings: list[str] | None, loader: Callable[..., "Config"] | None = None
) -> "Config":
    """The config, with the changes of `--set`."""
    from taxisim.config.experiment import load, parse_overrides

    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a YAML config; `taxisim init` writes one.")
    return (loader or load)(path, parse_overrides(settings or []))


def result_folder(out: Path | None, config: "Config") -> Path:
    return out or Path("results", config.name)
