"""The plugs at each site: fewer and fewer, until the time that vehicles lose costs more."""

import math
from dataclasses import replace

import numpy as np

from taxisim.analysis.plan.bench import Bench, Tried
from taxisim.analysis.plan.roster import Roster
from taxisim.analysis.service.energy import energy_tables

_KEPT_WHILE_IDLE, _KEPT_IN_A_STEP, _STEPS_PAST_THE_BEST = 0.5, 0.8, 2
_HARDLY_ANY = 0.002
_LOST_TO = ("to_charger", "queueing", "charging")
_FAR_WORSE = 1.5
_NOMINAL_PRICE = 0.002
"""Where plugs have no price, each counts for this share of a vehicle's cost, to keep them few."""


def with_fewer_plugs(tried: Tried, kept: float = 1.0) -> Roster | None:
    """That share of them, and at least one fewer. They go to the sites that were used most."""
    total = sum(plugs for _, plugs in tried.roster.plugs)
    sites = energy_tables([run.trial for run in tried.runs[:16]]).get("sites")
    if not sites or total < 2:
        return None
    in_use = sum(math.ceil(site["peak_load"] / site["power"]) for site in sites)
    wanted = min(total - 1, max(1, math.floor(kept * total)), max(1, 2 * in_use))
    busy = np.array([site["plug_use"] * site["plugs"] for site in sites]) + 1e-9
    plugs = np.zeros(len(sites), int)
    plugs[np.argmax(busy * [site["on_duty"] for site in sites])] = 1
    for _ in range(wanted - 1):
        plugs[np.argmax((busy + np.sqrt(busy)) / (plugs + 0.5))] += 1
    chosen = dict(zip((site["site"] for site in sites), plugs.tolist(), strict=True))
    at_each = tuple((name, chosen.get(name, 0)) for name, _ in tried.roster.plugs)
    return replace(tried.roster, plugs=at_each)


def choose_plugs(bench: Bench, plenty: Tried) -> Tried:
    """With the same duties. The time lost shows in a few runs, and its late riders would not."""
    best = latest = plenty
    worse, most = 0, _FAR_WORSE * max(1.0, bench.strains(plenty)[0].max())
    while worse < _STEPS_PAST_THE_BEST:
        kept = _KEPT_WHILE_IDLE if latest.mean("share_queueing") < _HARDLY_ANY else _KEPT_IN_A_STEP
        if (roster := with_fewer_plugs(latest, kept)) is None:
            break
        latest = bench.run(roster)
        strain, error = bench.strains(latest)
        if (strain - 2 * error).max() > most:
            break
        is_better = _with_lost_time(latest, plenty) < _with_lost_time(best, plenty)
        best, worse = (latest, 0) if is_better else (best, worse + 1)
    return best


def _with_lost_time(tried: Tried, plenty: Tried) -> float:
    """The cost of a day, and of the vehicles that would make up for the time spent on charging."""
    prices, vehicles = tried.scenario.prices, int(tried.roster.vehicles.sum())
    assert prices is not None
    service = plenty.cost - (prices.plug_day or 0) * sum(n for _, n in plenty.roster.plugs)
    price = prices.plug_day or _NOMINAL_PRICE * service / vehicles
    lost = sum(tried.mean(f"share_{doing}") for doing in _LOST_TO)
    return price * sum(n for _, n in tried.roster.plugs) + service / max(1 - lost, 1e-3)
