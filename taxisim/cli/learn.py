"""`taxisim learn`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import taxisim
from taxisim.base.feedback import log
from taxisim.base.wording import percent
from taxisim.cli import options
from taxisim.cli.terminal import say


def learn(
    config: options.ConfigFile,
    out: Annotated[
        Path, typer.Option("--out", metavar="FILE", help="The parquet file for the values.")
    ] = Path("values.parquet"),
    rounds: Annotated[
        int | None,
        typer.Option(
            "--rounds",
            min=1,
            metavar="N",
            help="Rounds of learning. [default: 20 if riders hail, else 16]",
        ),
    ] = None,
    settings: options.Set = None,
    jobs: options.Jobs = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the file if it exists.")
    ] = False,
    json: options.Json = False,
) -> None:
    """Learn what a vacant taxi is worth, by place and time of day, from the config's demand.

    It runs the config's days again and again under `idle: learned`, with the config's dispatch and
    fleet. Without fleet.size, it takes about the fleet that `size` finds.
    """
    from taxisim.analysis.learn.command import load_without_values

    loaded = options.load_config(config, settings, load_without_values)
    learned = taxisim.learn(
        loaded, out=out, rounds=rounds, on_round=_show, jobs=jobs, overwrite=overwrite
    )
    if json:
        curve = learned.curve.to_pylist()
        options.print_json({"values": out, "curve": curve, "message": learned.message})
        return
    say(learned.message)
    say(f"\nValues: {out}. `taxisim report {out}` maps them, with the learning curve.")
    say(f"To use them: --set policy.idle=learned --set policy.values={out}")


def _show(row: dict[str, Any]) -> None:
    log.info("Round %2d: %s in time", row["round"], percent(row["share_in_time"]))
