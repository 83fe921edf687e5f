"""One time step, in the order of its events."""

from taxisim.agents.kernel.distances import forget_distances
from taxisim.agents.kernel.driving import arrive, depart, ring_alarms
from taxisim.agents.kernel.orders import follow_orders
from taxisim.agents.kernel.plans import adopt_plan
from taxisim.agents.kernel.queue import bookers_waiting, hailers_waiting
from taxisim.agents.kernel.requests import give_up, start_booked_waits
from taxisim.agents.kernel.state import NONE, TAKES_NOW, World
from taxisim.agents.kernel.supply import review
from taxisim.agents.kernel.wheel import list_on_nodes
from taxisim.compiled import inlined, kernel
from taxisim.model.activities import BREAK


@kernel
def review_fleet(world: World) -> None:
    """Plans are timed anew. Taxis that come on duty start from where they stopped."""
    forget_distances(world)
    for taxi in range(len(world.fleet.node)):
        for stop in world.fleet.stops[taxi, : world.fleet.stop_count[taxi]]:
            stop.follows = NONE
        is_vacant = world.supply.offer[taxi] == TAKES_NOW
        if world.fleet.stop_count[taxi] > 0 or is_vacant != world.fleet.on_duty[taxi]:
            adopt_plan(world, taxi)
        else:
            review(world, taxi)
    world.orders.review_fleet = False


@kernel
def _count_vacant_arrivals(world: World) -> None:
    for taxi in world.fleet.on_node[: list_on_nodes(world)]:
        if world.supply.offer[taxi] == TAKES_NOW:
            world.tally.vacant_arrivals[world.fleet.node[taxi]] += 1


@kernel
def _take_sample(world: World) -> None:
    """Fill a row of SAMPLE_COLUMNS."""
    tally = world.tally
    row = tally.samples[tally.sample_count]
    row[0] = tally.waiting
    row[1] = bookers_waiting(world.queue) + hailers_waiting(world.queue)
    row[2] = tally.pickups
    row[3] = tally.counted
    row[4] = tally.waited
    for activity in range(len(tally.taxis)):
        row[5 + activity] = tally.taxis[activity]
    for parties in range(1, len(tally.loads)):
        row[4 + len(tally.taxis) + parties] = tally.loads[parties]
    tally.sample_count += 1


@inlined
def _count_step(world: World) -> None:
    """The activities from BREAK on occur only with errands."""
    tally = world.tally
    tally.waited += tally.counted_waiting
    if world.now >= tally.warmup:
        for activity in range(BREAK):
            tally.taxi_steps[activity] += tally.taxis[activity]
        for activity in range(BREAK, len(tally.taxis) * world.rules.has_errands):
            tally.taxi_steps[activity] += tally.taxis[activity]
    if world.now + 1 == tally.sample_steps[tally.sample_count]:
        _take_sample(world)


@kernel
def begin_step(world: World) -> None:
    """All that comes before the dispatch."""
    if world.orders.count > 0:
        follow_orders(world)
    if len(world.tally.waiting_from) > 0:
        start_booked_waits(world)
    if world.now >= world.wheel.next_alarm:
        ring_alarms(world)
    arrive(world)
    if len(world.tally.vacant_arrivals) > 0 and world.now >= world.tally.warmup:
        _count_vacant_arrivals(world)


@kernel
def end_step(world: World) -> None:
    """All that comes after the dispatch."""
    if world.slots.deadline_count > 0:
        give_up(world)
    depart(world)
    _count_step(world)
    world.now += 1
