"""`taxisim sweep`."""

from pathlib import Path
from typing import TYPE_CHECKING

import taxisim
from taxisim.cli import options
from taxisim.cli.runaway import warn_of_runaways
from taxisim.cli.terminal import say, say_table

if TYPE_CHECKING:
    import pyarrow as pa

    from taxisim.store.results import Results

_HEADLINES = (
    "mean_wait",
    "abandoned",
    "share_in_time",
    "wheelchair_share_in_time",
    "cost_per_day",
    "cost_per_ride",
    "no_stop",
    "mean_trip",
)
_MOST_LINES = 200


def sweep(
    config: options.ConfigFile,
    out: options.Out = None,
    settings: options.Set = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Run every point of the config's sweep, in parallel.

    Runs are stored as they finish. The same command resumes after an interruption, and a wider
    sweep or more replicates runs only what is new.
    """
    loaded = options.load_config(config, settings)
    folder = options.result_folder(out, loaded)
    results = taxisim.sweep(loaded, out=folder, jobs=jobs, scheduler=scheduler, overwrite=overwrite)
    say_scenarios(results, folder, json)


def say_scenarios(results: "Results", folder: Path, json: bool) -> None:
    summary, count = taxisim.summarise(results.runs, results.axes), len(results.runs)
    warn_of_runaways(results)
    if json:
        options.print_json({"points": summary.to_pylist(), "runs": count, "folder": folder})
    else:
        from taxisim.base.wording import counted

        _print_points(summary, results)
        say(f"\nResults of {counted(count, 'run')}: {folder}")


def _print_points(summary: "pa.Table", results: "Results") -> None:
    from taxisim.report.means import joined, key_figures, price_notes, promised_wait
    from taxisim.store.columns import as_text

    axes, rows = results.axes, summary.slice(0, _MOST_LINES).to_pylist()
    keys = axes if summary["fleet_size"].null_count else [*axes, "fleet_size"]
    shown = [f for f in key_figures(rows, promised_wait(results)) if f.column in _HEADLINES]
    lines = [
        [*(as_text(row[key]) or "-" for key in keys), *(joined(f.texts(row)) for f in shown)]
        for row in rows
    ]
    over = "days" if any(row.get("days", 1) > 1 for row in rows) else "replicates"
    say(f"Means over the {over}, with 95% intervals:\n")
    say_table([*keys, *(figure.title.lower() for figure in shown)], lines)
    if any(row.get("cost_per_day") is not None for row in rows):
        say("\n".join(["", *price_notes(rows, results)]))
    if len(summary) > _MOST_LINES:
        say(f"... and {len(summary) - _MOST_LINES:,} more points. --json prints them all.")
