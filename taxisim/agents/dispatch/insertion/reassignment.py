"""`dispatch: reassignment`: a local search that moves several booked riders at once.

`make_room` serves a rider who fits nowhere, by moving others out of the way. `improve` lowers the
cost of the plans. Both keep a change only if every accepted rider has a taxi again, and both make a
fixed number of attempts, so results repeat.
"""

from taxisim.agents.dispatch.insertion.candidates import begin_search, next_batch
from taxisim.agents.dispatch.insertion.draft import (
    begin,
    draw,
    draw_unplaced,
    exchange_dropoffs,
    has_room,
    is_changed,
    keep,
    put_in,
    take_back,
    take_out,
    take_out_alone,
)
from taxisim.agents.dispatch.insertion.late_riders import list_booked
from taxisim.agents.dispatch.insertion.search import find_cheapest, has_found, reset, try_taxi
from taxisim.agents.dispatch.insertion.state import IMPOSSIBLE, Reassignment, Search
from taxisim.agents.kernel.evaluator import shortest_ride
from taxisim.agents.kernel.state import NEVER, World
from taxisim.compiled import inlined, kernel

_ENOUGH_TAXIS_AROUND = 16
_MOST_TAXIS_CLEARED = 4


@inlined
def draw_around(moves: Reassignment) -> int:
    place = draw(moves, moves.around_count)
    taxi: int = moves.around[place]
    moves.around_count -= 1
    moves.around[place] = moves.around[moves.around_count]
    return taxi


@kernel
def look_around(world: World, search: Search, moves: Reassignment, slot: int, reach: int) -> None:
    """List taxis near the rider that have plans to change, and are not in the draft yet."""
    found, rider = search.candidates, world.slots.requests[slot]
    farthest = min(reach, rider.latest_pickup - world.now)
    begin_search(world, found, slot)
    moves.around_count = 0
    while moves.around_count < _ENOUGH_TAXIS_AROUND and next_batch(
        world, found, rider.origin, farthest, NEVER
    ):
        for taxi in found.taxis[: found.count]:
            if world.fleet.stop_count[taxi] > 1 and not is_changed(moves.draft, taxi):
                moves.around[moves.around_count] = taxi
                moves.around_count += 1


@kernel
def _clear(world: World, moves: Reassignment, taxi: int) -> bool:
    """Take out the taxi's bookings. Now and then, two drop-offs change places too."""
    draft = moves.draft
    if not (has_room(world, draft, taxi) and take_out(world, draft, taxi, 0, NEVER)):
        return False
    aboard = world.fleet.stop_count[taxi] * (
        world.fleet.stop_count[taxi] == world.fleet.parties[taxi]
    )
    if aboard > 1 and draw(moves, 2 if draft.unplaced_count == 0 else 4) == 0:
        return exchange_dropoffs(world, draft, taxi, draw(moves, aboard - 1))
    return True


@kernel
def _clear_a_taxi_for(world: World, search: Search, moves: Reassignment, slot: int) -> bool:
    """Find a taxi that the rider fits into once its bookings are out. `search` says where."""
    draft = moves.draft
    look_around(world, search, moves, slot, IMPOSSIBLE)
    reset(world, search, slot, IMPOSSIBLE)
    while moves.around_count > 0:
        taxi, rows, unplaced = draw_around(moves), draft.count, draft.unplaced_count
        if _clear(world, moves, taxi):
            try_taxi(world, search, taxi, slot)
            if has_found(search):
                return True
        take_back(world, draft, rows)
        draft.unplaced_count = unplaced
    return False


@kernel
def _pass_riders_on(world: World, search: Search, moves: Reassignment) -> bool:
    """Place those who were taken out. One who fits nowhere takes the place of others in turn."""
    cleared = 1
    while moves.draft.unplaced_count > 0:
        slot = draw_unplaced(moves)
        if not find_cheapest(world, search, slot, IMPOSSIBLE):
            if cleared == _MOST_TAXIS_CLEARED or not _clear_a_taxi_for(world, search, moves, slot):
                return False
            cleared += 1
        put_in(world, search, moves.draft, slot)
    return True


@kernel
def make_room(world: World, search: Search, moves: Reassignment, slot: int) -> bool:
    """Try to book a rider who fits into no plan as it is. True if the rider now has a taxi."""
    draft = moves.draft
    for _ in range(moves.effort):
        begin(draft)
        if not _clear_a_taxi_for(world, search, moves, slot):
            return False
        put_in(world, search, draft, slot)
        if _pass_riders_on(world, search, moves):
            keep(world, draft)
            return True
        take_back(world, draft, 0)
    return False


@kernel
def _take_out_around(world: World, search: Search, moves: Reassignment, slot: int) -> bool:
    """Unplace the rider, alone or with its taxi's other bookings, and those of up to two more."""
    draft, rider = moves.draft, world.slots.requests[slot]
    reach = max(2 * (rider.planned_pickup - world.now), shortest_ride(world, slot))
    if draw(moves, 2) == 0:
        is_sound = take_out_alone(world, draft, slot)
    else:
        is_sound = _clear(world, moves, rider.taxi)
    others = draw(moves, 3)
    if others > 0:
        look_around(world, search, moves, slot, reach)
        for _ in range(min(others, moves.around_count)):
            is_sound = is_sound and _clear(world, moves, draw_around(moves))
    return is_sound


@kernel
def place_for_less(world: World, search: Search, moves: Reassignment) -> bool:
    """Place those who were taken out, in random order. False unless that lowers the cost."""
    draft = moves.draft
    while draft.unplaced_count > 0:
        slot = draw_unplaced(moves)
        to_spare = -1 - draft.cost
        for other in draft.unplaced[: draft.unplaced_count]:
            to_spare -= world.rules.rider_weight * shortest_ride(world, other)
        if not find_cheapest(world, search, slot, to_spare):
            return False
        put_in(world, search, draft, slot)
    return draft.cost < 0


@kernel
def _improve_around(world: World, search: Search, moves: Reassignment, slot: int) -> None:
    """One attempt."""
    begin(moves.draft)
    if _take_out_around(world, search, moves, slot) and place_for_less(world, search, moves):
        keep(world, moves.draft)
    else:
        take_back(world, moves.draft, 0)


@kernel
def improve(world: World, search: Search, moves: Reassignment) -> None:
    """The work is in proportion to the new bookings, so it does not grow with the backlog."""
    booked = list_booked(world, moves, 0) if moves.new_bookings > 0 else 0
    for _ in range(moves.effort * min(moves.new_bookings, booked)):
        _improve_around(world, search, moves, moves.booked[draw(moves, booked)])
    moves.new_bookings = 0
