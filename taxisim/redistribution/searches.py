"""Which gaps between a taxi's trips are searches for a rider, and how many each stands for.

Records hide some searches: at the start and end of a shift, around a break or a dropped trip, and
at the ends of the window. They hide more at some stations than at others. A policy that is learned
from the rest sends too few taxis there, and only a huge fleet would make up for that.
"""

from dataclasses import dataclass, replace

import numpy as np

from taxisim.base.arrays import Floats, Int32s, Int64s
from taxisim.redistribution.records import Records

LONGEST_QUEUE = 4
"""Times `max_gap`."""
_TIMES_THE_USUAL = 3
_ENOUGH_TO_TELL = 20
_UNSEEN = 0.1
_MAX_ROUNDS = 2000


@dataclass(frozen=True, eq=False)
class Searches:
    start: Int32s
    """The station of the drop-off."""
    end: Int32s
    """The station of the next pick-up."""
    seconds: Floats
    weight: Floats

    @property
    def mean_seconds(self) -> float:
        return max(0.0, float(np.average(self.seconds, weights=self.weight)))


def longest_searches(records: Records, count: int, max_gap: float) -> Floats:
    """By the station of the pick-up. In a queue, as at an airport, a long gap is no break."""
    _, second, gap = records.gaps()
    most = LONGEST_QUEUE * max_gap
    end, gap = records.origin[second[gap <= most]], gap[gap <= most]
    usual = np.zeros(count)
    for station in np.flatnonzero(np.bincount(end) >= _ENOUGH_TO_TELL):
        usual[station] = np.median(gap[end == station])
    return np.clip(_TIMES_THE_USUAL * usual, max_gap, most)


def searches_in(records: Records, longest: Floats) -> tuple[Searches, Int64s]:
    """With the trip that ends each. A long one fits into the window less often, and counts more."""
    first, second, gap = records.gaps()
    kept = gap <= longest[records.origin[second]]
    first, second = first[kept], second[kept]
    window = np.ptp(records.pickup) + max(records.slot, 1)
    chance = 1 - (records.pickup[second] - records.pickup[first]) / window
    weight = 1 / np.maximum(chance, 0.25)
    return Searches(records.destination[first], records.origin[second], gap[kept], weight), second


def balanced(searches: Searches, dropoffs: Floats, pickups: Floats, seconds: Floats) -> Searches:
    """Weighted so that one search starts at each drop-off, and one ends at each pick-up.

    This is iterative proportional fitting. A fraction of a direct drive from and to each station is
    added first, so that it has a solution even where no search was seen.
    """
    unseen = np.outer(dropoffs > 0, pickups) + np.outer(dropoffs, pickups > 0)
    start, end = (each.astype(np.int32) for each in np.nonzero(unseen))
    direct = Searches(start, end, seconds[start, end], _UNSEEN * unseen[start, end] / pickups.sum())
    both = zip(vars(searches).values(), vars(direct).values(), strict=True)
    searches = Searches(*map(np.concatenate, both))
    flows = np.zeros(seconds.shape)
    np.add.at(flows, (searches.start, searches.end), searches.weight)
    by_end = np.ones(len(pickups))
    for _ in range(_MAX_ROUNDS):
        by_start = dropoffs / np.maximum(flows @ by_end, 1e-300)
        before, by_end = by_end, pickups / np.maximum(by_start @ flows, 1e-300)
        if np.abs(by_end - before).max() < 1e-9:
            break
    factor = by_start[searches.start] * by_end[searches.end]
    return replace(searches, weight=searches.weight * factor)
