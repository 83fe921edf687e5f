"""A controller's access to the taxis' lists of stops."""

import math
from typing import NamedTuple

import numpy as np

from taxisim.agents.controllers.compiled.plans import (
    battery_lasts,
    can_fetch,
    go_through,
    is_allowed,
    price_insertions,
    replace_stops,
    write_stops,
)
from taxisim.agents.dispatch.insertion.state import IMPOSSIBLE, new_search
from taxisim.agents.kernel import evaluator
from taxisim.agents.kernel.room import make_room_for_deadlines, with_room
from taxisim.agents.kernel.state import (
    BOOKED,
    CHARGE,
    DROPOFF,
    PICKUP,
    QUEUED,
    RIDING,
    STOP,
    Stops,
    World,
)
from taxisim.base.arrays import Floats, Int64s
from taxisim.config.agents import AgentsScenario

_BROKEN = {
    evaluator.LATE: "rider {rider} would be {done} at {time:g} s, later than promised{duty}",
    evaluator.DETOUR: "rider {rider} would arrive at {time:g} s, beyond the detour limit",
    evaluator.SEATS: "the taxi has too few seats for rider {rider} (fleet.seats)",
    evaluator.PARTIES: "rider {rider} would be one party too many (fleet.max_parties)",
    evaluator.WHEELCHAIRS: "the taxi has no place for the wheelchair of rider {rider}",
    evaluator.NOT_ALONE: "picking up rider {rider} would pool a rider who does not share",
}


class Stop(NamedTuple):
    """One of a taxi's stops. To set a taxi's stops, the first two fields are enough."""

    rider: int
    is_pickup: bool
    node: int = -1
    time: float = math.nan
    """When the taxi is to make it, in seconds since the start of the run."""


class Insertion(NamedTuple):
    """The cheapest way for a taxi to take one more rider."""

    cost: float
    """Added seconds of taxi time, plus `policy.insertion.rider_weight` times those of riders."""
    stops: list[Stop]


class RideStop(NamedTuple):
    """A stop in the kernel's terms."""

    slot: int
    kind: int


def _as_array(stops: list[RideStop]) -> Int64s:
    return np.array(stops, np.int64).reshape(-1, 2)


