"""What the commands `size`, `compare` and `plan` have in common: their options."""

from typing import Annotated

import typer

Wait = Annotated[
    str | None,
    typer.Option(metavar="DURATION", help="The promised wait. [default: service.wait, or 5min]"),
]
Share = Annotated[
    str | None,
    typer.Option(
        "--share",
        metavar="SHARE",
        help="The share of riders to pick up in time. [default: service.share, or 95%]",
    ),
]
Every = Annotated[
    str | None,
    typer.Option(metavar="DURATION", help="Keep the promise in each such period, as in 1h."),
]
Precision = Annotated[
    str,
    typer.Option(
        metavar="SHARE", help="Stop when the 95% interval is this close to the fleet, or one taxi."
    ),
]
Budget = Annotated[str, typer.Option(metavar="DURATION", help="The time to spend on each point.")]
MaxFleet = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="The largest fleet to try. [default: 50 x the busy taxis, at least 1,000]"
    ),
]
