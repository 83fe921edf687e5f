"""Tries out changes to several taxis' stops. They are then kept, or taken back."""

from taxisim.agents.dispatch.insertion.cost import asked_cost, plan_cost
from taxisim.agents.dispatch.insertion.state import IMPOSSIBLE, Draft, Search
from taxisim.agents.dispatch.insertion.values import worth_of_taxi
from taxisim.agents.kernel.evaluator import note_pickup
from taxisim.agents.kernel.limits import lasts
from taxisim.agents.kernel.plans import adopt_plan, time_plan
from taxisim.agents.kernel.state import DROPOFF, NEVER, PICKUP, World
from taxisim.agents.kernel.stops import append_stop, clear_stops, insert_ride
from taxisim.compiled import inlined, kernel

ALONE, IN_THE_WAY = 0, -1
"""Whom to take out. Any other number has a bit for each of those in the way, in their order."""
_MOST_TAKEN_OUT = 6
"""From one long plan."""
_TAKEN_OUT = -2
"""Stands in for `planned_pickup` until the rider's drop-off is out too."""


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
    riders = _MOST_TAKEN_OUT if world.rules.on_booking else world.fleet.stop_count[taxi]
    return bool(draft.count + 1 + draft.unplaced_count + riders <= len(draft.taxis))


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


@inlined
def _is_meant(world: World, slot: int, whom: int, other: int) -> bool:
    """In long plans only rides at about the same time are in the way. In short ones, all are."""
    if whom == ALONE or not world.rules.on_booking:
        return whom != ALONE or other == slot
    rider, booked = world.slots.requests[slot], world.slots.requests[other]
    latest = min(rider.latest_pickup, max(rider.time, world.now) + rider.direct)
    reach = rider.direct + booked.direct
    return bool(rider.time - reach <= booked.planned_pickup <= latest + reach)


@kernel
def take_out(world: World, draft: Draft, taxi: int, slot: int, whom: int) -> bool:
    """Unplace the rider ALONE, or those IN_THE_WAY. False if the rest then breaks a rule."""
    fleet, old_cost = world.fleet, plan_cost(world, taxi, 1)
    _remember(world, draft, taxi)
    count, room = fleet.stop_count[taxi], _MOST_TAKEN_OUT if world.rules.on_booking else NEVER
    chosen = whom
    clear_stops(fleet, taxi)
    for place in range(count):
        stop = fleet.stops[taxi, place]
        is_out = False
        if stop.kind == PICKUP and room > 0 and _is_meant(world, slot, whom, stop.slot):
            is_out, chosen = chosen & 1 == 1 or stop.slot == slot, chosen >> 1
        if is_out:
            world.slots.requests[stop.slot].planned_pickup, room = _TAKEN_OUT, room - 1
        elif stop.kind == DROPOFF and world.slots.requests[stop.slot].planned_pickup == _TAKEN_OUT:
            world.slots.requests[stop.slot].planned_pickup = stop.step
            draft.unplaced[draft.unplaced_count] = stop.slot
            draft.unplaced_count += 1
            draft.cost += asked_cost(world, stop.slot)
        else:
            append_stop(fleet, taxi, stop)
    return _reprice(world, draft, taxi, old_cost)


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
