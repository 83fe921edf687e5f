"""The orders of a controller and of the rounds. All are given before any is followed."""

from taxisim.agents.kernel.evaluator import set_limits
from taxisim.agents.kernel.plans import adopt_plan
from taxisim.agents.kernel.queue import leave_queue
from taxisim.agents.kernel.state import MOVE, NEVER, QUEUED, TAKES_NOW, Orders, World
from taxisim.agents.kernel.stops import insert_ride
from taxisim.agents.kernel.supply import look_again
from taxisim.agents.kernel.wheel import wake
from taxisim.compiled import inlined, kernel


@inlined
def give(orders: Orders, kind: int, taxi: int, value: int) -> None:
    row = orders.rows[orders.count]
    row[0], row[1], row[2] = kind, taxi, value
    orders.count += 1


@kernel
def follow_orders(world: World) -> None:
    """A booking goes after the taxi's stops. An order that an earlier one has overtaken is void."""
    orders, fleet = world.orders, world.fleet
    for order in range(orders.count):
        kind, taxi, value = orders.rows[order, 0], orders.rows[order, 1], orders.rows[order, 2]
        if kind == MOVE:
            if world.supply.offer[taxi] == TAKES_NOW:
                fleet.target[taxi] = value
                wake(world, taxi)
                look_again(world, taxi)
        elif world.slots.requests[value].state == QUEUED and fleet.bookings[taxi] == 0:
            leave_queue(world.queue, world.slots.requests, value)
            set_limits(world, value, NEVER)
            insert_ride(world, taxi, value, fleet.stop_count[taxi], fleet.stop_count[taxi])
            adopt_plan(world, taxi)
    orders.count = 0
