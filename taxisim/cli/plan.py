"""`taxisim plan`."""

from typing import TYPE_CHECKING, Any

import taxisim
from taxisim.base.wording import clock
from taxisim.cli import options, promise
from taxisim.cli.terminal import say

if TYPE_CHECKING:
    from taxisim.store.results import Results

_MOST_ROWS = 40


def plan(
    config: options.ConfigFile,
    wait: promise.Wait = None,
    share: promise.Share = None,
    every: promise.Every = None,
    budget: promise.Budget = "8min",
    max_fleet: promise.MaxFleet = None,
    out: options.Out = None,
    settings: options.Set = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Find the cheapest vehicles, drivers' duties and plugs that keep the promise.

    The config needs `prices`, and `drivers` unless the vehicles drive themselves. The plan is
    proved on seeds and days that the search did not use, and written as a config with its duties
    as a CSV. A sweep over service.wait gives the price of the promise.
    """
    loaded = options.load_config(config, settings)
    results = taxisim.plan(
        loaded,
        wait=wait,
        share=share,
        every=every,
        budget=budget,
        max_fleet=max_fleet,
        out=options.result_folder(out, loaded),
        jobs=jobs,
        scheduler=scheduler,
        overwrite=overwrite,
    )
    points, folder = results["plan"].to_pylist(), results.folder
    if json:
        options.print_json({"points": points, "folder": folder})
        return
    _print_answer(results, points)
    say()
    for point in filter(lambda point: point["config"], points):
        duties = f" Its duties: {folder}/{point['duties_file']}" * bool(point["duties_file"])
        say(f"The plan as a config: {folder}/{point['config']}.{duties}")
    say(f"Results: {folder}. `taxisim report {folder}` draws them.")


def _print_answer(results: "Results", points: list[dict[str, Any]]) -> None:
    from taxisim.analysis.service.means import by_clock_hour
    from taxisim.cli.answers import say_points, say_rows
    from taxisim.report.columns import HOURS, formatted, while_open
    from taxisim.report.plan_tables import DUTIES, PLANS, PROOF_BY_DAY

    if len(points) > 1:
        currency = f", in {points[0]['currency']}" * bool(points[0]["currency"])
        say(f"The cheapest plans found that keep the promise{currency}:")
        say_points(results.axes, PLANS, points)
        return
    say(points[0]["message"])
    for title, columns, name in [
        ("The duties:", DUTIES, "duties"),
        ("By day:", PROOF_BY_DAY, "days"),
    ]:
        if len(rows := results[f"plan_{name}"].to_pylist()) <= _MOST_ROWS:
            say_rows(title, columns, rows)
    hours = [row for row in while_open(results["plan_hours"].to_pylist()) if row["requests"]]
    columns = {"from": formatted("time_of_day", clock), **HOURS}
    say_rows("By hour:", columns, hours if len(hours) <= 25 else by_clock_hour(hours))
