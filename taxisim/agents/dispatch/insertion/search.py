"""The cheapest place for a request's pick-up and drop-off among the stops of all taxis.

Ties go to the lowest taxi index, then to the earliest places. Where travel times obey the triangle
inequality, places that cannot win are skipped, which never changes the choice.
"""

from taxisim.agents.dispatch.insertion.candidates import begin_search, next_batch
from taxisim.agents.dispatch.insertion.cost import (
    asked_cost,
    cost_from,
    is_hopeless,
    latest_promising_pickup,
    latest_useful_pickup,
    plan_cost,
)
from taxisim.agents.dispatch.insertion.screening import (
    expect_screening,
    expect_trial,
    first_place_for,
    may_win,
)
from taxisim.agents.dispatch.insertion.state import IMPOSSIBLE, Search
from taxisim.agents.dispatch.insertion.values import worth_lost
from taxisim.agents.kernel.duties import looks_ahead, start_of_spell
from taxisim.agents.kernel.evaluator import (
    DETOUR,
    LATE,
    Progress,
    after,
    before_stops,
    note_pickup,
    shortest_ride,
)
from taxisim.agents.kernel.limits import lasts_with
from taxisim.agents.kernel.state import DROPOFF, NEVER, NONE, PICKUP, Stop, World
from taxisim.agents.kernel.stops import fit_to_duty, write_ride
from taxisim.agents.kernel.supply import may_serve
from taxisim.compiled import inlined, kernel

_ANY_TAXI = NEVER


@inlined
def reset(world: World, search: Search, slot: int, highest_cost: int) -> None:
    search.cost, search.taxi = highest_cost, _ANY_TAXI
    search.shortest_ride = shortest_ride(world, slot)
    write_ride(world, slot, search.ride[PICKUP], search.ride[DROPOFF])


@inlined
def has_found(search: Search) -> bool:
    return search.taxi != _ANY_TAXI


@inlined
def _is_between_duties(world: World, before: Progress, stop: Stop) -> bool:
    """Then a further stop before it can make it earlier, by leaving the taxi nearer."""
    if not looks_ahead(world, stop.opens):
        return False
    return start_of_spell(world, before.taxi, stop.opens) > before.leaves


@inlined
def _lasts(world: World, search: Search, taxi: int, pickup_place: int, dropoff_place: int) -> bool:
    return not world.rules.is_electric or lasts_with(
        world, taxi, search.ride[PICKUP], search.ride[DROPOFF], pickup_place, dropoff_place
    )


@kernel
def _try_dropoffs(
    world: World, search: Search, aboard: Progress, pickup_place: int
) -> tuple[int, int]:
    """The cost of the cheapest plan that goes on from the pick-up, and its drop-off's place."""
    fleet, taxi, is_metric = world.fleet, aboard.taxi, world.roads.routes.metric
    least, best_place = IMPOSSIBLE, NONE
    for place in range(pickup_place, fleet.stop_count[taxi] + 1):
        is_last = place == fleet.stop_count[taxi]
        onward = aboard if is_last else after(world, aboard, fleet.stops[taxi, place])
        is_blocked = is_metric and onward.broken & (LATE | DETOUR)
        if is_blocked and not _is_between_duties(world, aboard, fleet.stops[taxi, place]):
            break
        dropped = after(world, aboard, search.ride[DROPOFF])
        if not dropped.broken:
            cost = cost_from(world, dropped, place, 1)
            if cost < least and search.values.rider_cost > 0:
                lost = worth_lost(world, search.values, dropped, place)
                is_too_dear = search.values.selects and lost > search.values.rider_cost
                cost = IMPOSSIBLE if is_too_dear else cost + lost
            if cost < least and _lasts(world, search, taxi, pickup_place, place):
                least, best_place = cost, place
        if is_last or onward.broken or (is_metric and dropped.broken):
            break
        aboard = onward
        note_pickup(world, fleet.stops[taxi, place], onward.step)
    return least, best_place


@kernel
def try_taxi(world: World, search: Search, taxi: int, slot: int) -> None:
    """Keep the taxi's cheapest insertion if it beats the best so far."""
    if not may_serve(world, taxi, slot):
        return
    fit_to_duty(world, taxi, search.ride[DROPOFF])
    fleet, before = world.fleet, before_stops(world, taxi)
    least, pickup_place, dropoff_place = IMPOSSIBLE, NONE, NONE
    first = first_place_for(world, taxi, search.ride[PICKUP])
    for place in range(first):
        before = after(world, before, fleet.stops[taxi, place])
    for place in range(first, fleet.stop_count[taxi] + 1):
        aboard = after(world, before, search.ride[PICKUP])
        if world.roads.routes.metric and is_hopeless(world, search, taxi, aboard.step):
            if not _is_between_duties(world, before, search.ride[PICKUP]):
                break
        elif not aboard.broken:
            cost, its_dropoff = _try_dropoffs(world, search, aboard, place)
            if cost < least:
                least, pickup_place, dropoff_place = cost, place, its_dropoff
        if place < fleet.stop_count[taxi]:
            before = after(world, before, fleet.stops[taxi, place])
    if least != IMPOSSIBLE:
        added = least - plan_cost(world, taxi, 1) - asked_cost(world, slot)
        if added < search.cost or (added == search.cost and taxi < search.taxi):
            search.cost, search.taxi = added, taxi
            search.pickup_place, search.dropoff_place = pickup_place, dropoff_place


@inlined
def _farthest(world: World, search: Search) -> int:
    """The largest ETA with which a taxi can still win."""
    if not world.roads.routes.metric:
        return NEVER
    latest = latest_useful_pickup(world, search)
    if search.candidates.in_all >= search.most_taxis:
        latest = min(latest, latest_promising_pickup(world, search))
    return latest - world.now


@kernel
def find_cheapest(world: World, search: Search, slot: int, highest_cost: int) -> bool:
    """True if the request fits somewhere for at most `highest_cost`. `search` says where."""
    found, origin = search.candidates, world.slots.requests[slot].origin
    reset(world, search, slot, highest_cost)
    begin_search(world, found, slot)
    while next_batch(world, found, origin, _farthest(world, search), search.most_taxis):
        expect_screening(world, search, found)
        for place in range(found.count):
            taxi, soonest = found.taxis[place], world.now + found.etas[place]
            if world.fleet.bookings[taxi] < world.rules.max_bookings and (
                not world.roads.routes.metric or may_win(world, search, taxi, soonest)
            ):
                expect_trial(world, search, taxi)
                try_taxi(world, search, taxi, slot)
    return has_found(search)
