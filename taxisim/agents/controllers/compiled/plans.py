"""What users' controllers can ask about the taxis' stops, and do to them."""

from taxisim.agents.dispatch.insertion.search import has_found, reset, try_taxi
from taxisim.agents.dispatch.insertion.state import IMPOSSIBLE, Search
from taxisim.agents.kernel.distances import forget_distances
from taxisim.agents.kernel.evaluator import after, after_all_stops, before_stops, set_limits
from taxisim.agents.kernel.limits import lasts, may_fetch
from taxisim.agents.kernel.plans import adopt_plan, time_plan
from taxisim.agents.kernel.queue import join_queue_before, leave_queue
from taxisim.agents.kernel.requests import note_deadline
from taxisim.agents.kernel.state import (
    CHARGE,
    DROPOFF,
    NEVER,
    NONE,
    PICKUP,
    QUEUED,
    Stop,
    Stops,
    World,
)
from taxisim.agents.kernel.stops import append_stop, clear_stops, fit_to_duty, write_ride
from taxisim.agents.kernel.supply import may_serve
from taxisim.base.arrays import Int32s, Int64s
from taxisim.compiled import entry, kernel


@entry
def is_allowed(world: World, taxi: int, slot: int) -> bool:
    return may_serve(world, taxi, slot)


@entry
def can_fetch(world: World, taxi: int, slot: int) -> bool:
    return may_fetch(world, taxi, slot)


@entry
def battery_lasts(world: World, taxi: int) -> bool:
    return lasts(world, taxi)


@entry
def find_ends(world: World, nodes: Int32s, steps: Int64s) -> None:
    """Where, and in how many steps, each taxi has made its last stop."""
    for taxi in range(len(nodes)):
        end = after_all_stops(world, taxi)
        nodes[taxi], steps[taxi] = end.node, end.leaves - world.now


@kernel
def _know_limits(world: World, taxi: int) -> None:
    """Only insertion keeps the limits of its riders up to date by itself."""
    if not world.rules.plans_ahead:
        for place in range(world.fleet.stop_count[taxi]):
            if world.fleet.stops[taxi, place].kind != CHARGE:
                set_limits(world, world.fleet.stops[taxi, place].slot, NEVER)
        time_plan(world, taxi)


@kernel
def _know_limits_of(world: World, slot: int) -> None:
    if world.slots.requests[slot].state == QUEUED:
        set_limits(world, slot, NEVER)
    else:
        _know_limits(world, world.slots.requests[slot].taxi)


@kernel
def _stop_of(world: World, taxi: int, slot: int, kind: int) -> Stop:
    """It is valid until the next call. A drop-off that the taxi has already may stay as late."""
    ride = world.matching.plan
    write_ride(world, slot, ride[PICKUP], ride[DROPOFF])
    fit_to_duty(world, taxi, ride[DROPOFF])
    for stop in world.fleet.stops[taxi, : world.fleet.stop_count[taxi]]:
        if stop.slot == slot and stop.kind == DROPOFF:
            ride[DROPOFF].closes = max(stop.closes, stop.step)
    return ride[kind]


@entry
def write_stops(world: World, taxi: int, rides: Int64s, stops: Stops) -> None:
    for place in range(len(rides)):
        stops[place] = _stop_of(world, taxi, rides[place, 0], rides[place, 1])


@entry
def go_through(world: World, taxi: int, stops: Int64s, steps: Int64s, broken: Int64s) -> None:
    """When the taxi would make each of these (slot, kind), and the rules broken by then."""
    for place in range(len(stops)):
        _know_limits_of(world, stops[place, 0])
    progress = before_stops(world, taxi)
    for place in range(len(stops)):
        progress = after(world, progress, _stop_of(world, taxi, stops[place, 0], stops[place, 1]))
        steps[place], broken[place] = progress.step, progress.broken


@entry
def price_insertions(world: World, search: Search, slot: int, taxis: Int64s, rows: Int64s) -> None:
    """A row of (cost, pick-up's place, drop-off's place) for each taxi that can take the rider."""
    _know_limits_of(world, slot)
    for place in range(len(taxis)):
        taxi = taxis[place]
        if taxi != world.slots.requests[slot].taxi:
            _know_limits(world, taxi)
            reset(world, search, slot, IMPOSSIBLE)
            try_taxi(world, search, taxi, slot)
            if has_found(search):
                rows[place, 0] = search.cost
                rows[place, 1], rows[place, 2] = search.pickup_place, search.dropoff_place


@kernel
def _back_to_the_queue(world: World, slot: int) -> None:
    """The rider takes its old place by age, and leaves in this step if its time is up."""
    queue, requests = world.queue, world.slots.requests
    rider = requests[slot]
    rider.state, rider.taxi, rider.gives_up = QUEUED, NONE, max(rider.gives_up, world.now)
    younger, younger_here = queue.first[rider.kind], queue.first_here[rider.kind, rider.origin]
    while younger != NONE and requests[younger].serial < rider.serial:
        younger = requests[younger].younger
    while younger_here != NONE and requests[younger_here].serial < rider.serial:
        younger_here = requests[younger_here].younger_here
    join_queue_before(queue, requests, slot, younger, younger_here)
    note_deadline(world.slots, slot)
    forget_distances(world)
    for taxi in range(len(world.supply.look_at)):
        world.supply.look_at[taxi] = 0


@entry
def replace_stops(world: World, taxi: int, stops: Stops, left_out: Int64s) -> None:
    """The riders of `stops` are queued or the taxi's own. Those `left_out` go back to the queue."""
    for slot in left_out:
        _back_to_the_queue(world, slot)
    clear_stops(world.fleet, taxi)
    for stop in stops:
        append_stop(world.fleet, taxi, stop)
        if stop.kind == PICKUP and world.slots.requests[stop.slot].state == QUEUED:
            leave_queue(world.queue, world.slots.requests, stop.slot)
    adopt_plan(world, taxi)
