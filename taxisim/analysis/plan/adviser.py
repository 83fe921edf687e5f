"""The next plan to try: the cheapest that keeps the promise by all that has been simulated."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from taxisim.analysis.plan.bench import Bench, Tried
from taxisim.analysis.plan.highs import Program
from taxisim.analysis.plan.neighbours import neighbours
from taxisim.analysis.plan.program import (
    Group,
    Terms,
    cost_at_most,
    hold_constant,
    keeping_the_promise,
)
from taxisim.analysis.plan.response import DISPERSION, Response, Seen
from taxisim.analysis.plan.roster import Roster
from taxisim.analysis.service.promise import allowed_late
from taxisim.base.arrays import Floats

_OWN_ERROR, _ERROR_BY_DISTANCE = 0.03, 2.0
"""Of a strain, as a share, if it is read off another plan."""
_PULL_TO_THE_MODEL = 0.03
_HOPELESS = 2.0
_OTHER_PLUGS = 0.1
"""As a distance. Plans with fewer plugs are left out altogether."""


class Ask(NamedTuple):
    near: Tried
    reach: float = 1.3
    """The vehicles of a slot stay within this factor of those of `near`, give or take one."""
    aim: float = 1.0
    boldness: float = 0.0
    most_cost: float | None = None
    is_constant: bool = False
    plugs: tuple[tuple[str, int], ...] = ()
    """If they are not those of `near`."""


class Adviser:
    """`responses` are of all riders, and of those in wheelchairs if there are any."""

    def __init__(self, bench: Bench, terms: Terms, responses: Sequence[Response]) -> None:
        self._bench, self.terms, self._responses = bench, terms, list(responses)
        self._rng = np.random.default_rng(bench.trials.scenario.seed)

    def propose(self, ask: Ask) -> Roster | None:
        with self._bench.trials.budgeted.working():
            found = self.terms.solved(self._program(ask), ask.near.roster)
        return replace(found, plugs=ask.plugs) if found and ask.plugs else found

    def nearby(self, ask: Ask, others: Sequence[Tried]) -> Roster | None:
        """The most promising that has not been tried, one duty away from `near` or `others`."""
        with self._bench.trials.budgeted.working():
            groups = [self._group(number, ask) for number in range(len(self._responses))]
            found = [
                pair
                for tried in (ask.near, *others)
                for pair in neighbours(tried.roster, self.terms, groups, ask.most_cost or np.inf)
                if pair[0] < _HOPELESS and pair[1].key not in self._bench.tried
            ]
            return min(found, key=lambda pair: pair[0])[1] if found else None

    def room_left(self, best: Tried) -> float | None:
        """What the model would save a day, if it could have fractions of duties."""
        with self._bench.trials.budgeted.working():
            relaxed = self._program(Ask(best, 1.5)).relaxed()
        if not relaxed.success:
            return None
        prices = np.append(
            np.outer(self.terms.hour, self.terms.shapes.hours), self.terms.vehicle_day
        )
        return max(0.0, self.terms.cost(best.roster) - float(prices @ relaxed.x[: len(prices)]))

    def _program(self, ask: Ask) -> Program:
        groups = [self._group(number, ask) for number in range(len(self._responses))]
        program = keeping_the_promise(self.terms, groups, self.terms.cost(ask.near.roster))
        if ask.most_cost is not None:
            cost_at_most(program, self.terms, ask.most_cost)
        if ask.is_constant:
            hold_constant(program, self.terms)
        return program

    def _group(self, number: int, ask: Ask) -> Group:
        parts, near = self._bench.parts, ask.near.roster
        tried = [each for each in self._bench.tried.values() if _plugs(each.roster) >= _plugs(near)]
        seen = [Seen(each.roster, *each.by_slot[number]) for each in tried]
        self._responses[number] = self._responses[number].fitted(seen, near)
        response = self._responses[number].drawn(self._rng, ask.boldness)
        requests = np.sum([each.requests for each in seen], axis=0)
        own = parts.judged & ((np.arange(len(parts.judged)) == parts.wheelchairs) == number)
        shares = parts.slots_of[own] * requests
        strain = shares / np.maximum(shares.sum(axis=1), 1)[:, None] / allowed_late(parts.promise)
        # The model gives the shape. The level of each part is that of the nearest plans' runs.
        measured = np.array([self._bench.strains(each)[0][own] for each in tried])
        modelled = np.array(
            [strain @ response.late_share(response.vehicles(s.roster)) for s in seen]
        )
        distances = np.array([response.distance(s.roster, near, requests) for s in seen])
        distances += _OTHER_PLUGS * np.array([s.roster.plugs != near.plugs for s in seen])
        late = np.outer([len(each.runs) for each in tried], parts.requests[own] + 1e-9)
        errors = DISPERSION / (late * allowed_late(parts.promise))
        weights = 1 / (errors + (_OWN_ERROR + _ERROR_BY_DISTANCE * distances[:, None]) ** 2)
        weights /= np.maximum(modelled, 1) ** 2
        found, expected = (np.average(each, 0, weights) for each in (measured, modelled))
        level = (found + _PULL_TO_THE_MODEL) / (expected + _PULL_TO_THE_MODEL)
        fewest, most = _trusted(response, near, ask)
        return Group(response, strain * level[:, None] / ask.aim, fewest, most)


def _plugs(roster: Roster) -> int:
    return sum(plugs for _, plugs in roster.plugs)


def _trusted(response: Response, near: Roster, ask: Ask) -> tuple[Floats, Floats]:
    """A reach without limit is for a first guess, which goes by the usual vehicles."""
    now = response.vehicles(near)
    if np.isinf(ask.reach):
        return np.maximum(np.minimum(response.usual, now) - 1, 0), 1.3 * now + 1
    if ask.is_constant:  # Its breaks and changes of driver may leave deep dips.
        peak = np.full(len(now), now.max())
        return np.maximum(peak / ask.reach**2 - 1.5, 0), peak * ask.reach + 1.5
    return np.maximum(now / ask.reach - 1, 0), now * ask.reach + 1.5
