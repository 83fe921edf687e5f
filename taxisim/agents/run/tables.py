"""A finished simulation as result tables, in seconds and with the user's node ids."""

import numpy as np
import pyarrow as pa

from taxisim.agents.idle.learned.checks import foresight
from taxisim.agents.kernel import state
from taxisim.agents.kernel.state import NONE, REQUEST, SAMPLE_COLUMNS
from taxisim.agents.run import costs
from taxisim.agents.run.config_warnings import cautions, replay_end
from taxisim.agents.run.estimates import period_of
from taxisim.agents.run.log import activities, stretches_of
from taxisim.agents.run.riders import PARTICULARS
from taxisim.agents.run.simulation import Simulation, joined
from taxisim.agents.stops.walkers import Walkers
from taxisim.base.arrays import Floats, Int32s, Int64s
from taxisim.model import energy
from taxisim.model.activities import (
    ACTIVITIES,
    CHARGING,
    FETCHING,
    OCCUPIED,
    ON_DUTY,
    QUEUEING,
    TO_CHARGER,
    TO_DEPOT,
)
from taxisim.model.columns import column_units, mean_times, ratio
from taxisim.model.interface import Outcome
from taxisim.network.graph import Network

_ON_DUTY = {name: ACTIVITIES.index(name) for name in ON_DUTY}
_WORK = [FETCHING, OCCUPIED, TO_DEPOT, TO_CHARGER]
_FLAT = 1e-6
"""kWh below empty."""

_UNITS = column_units(
    {
        "s": "period replay_end booking_time abandon_time mean_detour mean_delay driving_time "
        "booked_at walk_to walk_from mean_walk_to mean_walk_from wheelchair_mean_wait "
        "empty_driving_time start end overtime ended_at",
        "kWh": "energy energy_used energy_charged",
        "taxis": "ran_flat",
        "h": "rider_hours",
        "1/h": "riders_per_taxi_hour",
        "1/s": "vacant_arrival_rate",
        "requests": "late decided dropoffs refused broken_promises beyond_range no_stop same_stop "
        "wheelchair_requests wheelchair_in_time wheelchair_abandoned",
        "share": "wheelchair_share_in_time share_shared share_empty driving_saved",
        "riders": "party",
        **costs.UNITS,
        "m": " ".join(["distance", *(f"length_{name}" for name in ON_DUTY)]),
    }
)


def unit(column: str) -> str | None:
    return "taxis" if column.startswith("load_") else _UNITS.get(column, energy.UNITS.get(column))


def outcome(run: Simulation) -> Outcome:
    tables = {"series": _series(run)}
    if run.ledger.records is not None:
        tables["requests"] = _requests(run, run.ledger.records)
    if run.ledger.by_node is not None:
        tables["nodes"] = _nodes(run, run.ledger.by_node)
    if run.scenario.output.activities:
        tables["activities"] = activities(run.logged, run.world, run.inputs, run.scenario)
    if run.riders.walkers:
        tables["no_ride"] = _no_ride(run.inputs.network, run.riders.walkers)
    if run.snapshots:
        tables["snapshots"] = pa.concat_tables(_snapshot(run, step) for step in run.snapshots)
    return Outcome(_summary(run), tables, cautions(run.inputs, run.scenario))


def _counted_seconds(run: Simulation) -> float:
    return (run.world.now - run.world.tally.warmup) * run.scenario.time_step


