"""The first step of a search: pairs of fleet sizes, until two lie on either side of the answer."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from taxisim.analysis.service.crossing import Evidence, neighbours

_LONGEST_LEAP, _LEAP_FOR_A_PAIR = 3.0, 8
"""A guess lies within this factor of the nearest size, and this power of the last two's ratio."""
_MARGIN, _SPREAD_OF_A_GAP, _SPREAD_OF_A_LEAP, _WIDEST_SPREAD = 0.05, 0.17, 0.3, 1.15


class Guess(NamedTuple):
    fleet: float
    spread: float = 1.4
    """The factor by which it may be off."""

    @property
    def sizes(self) -> list[int]:
        return [math.floor(self.fleet / self.spread), math.ceil(self.fleet * self.spread)]


class Line(NamedTuple):
    """Through two sizes, in the logarithms of the size and of the odds of being late."""

    guess: Guess
    steepness: float


def line_through(evidence: Evidence) -> Line:
    """The sizes are those on either side of the answer, or else the two nearest to it."""
    groups, (below, above) = evidence.by_size(), neighbours(evidence)
    pair = list(groups)[-2:] if above is None else [below, above] if below else list(groups)[:2]
    late = [groups[size].mean(axis=0).max() for size in (pair[0], pair[-1])]
    first, last, wanted = logit(np.clip([*late, evidence.allowed], 1e-4, 1 - 1e-4))
    ratio, found, steepness = pair[-1] / pair[0], math.inf if above is None else 0.0, 0.0
    if first > last:
        steepness = (first - last) / math.log(ratio)
        found = pair[0] * math.exp(min((first - wanted) / steepness, 20))
    if above and below:
        found = min(max(found, below * ratio**_MARGIN), above / ratio**_MARGIN)
        return Line(Guess(found, ratio**_SPREAD_OF_A_GAP), steepness)
    # The leaps grow with the range of the sizes, so that a poor first guess costs few runs.
    covered = max(groups) / min(groups) if len(groups) > 1 else _LONGEST_LEAP
    leap = found / below if above is None else above / max(found, 1e-9)
    leap = min(max(leap, min(covered**0.5, 1.25)), covered**_LEAP_FOR_A_PAIR, _LONGEST_LEAP)
    spread = min(leap**_SPREAD_OF_A_LEAP, _WIDEST_SPREAD)
    return Line(Guess(below * leap if above is None else above / leap, spread), steepness)
