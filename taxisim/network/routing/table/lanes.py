"""Costs to a batch of targets, one in each lane of the processor's vector instructions."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from taxisim.compiled import inlined

LANES = 128
_CACHE_LINE = 64


def empty_lanes(node_count: int, cost_type: DTypeLike) -> NDArray[Any]:
    """(node_count, LANES), placed so that no vector straddles two cache lines."""
    size = node_count * LANES * np.dtype(cost_type).itemsize
    block = np.empty(size + _CACHE_LINE, np.uint8)
    skipped = -block.ctypes.data % _CACHE_LINE
    return block[skipped : skipped + size].view(cost_type).reshape(node_count, LANES)


@inlined
def relax(costs: NDArray[Any], onward: NDArray[Any], arc_cost: int) -> bool:
    """Lower `costs` to those by way of an arc, and say whether any fell.

    Sums stop at the type's greatest value instead of wrapping. The casts keep the lanes narrow.
    """
    narrow = costs.dtype.type
    ceiling = np.iinfo(costs.dtype).max
    added = narrow(min(arc_cost, ceiling))
    room = narrow(ceiling - added)
    changes = narrow(0)
    for lane in range(len(costs)):
        old = costs[lane]
        new = min(old, narrow(min(onward[lane], room) + added))
        costs[lane] = new
        changes = narrow(changes | (old ^ new))
    return bool(changes)
