"""`taxisim run`."""

from typing import TYPE_CHECKING

import taxisim
from taxisim.cli import options
from taxisim.cli.means import mean_with_interval, measures, number
from taxisim.cli.terminal import say, say_table
from taxisim.feedback import log

if TYPE_CHECKING:
    import pyarrow as pa

    from taxisim.runner.results import Results


def run(
    config: options.ConfigFile,
    out: options.Out = None,
    settings: options.Set = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Run one scenario, and print means with confidence intervals.

    The config's `sweep` is ignored. Runs that are in the result folder already are reused.
    """
    loaded = options.load_config(config, settings)
    folder = options.result_folder(out, loaded)
    results = taxisim.run(loaded, out=folder, jobs=jobs, scheduler=scheduler, overwrite=overwrite)
    summary = taxisim.summarise(results.runs, [])
    swept = {name + ending for name in results.axes for ending in ("", "_low", "_high")}
    summary = summary.select([n for n in summary.column_names if n not in swept - {"horizon"}])
    _warn_if_oversaturated(results)
    if json:
        options.print_json(summary.to_pylist()[0] | {"folder": folder})
    else:
        _print_means(summary)
        say(f"\nResults: {folder}")


def _warn_if_oversaturated(results: "Results") -> None:
    from taxisim.analysis.finished import points_of, shows_growth

    for _, fleets in points_of(results) if shows_growth(results) else ():
        if fleets[0].can_tell and (count := fleets[0].ran_away.sum()):
            log.warning(
                "%d of %d runs end with a runaway backlog, so their waits grow with the horizon. "
                "`taxisim find-nstar` finds the fleet that keeps up.",
                count,
                len(fleets[0].rows),
            )


def _print_means(summary: "pa.Table") -> None:
    from taxisim.runner.columns import unit_of

    row = summary.to_pylist()[0]
    fleet = f" with {row['fleet_size']:,} taxis" if row.get("fleet_size") else ""
    horizon = f" of {number(row['horizon'])} s" if row.get("horizon") else ""
    runs = f"{row['replicates']:,} run{'s' if row['replicates'] > 1 else ''}{horizon}{fleet}"
    if row.get("mean_wait") is not None:
        mean, interval = mean_with_interval(row, "mean_wait")
        interval = f" (95% interval {interval})" if interval else ""
        say(f"Mean wait: {mean} s{interval}, over {runs}.\n")
    else:
        say(f"Means over {runs}.\n")
    lines = [
        (name, *mean_with_interval(row, name), unit_of(summary.schema.field(name)) or "")
        for name in measures(summary.column_names)
        if row[name] is not None
    ]
    say_table(("", "mean", "95% interval", "unit"), lines)
