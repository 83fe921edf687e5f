"""The dispatch of one step with insertion or reassignment."""

from taxisim.agents.dispatch.insertion.late_riders import move_late_riders
from taxisim.agents.dispatch.insertion.long_plans import improve_near, make_room_in_long_plans
from taxisim.agents.dispatch.insertion.reassignment import improve, make_room
from taxisim.agents.dispatch.insertion.search import find_cheapest
from taxisim.agents.dispatch.insertion.state import IMPOSSIBLE, Reassignment, Search
from taxisim.agents.dispatch.nearest.bids import (
    keep_waiting,
    look_for_bookers,
    renew_bids,
    take_first_bid,
)
from taxisim.agents.kernel.evaluator import set_limits
from taxisim.agents.kernel.plans import adopt_plan
from taxisim.agents.kernel.queue import bookers_waiting, leave_queue, next_oldest, start_at_oldest
from taxisim.agents.kernel.requests import admit, has_new_request, refuse
from taxisim.agents.kernel.state import NEVER, World
from taxisim.agents.kernel.stops import insert_ride
from taxisim.compiled import inlined, kernel


@kernel
def _insert(world: World, search: Search, moves: Reassignment, slot: int) -> bool:
    """Book the request at its cheapest place, if it has one."""
    if not find_cheapest(world, search, slot, IMPOSSIBLE):
        return False
    insert_ride(world, search.taxi, slot, search.pickup_place, search.dropoff_place)
    adopt_plan(world, search.taxi)
    moves.new_bookings += 1
    return True


@kernel
def _fit_in(world: World, search: Search, moves: Reassignment, slot: int, is_at_risk: bool) -> bool:
    if _insert(world, search, moves, slot):
        return True
    if not is_at_risk or moves.interval == 0:
        return False
    if world.rules.on_booking:
        return make_room_in_long_plans(world, search, moves, slot)
    if not make_room(world, search, moves, slot):
        return False
    moves.new_bookings += 1
    return True


@inlined
def _serve(world: World, search: Search, moves: Reassignment, slot: int) -> bool:
    """Room is made only for riders who would otherwise be late or refused."""
    rider = world.slots.requests[slot]
    set_limits(world, slot, world.rules.booking_range)
    latest, in_time = rider.latest_pickup, rider.time + world.rules.aim_for
    if in_time < latest:
        rider.latest_pickup = in_time
        if _fit_in(world, search, moves, slot, in_time < latest):
            return True
        rider.latest_pickup = latest
    return _fit_in(world, search, moves, slot, min(rider.pickup_by, world.rules.max_wait) != NEVER)


@inlined
def _serve_queue(world: World, search: Search, moves: Reassignment) -> None:
    """The rider who goes first fits after some taxi's last stop, but may be cheaper elsewhere.

    Only a time to arrive by, or a later duty, can keep such a rider from fitting.
    """
    look_for_bookers(world)
    while world.matching.bidder_count > 0:
        taxi = take_first_bid(world)
        slot = world.matching.rider[taxi]
        set_limits(world, slot, world.rules.booking_range)
        if _insert(world, search, moves, slot):
            taxi = search.taxi
        else:
            refuse(world, slot)
        renew_bids(world, taxi, slot)


@kernel
def _serve_left_over(world: World, search: Search, moves: Reassignment) -> None:
    """Riders who fitted nowhere when they asked get one more try, before they are refused."""
    start_at_oldest(world.queue)
    for _ in range(bookers_waiting(world.queue)):
        slot = next_oldest(world.queue, world.slots.requests)
        if _serve(world, search, moves, slot):
            leave_queue(world.queue, world.slots.requests, slot)


@inlined
def _answer(world: World, search: Search, moves: Reassignment, slot: int) -> None:
    """With `on_booking`, the plans are improved around each new ride, before the next is asked."""
    rules = world.rules
    takes_anyone = rules.max_wait == NEVER and rules.booking_range == NEVER and not rules.is_choosy
    all_are_full = takes_anyone and bookers_waiting(world.queue) > 0
    if all_are_full or not _serve(world, search, moves, slot):
        if rules.on_booking and world.slots.requests[slot].time > world.now:
            refuse(world, slot)
        else:
            keep_waiting(world, slot)
    elif rules.on_booking:
        improve_near(world, search, moves, slot)


@kernel
def dispatch_by_insertion(world: World, search: Search, moves: Reassignment) -> None:
    rules = world.rules
    if rules.max_wait == NEVER and bookers_waiting(world.queue) > 0:
        _serve_queue(world, search, moves)
    while has_new_request(world.slots, world.now):
        _answer(world, search, moves, admit(world))
    if moves.late_interval > 0 and world.now % moves.late_interval == 0:
        move_late_riders(world, search, moves)
    if moves.interval > 0 and world.now % moves.interval == 0:
        if not rules.on_booking:
            improve(world, search, moves)
        if rules.max_wait != NEVER:
            _serve_left_over(world, search, moves)