def _summary(run: Simulation) -> dict[str, int | float | None]:
    sums, tally, time_step = run.ledger.sums, run.world.tally, run.scenario.time_step
    mean_wait = ratio(tally.waited * time_step, tally.counted)
    mean_trip = ratio(sums.trip_steps * time_step, sums.completed)
    starvation, values = run.backlog.starvation(tally.pickups_after_warmup), run.inputs.values
    steps = _steps_at_work(run)
    on_duty = steps[list(_ON_DUTY.values())].sum()
    summary: dict[str, int | float | None] = {
        "requests": tally.counted,
        "picked_up": sums.picked_up,
        "completed": sums.completed,
        "abandoned": sums.abandoned,
        "refused": sums.refused,
        "broken_promises": sums.broken_promises,
        "waiting": tally.counted_waiting,
        **mean_times(mean_wait, mean_trip),
        **run.ledger.waits.percentiles(time_step),
        "share_shared": ratio(sums.shared, sums.completed),
        **_pooling_measures(run, on_duty),
        **_duty_measures(run),
        **_energy_measures(run),
        **({"foresight": int(bool(foresight(values, run.inputs.demand)))} if values else {}),
        **(run.riders.walkers.summary if run.riders.walkers else {}),
        **{f"share_{doing}": ratio(steps[i], on_duty) for doing, i in _ON_DUTY.items()},
        **{
            f"{cost}_{doing}": float(tally.costs[i, k])
            for k, cost in enumerate(run.inputs.network.costs)
            for doing, i in _ON_DUTY.items()
        },
        "throughput": tally.pickups_after_warmup / _counted_seconds(run),
        "pace": run.backlog.front_progress / _counted_seconds(run),
        **({} if starvation is None else {"starvation": starvation}),
        "demand_rate": float(
            run.inputs.demand.counted.rate * run.inputs.share_riding(run.scenario)
        ),
        "horizon": run.world.now * time_step,
        "period": period_of(run.inputs, run.scenario),
        "replay_end": replay_end(run.inputs.demand),
        "cpu_seconds": run.cpu_seconds,
        "distance": None if run.metres is None else float(run.metres.sum()),
    }
    return summary | costs.cost_measures(run, summary, on_duty * time_step)


def _steps_at_work(run: Simulation) -> Int64s:
    """By activity. Time at a charger does not count while a taxi is off duty."""
    steps = run.world.tally.taxi_steps.copy()
    if run.electric:
        resting = stretches_of(run.logged, run.world, "on_duty").off_duty_steps()
        steps[[QUEUEING, CHARGING]] -= resting[[QUEUEING, CHARGING]]
    return steps


def _duty_measures(run: Simulation) -> dict[str, float]:
    if not run.scenario.fleet.duties:
        return {}
    steps = stretches_of(run.logged, run.world, "on_duty").off_duty_steps()
    return {"overtime": float(steps[_WORK].sum() * run.scenario.time_step)}


def _energy_measures(run: Simulation) -> dict[str, float]:
    if not run.electric:
        return {}
    start, end = stretches_of(run.logged, run.world)
    gain, is_charging = end["energy"] - start["energy"], start["activity"] == CHARGING
    asked = joined([np.empty(0, REQUEST), *run.electric.beyond_range])["time"]
    return {
        "energy_used": float(-gain[~is_charging].sum()),
        "energy_charged": float(gain[is_charging].sum()),
        "ran_flat": len(np.unique(start["taxi"][end["energy"] < -_FLAT])),
        "beyond_range": int(((asked >= run.world.tally.warmup) & (asked < run.world.now)).sum()),
    }


def _pooling_measures(run: Simulation, steps_at_work: int) -> dict[str, float | None]:
    sums, tally, time_step = run.ledger.sums, run.world.tally, run.scenario.time_step
    boarding = sums.completed * run.world.rules.boarding
    detours = sums.trip_steps - boarding - sums.direct_steps
    alone = sums.direct_steps + sums.direct_steps_under_way
    taxi_hours = steps_at_work * time_step / 3600
    return {
        "mean_detour": ratio(detours * time_step, sums.completed),
        "mean_delay": ratio((detours + sums.served_wait_steps) * time_step, sums.completed),
        "riders_per_taxi_hour": ratio(sums.completed, taxi_hours),
        "rider_hours": run.ledger.rider_hours,
        "driving_time": tally.driven * time_step,
        "empty_driving_time": tally.driven_empty * time_step,
        "share_empty": ratio(tally.driven_empty, tally.driven),
        "driving_saved": ratio(alone - tally.driven, alone),
    }


def means(totals: Floats, counts: Floats | Int64s) -> pa.Array:
    return pa.array(totals / np.maximum(counts, 1), mask=counts == 0)


