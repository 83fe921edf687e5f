"""A run's totals as result tables, in seconds."""

import numpy as np
import pyarrow as pa

from taxisim.base.arrays import Floats
from taxisim.config.stations import StationsScenario
from taxisim.demand.hold import starvation
from taxisim.model.columns import column_units, mean_times, ratio, ratios
from taxisim.model.interface import Outcome
from taxisim.redistribution.system import fuel_metric
from taxisim.stations.inputs import Inputs
from taxisim.stations.tally import Tally

UNITS = column_units(
    {
        "s": "l_qos travel_time",
        "1/s": "taxi_arrival_rate",
        "taxis": "n_min n_min_from n_min_to",
        "share": "share_served share_empty",
    }
)


def outcome(tally: Tally, inputs: Inputs, scenario: StationsScenario) -> Outcome:
    tables = {"series": _series(tally, scenario.time_step)}
    if scenario.output.stations:
        tables["stations"] = _stations(tally, inputs)
    if scenario.output.policy:
        tables["policy"] = _policy(inputs)
    if scenario.output.requests:
        tables["requests"] = _requests(tally, inputs.city.names, scenario.time_step)
    return Outcome(_summary(tally, inputs), tables)


def _summary(tally: Tally, inputs: Inputs) -> dict[str, int | float | None]:
    world, step = tally.world, inputs.stations.time_step
    size, counted = len(world.taxis.station), tally.horizon - world.warmup
    requests, picked_up = int(tally.requests.sum()), int(tally.picked_up.sum())
    occupied = world.occupied_steps / (size * counted)
    phi, beta, _ = _measured_state(tally)
    return {
        "requests": requests,
        "picked_up": picked_up,
        "completed": tally.completed,
        "abandoned": 0,
        "waiting": requests - picked_up,
        **mean_times(
            ratio(tally.waited.sum() * step, requests),
            ratio(tally.trip_steps * step, tally.completed),
        ),
        **tally.waits.percentiles(step),
        "share_vacant": 1 - occupied,
        "share_fetching": 0.0,
        "share_occupied": occupied,
        "share_empty": 1 - occupied,
        "share_served": ratio(picked_up, requests),
        "throughput": int(tally.occupied_departures.sum()) / (counted * step),
        "pace": (tally.front - tally.front_at_warmup) / (counted * step),
        **_starvation(tally, inputs),
        "demand_rate": inputs.stations.rate,
        "horizon": tally.horizon * step,
        "cpu_seconds": tally.cpu_seconds,
        "n_min": inputs.n_min,
        **dict(zip(("n_min_from", "n_min_to"), inputs.interval or (None, None), strict=True)),
        "l_up": ratio(size, inputs.hm_n_min or 0),
        "l_qos": _quality_metric(tally, inputs),
        "l_fc": fuel_metric(phi, beta, inputs.policy) if phi.any() else None,
    }


def _starvation(tally: Tally, inputs: Inputs) -> dict[str, float]:
    """For a backlog that is held by count."""
    pickups, shares = int(tally.occupied_departures.sum()), inputs.stations.arrivals
    if len(tally.queues_at_marks) < 3 or pickups == 0:
        return {}
    changes = np.diff(tally.queues_at_marks, axis=0)[:, shares > 0].astype(float)
    return {"starvation": starvation(changes, shares[shares > 0], pickups)}


def _quality_metric(tally: Tally, inputs: Inputs) -> float | None:
    """L_QOS, equation (17), over the stations that had a request."""
    alpha = inputs.stations.arrivals * (tally.requests > 0)
    waits = ratios(tally.waited, tally.requests)
    return ratio(float(alpha @ waits) * inputs.stations.time_step, alpha.sum())


def _measured_state(tally: Tally) -> tuple[Floats, Floats, Floats]:
    """phi, beta and zeta, from the departures after the warm-up."""
    departures = (tally.occupied_departures + tally.world.vacant_departures).astype(float)
    heading = (departures * tally.world.steps).sum(axis=0)
    beta = ratios(tally.occupied_departures.sum(axis=1), departures.sum(axis=1))
    return heading / (heading.sum() or 1), beta, ratios(departures.sum(axis=0), heading, 1.0)


def _with_nulls(values: Floats) -> pa.Array:
    return pa.array(values, from_pandas=True)


def _series(tally: Tally, step: float) -> pa.Table:
    time, waiting, picked_up, waited, requests, occupied = map(
        np.array, zip(*tally.samples, strict=True)
    )
    return pa.table(
        {
            "time": time * step,
            "waiting": waiting,
            "queued": waiting,
            "picked_up": picked_up,
            "mean_wait": _with_nulls(ratios(waited * step, requests, np.nan)),
            "vacant": len(tally.world.taxis.station) - occupied,
            "fetching": np.zeros_like(occupied),
            "occupied": occupied,
        }
    )


def _stations(tally: Tally, inputs: Inputs) -> pa.Table:
    step = inputs.stations.time_step
    visits = (tally.occupied_departures + tally.world.vacant_departures).sum(axis=1)
    phi, beta, zeta = _measured_state(tally)
    waits = ratios(tally.waited * step, tally.requests, np.nan)
    return pa.table(
        {
            "station": inputs.city.names,
            "demand_rate": inputs.stations.rate * inputs.stations.arrivals,
            "taxi_arrival_rate": visits / ((tally.horizon - tally.world.warmup) * step),
            "requests": tally.requests,
            "waiting": tally.requests - tally.picked_up,
            "mean_wait": _with_nulls(waits),
            "phi": phi,
            "beta": beta,
            "zeta": zeta,
        }
    )


def _policy(inputs: Inputs) -> pa.Table:
    stations, names = inputs.stations, inputs.city.names
    source, target = np.divmod(np.arange(stations.count**2), stations.count)
    return pa.table(
        {
            "source": names.take(source),
            "target": names.take(target),
            "probability": inputs.policy.ravel(),
            "destination_share": stations.destinations.ravel(),
            "travel_time": stations.steps.ravel() * stations.time_step,
        }
    )


def _requests(tally: Tally, names: pa.Array, step: float) -> pa.Table:
    """Each station serves its riders in order, so its k-th pick-up is of its k-th request."""
    requests, pickups = map(np.concatenate, zip(*tally.log or [], strict=True))
    asked, origin, destination = requests.T
    by_station = np.argsort(origin, kind="stable")
    pickups = pickups[np.argsort(pickups[:, 1], kind="stable")]
    rank = np.arange(len(pickups)) - np.searchsorted(pickups[:, 1], pickups[:, 1])
    served = by_station[np.searchsorted(origin[by_station], pickups[:, 1]) + rank]
    taxi, pickup = np.full(len(requests), -1), np.full(len(requests), np.nan)
    taxi[served], pickup[served] = pickups[:, 3], pickups[:, 4]
    direct = tally.world.steps[origin, destination]
    dropoff = np.where(pickup + direct < tally.horizon, pickup + direct, np.nan)
    table = pa.table(
        {
            "request_time": asked * step,
            "origin": names.take(origin),
            "destination": names.take(destination),
            "taxi": pa.array(taxi, mask=taxi < 0),
            "pickup_time": _with_nulls(pickup * step),
            "dropoff_time": _with_nulls(dropoff * step),
            "direct_time": direct * step,
        }
    )
    return table.slice(int(np.searchsorted(asked, tally.world.warmup)))
