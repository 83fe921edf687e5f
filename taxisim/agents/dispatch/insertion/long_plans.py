"""`notice: on_booking`: the local search for plans that reach hours ahead.

An attempt takes a few riders in a row out of each of a few taxis, all at about the time of the new
ride, and places them again.
"""

from taxisim.agents.dispatch.insertion.draft import (
    begin,
    draw,
    draw_unplaced,
    keep,
    put_in,
    take_back,
    take_out,
)
from taxisim.agents.dispatch.insertion.reassignment import draw_around, look_around, place_for_less
from taxisim.agents.dispatch.insertion.search import find_cheapest
from taxisim.agents.dispatch.insertion.state import IMPOSSIBLE, Reassignment, Search
from taxisim.agents.kernel.state import PICKUP, World
from taxisim.compiled import inlined, kernel

_MOST_TAXIS, _MOST_IN_A_ROW = 4, 5
_MOST_BEFORE = 6
"""A row of riders starts up to so many pick-ups before the new rider's time."""
_ATTEMPTS, _ATTEMPTS_FOR_ROOM = 2, 5
"""For each unit of effort: after a new ride, and for a rider who would be refused."""


@inlined
def _pickup_before(world: World, taxi: int, step: int, pickups: int) -> int:
    """The place of the pick-up that comes so many before the taxi's first from that step on."""
    stops, place = world.fleet.stops[taxi], world.fleet.stop_count[taxi]
    while place > 0 and (stops[place - 1].step >= step or pickups > 0):
        place -= 1
        pickups -= stops[place].step < step and stops[place].kind == PICKUP
    return place  # type: ignore[no-any-return]


@kernel
def _take_out_rows(world: World, search: Search, moves: Reassignment, slot: int) -> bool:
    begin(moves.draft)
    look_around(world, search, moves, slot, IMPOSSIBLE)
    time, before = world.slots.requests[slot].time, draw(moves, _MOST_BEFORE + 1)
    for _ in range(min(1 + draw(moves, _MOST_TAXIS), moves.around_count)):
        taxi, riders = draw_around(moves), 1 + draw(moves, _MOST_IN_A_ROW)
        first = _pickup_before(world, taxi, time, max(before - draw(moves, 2), 0))
        if not take_out(world, moves.draft, taxi, first, riders):
            return False
    return True


@kernel
def improve_near(world: World, search: Search, moves: Reassignment, slot: int) -> None:
    for _ in range(_ATTEMPTS * moves.effort):
        if _take_out_rows(world, search, moves, slot) and place_for_less(world, search, moves):
            keep(world, moves.draft)
        else:
            take_back(world, moves.draft, 0)


@inlined
def _place(world: World, search: Search, moves: Reassignment, slot: int) -> bool:
    is_placed = find_cheapest(world, search, slot, IMPOSSIBLE)
    if is_placed:
        put_in(world, search, moves.draft, slot)
    return is_placed


@kernel
def make_room_in_long_plans(world: World, search: Search, moves: Reassignment, slot: int) -> bool:
    """True if the rider now has a taxi. Cheaper plans that turn up on the way are kept too."""
    draft, is_urgent = moves.draft, world.slots.requests[slot].time <= world.now
    for _ in range(_ATTEMPTS_FOR_ROOM * moves.effort):
        goes_first = is_urgent and draw(moves, 2) == 0
        is_sound = _take_out_rows(world, search, moves, slot)
        is_sound = is_sound and (not goes_first or _place(world, search, moves, slot))
        while is_sound and draft.unplaced_count > 0:
            is_sound = _place(world, search, moves, draw_unplaced(moves))
        has_a_taxi = is_sound and (goes_first or _place(world, search, moves, slot))
        if has_a_taxi or (is_sound and draft.cost < 0):
            keep(world, draft)
        else:
            take_back(world, draft, 0)
        if has_a_taxi:
            return True
    return False
