"""The command line: a thin file for each command, which imports heavy things only when called."""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

import taxisim
from taxisim.cli import (
    check,
    compare,
    find_nstar,
    init,
    learn,
    meeting,
    plan,
    replay,
    report,
    run,
    size,
    sweep,
    theory,
)
from taxisim.cli.failures import exit_status
from taxisim.cli.interrupts import stopping_promptly
from taxisim.cli.json_output import json_alone_if_asked
from taxisim.cli.terminal import logging_to_stderr, say

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command("init")(init.init)
app.command("check")(check.check)
app.command("run")(run.run)
app.command("sweep")(sweep.sweep)
app.command("size")(size.size)
app.command("compare")(compare.compare)
app.command("plan")(plan.plan)
app.command("find-nstar")(find_nstar.find_nstar)
app.command("learn")(learn.learn)
app.command("report")(report.report)
app.command("replay")(replay.replay)
app.command("fit-meeting")(meeting.fit_meeting)
app.add_typer(theory.app, name="theory")


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"taxisim {taxisim.__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """How many taxis does this city need? Start with `taxisim init`.

    Exit status: 0 done, 2 bad input, 1 failure, 130 interrupted.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Carry out a command line, and return its exit status."""
    words = sys.argv[1:] if arguments is None else arguments
    with json_alone_if_asked(words), logging_to_stderr(), stopping_promptly():
        return exit_status(lambda: app(args=arguments, prog_name="taxisim"))