class Plans:
    def __init__(self, world: World, scenario: AgentsScenario) -> None:
        self._world, self._time_step = world, scenario.time_step
        self._search = new_search(0)

    def of(self, taxi: int) -> list[RideStop]:
        fleet = self._world.fleet
        stops = fleet.stops[taxi, : fleet.stop_count[taxi]]
        stops = stops[stops["kind"] != CHARGE]
        return list(map(RideStop, stops["slot"].tolist(), stops["kind"].tolist()))

    def described(self, taxi: int, stops: list[RideStop]) -> list[Stop]:
        steps, _ = self._go_through(taxi, stops)
        found = []
        for stop, step in zip(stops, steps.tolist(), strict=True):
            rider, is_pickup = self._world.slots.requests[stop.slot], stop.kind == PICKUP
            node = int(rider["origin" if is_pickup else "destination"])
            found.append(Stop(int(rider["serial"]), is_pickup, node, step * self._time_step))
        return found

    def costs(self, slot: int, taxis: Int64s) -> Floats:
        return self._in_seconds(self._prices(slot, taxis)[:, 0])

    def insertion(self, slot: int, taxi: int) -> Insertion | None:
        prices = self._prices(slot, np.array([taxi], np.int64))
        cost, pickup_place, dropoff_place = prices[0].tolist()
        if cost == IMPOSSIBLE:
            return None
        stops = self.of(taxi)
        stops.insert(dropoff_place, RideStop(slot, DROPOFF))
        stops.insert(pickup_place, RideStop(slot, PICKUP))
        return Insertion(float(self._in_seconds(prices[:, 0])[0]), self.described(taxi, stops))

    def problem(self, taxi: int, stops: list[RideStop]) -> str | None:
        """Why the taxi cannot make these stops, if it cannot."""
        requests, old = self._world.slots.requests, self.of(taxi)
        for slot in dict.fromkeys(stop.slot for stop in stops + old):
            own = [stop.kind for stop in stops if stop.slot == slot]
            rider, is_aboard = requests[slot], requests[slot]["state"] == RIDING
            if is_aboard and rider["taxi"] != taxi:
                return f"rider {rider['serial']} is aboard taxi {rider['taxi']}"
            if is_aboard and own != [DROPOFF]:
                return f"rider {rider['serial']} is aboard, and so needs one stop: the drop-off"
            if not is_aboard and own not in ([], [PICKUP, DROPOFF]):
                return f"rider {rider['serial']} needs one pick-up, and then one drop-off"
        for slot in {stop.slot for stop in set(stops) - set(old)}:
            if not self.may_serve(taxi, slot):
                rider = requests[slot]["serial"]
                return f"the taxi is off duty, has to charge, or is too small for rider {rider}"
        for stop, step, broken in zip(stops, *self._go_through(taxi, stops), strict=True):
            if broken:
                said = next(text for flag, text in _BROKEN.items() if broken & flag)
                done = "picked up" if stop.kind == PICKUP else "dropped off"
                return said.format(
                    duty=" or than the duty allows" * self._world.rules.firm_duties,
                    done=done,
                    rider=requests[stop.slot]["serial"],
                    time=step * self._time_step,
                )
        if self._world.rules.is_electric and stops != old and not self._lasts(taxi, stops):
            return "the taxi would not reach a charger with its reserve after these stops"
        return None

    def _written(self, taxi: int, stops: list[RideStop]) -> Stops:
        """The taxi's list then has room for them."""
        fleet, written = self._world.fleet, np.zeros(len(stops), STOP)
        fleet.stops = with_room(fleet.stops, len(stops) + 2)
        if self._world.rules.on_booking:
            fleet.cost_after = with_room(fleet.cost_after, len(stops) + 2)
        write_stops(self._world, taxi, _as_array(stops), written)
        return written

    def _lasts(self, taxi: int, stops: list[RideStop]) -> bool:
        """They stand in for the taxi's own for a moment."""
        written, fleet = self._written(taxi, stops), self._world.fleet
        own = fleet.stops[taxi].copy(), fleet.stop_count[taxi]
        fleet.stops[taxi, : len(stops)], fleet.stop_count[taxi] = written, len(stops)
        lasts = battery_lasts(self._world, taxi)
        fleet.stops[taxi], fleet.stop_count[taxi] = own
        return lasts

    def replace(self, taxi: int, stops: list[RideStop]) -> None:
        """Riders who had another taxi leave it. The taxi's other bookings go back to the queue."""
        requests, old = self._world.slots.requests, self.of(taxi)
        for stop in stops:
            if requests["state"][stop.slot] == BOOKED and stop not in old:
                self.unbook(stop.slot)
        if stops != old:
            left_out = [stop.slot for stop in old if stop.kind == DROPOFF and stop not in stops]
            make_room_for_deadlines(self._world.slots, len(left_out))
            replace_stops(
                self._world, taxi, self._written(taxi, stops), np.array(left_out, np.int64)
            )

    def unbook(self, slot: int) -> None:
        taxi = int(self._world.slots.requests["taxi"][slot])
        self.replace(taxi, [stop for stop in self.of(taxi) if stop.slot != slot])

    def may_serve(self, taxi: int, slot: int) -> bool:
        return is_allowed(self._world, int(taxi), slot)

    def may_fetch(self, taxi: int, slot: int) -> bool:
        """After all its stops, within its duty and its battery."""
        return can_fetch(self._world, int(taxi), slot)

    def is_queued(self, slot: int) -> bool:
        return bool(self._world.slots.requests["state"][slot] == QUEUED)

    def is_booked(self, slot: int) -> bool:
        return bool(self._world.slots.requests["state"][slot] == BOOKED)

    def _go_through(self, taxi: int, stops: list[RideStop]) -> tuple[Int64s, Int64s]:
        steps, broken = np.zeros((2, len(stops)), np.int64)
        go_through(self._world, taxi, _as_array(stops), steps, broken)
        return steps, broken

    def _prices(self, slot: int, taxis: Int64s) -> Int64s:
        rows = np.full((len(taxis), 3), IMPOSSIBLE, np.int64)
        price_insertions(self._world, self._search, slot, taxis, rows)
        return rows

    def _in_seconds(self, costs: Int64s) -> Floats:
        return np.where(
            costs == IMPOSSIBLE, np.inf, costs * (self._time_step / evaluator.TAXI_WEIGHT)
        )
