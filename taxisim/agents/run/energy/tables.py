"""The results of an electric fleet: in all, by hour and by site."""

import numpy as np
import pyarrow as pa

from taxisim.agents.chargers.visits import Load, Stays, load_of
from taxisim.agents.run.energy.cautions import energy_cautions
from taxisim.agents.run.energy.watch import EnergyWatch, Visits
from taxisim.agents.run.simulation import Simulation, joined
from taxisim.agents.run.tables import means, places
from taxisim.model.columns import ratio
from taxisim.model.interface import Outcome


def add_energy(result: Outcome, watch: EnergyWatch) -> None:
    """At the horizon."""
    run, visits = watch.run, watch.visits
    load = load_of(visits.charges, watch.sites, watch.curve, watch.hours)
    result.summary |= _summary(watch, visits, load)
    result.warnings += energy_cautions(run, result.summary)
    if not run.scenario.backlog.hold:
        result.tables |= _tables(watch, visits, load)
        result.tables |= (
            {"beyond_range": _beyond_range(run)} if result.summary["beyond_range"] else {}
        )


def with_rest_off_duty(table: pa.Table, watch: EnergyWatch) -> pa.Table:
    """In `hours` or `periods`, a taxi that is off duty counts as that, also at a charger."""
    visits, edges = watch.visits, np.append(table["time"], watch.hours[-1])
    counts = {name: table[name].to_numpy() for name in ("charging", "queueing", "off_duty")}
    for name, stays, on_duty in zip(
        counts, (visits.charges, visits.queues), visits.on_duty, strict=False
    ):
        resting = Stays(stays.site[~on_duty], stays.start[~on_duty], stays.end[~on_duty])
        taxis = resting.mean_taxis(edges, watch.sites).sum(axis=1)
        counts[name], counts["off_duty"] = (
            np.maximum(counts[name] - taxis, 0),
            counts["off_duty"] + taxis,
        )
    return pa.table({name: counts.get(name, table[name]) for name in table.column_names})


def _beyond_range(run: Simulation) -> pa.Table:
    assert run.electric is not None
    rides, step, ids = (
        joined(run.electric.beyond_range),
        run.scenario.time_step,
        run.inputs.network.ids,
    )
    rides = rides.compress(
        (rides["time"] >= run.world.tally.warmup) & (rides["time"] < run.world.now)
    )
    return pa.table(
        {
            "request_time": rides["time"] * step,
            **{end: ids.take(rides[end].copy()) for end in ("origin", "destination")},
            "direct_time": rides["direct"] * step,
        }
    )


def _summary(watch: EnergyWatch, visits: Visits, load: Load) -> dict[str, float | None]:
    """The queues are those of taxis on duty: one at the depot at night delays no rider."""
    sites, charges = watch.sites, visits.charges
    busy = charges.by_site(charges.seconds, sites)[sites.on_duty].sum()
    waits = visits.queues.seconds[visits.on_duty[1]]
    start, end = (None if np.isnan(level) else level for level in watch.levels[0, [0, -1]])
    return {
        "energy_supply": watch.supply(charges),
        "charge_at_start": start,
        "charge_at_end": end,
        "peak_load": load.total_peak.max(),
        "charges": int(visits.is_new.sum()),
        "plug_use": busy / sites.plugs[sites.on_duty].sum() / np.ptp(watch.hours),
        "mean_queue_time": ratio(waits.sum(), visits.arrivals_on_duty),
        "longest_queue_time": waits.max(initial=0) if visits.arrivals_on_duty else None,
        "distance_to_chargers": visits.metres,
        "share_driven_to_chargers": ratio(visits.metres, visits.all_metres),
    }


def _tables(watch: EnergyWatch, visits: Visits, load: Load) -> dict[str, pa.Table]:
    sites, edges, charges, queues = watch.sites, watch.hours, visits.charges, visits.queues
    hours = {
        "time": edges[:-1],
        "time_of_day": watch.clock.time_of_day(edges[:-1]),
        "duration": np.diff(edges),
    }
    by_site = {
        "load": load.mean,
        "peak_load": load.peak,
        "charging": charges.mean_taxis(edges, sites),
        "queueing": queues.mean_taxis(edges, sites),
    }
    totals = {name: values.sum(axis=1) for name, values in by_site.items()}
    levels = zip(
        ("mean_charge", "low_charge", "high_charge"),
        watch.levels[:, :-1],
        strict=True,
    )
    count = charges.by_site(visits.is_new.astype(float), sites)
    return {
        "energy": pa.table(
            hours
            | totals
            | {"peak_load": load.total_peak}
            | {name: pa.array(values, from_pandas=True) for name, values in levels}
        ),
        "load": pa.table(
            {name: values.repeat(len(sites.names)) for name, values in hours.items()}
            | {"site": pa.array(sites.names * (len(edges) - 1))}
            | {name: values.ravel() for name, values in by_site.items()}
        ),
        "sites": pa.table(
            {
                "site": pa.array(sites.names),
                **places(watch.run.inputs.network, sites.node),
                "plugs": sites.plugs.astype(np.int64),
                "power": sites.power,
                "on_duty": sites.on_duty,
                "charges": count.astype(np.int64),
                "energy_charged": charges.by_site(charges.energy, sites),
                "plug_use": charges.by_site(charges.seconds, sites) / sites.plugs / np.ptp(edges),
                "peak_load": load.peak.max(axis=0),
                "mean_queue_time": means(queues.by_site(queues.seconds, sites), visits.arrivals),
                "longest_queue": queues.most_taxis(sites),
            }
        ),
    }
