"""The search for a cheap plan: start with plenty, steer by the model, and trim while runs agree."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from taxisim.analysis.budget import OutOfTime
from taxisim.analysis.plan.adviser import Adviser, Ask
from taxisim.analysis.plan.bench import Bench, Tried
from taxisim.analysis.plan.parts import USUAL_POWER
from taxisim.analysis.plan.plugs import choose_plugs, with_fewer_plugs
from taxisim.analysis.plan.roster import Roster
from taxisim.base.feedback import log
from taxisim.base.wording import counted, money, percent
from taxisim.model.service import HOUR

_STEERING = (
    *((math.inf, 0.0), (1.5, 0.0), (1.4, 0.5), (1.3, 1.0)),
    *((1.3, 1.0), (1.25, 0.7), (1.2, 0.7), (1.2, 0.3)),
)
"""The reach and the boldness of each round."""
_ROUNDS_BEFORE_PLUGS = 3
_MOST_STEPS_TO_SETTLE, _LOWER_AIM, _SAFE_AIM = 8, 0.94, 0.75
_LEAST_SAVING = 0.004
_MISSES, _MISSES_WHERE_STEPS_ARE_LARGE, _LARGE_STEP = 3, 12, 0.01
_MOST_TRIMS, _MOST_CONSTANT_TRIMS, _MOST_DUTIES_TO_CHANGE = 40, 10, 30
_WORTH_MORE_RUNS = 0.02


class Search:
    """`best` is the cheapest plan that has passed. Every step may end in `OutOfTime`."""

    def __init__(self, bench: Bench, adviser: Adviser, ample: Tried) -> None:
        self._bench, self._adviser = bench, adviser
        self.best = self.latest = self._ample = ample
        self.constant: Tried | None = None
        """The cheapest that has passed of the plans with the same vehicles on duty all day."""

    def steer(self) -> None:
        """A few runs of each plan. The model pools them."""
        for number, (reach, boldness) in enumerate(_STEERING):
            if number == _ROUNDS_BEFORE_PLUGS and self.latest.scenario.fleet.is_electric:
                self.latest = self._said(choose_plugs(self._bench, self.latest))
            roster = self._adviser.propose(Ask(self.latest, reach, boldness=boldness))
            if roster is not None:
                self.latest = self._said(self._bench.run(roster))

    def settle(self) -> None:
        if (found := self._first_to_pass(Ask(self.latest, 1.2))) and found.cost < self.best.cost:
            self.best = found

    def trim(self) -> None:
        """Ask for any cheaper plan, until several in a row have failed."""
        misses = 0
        for _ in range(_MOST_TRIMS):
            is_small = self._step(self.best) > _LARGE_STEP
            if misses >= (_MISSES_WHERE_STEPS_ARE_LARGE if is_small else _MISSES):
                break
            if (roster := self._cheaper(misses)) is None and misses:
                break
            misses = 0 if roster and self.offer(roster) else misses + 1
        hopefuls = sorted(self._bench.tried.values(), key=lambda tried: tried.cost)
        for tried in [each for each in hopefuls if self._bench.may_pass(each)][:_MISSES]:
            if tried.cost < self.best.cost * (1 - _LEAST_SAVING):
                self.offer(tried.roster)

        prices = self.best.scenario.prices
        while prices and (prices.plug_day or 0) >= _LEAST_SAVING * self.best.cost:
            if not ((roster := with_fewer_plugs(self.best)) and self.offer(roster)):
                break

    def take_hopeful(self) -> None:
        """Without time for more runs, the cheapest plan that has kept the promise so far."""
        hopefuls = (t for t in self._bench.tried.values() if self._bench.strains(t)[0].max() <= 1)
        self.best = min([self.best, *hopefuls], key=lambda tried: tried.cost)
        if self.best is self._ample is not self.latest:
            self.best = min(self.best, self._guessed(self.latest), key=lambda tried: tried.cost)

    def offer(self, roster: Roster) -> bool:
        """Whether it passes, and is the best from now on."""
        if (found := self._passed(roster)) is None or found.cost >= self.best.cost:
            return False
        self.best = found
        return True

    def find_constant(self) -> None:
        """To set the saving against. The search tries as hard to make it cheap."""
        # Its vehicles cannot charge between duties.
        plugs = tuple((site, n and 2 * n + 1) for site, n in self.best.roster.plugs)
        found, misses = self._first_to_pass(Ask(self.best, 1.5, is_constant=True, plugs=plugs)), 0
        for _ in range(_MOST_CONSTANT_TRIMS if found else 0):
            assert found is not None
            self.best = min(self.best, found, key=lambda tried: tried.cost)
            most = self._less_than(found, is_bold=not misses)
            ask = Ask(
                found,
                1.5,
                _LOWER_AIM ** (2 * misses),
                boldness=misses / 2,
                most_cost=most,
                is_constant=True,
            )
            if misses == 2:
                self.constant = found  # Not before: one with room to spare would flatter the plan.
                return
            roster = self._adviser.propose(ask)
            cheaper = self._passed(roster) if roster else None
            is_better = cheaper is not None and cheaper.cost < found.cost
            found, misses = (cheaper, 0) if is_better else (found, misses + 1)

    def _less_than(self, tried: Tried, is_bold: bool) -> float:
        """A cost to ask for. A bold one goes half of the way that its room to spare suggests."""
        room = 1 - self._bench.strains(tried)[0].max() ** (1 / USUAL_POWER)
        is_bold &= self._step(tried) < _LARGE_STEP
        return self._adviser.terms.cost(tried.roster) * (1 - max(_LEAST_SAVING, is_bold * room / 2))

    def mended(self, failed: Tried) -> Tried:
        """For the bench's raised margin. Without time for runs, the model alone decides."""
        with suppress(OutOfTime):
            if found := self._first_to_pass(Ask(failed)):
                return found
        return self._guessed(failed)

    def _guessed(self, failed: Tried) -> Tried:
        roster = self._adviser.propose(Ask(failed, 2.0, _SAFE_AIM)) or failed.roster
        if roster.key == failed.roster.key:
            roster = replace(roster, counts=np.ceil(1.1 * roster.counts).astype(np.int64))
        with self._bench.trials.regardless_of_time():
            return self._bench.run(roster)

    def _step(self, tried: Tried) -> float:
        """The least share by which its cost can change."""
        terms = self._adviser.terms
        hours = terms.shapes.slots.step / HOUR if terms.shapes.rules else np.inf
        return float(terms.hour.min() * hours / terms.cost(tried.roster))

    def _cheaper(self, misses: int) -> Roster | None:
        """By the integer program, and for a small plan every other time by changing one duty."""
        terms, tried = self._adviser.terms, self._bench.tried
        most = self._less_than(self.best, is_bold=not misses)
        aim = _LOWER_AIM ** (2 * min(misses, 2))  # After a miss, it asks for the best at that cost.
        ask = Ask(self.best, aim=aim, boldness=min(misses / 2, 1.5), most_cost=most)
        is_small = self.best.roster.counts.sum() <= _MOST_DUTIES_TO_CHANGE
        if not (is_small and misses % 2):
            roster = self._adviser.propose(ask)
            if not is_small or (roster and roster.key not in tried):
                return roster
        cheaper = [
            each
            for each in tried.values()
            if each.roster.shapes is terms.shapes and each.roster.plugs == self.best.roster.plugs
            if terms.cost(each.roster) <= most
        ]
        nearest = sorted(cheaper, key=lambda each: self._bench.strains(each)[0].max())[:2]
        return self._adviser.nearby(ask._replace(boldness=0, aim=1), nearest)

    def _first_to_pass(self, ask: Ask) -> Tried | None:
        for _ in range(_MOST_STEPS_TO_SETTLE):
            if (roster := self._adviser.propose(ask)) is None:
                return None
            if found := self._passed(roster):
                return found
            self.latest = self._bench.tried[roster.key]
            ask = ask._replace(near=self.latest, aim=ask.aim * _LOWER_AIM)
        return None

    def _passed(self, roster: Roster) -> Tried | None:
        is_new, cost = roster.key not in self._bench.tried, self._adviser.terms.cost
        saves_much = cost(roster) < cost(self.best.roster) * (1 - _WORTH_MORE_RUNS)
        passes = self._bench.passes(roster, saves_much and self._step(self.best) > _LARGE_STEP)
        tried = self._bench.tried[roster.key]
        if is_new:
            self._said(tried, ", and it passes" * passes)
        return tried if passes else None

    def _said(self, tried: Tried, verdict: str = "") -> Tried:
        prices = tried.scenario.prices
        log.info(
            "Plan %d: %s for %s a day, with %s in time%s.",
            len(self._bench.tried),
            counted(int(tried.roster.vehicles.sum()), "vehicle"),
            money(tried.cost, prices.currency if prices else None),
            percent(tried.mean("share_in_time")),
            verdict,
        )
        return tried
