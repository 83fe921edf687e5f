"""What a controller can order, and the check that an order can be carried out."""

from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any, NamedTuple, Protocol

import numpy as np

from taxisim.agents.controllers.plans import RideStop, Stop
from taxisim.agents.controllers.view import City, is_whole
from taxisim.agents.errands.readings import order_charge
from taxisim.agents.kernel.state import DROPOFF, NEVER, PICKUP
from taxisim.base.errors import ControllerError


class Book(NamedTuple):
    """The taxi fetches the rider, after it has dropped off any that it carries."""

    taxi: int
    rider: int
    """An entry of `Riders.id`."""


class Move(NamedTuple):
    """The vacant taxi drives to the node, and can be booked on the way."""

    taxi: int
    node: int


class SetStops(NamedTuple):
    """The taxi makes these stops, in this order. It takes effect at once.

    A rider who had another taxi leaves that one. A booking that is left out goes back to the queue.
    """

    taxi: int
    stops: Sequence[Stop]


class Unbook(NamedTuple):
    """The rider's booking is taken back at once, and the rider returns to the queue."""

    rider: int


class Charge(NamedTuple):
    """The vacant taxi drives to the site, waits for a plug and charges. It takes effect at once."""

    taxi: int
    site: int
    """An entry of `City.sites`."""
    to: float | None = None
    """A share of its battery. By default `charging.to`."""


Order = Book | Move | SetStops | Unbook | Charge


class Controller(Protocol):
    @property
    def interval(self) -> float:
        """Seconds between calls. The first call is at time 0."""

    def decide(self, city: City) -> Iterable[Order] | None: ...


class _Impossible(Exception):
    """Its text says why an order cannot be carried out."""


def _require(holds: Any, problem: str) -> None:
    if not holds:
        raise _Impossible(problem)


class OrderList:
    """The orders of one call. Bookings and moves are collected, for the kernel to follow."""

    def __init__(self, city: City) -> None:
        self._city = city
        self.bookings: dict[int, int] = {}
        """The request's slot, by taxi."""
        self.moves: dict[int, int] = {}
        self._booked_slots: set[int] = set()

    def ask(self, controller: Controller) -> None:
        answer = controller.decide(self._city)
        if isinstance(answer, Order) or not isinstance(answer, Iterable | None):
            raise self._error(controller, answer, "decide should yield or return a list of orders")
        for order in () if answer is None else answer:
            try:
                self._take(order)
            except _Impossible as problem:
                raise self._error(controller, order, str(problem)) from None

    def _take(self, order: Any) -> None:
        kinds = "an order is a taxisim.Book, Move, SetStops, Unbook or Charge"
        _require(isinstance(order, Order), kinds)
        numbers = order[:1] if isinstance(order, SetStops) else order[:2]
        _require(all(map(is_whole, numbers)), "an order takes whole numbers")
        if isinstance(order, Unbook):
            self._unbook(order)
            return
        taxis = len(self._city._world.fleet.node)
        _require(0 <= order.taxi < taxis, f"taxis are numbered from 0 to {taxis - 1}")
        is_free = order.taxi not in self.bookings and order.taxi not in self.moves
        _require(is_free, "the taxi already has an order from this call")
        if isinstance(order, Move):
            self._move(order)
        elif isinstance(order, Book):
            self._book(order)
        elif isinstance(order, Charge):
            self._charge(order)
        else:
            self._set_stops(order)

    def _slot(self, rider: int) -> int:
        shown = self._city._slot_of
        _require(
            rider in shown,
            "the rider is not among those that city.riders() or city.stops() gave in this call",
        )
        _require(
            shown[rider] not in self._booked_slots, "the rider already has a taxi from this call"
        )
        return shown[rider]

    def _move(self, order: Move) -> None:
        nodes = len(self._city.node_ids)
        _require(0 <= order.node < nodes, f"nodes are numbered from 0 to {nodes - 1}")
        _require(self._city.taxis.vacant[order.taxi], "the taxi is not vacant")
        self.moves[order.taxi] = order.node

    def _book(self, order: Book) -> None:
        city, slot, fleet = self._city, self._slot(order.rider), self._city.taxis
        _require(city._plans.is_queued(slot), "the rider already has a taxi")
        has_errands = city._world.rules.has_errands
        away = ", or has to charge or go home" * has_errands
        _require(fleet.bookable[order.taxi], f"the taxi is off duty or has a pick-up ahead{away}")
        _require(
            city._plans.may_serve(order.taxi, slot),
            "the taxi is of a type that cannot take the rider"
            + ", or off duty by then" * has_errands,
        )
        _require(
            not has_errands or city._plans.may_fetch(order.taxi, slot),
            "the ride is too long for the taxi's battery or duty. Ask city.can_book first",
        )
        rider, time_step = city._world.slots.requests[slot], city._scenario.time_step
        latest = min(int(rider["time"]) + city._world.rules.max_wait, int(rider["pickup_by"]))
        if latest < NEVER:
            drive = city.travel_time(fleet.node[order.taxi], rider["origin"])
            pickup = city.time + fleet.free_in[order.taxi] + float(drive)
            is_in_time = round(pickup / time_step) <= latest
            _require(is_in_time, f"the pick-up would be at {pickup:g} s, later than promised")
        self.bookings[order.taxi] = slot
        self._booked_slots.add(slot)

    def _charge(self, order: Charge) -> None:
        city = self._city
        level = city._scenario.charging.to if order.to is None else order.to
        _require(isinstance(level, Real) and 0 < float(level) <= 1, "`to` is a share from 0 to 1")
        if problem := city._against_charge(int(order.taxi), order.site, level):
            raise _Impossible(problem)
        order_charge(city._world, int(order.taxi), int(order.site), float(level))
        city._forget_taxis()

    def _set_stops(self, order: SetStops) -> None:
        is_list = isinstance(order.stops, Sequence) and all(map(_is_stop, order.stops))
        _require(is_list, "the stops are a list of taxisim.Stop(rider, is_pickup)")
        stops = [
            RideStop(self._slot(stop[0]), PICKUP if stop[1] else DROPOFF) for stop in order.stops
        ]
        if problem := self._city._plans.problem(int(order.taxi), stops):
            raise _Impossible(problem)
        self._city._plans.replace(int(order.taxi), stops)
        self._city._forget_taxis()

    def _unbook(self, order: Unbook) -> None:
        slot = self._slot(order.rider)
        _require(self._city._plans.is_booked(slot), "the rider is not waiting for a booked taxi")
        self._city._plans.unbook(slot)
        self._city._forget_taxis()

    def _error(self, controller: Controller, order: Any, problem: str) -> ControllerError:
        shown = repr(order)
        if isinstance(order, SetStops):
            shown = f"stops for taxi {order.taxi}"
        elif isinstance(order, Book | Move | Unbook | Charge):
            parts: list[Any] = [*order]
            shown = repr(type(order)(*(int(part) if is_whole(part) else part for part in parts)))
        name, time = type(controller).__name__, self._city.time
        return ControllerError(f"Controller {name} at {time:g} s gave {shown}, but {problem}.")


def _is_stop(stop: Any) -> bool:
    is_pair = isinstance(stop, tuple) and len(stop) >= 2
    return is_pair and is_whole(stop[0]) and isinstance(stop[1], bool | np.bool_)
