"""A run's totals as result tables, in seconds."""

import numpy as np
import pyarrow as pa

from taxisim.arrays import Floats
from taxisim.config.stations import StationsScenario
from taxisim.model import Outcome
from taxisim.stations.inputs import Inputs
from taxisim.stations.system import fuel_metric
from taxisim.stations.tally import Tally

_PERCENTILES = (50, 90, 95, 99)

UNITS = {
    name: unit
    for unit, names in {
        "s": "time horizon cpu_seconds mean_wait mean_trip mean_travel wait_p50 wait_p90 wait_p95 "
        "wait_p99 l_qos request_time pickup_time dropoff_time direct_time travel_time",
        "1/s": "throughput pace demand_rate taxi_arrival_rate",
        "requests": "requests picked_up completed abandoned waiting queued",
        "taxis": "fleet_size n_min vacant fetching occupied",
    }.items()
    for name in names.split()
}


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
    quantiles = tally.wait_quantiles([percent / 100 for percent in _PERCENTILES])
    occupied = world.occupied_steps / (size * counted)
    phi, beta, _ = _measured_state(tally)
    return {
        "requests": requests,
        "picked_up": picked_up,
        "completed": tally.completed,
        "abandoned": 0,
        "waiting": requests - picked_up,
        "mean_wait": float(tally.waited.sum() / requests * step) if requests else None,
        "mean_trip": _ratio(tally.trip_steps * step, tally.completed),
        "mean_travel": _ratio(tally.travel_steps * step, tally.completed),
        **{
            f"wait_p{percent}": None if steps is None else steps * step
            for percent, steps in zip(_PERCENTILES, quantiles, strict=True)
        },
        "share_vacant": 1 - occupied,
        "share_fetching": 0.0,
        "share_occupied": occupied,
        "share_served": _ratio(picked_up, requests),
        "throughput": int(tally.occupied_departures.sum()) / (counted * step),
        "pace": (tally.front - tally.front_at_warmup) / (counted * step),
        "demand_rate": inputs.stations.rate,
        "horizon": tally.horizon * step,
        "cpu_seconds": tally.cpu_seconds,
        "n_min": inputs.n_min,
        "l_up": _ratio(size, inputs.hm_n_min or 0),
        "l_qos": _quality_metric(tally, inputs),
        "l_fc": fuel_metric(phi, beta, inputs.policy) if phi.any() else None,
    }


def _ratio(total: float, count: float) -> float | None:
    return float(total / count) if count else None


def _ratios(totals: Floats, counts: Floats, otherwise: float) -> Floats:
    ratios = np.full(len(totals), otherwise)
    np.divide(totals, counts, ratios, where=counts > 0)
    return ratios


def _quality_metric(tally: Tally, inputs: Inputs) -> float | None:
    """L_QOS, equation (17), over the stations that had a request."""
    alpha = inputs.stations.arrivals * (tally.requests > 0)
    waits = _ratios(tally.waited, tally.requests.astype(float), 0.0)
    return _ratio(float(alpha @ waits) * inputs.stations.time_step, alpha.sum())


def _measured_state(tally: Tally) -> tuple[Floats, Floats, Floats]:
    """phi, beta and zeta, from the departures after the warm-up."""
    departures = (tally.occupied_departures + tally.world.vacant_departures).astype(float)
    heading = (departures * tally.world.steps).sum(axis=0)
    beta = _ratios(tally.occupied_departures.sum(axis=1), departures.sum(axis=1), 0.0)
    return heading / (heading.sum() or 1), beta, _ratios(departures.sum(axis=0), heading, 1.0)


def _with_nulls(values: Floats) -> pa.Array:
    return pa.array(values, from_pandas=True)


def _series(tally: Tally, step: float) -> pa.Table:
    time, waiting, mean_wait, occupied = map(np.array, zip(*tally.samples, strict=True))
    return pa.table(
        {
            "time": time * step,
            "waiting": waiting,
            "queued": waiting,
            "mean_wait": _with_nulls(mean_wait * step),
            "vacant": len(tally.world.taxis.station) - occupied,
            "fetching": np.zeros_like(occupied),
            "occupied": occupied,
        }
    )


def _stations(tally: Tally, inputs: Inputs) -> pa.Table:
    step = inputs.stations.time_step
    visits = (tally.occupied_departures + tally.world.vacant_departures).sum(axis=1)
    phi, beta, zeta = _measured_state(tally)
    waits = _ratios(tally.waited * step, tally.requests.astype(float), np.nan)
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
