"""`policy.values`: an insertion also costs what the taxi is then worth less, at its plan's end.

It never counts as a gain, since the taxi could have driven there empty. So no insertion costs less
than it does without values, and every bound of the search still holds.
"""

import math

import numpy as np

from taxisim.agents.kernel.evaluator import Progress, after
from taxisim.agents.kernel.state import World
from taxisim.base.arrays import FloatGrid
from taxisim.compiled import Struct, inlined, kernel


class Values(Struct):
    worth: FloatGrid
    """(slots of the day, nodes): the riders that a vacant taxi adds. Empty if there are none."""
    slot_steps: float
    clock: float
    """Added to a step, it gives the steps since a midnight."""
    horizon: float
    """What lies so many steps ahead counts 1/e."""
    rider_cost: int
    """One rider, in the units of a plan's cost."""
    selects: bool
    """An insertion that loses more than the one rider whom it gains is ruled out."""


def no_values() -> Values:
    empty = np.zeros((0, 0))
    return Values(worth=empty, slot_steps=1.0, clock=0.0, horizon=1.0, rider_cost=0, selects=False)


@kernel
def worth_at(world: World, values: Values, node: int, step: int) -> int:
    """Of a taxi that is free there and then, as seen from now. A row is for its slot's middle."""
    slots = len(values.worth)
    place = (step + values.clock) / values.slot_steps + slots - 0.5
    row = int(place)
    before, later = values.worth[row % slots, node], values.worth[(row + 1) % slots, node]
    riders = (before + (place - row) * (later - before)) * math.exp(
        (world.now - step) / values.horizon
    )
    return int(values.rider_cost * riders)


@inlined
def worth_of_taxi(world: World, values: Values, taxi: int, stop_count: int) -> int:
    """By the times that were last worked out, for a plan of so many stops."""
    fleet = world.fleet
    if values.rider_cost == 0:
        return 0
    if stop_count == 0:
        return worth_at(world, values, fleet.node[taxi], max(fleet.due[taxi], world.now))
    return worth_at(world, values, fleet.free_node[taxi], fleet.free_at[taxi])


@kernel
def worth_lost(world: World, values: Values, progress: Progress, first_place: int) -> int:
    """By the plan that goes on with the taxi's stops from that place, against its present one."""
    taxi, count = progress.taxi, world.fleet.stop_count[progress.taxi]
    for place in range(first_place, count):
        progress = after(world, progress, world.fleet.stops[taxi, place])
    left = worth_at(world, values, progress.node, progress.leaves)
    return max(worth_of_taxi(world, values, taxi, count) - left, 0)
