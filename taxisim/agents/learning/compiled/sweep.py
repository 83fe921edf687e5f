"""The values of one more taxi that drives between places, and now and then meets a rider."""

from taxisim.base.arrays import Floats, Int32s
from taxisim.compiled import entry

_TOLERANCE = 1e-4
_MOST_SWEEPS = 200


@entry
def settle(
    worth: Floats,
    later: Floats,
    slot: float,
    leaves: Floats,
    earns: Floats,
    first: Int32s,
    head: Int32s,
    drives: Floats,
) -> None:
    """Solves `worth`, by place, for one slot of so many seconds, before the slot with `later`.

    The others are rates a second. At a place, the taxi `earns` and `leaves` the search. It `drives`
    along each of the place's links, from `first`, to its `head`.
    """
    for _ in range(_MOST_SWEEPS):
        change = most = 0.0
        for place in range(len(worth)):
            gain, rate = earns[place] + later[place] / slot, leaves[place] + 1 / slot
            for link in range(first[place], first[place + 1]):
                gain += drives[link] * worth[head[link]]
                rate += drives[link]
            change = max(change, abs(gain / rate - worth[place]))
            worth[place] = gain / rate
            most = max(most, worth[place])
        if change <= _TOLERANCE * most:
            return
