"""Running totals of one run, in steps. Requests count if they were made after the warm-up."""

import numpy as np

from taxisim.arrays import Floats, Int32Grid, Int64s
from taxisim.config.stations import StationsScenario
from taxisim.stations.kernel.step import World


class Tally:
    def __init__(self, world: World, scenario: StationsScenario) -> None:
        count = len(world.steps)
        self.world = world
        self.horizon = scenario.steps(scenario.horizon)
        self.queued = self.served = 0
        """Riders waiting now, and picked up so far, also those of the warm-up."""
        self.requests = np.zeros(count, np.int64)
        self.picked_up = np.zeros(count, np.int64)
        self.completed = self.trip_steps = self.travel_steps = 0
        self.occupied_departures = np.zeros((count, count), np.int64)
        self.samples: list[tuple[int, int, float, int]] = []
        """Step, riders waiting, mean wait so far and occupied taxis."""
        self.log: list[tuple[Int32Grid, Int32Grid]] | None = (
            [] if scenario.output.requests else None
        )
        """Each chunk's requests and pick-ups."""
        self.front_at_warmup = 0
        self.cpu_seconds = 0.0
        self._pickup_less_request = np.zeros(count)
        self._waits = np.zeros(1, np.int64)

    def add(self, requests: Int32Grid, pickups: Int32Grid) -> None:
        warmup, count = self.world.warmup, len(self.requests)
        self.queued += len(requests) - len(pickups)
        self.served += len(pickups)
        if self.world.now == warmup:
            self.front_at_warmup = self.front
        if self.log is not None:
            self.log.append((requests, pickups.copy()))
        step, origin, _ = requests[np.searchsorted(requests[:, 0], warmup) :].T
        self.requests += np.bincount(origin, minlength=count)
        self._pickup_less_request -= np.bincount(origin, step, count)
        late = pickups[np.searchsorted(pickups[:, 4], warmup) :]
        pairs = np.bincount(late[:, 1] * count + late[:, 2], minlength=count * count)
        self.occupied_departures += pairs.reshape(count, count)
        self._add_pickups(late[late[:, 0] >= warmup])

    def _add_pickups(self, pickups: Int32Grid) -> None:
        step, origin, destination, _, pickup = pickups.T
        self.picked_up += np.bincount(origin, minlength=len(self.requests))
        self._pickup_less_request += np.bincount(origin, pickup, len(self.requests))
        self._waits = _counted(self._waits, (pickup - step).astype(np.int64))
        trip = self.world.steps[origin, destination]
        finished = pickup + trip < self.horizon
        self.completed += int(finished.sum())
        self.trip_steps += int(trip[finished].sum(dtype=np.int64))
        self.travel_steps += int((pickup + trip - step)[finished].sum(dtype=np.int64))

    @property
    def front(self) -> int:
        """How many requests came before the oldest one that still waits."""
        queues = self.world.queues
        return int(queues.number[queues.first[queues.first >= 0]].min(initial=queues.joined))

    @property
    def waited(self) -> Floats:
        """Steps of waiting at each station. Riders who still wait count until now."""
        waited: Floats = (
            self._pickup_less_request + (self.requests - self.picked_up) * self.world.now
        )
        return waited

    def sample(self) -> None:
        requests = self.requests.sum()
        mean_wait = self.waited.sum() / requests if requests else np.nan
        self.samples.append((self.world.now, self.queued, mean_wait, self.world.taxis.occupied))

    def wait_quantiles(self, shares: list[float]) -> list[int | None]:
        asked = self.world.queues.step
        unserved = self.world.now - asked[asked >= self.world.warmup].astype(np.int64)
        up_to = np.cumsum(_counted(self._waits.copy(), unserved))
        total = up_to[-1]
        return [int(np.searchsorted(up_to, share * total)) if total else None for share in shares]


def _counted(histogram: Int64s, values: Int64s) -> Int64s:
    if len(values) and values.max() >= len(histogram):
        histogram = np.pad(histogram, (0, int(values.max()) * 3 // 2 + 1 - len(histogram)))
    np.add.at(histogram, values, 1)
    return histogram
