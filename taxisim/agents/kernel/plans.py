"""How a taxi's list of stops takes effect, whoever has edited it."""

from taxisim.agents.kernel.evaluator import after, after_all_stops, before_stops, drive_to
from taxisim.agents.kernel.state import (
    BOOKED,
    DROPOFF,
    NEVER,
    PICKUP,
    RIDING,
    TAKES_LATER,
    Stop,
    World,
)
from taxisim.agents.kernel.stops import head_for_next_stop
from taxisim.agents.kernel.supply import review
from taxisim.agents.kernel.wheel import wake
from taxisim.compiled import inlined, kernel


@inlined
def _latest_pickup(world: World, stop: Stop) -> int:
    """A rider who is to be in time stays so. One who is late anyway can be put off for a while."""
    rules, rider = world.rules, world.slots.requests[stop.slot]
    is_late = stop.step > stop.aim
    if is_late and rider.latest_pickup <= stop.aim:
        rider.latest_pickup = min(
            rider.time + min(rules.put_off_until, rules.max_wait), rider.pickup_by
        )
    rider.latest_pickup = max(rider.latest_pickup, stop.step)
    latest: int = rider.time + rules.put_off_until if is_late else stop.aim
    return min(rider.latest_pickup, latest)


@inlined
def _allow_delay(world: World, stop: Stop) -> None:
    """Where new travel times have broken a limit, the limit becomes what the plan now gives.

    Later changes may then not make it any worse.
    """
    if stop.kind == DROPOFF:
        rider = world.slots.requests[stop.slot]
        ride = stop.step - rider.planned_pickup
        stop.longest_ride = rider.longest_ride = max(rider.longest_ride, ride)
        stop.closes, stop.slack = max(stop.closes, stop.step), stop.longest_ride - ride
    else:
        closes = _latest_pickup(world, stop) if stop.kind == PICKUP else stop.closes
        stop.closes = max(closes, stop.step)
        stop.slack = stop.closes - stop.step


@inlined
def _look_back(world: World, taxi: int) -> None:
    """A delay carries on to all later stops. It lengthens no ride that has yet to start."""
    slack, dropoffs, may_wait = NEVER, 0, False
    for place in range(world.fleet.stop_count[taxi] - 1, -1, -1):
        stop = world.fleet.stops[taxi, place]
        stop.slack = min(stop.slack, slack)
        if stop.kind != DROPOFF or world.slots.requests[stop.slot].state == RIDING:
            slack = stop.slack
        dropoffs += stop.kind == DROPOFF
        may_wait |= stop.opens > world.now
        stop.dropoffs, stop.may_wait = dropoffs, may_wait


@kernel
def time_plan(world: World, taxi: int) -> None:
    """Note with each stop when it is made, and how much later it may be."""
    fleet, progress = world.fleet, before_stops(world, taxi)
    for place in range(fleet.stop_count[taxi]):
        stop = fleet.stops[taxi, place]
        stop.drive, stop.follows = drive_to(world, progress.node, stop), progress.node
        progress = after(world, progress, stop)
        stop.step, stop.leaves, stop.parties = progress.step, progress.leaves, progress.parties
        _allow_delay(world, stop)
        if world.rules.on_booking:
            fleet.cost_after[taxi, fleet.stop_count[taxi] - 1 - place] = progress.cost
    for later in range(fleet.stop_count[taxi] if world.rules.on_booking else 0):
        fleet.cost_after[taxi, later] = progress.cost - fleet.cost_after[taxi, later]
    _look_back(world, taxi)
    fleet.free_node[taxi], fleet.free_at[taxi] = progress.node, progress.leaves


@inlined
def end_of_plan(world: World, taxi: int) -> tuple[int, int]:
    """The node and the step at which the taxi's last stop ends."""
    if world.supply.offer[taxi] == TAKES_LATER:
        return world.fleet.free_node[taxi], world.fleet.free_at[taxi]
    end = after_all_stops(world, taxi)
    return end.node, end.leaves


@kernel
def adopt_plan(world: World, taxi: int) -> None:
    """The stops become binding. A rider who changes taxis keeps the time of the booking."""
    fleet = world.fleet
    if world.rules.plans_ahead:
        time_plan(world, taxi)
    for place in range(fleet.stop_count[taxi]):
        stop = fleet.stops[taxi, place]
        if stop.kind == PICKUP:
            rider = world.slots.requests[stop.slot]
            if rider.state != BOOKED:
                rider.booking, rider.state = world.now, BOOKED
            rider.taxi, rider.latest_pickup = taxi, stop.closes
    head_for_next_stop(fleet, taxi)
    review(world, taxi)
    wake(world, taxi)
