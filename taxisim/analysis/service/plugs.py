"""Where no fleet is enough because of the chargers, or of the vehicles' range."""

import math
from collections.abc import Iterator

from taxisim.analysis.ensemble import mean_interval
from taxisim.analysis.service.energy import LONG_QUEUES, kwh
from taxisim.analysis.service.finding import Finding
from taxisim.analysis.service.promise import allowed_late
from taxisim.analysis.service.trials import Trial
from taxisim.base.wording import counted, percent

_REMEDY = "Add plugs or power (charging.plugs, charging.power), or drive less (policy.idle)."


def charging_at_fault(finding: Finding) -> Iterator[str]:
    figures, shown = finding.figures, finding.sizing.shown
    if figures.get("plug_use") is None:
        return
    beyond_range = (figures["beyond_range"] or 0) / max(1, _mean(list(shown), "requests"))
    if beyond_range > allowed_late(finding.scenario.service) / 2:
        yield (
            f"The range is at fault: {percent(beyond_range)} of the rides cannot be made on one "
            "charge, with the ways from and to a charger, so more taxis do not help them. It takes "
            "a larger fleet.battery, a higher charging.to or more charging.sites. `taxisim run` "
            "lists those rides in beyond_range.parquet."
        )
    if (queueing := figures["share_queueing"] or 0) < 2 * LONG_QUEUES:
        return
    plugs = counted(finding.facts["charging"]["plugs_on_duty"], "plug")
    needed, supply = _least_needed(finding), _mean(list(shown), "energy_supply")
    if needed > supply:
        least = math.ceil(finding.facts["charging"]["plugs_on_duty"] * needed / supply)
        yield (
            f"The plugs are the cause: they cannot supply the energy, so no fleet helps. Serving "
            f"every rider takes about {kwh(needed)} in a run, and {plugs} can give about "
            f"{kwh(supply)} if never idle. It takes about {least:,} such plugs in all, and more "
            f"to keep their queues short. {_REMEDY}"
        )
    else:
        yield (
            f"The plugs are the cause: taxis spend {percent(queueing)} of their time on duty in "
            f"the queues for {plugs}, so more taxis only make those longer. {_REMEDY}"
        )


def _least_needed(finding: Finding) -> float:
    """Over the fleets that were tried on the same day: vacant taxis use energy too."""
    by_size: dict[int, list[Trial]] = {}
    days = {run.record.row.get("day") for run in finding.sizing.shown}
    for run in finding.sizing.tried:
        if run.record.row.get("day") in days and run.record.row.get("energy_needed"):
            by_size.setdefault(run.size, []).append(run)
    return min((_mean(runs, "energy_needed") for runs in by_size.values()), default=0)


def _mean(runs: list[Trial], name: str) -> float:
    return mean_interval(run.record.row.get(name) for run in runs).value or 0.0
