"""The search's model of how the late riders of each slot answer to the vehicles on duty.

The odds of being late are c * (vehicles + 0.3) ** -p, with a c and a p for each slot. The vehicles
are counted by type, without those that are about to stop, and with a part of those in the slots on
either side. All of these weights are fitted to the plans that were simulated, the nearest ones
counting most. The model only proposes plans: simulation judges them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from taxisim.analysis.plan.parts import USUAL_POWER
from taxisim.analysis.plan.roster import Roster
from taxisim.analysis.plan.shapes import Shapes
from taxisim.base.arrays import Floats

_OFFSET, _LEAST_POWER = 0.3, 0.5
_NEIGHBOURHOOD = 1800.0
_USUAL_BEFORE, _USUAL_AFTER, _USUAL_LATE = 0.12, 0.15, 0.05
DISPERSION = 3.0
"""Late riders come in bunches, so their count varies so much more than a binomial one."""
_OWN_ERROR, _ERROR_BY_DISTANCE = 0.12, 1.0
"""The model's error in the logarithm of the odds, and its growth with that of the vehicles."""
_ITERATIONS, _NUDGE = 12, 1e-4
_SHARED = 3
"""The weights of stopping, of the slot before and of the slot after. The types' follow."""


class Seen(NamedTuple):
    """What the runs of one plan show of one group of riders, by slot."""

    roster: Roster
    requests: Floats
    late: Floats


@dataclass(frozen=True, eq=False)
class Response:
    """Of one group of riders. `values` are the weights, then the levels, and then the powers."""

    neighbours: Floats
    """(before and after, slots, slots)"""
    usual: Floats
    """The vehicles at which each slot's level applies."""
    expected: Floats
    doubt: Floats
    """What `values` are expected to be before any run, and the inverse of their covariance."""
    values: Floats
    precision: Floats

    @classmethod
    def first(
        cls, shapes: Shapes, usual: Floats, worth: Floats, lost_by_stopping: float
    ) -> "Response":
        """`worth` is a guess of how much each type helps these riders. The loss is in seconds."""
        count, step = shapes.slots.count, shapes.slots.step
        reach = max(1, round(_NEIGHBOURHOOD / step))
        after = np.mean([np.roll(np.eye(count), n + 1, axis=1) for n in range(reach)], axis=0)
        shares = [min(lost_by_stopping / step, 0.8), 2 * _USUAL_BEFORE, 2 * _USUAL_AFTER]
        weights = np.append(logit(shares), np.log(worth))
        expected = np.concatenate(
            [weights, np.full(count, logit(_USUAL_LATE)), np.full(count, USUAL_POWER)]
        )
        variances = [0.8] * _SHARED + [0.3 if each < 0.5 else 0.02 for each in worth]
        covariance = np.diag(np.concatenate([variances, np.full(count, 1.5), np.full(count, 0.7)]))
        for first, variance in [(len(weights), 9.0), (len(weights) + count, 4.0)]:
            covariance[first : first + count, first : first + count] += variance
        doubt = np.linalg.inv(covariance)
        neighbours = np.array([after.T * shapes.needed, after])
        return cls(neighbours, usual, expected, doubt, expected, doubt)

    @property
    def worth(self) -> Floats:
        return np.exp(self.values[_SHARED : -2 * len(self.usual)])

    @property
    def stopping(self) -> float:
        """The share of its last slot that a vehicle loses before it stops."""
        return float(expit(self.values[0]))

    @property
    def blend(self) -> Floats:
        """(slots, slots): how much the vehicles of each slot count for the riders of each."""
        before, after = expit(self.values[1:_SHARED]) / 2
        own = (1 - before - after) * np.eye(len(self.usual))
        return np.asarray(own + before * self.neighbours[0] + after * self.neighbours[1])

    def vehicles(self, roster: Roster) -> Floats:
        return self.counted(_at_work(roster))

    def late_share(self, vehicles: Floats) -> Floats:
        """The last axis is that of the slots."""
        levels, powers = self.values[-2 * len(self.usual) :].reshape(2, -1)
        return np.asarray(expit(levels - np.maximum(powers, _LEAST_POWER) * self._place(vehicles)))

    def fitted(self, seen: Sequence[Seen], near: Roster) -> "Response":
        """By Fisher scoring of a quasi-binomial regression, with `expected` as its prior."""
        at_work = np.array([_at_work(each.roster) for each in seen])
        requests, late = np.array([(each.requests, each.late) for each in seen]).transpose(1, 0, 2)
        found, count, there = self, len(self.usual), self._place(self.vehicles(near))
        for _ in range(_ITERATIONS):
            vehicles = found.counted(at_work)
            place, share = found._place(vehicles), found.late_share(vehicles).clip(1e-4, 0.999)
            slope = share * (1 - share)
            error = _OWN_ERROR + _ERROR_BY_DISTANCE * abs(place - there)
            weight = requests * slope / (DISPERSION + requests * slope * error**2)
            residual = np.clip((late / np.maximum(requests, 1) - share) / slope, -4, 4)
            own = np.broadcast_to(np.eye(count), (len(seen), count, count))
            by_value = np.concatenate([found._by_weight(at_work), own, -own * place[..., None]], 2)
            rows = (by_value * np.sqrt(weight)[..., None])[requests > 0]
            precision = rows.T @ rows + self.doubt
            pull = rows.T @ (residual * np.sqrt(weight))[requests > 0]
            move = np.linalg.solve(precision, pull - self.doubt @ (found.values - self.expected))
            move /= max(1.0, abs(move).max() / 1.5)
            found = replace(found, values=found.values + move, precision=precision)
            if abs(move).max() < 0.02:
                break
        return found

    def drawn(self, rng: np.random.Generator, boldness: float) -> "Response":
        """Another that the runs so far could have come from, so that the search looks around."""
        root = np.linalg.cholesky(self.precision).T
        shift = np.linalg.solve(root, rng.standard_normal(len(self.values)))
        return replace(self, values=self.values + boldness * shift)

    def counted(self, at_work: Floats) -> Floats:
        """The last axes of `at_work` are those of `_at_work`."""
        works, stops = np.moveaxis(at_work, -3, 0)
        return np.asarray(self.worth @ (works - self.stopping * stops) @ self.blend.T)

    def _place(self, vehicles: Floats) -> Floats:
        return np.log((np.maximum(vehicles, 0) + _OFFSET) / (self.usual + _OFFSET))

    def _by_weight(self, at_work: Floats) -> Floats:
        """(plans, slots, weights): how the logarithm of the odds changes with each weight."""
        count, place = len(self.usual), self._place(self.counted(at_work))
        nudges = _NUDGE * np.eye(len(self.values))[: -2 * count]
        others = [replace(self, values=self.values + nudge) for nudge in nudges]
        changes = [other._place(other.counted(at_work)) - place for other in others]
        powers = np.maximum(self.values[-count:], _LEAST_POWER)
        return np.asarray(-powers[:, None] * np.stack(changes, axis=-1) / _NUDGE)

    def distance(self, one: Roster, other: Roster, requests: Floats) -> float:
        """Roughly the share by which the two plans' vehicles differ, for the mean rider."""
        gaps = self._place(self.vehicles(one)) - self._place(self.vehicles(other))
        return math.sqrt(gaps**2 @ requests / max(requests.sum(), 1e-9))


def _at_work(roster: Roster) -> Floats:
    """(working and stopping, types, slots)"""
    return np.array([roster.counts @ roster.shapes.works, roster.counts @ roster.shapes.stops])
