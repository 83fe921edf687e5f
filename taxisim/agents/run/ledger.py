"""Keeps what the result tables need of each request, so that its record can be dropped."""

import numpy as np

from taxisim.agents.kernel.state import ABANDONED, DELIVERED, NONE, RequestRecords
from taxisim.agents.kernel.sums import COLUMNS, add_up, new_sums
from taxisim.agents.run.riders import RiderMaker
from taxisim.agents.run.rules import limit_steps
from taxisim.agents.run.wheelchairs import WheelchairTally
from taxisim.base.arrays import Int32s, Int64s
from taxisim.config.agents import AgentsScenario
from taxisim.model.columns import Waits
from taxisim.model.service import ServiceTally


class Ledger:
    """Sums over the requests made after the warm-up. Each is entered once, in steps."""

    def __init__(self, scenario: AgentsScenario, riders: RiderMaker, service: ServiceTally) -> None:
        self.service, self._riders = service, riders
        self._wheelchairs = WheelchairTally(scenario.time_step) if riders.has_wheelchairs else None
        service.has_wheelchairs = self._wheelchairs is not None
        self.is_closed = False
        """After the horizon, all that still counts is whether its last requests are in time."""
        self._warmup = scenario.steps(scenario.warmup)
        self._horizon = scenario.steps(scenario.horizon)
        self._max_wait = limit_steps(scenario, scenario.riders.max_wait)
        self.sums, self._time_step = new_sums(), scenario.time_step
        self.waits = Waits()
        self.records: list[RequestRecords] | None = [] if scenario.output.requests else None
        self.by_node: dict[str, Int64s] | None = None
        if scenario.output.nodes:
            names = ("requests", "waited", "waiting", "dropoffs", "abandoned", "waited_in_vain")
            self.by_node = {name: np.zeros(riders.node_count, np.int64) for name in names}

    def enter(self, records: RequestRecords) -> None:
        """Take requests that have ended, or that are left at the horizon."""
        if self.is_closed:
            self._pick_up(self._counted(records.compress(records["pickup"] >= self._horizon)))
            return
        columns, abandoned = np.empty((len(COLUMNS), len(records)), np.int32), self.sums.abandoned
        count = add_up(self.sums, records, self._warmup, self._horizon, self._max_wait, columns)
        if count == 0:
            return
        time, origin, pickup, waits = columns[:, :count]
        if count < len(records):
            records = self._counted(records)
        lost = records["state"] == ABANDONED if self.sums.abandoned > abandoned else None
        self.waits.add(waits, lost)
        direct = records["direct"]
        self.service.ask(time, origin, direct)
        if self._wheelchairs:
            self._wheelchairs.ask(records)
            self.service.count_wheelchairs(time, origin, direct, requests=records["wheelchair"])
        rows = pickup != NONE if pickup.min() == NONE else slice(None)
        if self._wheelchairs or self._riders.has_own_limits:
            self._pick_up(records[rows])
        else:
            self.service.pick_up(time[rows], origin[rows], direct[rows], pickup[rows])
        if lost is not None:
            self.service.lose(time[lost], origin[lost], direct[lost], (time + waits)[lost])
        if self.records is not None:
            self.records.append(records.copy())
        if self.by_node is not None:
            self._enter_by_node(self.by_node, records, waits)

    @property
    def rider_hours(self) -> float:
        """What the served riders would have taken by the direct route, up to the horizon."""
        return (self.sums.direct_steps + self.sums.direct_steps_under_way) * self._time_step / 3600

    @property
    def service_summary(self) -> dict[str, float | None]:
        return self.service.summary | (self._wheelchairs.summary if self._wheelchairs else {})

    def _counted(self, records: RequestRecords) -> RequestRecords:
        asked = records["time"]
        return records.compress((asked >= self._warmup) & (asked < self._horizon))

    def _pick_up(self, records: RequestRecords) -> None:
        """A rider's own limits count too. One who asked only to arrive in time has no others."""
        time, pickup = records["time"], records["pickup"]
        in_time = pickup - time <= self.service.longest_wait
        if self._riders.has_own_limits:
            by_arrival = map(self._riders.by_arrival.__contains__, records["serial"].tolist())
            in_time |= np.fromiter(by_arrival, bool)
            # Travel times may change after a taxi has been promised.
            missed = (pickup > records["pickup_by"]) | (records["dropoff"] > records["arrive_by"])
            in_time &= ~missed
            self.sums.broken_promises += int((missed & (pickup - time <= self._max_wait)).sum())
        self.service.pick_up(time, records["origin"], records["direct"], pickup, in_time)
        if self._wheelchairs:
            self._wheelchairs.pick_up(records, in_time)
            own = records["wheelchair"] & in_time
            self.service.count_wheelchairs(time, records["origin"], records["direct"], in_time=own)

    @staticmethod
    def _enter_by_node(totals: dict[str, Int64s], records: RequestRecords, waits: Int32s) -> None:
        origin, state = records["origin"], records["state"]
        np.add.at(totals["requests"], origin, 1)
        np.add.at(totals["waited"], origin, waits)
        np.add.at(totals["waiting"], origin[(records["pickup"] == NONE) & (state != ABANDONED)], 1)
        np.add.at(totals["abandoned"], origin[state == ABANDONED], 1)
        np.add.at(totals["waited_in_vain"], origin[state == ABANDONED], waits[state == ABANDONED])
        np.add.at(totals["dropoffs"], records["destination"][state == DELIVERED], 1)
