"""Probes: runs that hold a standing backlog, and so show the most that a fleet can serve.

A fleet's capacity S, over the demand g, gives the order parameter omega0 = (1 - S/g) / 2 with its
sign. The backlog is held in one of two ways. By count, the number of queued requests stays the
same. By age, requests are let in only as fast as the oldest waiting one is served, so that a node
that no taxi reaches sets the pace, however small its share of the demand.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from taxisim.analysis.budget import BudgetedRunner, OutOfTime
from taxisim.base.arrays import Floats
from taxisim.config.base import MAX_STEPS, Backlog, Scenario
from taxisim.model.interface import SteadyState
from taxisim.runner.jobs import Record

TABLE = "probes"
_WARMUP, _MEASURED = 2, 3
"""A probe is cut into equal stretches: up to so many to warm up, and to give a value each."""
_SAMPLES_A_STRETCH = 23
_USUAL_REQUESTS, _USUAL_TURNOVERS = 5000, 10
"""A stretch is no shorter than the lesser of these."""
_FASTEST = 1e-6
"""Seconds a request, which a first probe is expected to take at least."""
_LONG_PERIOD = 100_000
"""In requests."""
_MOST_BACKLOG = 8_000_000
_LEAST_FRONT = 0.5
_CAPACITY_FOR_PACE = 0.5
"""Where some riders pool, the queue's mix swings for many turnovers. While the oldest request is
some share off the pace, the capacity is off by up to this much of that share."""


class TooLarge(OutOfTime):
    """The probe would need too much memory, or too many steps."""


@dataclass(frozen=True)
class Depth:
    backlog: int
    by: Literal["age", "count"] = "count"
    turnovers: float = 1
    """A stretch has at least this many times `backlog` requests, so that the queue settles."""
    least_requests: float = 0
    """And at least this many, so that chance evens out."""

    @property
    def requests(self) -> float:
        usual = min(_USUAL_TURNOVERS * self.backlog, _USUAL_REQUESTS)
        return max(self.turnovers * self.backlog, self.least_requests, usual)


@dataclass(frozen=True, eq=False)
class Probe:
    """A run for each of two fleet sizes."""

    sizes: tuple[int, int]
    depth: Depth
    capacities: Floats
    """(runs, stretches): S / g."""
    lags: Floats
    """For each run, the share of its capacity that may come from passing riders over.

    It is below 0 while the run catches up with such riders.
    """
    wait: float
    """The mean wait that goes with this backlog, by Little's law."""
    leaves_riders_behind: bool
    """The oldest request is far from keeping up, so some place may be starving unseen."""
    queueing: float = 0.0
    plug_use: float = 0.0
    """Of an electric fleet: the shares of the taxis' time in queues, and of the plugs' in use."""


