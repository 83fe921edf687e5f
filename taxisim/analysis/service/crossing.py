"""The fleet size at which the share of late riders falls to what the promise allows.

Runs are independent of each other. A size is too small if some period is shown to miss the
promise, and large enough if every period is shown to keep it. The interval is what lies between.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from taxisim.analysis.ensemble import CONFIDENCE
from taxisim.base.arrays import Bools, Floats, Int64s

_RISK = (1 - CONFIDENCE) / 2
_RISK_AT_ONE_SIZE = 0.01
"""Smaller, since each size is looked at again as its runs grow in number."""
FEWEST_RUNS_TO_TEST = 3
_STEEPEST_FALL = 4.0
"""A curve is not trusted if the late share falls by a larger factor over the sizes that it fits."""
_COLLAPSED = 0.25
_GRID_POINTS = 400
_BEND = 0.08
"""Of the range of the sizes. A bend that the runs cannot show moves the answer by up to this."""


@dataclass(frozen=True, eq=False)
class Evidence:
    sizes: Int64s
    """The fleet size of each run."""
    late: Floats
    """(runs, periods): the share of late requests."""
    allowed: float

    def between(self, smallest: float, largest: float) -> "Evidence":
        kept = (self.sizes >= smallest) & (self.sizes <= largest)
        return Evidence(self.sizes[kept], self.late[kept], self.allowed)

    def by_size(self) -> dict[int, Floats]:
        """Smallest first."""
        return {int(size): self.late[self.sizes == size] for size in np.unique(self.sizes)}


class Crossing(NamedTuple):
    """The smallest fleet that keeps the promise, and the ends of its interval where known."""

    fleet: int
    low: int | None
    high: int | None


def neighbours(evidence: Evidence) -> tuple[int, int | None]:
    """The tried sizes on either side of the crossing. Where sizes disagree, their runs vote."""
    groups = evidence.by_size()
    votes = [
        len(late) * np.clip(late.mean(axis=0).max() / evidence.allowed - 1, -1, 1)
        for late in groups.values()
    ]
    place = int(np.argmax(np.cumsum([0, *votes])))
    return [0, *groups][place], [*groups, None][place]


def crossing_of_sizes(evidence: Evidence, guess: int) -> Crossing:
    """From each tried size on its own. It assumes nothing of the sizes in between."""
    tried = evidence.by_size()
    groups = {n: late for n, late in tried.items() if len(late) >= FEWEST_RUNS_TO_TEST}
    low = 1 + max((n for n, late in tried.items() if _misses(late, evidence.allowed)), default=0)
    high = next((n for n in groups if n >= low and _keeps(n, groups, evidence.allowed)), None)
    fleet = max(low, guess)
    return Crossing(min(fleet, high or fleet), low, high)


def _misses(late: Floats, allowed: float) -> bool:
    if allowed < 1e-9:  # A promise to all riders is broken by one.
        return bool((late > allowed).any())
    # Whatever the noise, a run has k times its mean share with a chance of 1 in k at most.
    if np.log(np.maximum(late[:, 0] / allowed, 1e-9)).sum() > -math.log(_RISK_AT_ONE_SIZE):
        return True
    if len(late) < FEWEST_RUNS_TO_TEST:
        return False
    error = late.std(axis=0, ddof=1) / math.sqrt(len(late))
    excess = late.mean(axis=0) - allowed
    return bool(_verdicts(excess[None], error[None], len(late) - 1, _RISK_AT_ONE_SIZE)[0][0])


def _keeps(size: int, groups: dict[int, Floats], allowed: float) -> bool:
    """Near a tipping point a rare run collapses, so the worst run of a nearby size is added."""
    smaller = [n for n in groups if min(size - 3, 0.97 * size) <= n < size]
    least = min([size * 5 / 6, *smaller[-1:]])  # In a small fleet, three taxis are a long way.
    near = [groups[n] for n in [*smaller, size] if n >= least]
    worst = np.max([(late - late.mean(axis=0)).max(axis=0) for late in near], axis=0)
    late = np.vstack([groups[size], groups[size].mean(axis=0) + worst])
    # Where all the runs of a slightly smaller fleet collapse, they show no spread.
    below = max((groups[n][:, 0].max() for n in smaller if n >= 0.97 * size), default=0.0)
    if below > max(_COLLAPSED, _STEEPEST_FALL * allowed):
        late[-1, 0] = max(late[-1, 0], below)
    error = late.std(axis=0, ddof=1) / math.sqrt(len(late))
    excess = late.mean(axis=0) - allowed
    return bool(_verdicts(excess[None], error[None], len(late) - 2, _RISK_AT_ONE_SIZE)[1][0])


def _verdicts(excess: Floats, error: Floats, freedom: int, risk: float) -> tuple[Bools, Bools]:
    """For each row of (sizes, periods): is it shown to miss, and is it shown to keep?

    Of several periods in doubt one may look bad by chance, so they share the risk.
    """
    in_doubt = excess + stdtrit(freedom, 1 - risk) * error > 0
    strict = stdtrit(freedom, 1 - risk / np.maximum(in_doubt.sum(axis=1, keepdims=True), 1))
    return (excess > strict * error).any(axis=1), ~in_doubt.any(axis=1)


def crossing_of_curve(evidence: Evidence, most_off: float = math.inf) -> Crossing | None:
    """From a power law through nearby sizes.

    None if the runs do not follow one, or a run lies off it by more than the share `most_off`.
    """
    sizes = np.unique(evidence.sizes)
    if len(sizes) < 2 or len(evidence.sizes) < 4 or not evidence.late.any():
        return None
    curves = _PowerLaws(evidence)
    if not curves.are_trusted(most_off):
        return None
    smallest, largest = sizes[0], sizes[-1]
    span = largest - smallest
    grid = np.linspace(max(1, smallest - span, smallest // 2), largest + span, _GRID_POINTS)
    grid = np.unique(np.append(np.round(grid), sizes)).astype(np.int64)
    excess, error = curves.at(grid)
    misses, keeps = _verdicts(excess, error, len(evidence.sizes) - 2, _RISK)
    is_inside = (grid >= smallest) & (grid <= largest)
    fleet = int(grid[(excess > 0).any(axis=1)].max(initial=grid[0] - 1)) + 1
    too_small, enough = (grid[is_inside & side] for side in (misses, keeps))
    too_small, enough = too_small[too_small < fleet], enough[enough >= fleet]
    low = min(int(too_small[-1]) + 1, fleet - round(_BEND * span)) if len(too_small) else None
    return Crossing(fleet, low, int(enough[0]) if len(enough) else None)


class _PowerLaws:
    """For each period, late share = c * size ** b, by Poisson regression with robust errors."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        self._late = late = evidence.late[:, evidence.late.any(axis=0)]
        self._ends = np.log([evidence.sizes.min(), evidence.sizes.max()])
        x = self._place(evidence.sizes)
        self._total = total = late.sum(axis=0)
        self._centre = (x * late).sum(axis=0) / total
        self._slope = _slope(x, self._centre)
        self._level = np.log(total / np.exp(self._slope * x).sum(axis=0))
        self._fitted = fitted = np.exp(self._level + self._slope * x)
        offset = x - self._centre
        tilt = offset / np.maximum((fitted * offset**2).sum(axis=0), 1e-300)
        leverage = np.minimum(fitted * (1 / total + offset * tilt), 0.99)
        squares = (late - fitted) ** 2 / (1 - leverage)
        self._moments = [(squares * tilt**power).sum(axis=0) for power in range(3)]

    def _place(self, sizes: Int64s) -> Floats:
        """A column that runs from 0 at the smallest size to 1 at the largest."""
        return np.asarray((np.log(sizes)[:, None] - self._ends[0]) / np.ptp(self._ends))

    def at(self, sizes: Int64s) -> tuple[Floats, Floats]:
        """The logarithm of the late share over the allowed one, and its standard error."""
        x, (plain, once, twice) = self._place(sizes), self._moments
        offset = x - self._centre
        variance = plain / self._total**2 + 2 * offset * once / self._total + offset**2 * twice
        excess = self._level + self._slope * x - math.log(self._evidence.allowed)
        return excess, np.sqrt(np.maximum(variance, 0))

    def are_trusted(self, most_off: float) -> bool:
        """The curves that reach the promise are gentle, and no size lies clearly off them."""
        matters = self._fitted.max(axis=0) > self._evidence.allowed
        if (np.abs(self._slope[matters]) > math.log(_STEEPEST_FALL)).any():
            return False
        ratios = self._late[:, matters] / self._fitted[:, matters]
        if (np.abs(ratios - 1) > most_off).any():
            return False
        groups = list(Evidence(self._evidence.sizes, ratios, 1.0).by_size().values())
        freedom = len(ratios) - len(groups)
        if freedom < 2 or not matters.any():
            return True
        spread = np.sqrt(sum(len(group) * group.var(axis=0) for group in groups) / freedom)
        limit = stdtrit(freedom, 1 - 0.002 / matters.sum()) * spread + 1e-6
        return all((abs(g.mean(axis=0) - 1) * math.sqrt(len(g)) <= limit).all() for g in groups)


def _slope(x: Floats, centre: Floats) -> Floats:
    """By bisection: the b with which the mean of x, weighted by exp(b x), is `centre`."""
    places, counts = np.unique(x, return_counts=True)
    slope, step = np.zeros(len(centre)), 8.0
    for _ in range(40):
        weights = counts[:, None] * np.exp(slope * places[:, None])
        slope += np.where(places @ weights / weights.sum(axis=0) < centre, step, -step)
        step /= 2
    return slope
