"""Travel times for Python callers, many at once."""

import numpy as np
from numpy.typing import ArrayLike

from taxisim.arrays import Int32s, Int64s
from taxisim.compiled import entry
from taxisim.network.routing.query.lookups import travel_time
from taxisim.network.routing.query.structs import Routes

_PAIRS_A_CALL = 16_384


def travel_times(routes: Routes, sources: ArrayLike, targets: ArrayLike) -> Int32s:
    """Steps from each source to the target in the same place. The two are broadcast."""
    starts, ends = np.asarray(sources), np.asarray(targets)
    if starts.shape != ends.shape:
        starts, ends = np.broadcast_arrays(starts, ends)
    shape = starts.shape
    starts, ends = starts.astype(np.int64).ravel(), ends.astype(np.int64).ravel()
    steps = np.empty(len(starts), np.int32)
    for first in range(0, len(steps), _PAIRS_A_CALL):
        part = slice(first, first + _PAIRS_A_CALL)
        if not _look_up(routes, starts[part], ends[part], steps[part]):
            raise IndexError(f"nodes are numbered from 0 to {len(routes.through) - 1}")
    return steps.reshape(shape)


def times_to(routes: Routes, target: int) -> Int32s:
    """Steps from every node to `target`."""
    return travel_times(routes, np.arange(len(routes.through)), target)


@entry
def _look_up(routes: Routes, sources: Int64s, targets: Int64s, steps: Int32s) -> bool:
    """Fill `steps`. False if a node does not exist."""
    for pair in range(len(steps)):
        source, target = sources[pair], targets[pair]
        if min(source, target) < 0 or max(source, target) >= len(routes.through):
            return False
        steps[pair] = travel_time(routes, source, target)
    return True
