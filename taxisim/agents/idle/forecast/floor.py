"""The forecast works towards `service.areas`: riders count the more, the more their area needs it.

An area with few requests can afford few late riders, so it counts more from the start. One that
falls behind counts more until it has caught up.
"""

import math

from taxisim.agents.idle.forecast.state import Floor
from taxisim.agents.kernel.state import NONE, World
from taxisim.base.arrays import Floats
from taxisim.compiled import kernel

_SAFE = 0.7
"""It aims for this part of the late riders that the floor allows."""
_URGENCY = 3.0
_MOST_WEIGHT = 20.0
_FEW_REQUESTS = 10
"""Steadies the figures of an area that has had fewer."""
_CAUTION = 2.0
_FIRST_WAITS = 12
"""A needy area expects twice its mean rate at least, and at first a request in so many waits."""


@kernel
def note_outcomes(world: World, floor: Floor, first: int) -> None:
    """Take in the requests that have ended, from `first` on."""
    for place in range(first, world.slots.finished_count):
        rider = world.slots.finished[place]
        area = floor.area_of[rider.origin]
        if area != NONE:
            floor.requests[area] += 1
            floor.late[area] += rider.pickup == NONE or rider.pickup - rider.time > floor.wait


@kernel
def weigh_zones(world: World, floor: Floor, rate: Floats) -> None:
    """A needy area also keeps a least `rate`, or the forecast would forget it between requests."""
    areas, mean = len(floor.requests), 0.0
    for zone in range(len(floor.weight)):
        floor.weight[zone] = floor.usual_weight[zone]
    for area in range(areas):
        mean += floor.requests[area] / areas
    for area in range(areas):
        requests = floor.requests[area]
        behind = floor.late[area] - _SAFE * (1 - floor.share) * requests
        need = (mean + _FEW_REQUESTS) / (requests + _FEW_REQUESTS)
        need *= math.exp(_URGENCY * behind / math.sqrt(requests + _FEW_REQUESTS))
        extra = min(max(need, 1.0), _MOST_WEIGHT) - 1
        usual = (requests + 1) / (world.now + _FIRST_WAITS * floor.wait + 1)
        for link in range(floor.covers.first[area], floor.covers.first[area + 1]):
            zone = floor.covers.zone[link]
            floor.weight[zone] += extra * floor.covers.weight[link]
            least = _CAUTION * min(extra, 1.0) * usual * floor.spreads.weight[link]
            rate[zone] = max(rate[zone], least)