class Prober:
    def __init__(self, budgeted: BudgetedRunner, steady: SteadyState) -> None:
        self._budgeted, self.steady = budgeted, steady
        self._made = 0
        self._seconds_a_request: dict[int, float] = {}

    def probe(self, sizes: tuple[int, int], depth: Depth) -> Probe:
        """Raises `OutOfTime`, before it runs anything, if that would take too long."""
        rate, stretch = self.steady.rate, self.stretch(depth)
        to_settle = (_WARMUP if self.steady.depth_matters else 1) * depth.turnovers * depth.backlog
        warmup = min(max(math.ceil(to_settle / rate / stretch - 0.01), 1), _WARMUP)
        measured = _MEASURED - self.has_long_periods
        scenario = self._scenario(depth, stretch, warmup, measured)
        marks = np.linspace(scenario.warmup, scenario.horizon, measured + 1)
        return self._read(self._run(sizes, scenario, depth), sizes, depth, marks)

    def scout(self, size: int, depth: Depth) -> float:
        """Roughly the capacity S / g, from one period with no warm-up."""
        scenario = self._scenario(depth, self.stretch(depth), 0, 1)
        runs = self._run((size, size), scenario, depth)
        return float(np.mean([run.row["throughput"] for run in runs]) / self.steady.rate)

    @property
    def has_long_periods(self) -> bool:
        """Whether one period has so many requests that few periods are affordable, or needed."""
        return self.steady.rate * (self.steady.period or 0) > _LONG_PERIOD

    def stretch(self, depth: Depth) -> float:
        """In seconds: whole periods, if conditions vary."""
        unit = self.steady.period or self.steady.scenario.time_step
        return unit * max(1, round(depth.requests / self.steady.rate / unit))

    def seconds_a_request(self, backlog: int) -> float:
        """Beyond the deepest probe so far, it is taken to rise as it did before."""
        if not self._seconds_a_request:
            return _FASTEST
        depths, costs = np.array(sorted(self._seconds_a_request.items())).T
        if backlog <= depths[-1]:
            return float(np.interp(backlog, depths, costs))
        rise = costs[-1] / max(np.interp(depths[-1] / 4, depths, costs), 1e-12)
        return float(costs[-1] * np.clip(rise, 1.1, 3) ** math.log(backlog / depths[-1], 4))

    def _scenario(self, depth: Depth, stretch: float, warmup: int, measured: int) -> Scenario:
        return self.steady.scenario.changed(
            {
                "backlog": Backlog(size=depth.backlog, hold=True, by=depth.by),
                "warmup": warmup * stretch,
                "horizon": (warmup + measured) * stretch,
                "output.samples": (warmup + measured) * _SAMPLES_A_STRETCH,
            }
        )

    def _run(self, sizes: tuple[int, int], scenario: Scenario, depth: Depth) -> list[Record]:
        """No two runs of a search share random numbers."""
        if depth.backlog > _MOST_BACKLOG or scenario.steps(scenario.horizon) > MAX_STEPS:
            raise TooLarge
        scenarios = [
            scenario.changed({"fleet.size": size, "seed": scenario.seed + (number << 32)})
            for number, size in enumerate(sizes, self._made)
        ]
        requests = len(sizes) * scenario.horizon * self.steady.rate
        task = f"Probing about {sizes[1]:,} taxis with a backlog of {depth.backlog:,}"
        cost = requests * self.seconds_a_request(depth.backlog)
        records, took = self._budgeted.run(scenarios, 1, TABLE, task, cost)
        runs = [run for (run,) in records]
        # What is far above the runs' own time was spent once, as on routing.
        took = min(took, 2 * sum(run.row["cpu_seconds"] for run in runs))
        self._seconds_a_request[depth.backlog] = took / requests
        self._made += len(sizes)
        return runs

    def _read(
        self, runs: list[Record], sizes: tuple[int, int], depth: Depth, marks: Floats
    ) -> Probe:
        """`marks` are the times between which the stretches are measured."""
        rate = self.steady.rate
        served, waiting = [], []
        for series in (run.series for run in runs):
            times = series["time"].to_numpy()
            served.append(np.diff(np.interp(marks, times, series["picked_up"].to_numpy())))
            waiting.append(series["waiting"].to_numpy()[times > marks[0]].mean())
        fronts = np.array([run.row["pace"] / (run.row["throughput"] or 1) for run in runs])
        if self.steady.reaches_everyone:
            # Riders who are passed over, or caught up with, are at most the backlog.
            most = depth.backlog / (rate * marks[-1])
            lags = np.clip(_CAPACITY_FOR_PACE * (1 - fronts), -most, most)
        elif depth.by == "age":
            lags = 1 - fronts
        else:
            lags = np.nan_to_num(np.array([r.row.get("starvation") for r in runs], float), nan=1)
        is_stuck = not self.steady.reaches_everyone and fronts.mean() < _LEAST_FRONT
        capacities = np.array(served) / (rate * np.diff(marks))
        at_plugs = (
            float(np.mean([run.row.get(name) or 0 for run in runs]))
            for name in ("share_queueing", "plug_use")
        )
        wait = float(np.mean(waiting)) / rate
        return Probe(sizes, depth, capacities, lags, wait, bool(is_stuck), *at_plugs)
