"""The observed policy beside Chicago's records: taxis left out of the fit, and the interval."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow.compute
import pyarrow.csv
from scipy.stats import ks_2samp

import taxisim
from taxisim.demand.build import load_demand
from taxisim.redistribution.observed import observe
from taxisim.redistribution.policies import arrival_policy
from taxisim.redistribution.records import Records, read_records
from taxisim.redistribution.searches import searches_in
from taxisim.redistribution.system import minimum_fleet
from taxisim.stations import engine
from taxisim.stations.drivers import n_min_interval
from taxisim.stations.inputs import Inputs

_WARMUP = 3 * 86400.0
_WINDOWS = 20
_LONGEST_RIDE = 3 * 3600.0


def records_of(scenario, inputs: Inputs, path: Path | None = None) -> Records:
    """The demand's own, or those of another file at the same stations."""
    network, demand = inputs.network, inputs.demand
    if path is not None:
        demand = load_demand(scenario.demand.model_copy(update={"path": path}), network)
    return read_records(scenario.policy, "policy", network.ids, inputs.city.station_of, demand)


def halves(trips: Path, out: Path) -> list[Path]:
    """The trips of the taxis with even numbers, and those of the others."""
    table, paths = pyarrow.csv.read_csv(trips), [out / "even.csv", out / "odd.csv"]
    out.mkdir(parents=True, exist_ok=True)
    for rest, path in enumerate(paths):
        pyarrow.csv.write_csv(table.filter(table["vehicle_id"].to_numpy() % 2 == rest), path)
    return paths


def left_out(config: taxisim.Config, even: Path, odd: Path) -> dict:
    """One window's row of the check. Gaps are in minutes."""
    scenario = config.scenario.changed({"policy.redistribution": "observed"})
    inputs = engine.load(scenario)
    stations, facts = inputs.stations, inputs.notes.facts
    fit = observe(stations, records_of(scenario, inputs, even), scenario.policy.max_gap)
    other = observe(stations, records_of(scenario, inputs, odd), scenario.policy.max_gap)
    size, real = round(fit.at_work), _gaps([other.records], fit.longest)
    model, naive = (
        _gaps(_simulated(scenario, replace(inputs, policy=policy), size), fit.longest)
        for policy in (fit.policy, arrival_policy(stations))
    )
    row = dict(
        zip(("n_min", "n_min_low", "n_min_high"), (inputs.n_min, *inputs.interval), strict=True)
    )
    row |= {
        "at_work": round(facts["taxis_at_work"]),
        "most_in_an_hour": max(hour["vehicles"] for hour in facts["vehicles_at_work"]),
        "at_work_by_even_taxis": size,
        "at_work_by_odd_taxis": round(other.at_work),
        "n_min_by_even_taxis": minimum_fleet(stations, fit.policy),
    }
    for name, (_, gap, ride) in {"recorded": real, "simulated": model}.items():
        row[f"{name}_occupied"] = ride.sum() / (ride.sum() + gap.sum())
        row |= {f"{name}_mean_gap": gap.mean(), f"{name}_median_gap": np.median(gap)}
    return row | {
        "largest_difference": ks_2samp(real[1], model[1]).statistic,
        "error_by_station": _error_by_station(real, model),
        "error_by_station_of_arrival": _error_by_station(real, naive),
    }


def _gaps(windows: list[Records], longest: np.ndarray) -> tuple[np.ndarray, ...]:
    """Unweighted: where each search starts, its minutes, and those of the ride that it leads to."""
    parts = []
    for records in windows:
        searches, trip = searches_in(records, longest)
        ride = (records.dropoff - records.pickup)[trip]
        known = ride <= _LONGEST_RIDE
        parts.append((searches.start[known], searches.seconds[known] / 60, ride[known] / 60))
    return tuple(map(np.concatenate, zip(*parts, strict=True)))


def _error_by_station(real: tuple, model: tuple) -> float:
    """The mean absolute error of the stations' mean gaps, among those with 30 recorded ones."""
    busy = np.flatnonzero(np.bincount(real[0]) >= 30)
    recorded, simulated = ([gap[at == k].mean() for k in busy] for at, gap, _ in (real, model))
    return float(np.abs(np.subtract(recorded, simulated)).mean())


def _simulated(scenario, inputs: Inputs, size: int, replicate: int = 0) -> list[Records]:
    """Windows of a steady state, as long as the records' and with their rounding."""
    window, slot = inputs.demand.window, scenario.demand.spread
    keys = {"fleet.size": size, "horizon": _WARMUP + (_WINDOWS + 1) * window}
    scenario = scenario.changed(keys | {"output.requests": True})
    run = engine.simulate(inputs, scenario, replicate, lambda done: None)
    trips = run.tables["requests"].drop_null()
    taxi, pickup, dropoff = (trips[k].to_numpy() for k in ("taxi", "pickup_time", "dropoff_time"))
    origin, destination = (
        pyarrow.compute.index_in(trips[end], inputs.city.names).to_numpy()
        for end in ("origin", "destination")
    )
    rounded = np.round(pickup / slot) * slot
    columns = taxi, rounded, rounded + dropoff - pickup, origin, destination, 0 * taxi
    number = (pickup - _WARMUP) // window
    return [Records(*(each[number == k] for each in columns), slot) for k in range(_WINDOWS)]


def coverage(config: taxisim.Config) -> list[dict]:
    """The estimate and its interval from each window of a fleet that follows the learned policy."""
    scenario = config.scenario.changed({"policy.redistribution": "observed"})
    inputs, rows = engine.load(scenario), []
    count = inputs.stations.count
    for records in _simulated(scenario, inputs, round(inputs.notes.facts["taxis_at_work"]), 2):
        trips = np.zeros((count, count))
        np.add.at(trips, (records.origin, records.destination), 1)
        stations = inputs.stations.with_trips(trips)
        fit = observe(stations, records, scenario.policy.max_gap)
        low, high = n_min_interval(fit, is_demand=True) or (None, None)
        found = minimum_fleet(stations, fit.policy)
        rows.append({"true": inputs.n_min, "n_min": found, "low": low, "high": high})
    return rows
