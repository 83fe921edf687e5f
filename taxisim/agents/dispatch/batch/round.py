"""`dispatch: batch`: as many riders as the range allows get a taxi, with the least total ETA."""

import numpy as np

from taxisim.agents.dispatch.batch.assignment import cheapest_assignment
from taxisim.agents.kernel.limits import may_fetch
from taxisim.agents.kernel.orders import give
from taxisim.agents.kernel.plans import end_of_plan
from taxisim.agents.kernel.queue import bookers_waiting, next_oldest, start_at_oldest
from taxisim.agents.kernel.requests import longest_eta
from taxisim.agents.kernel.state import BOOK, HAILS, NEVER, NONE, TAKES_NOW, World
from taxisim.agents.kernel.supply import may_serve, steps_to_node
from taxisim.base.arrays import Bools, Floats, Int32s, Int64s
from taxisim.compiled import Struct, allocating, inlined, kernel
from taxisim.config.agents import AgentsScenario
from taxisim.network.routing import travel_time


class Batch(Struct):
    interval: int
    """Steps between rounds. 0 if there are none."""
    time_step: float
    look_ahead: float
    """Seconds."""
    max_riders: int
    taxis: Int32s
    """Those that take part, with where and in how many steps each is free."""
    nodes: Int32s
    leads: Int32s
    is_doubted: Bools
    """Its battery or its duty has ruled out a rider whom it was to get."""
    count: int


def new_batch(scenario: AgentsScenario, taxis: int) -> Batch:
    config = scenario.policy.batch
    return Batch(
        interval=scenario.interval_steps(config.window) * scenario.policy.uses("batch"),
        time_step=scenario.time_step,
        look_ahead=config.look_ahead,
        max_riders=config.max_riders,
        taxis=np.zeros(taxis, np.int32),
        nodes=np.zeros(taxis, np.int32),
        leads=np.zeros(taxis, np.int32),
        is_doubted=np.zeros(taxis, bool),
        count=0,
    )


@inlined
def _is_limited(world: World) -> bool:
    """Whether some taxis cannot take some riders."""
    return world.rules.booking_range != NEVER or world.rules.is_choosy


@inlined
def _add_taxi(batch: Batch, taxi: int, node: int, lead: int) -> None:
    batch.taxis[batch.count], batch.nodes[batch.count], batch.leads[batch.count] = taxi, node, lead
    batch.is_doubted[batch.count] = False
    batch.count += 1


@kernel
def _list_taxis(world: World, batch: Batch) -> None:
    fleet, batch.count = world.fleet, 0
    for taxi in range(len(fleet.node)):
        if world.supply.offer[taxi] == TAKES_NOW:
            _add_taxi(batch, taxi, fleet.node[taxi], steps_to_node(world, taxi))
        elif batch.look_ahead > 0 and fleet.on_duty[taxi] and fleet.bookings[taxi] == 0:
            node, free_at = end_of_plan(world, taxi)
            if (free_at - world.now) * batch.time_step < batch.look_ahead:
                _add_taxi(batch, taxi, node, free_at - world.now)


@allocating
def _list_riders(world: World, batch: Batch) -> Int64s:
    """With a limited range all take part, as the oldest may be out of reach and hide the others."""
    most = NEVER if _is_limited(world) else max(batch.max_riders, batch.count)
    slots, count = np.full(min(most, bookers_waiting(world.queue)), NONE), 0
    start_at_oldest(world.queue)
    for _ in range(most):
        slot = next_oldest(world.queue, world.slots.requests)
        if slot == NONE:
            break
        if not world.slots.requests[slot].kind & HAILS:
            slots[count] = slot
            count += 1
    return slots[:count]


@inlined
def _eta(world: World, batch: Batch, place: int, slot: int) -> tuple[float, bool]:
    """In seconds, and whether it is in range."""
    lead, origin = batch.leads[place], world.slots.requests[slot].origin
    drive = travel_time(world.roads.routes, batch.nodes[place], origin)
    seconds = lead * batch.time_step + drive * batch.time_step
    seconds += (
        world.fleet.is_scarce[batch.taxis[place]] * world.rules.scarce_steps * batch.time_step
    )
    taxi = batch.taxis[place]
    is_allowed = lead + drive <= longest_eta(world, slot) and may_serve(world, taxi, slot)
    return seconds, is_allowed and (not batch.is_doubted[place] or may_fetch(world, taxi, slot))


@kernel
def _fill_costs(world: World, batch: Batch, slots: Int64s, costs: Floats, by_taxi: bool) -> None:
    """`costs` is flat. A pair that is out of range costs more than any set of pairs in range."""
    longest, riders = 0.0, len(slots)
    for rider in range(riders):
        first, stride = (rider, riders) if by_taxi else (rider * batch.count, 1)
        for place in range(batch.count):
            seconds, is_in_range = _eta(world, batch, place, slots[rider])
            costs[first + place * stride] = seconds if is_in_range else np.inf
            longest = max(longest, seconds)
    dearest = longest * min(riders, batch.count) + 1
    for pair in range(len(costs) if _is_limited(world) else 0):
        costs[pair] = min(costs[pair], dearest)


@kernel
def _give_orders(world: World, batch: Batch, slots: Int64s, chosen: Int64s, by_taxi: bool) -> bool:
    """None is given, and it is false, if a taxi's battery or duty is against one of them."""
    given, is_sound = world.orders.count, True
    for row in range(len(chosen)):
        place, rider = (row, chosen[row]) if by_taxi else (chosen[row], row)
        if _eta(world, batch, place, slots[rider])[1]:
            give(world.orders, BOOK, batch.taxis[place], slots[rider])
            if not may_fetch(world, batch.taxis[place], slots[rider]):
                batch.is_doubted[place], is_sound = True, False
    if not is_sound:
        world.orders.count = given
    return is_sound


@allocating
def assign_batch(world: World, batch: Batch) -> None:
    """Batteries and duties are slow to ask about, so that waits until one stands in the way."""
    if bookers_waiting(world.queue) == 0:
        return
    _list_taxis(world, batch)
    if batch.count == 0:
        return
    slots = _list_riders(world, batch)
    by_taxi = batch.count < len(slots)
    costs = np.empty(batch.count * len(slots))
    rows, columns = min(batch.count, len(slots)), max(batch.count, len(slots))
    is_done = False
    while not is_done:
        _fill_costs(world, batch, slots, costs, by_taxi)
        chosen = cheapest_assignment(costs.reshape((rows, columns)))
        is_done = _give_orders(world, batch, slots, chosen, by_taxi)
