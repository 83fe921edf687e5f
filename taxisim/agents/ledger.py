"""Keeps what the result tables need of each request, so that its record can be dropped."""

from collections.abc import Sequence

import numpy as np

from taxisim.agents.kernel.state import ABANDONED, DELIVERED, NONE, RequestRecords
from taxisim.arrays import Int32s, Int64s
from taxisim.config.agents import AgentsScenario

_MOST_COUNTED_STEPS = 2**22


class WaitCounts:
    """How many requests waited each number of steps, for exact percentiles."""

    def __init__(self) -> None:
        self._counts = np.zeros(0, np.int64)
        self._longer: list[Int32s] = []
        """Waits that are too long to have a count each."""

    def add(self, waits: Int32s) -> None:
        if (longest := int(waits.max())) >= _MOST_COUNTED_STEPS:
            self._longer.append(waits[waits >= _MOST_COUNTED_STEPS])
            waits, longest = waits[waits < _MOST_COUNTED_STEPS], _MOST_COUNTED_STEPS - 1
        if longest >= len(self._counts):
            self._counts = np.pad(self._counts, (0, 2 * longest + 1 - len(self._counts)))
        np.add.at(self._counts, waits, 1)

    def percentiles(self, percents: Sequence[int]) -> list[int | None]:
        """For each share, the least wait that at least so many of the requests did not exceed."""
        running = np.cumsum(self._counts)
        if len(running) == 0:
            return [None] * len(percents)
        longer = np.sort(np.concatenate([np.empty(0, np.int32), *self._longer]))
        counted = int(running[-1])
        ranks = [-(-percent * (counted + len(longer)) // 100) for percent in percents]
        return [
            int(running.searchsorted(rank) if rank <= counted else longer[rank - counted - 1])
            for rank in ranks
        ]


class Ledger:
    """Sums over the requests made after the warm-up. Each is entered once, in steps."""

    def __init__(self, scenario: AgentsScenario, node_count: int) -> None:
        self._warmup = scenario.steps(scenario.warmup)
        self._horizon = scenario.steps(scenario.horizon)
        self.picked_up = self.completed = self.abandoned = self.shared = self.trip_steps = 0
        self.waits = WaitCounts()
        self.records: list[RequestRecords] | None = [] if scenario.output.requests else None
        self.by_node: dict[str, Int64s] | None = None
        if scenario.output.nodes:
            names = ("requests", "waited", "waiting", "dropoffs")
            self.by_node = {name: np.zeros(node_count, np.int64) for name in names}

    def enter(self, records: RequestRecords) -> None:
        """Take requests that have ended, or that are left at the horizon."""
        if self._warmup:
            records = records.compress(records["time"] >= self._warmup)
        if len(records) == 0:
            return
        pickup, state = records["pickup"].copy(), records["state"].copy()
        picked_up, delivered, abandoned = pickup != NONE, state == DELIVERED, state == ABANDONED
        unserved_until = np.where(abandoned, records["gives_up"], self._horizon)
        waits = np.where(picked_up, pickup, unserved_until) - records["time"]
        self.waits.add(waits)
        self.picked_up += int(np.count_nonzero(picked_up))
        self.completed += int(np.count_nonzero(delivered))
        self.abandoned += int(np.count_nonzero(abandoned))
        self.shared += int(np.count_nonzero(records["shared"] & delivered))
        self.trip_steps += int((records["dropoff"] - pickup).sum(where=delivered, dtype=np.int64))
        if self.records is not None:
            self.records.append(records.copy())
        if self.by_node is not None:
            origin = records["origin"]
            np.add.at(self.by_node["requests"], origin, 1)
            np.add.at(self.by_node["waited"], origin, waits)
            np.add.at(self.by_node["waiting"], origin[~picked_up & ~abandoned], 1)
            np.add.at(self.by_node["dropoffs"], records["destination"][delivered], 1)
