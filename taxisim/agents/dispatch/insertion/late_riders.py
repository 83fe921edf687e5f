"""`policy.aim_for`: a rider who is to be late keeps looking for a better taxi."""

from taxisim.agents.dispatch.insertion.draft import begin, keep, put_in, take_back, take_out_alone
from taxisim.agents.dispatch.insertion.search import find_cheapest
from taxisim.agents.dispatch.insertion.state import Reassignment, Search
from taxisim.agents.kernel.state import PICKUP, World
from taxisim.compiled import kernel


@kernel
def list_booked(world: World, moves: Reassignment, only_late: int) -> int:
    """Fills `moves.booked`, by taxi and then by stop."""
    fleet, count = world.fleet, 0
    for taxi in range(len(fleet.node)):
        for place in range(fleet.stop_count[taxi] if fleet.bookings[taxi] > 0 else 0):
            stop = fleet.stops[taxi, place]
            is_wanted = stop.kind == PICKUP and (stop.step > stop.aim or not only_late)
            if is_wanted and count < len(moves.booked):
                moves.booked[count] = stop.slot
                count += 1
    return count


@kernel
def move_late_riders(world: World, search: Search, moves: Reassignment) -> None:
    """Each moves to the cheapest place, if that is cheaper than the present one."""
    draft = moves.draft
    for slot in moves.booked[: list_booked(world, moves, 1)]:
        begin(draft)
        is_out = take_out_alone(world, draft, slot)
        if is_out and find_cheapest(world, search, slot, -1 - draft.cost):
            put_in(world, search, draft, slot)
            keep(world, draft)
        else:
            take_back(world, draft, 0)
