"""Tries out changes to several taxis' stops. They are then kept, or taken back."""

from taxisim.agents.dispatch.insertion.cost import asked_cost, plan_cost
from taxisim.agents.dispatch.insertion.state import IMPOSSIBLE, Draft, Reassignment, Search
from taxisim.agents.dispatch.insertion.values import worth_of_taxi
from taxisim.agents.kernel.evaluator import note_pickup
from taxisim.agents.kernel.limits import lasts
from taxisim.agents.kernel.plans import adopt_plan, time_plan
from taxisim.agents.kernel.state import DROPOFF, PICKUP, World
from taxisim.agents.kernel.stops import append_stop, clear_stops, insert_ride
from taxisim.compiled import inlined, kernel
from taxisim.compiled.random import random_below

_TAKEN_OUT = -2
"""Stands in for `planned_pickup` until the rider's drop-off is out too."""


@inlined
def draw(moves: Reassignment, count: int) -> int:
    return random_below(moves.random, 0, count)


@inlined
def begin(draft: Draft) -> None:
    draft.count = draft.cost = draft.unplaced_count = 0


@inlined
def is_changed(draft: Draft, taxi: int) -> bool:
    is_listed = False
    for row in range(draft.count):
        is_listed |= draft.taxis[row] == taxi
    return is_listed


@inlined
def has_room(world: World, draft: Draft, taxi: int) -> bool:
    """Whether the draft could remember this taxi, and another for each rider taken out."""
    riders = world.fleet.stop_count[taxi]
    return bool(draft.count + 1 + draft.unplaced_count + riders <= len(draft.taxis))


@inlined
def draw_unplaced(moves: Reassignment) -> int:
    draft = moves.draft
    place = draw(moves, draft.unplaced_count)
    slot: int = draft.unplaced[place]
    draft.unplaced_count -= 1
    draft.unplaced[place] = draft.unplaced[draft.unplaced_count]
    return slot


@kernel
def _remember(world: World, draft: Draft, taxi: int) -> None:
    if not is_changed(draft, taxi):
        fleet, row = world.fleet, draft.count
        draft.taxis[row], draft.stop_count[row] = taxi, fleet.stop_count[taxi]
        for place in range(fleet.stop_count[taxi]):
            draft.stops[row, place] = fleet.stops[taxi, place]
        draft.count += 1


@kernel
def take_back(world: World, draft: Draft, first_row: int) -> None:
    """Restore the taxis that were changed after the first `first_row`. Their times still hold."""
    fleet = world.fleet
    for row in range(first_row, draft.count):
        taxi = draft.taxis[row]
        clear_stops(fleet, taxi)
        for place in range(draft.stop_count[row]):
            stop = draft.stops[row, place]
            append_stop(fleet, taxi, stop)
            fleet.free_node[taxi], fleet.free_at[taxi] = stop.node, stop.leaves
            note_pickup(world, stop, stop.step)
        if world.rules.on_booking:
            time_plan(world, taxi)
    draft.count = first_row


@kernel
def keep(world: World, draft: Draft) -> None:
    for taxi in draft.taxis[: draft.count]:
        adopt_plan(world, taxi)


@inlined
def _reprice(world: World, draft: Draft, taxi: int, old_cost: int) -> bool:
    """The taxi had stops before they were edited."""
    cost = plan_cost(world, taxi, 0) if lasts(world, taxi) else IMPOSSIBLE
    if cost != IMPOSSIBLE:
        draft.cost += cost - old_cost + worth_of_taxi(world, draft.values, taxi, 1)
        time_plan(world, taxi)
        draft.cost -= worth_of_taxi(world, draft.values, taxi, world.fleet.stop_count[taxi])
    return cost != IMPOSSIBLE


@kernel
def take_out(world: World, draft: Draft, taxi: int, first: int, riders: int) -> bool:
    """Unplace so many riders, from the pick-up at that place on. False if that breaks a rule."""
    fleet, old_cost = world.fleet, plan_cost(world, taxi, 1)
    _remember(world, draft, taxi)
    count = fleet.stop_count[taxi]
    clear_stops(fleet, taxi)
    for place in range(count):
        stop = fleet.stops[taxi, place]
        if stop.kind == PICKUP and place >= first and riders > 0:
            world.slots.requests[stop.slot].planned_pickup, riders = _TAKEN_OUT, riders - 1
        elif stop.kind == DROPOFF and world.slots.requests[stop.slot].planned_pickup == _TAKEN_OUT:
            world.slots.requests[stop.slot].planned_pickup = stop.step
            draft.unplaced[draft.unplaced_count] = stop.slot
            draft.unplaced_count += 1
            draft.cost += asked_cost(world, stop.slot)
        else:
            append_stop(fleet, taxi, stop)
    return _reprice(world, draft, taxi, old_cost)


@kernel
def take_out_alone(world: World, draft: Draft, slot: int) -> bool:
    taxi, place = world.slots.requests[slot].taxi, 0
    while world.fleet.stops[taxi, place].slot != slot:
        place += 1
    return take_out(world, draft, taxi, place, 1)


@kernel
def exchange_dropoffs(world: World, draft: Draft, taxi: int, place: int) -> bool:
    """In a taxi with no bookings, make the stop at `place` after the next one."""
    stops, old_cost = world.fleet.stops, plan_cost(world, taxi, 1)
    _remember(world, draft, taxi)
    spare = world.matching.plan
    spare[0] = stops[taxi, place]
    stops[taxi, place] = stops[taxi, place + 1]
    stops[taxi, place + 1] = spare[0]
    return _reprice(world, draft, taxi, old_cost)


@kernel
def put_in(world: World, search: Search, draft: Draft, slot: int) -> None:
    """Place the request where the search has found."""
    _remember(world, draft, search.taxi)
    insert_ride(world, search.taxi, slot, search.pickup_place, search.dropoff_place)
    time_plan(world, search.taxi)
    draft.cost += search.cost