def _series(run: Simulation) -> pa.Table:
    tally, time_step = run.world.tally, run.scenario.time_step
    loads = [f"load_{parties}" for parties in range(1, len(tally.loads))]
    samples = dict(zip([*SAMPLE_COLUMNS, *loads], tally.samples.T, strict=True))
    return pa.table(
        {
            "time": tally.sample_steps * time_step,
            **{name: samples[name].astype(np.int64) for name in ("waiting", "queued", "picked_up")},
            "mean_wait": means(samples["waited"] * time_step, samples["counted"]),
            **{name: samples[name].astype(np.int64) for name in (*ACTIVITIES, *loads)},
        }
    )


def _requests(run: Simulation, batches: list[state.RequestRecords]) -> pa.Table:
    records = joined([np.empty(0, REQUEST), *batches])
    records = records.take(np.lexsort([records["serial"], records["time"]]))
    ids, particulars = run.inputs.network.ids, np.hstack(run.riders.particulars)

    def seconds(steps: Int32s) -> pa.Array:
        return pa.array(steps * run.scenario.time_step, mask=steps == NONE)

    gave_up = np.where(records["state"] == state.ABANDONED, records["gives_up"], NONE)
    return pa.table(
        {
            "request_time": seconds(records["time"]),
            "origin": ids.take(records["origin"].copy()),
            "destination": ids.take(records["destination"].copy()),
            "taxi": pa.array(records["taxi"].astype(np.int64), mask=records["taxi"] == NONE),
            "booking_time": seconds(records["booking"]),
            "pickup_time": seconds(records["pickup"]),
            "dropoff_time": seconds(records["dropoff"]),
            "abandon_time": seconds(gave_up),
            "refused": records["refusal"] & (records["state"] == state.ABANDONED),
            "direct_time": seconds(records["direct"]),
            "shared": records["shared"].copy(),
            "open_to_sharing": records["kind"] & state.SHARES > 0,
            "hails": records["kind"] & state.HAILS > 0,
            "party": records["party"].astype(np.int64),
            "wheelchair": records["wheelchair"].copy(),
            **dict(zip(PARTICULARS, particulars.take(records["serial"], axis=1), strict=True)),
        }
    )


def places(network: Network, nodes: Int32s) -> dict[str, pa.Array]:
    xy = np.full((len(nodes), 2), np.nan) if network.xy is None else network.xy[nodes]
    x, y = (pa.array(axis.copy(), mask=np.isnan(axis)) for axis in xy.T)
    return {"node": network.ids.take(nodes), "x": x, "y": y}


def _nodes(run: Simulation, by_node: dict[str, Int64s]) -> pa.Table:
    network, seconds = run.inputs.network, _counted_seconds(run)
    return pa.table(
        {
            **places(network, np.arange(network.node_count, dtype=np.int32)),
            "demand_rate": by_node["requests"] / seconds,
            "vacant_arrival_rate": run.world.tally.vacant_arrivals / seconds,
            **{name: by_node[name] for name in ("requests", "dropoffs", "waiting")},
            "mean_wait": means(
                by_node["waited"].astype(float) * run.scenario.time_step, by_node["requests"]
            ),
            "abandoned": by_node["abandoned"],
            "mean_wait_served": means(
                (by_node["waited"] - by_node["waited_in_vain"]) * float(run.scenario.time_step),
                by_node["requests"] - by_node["abandoned"],
            ),
        }
    )


def _no_ride(network: Network, walkers: Walkers) -> pa.Table:
    nodes = np.flatnonzero(walkers.no_stop + walkers.same_stop).astype(np.int32)
    counts = {"no_stop": walkers.no_stop[nodes], "same_stop": walkers.same_stop[nodes]}
    return pa.table(places(network, nodes) | counts)


def _snapshot(run: Simulation, step: int) -> pa.Table:
    nodes, doing = run.snapshots[step]
    return pa.table(
        {
            "time": np.full(len(nodes), step * run.scenario.time_step),
            "taxi": np.arange(len(nodes)),
            **places(run.inputs.network, nodes),
            "activity": pa.array(ACTIVITIES).take(doing),
        }
    )
