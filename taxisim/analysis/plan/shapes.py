"""The day in slots, and every duty that the rules of `drivers` allow on them."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from taxisim.base.arrays import Bools, Floats, Int64s
from taxisim.base.errors import SettingError
from taxisim.base.wording import duration
from taxisim.config.drivers import Drivers
from taxisim.config.hours import OpenHours
from taxisim.config.units import DAY
from taxisim.model.service import HOUR

_USUAL_STEPS = (1800.0, 900.0, 600.0, 300.0)
_SHORTEST_SPELL = HOUR
"""A break is no nearer than this to either end of its duty, where the rules leave a choice."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Slots:
    """They go once round the clock, from the opening time."""

    hours: OpenHours | None
    step: float

    @classmethod
    def of(cls, hours: OpenHours | None, rules: Drivers | None) -> "Slots":
        """The longest usual step that fits the rules, and the opening hours too if one does."""
        span = hours.length if hours else DAY
        if rules is None:
            return cls(hours, _USUAL_STEPS[0])
        steps = [rules.step] if rules.step else _USUAL_STEPS
        if not (fitting := [step for step in steps if any(_lengths(rules, step))]):
            problem = f"allows no duty in steps of {duration(steps[-1])}. See drivers.step."
            raise SettingError("drivers", problem)
        return cls(hours, next((step for step in fitting[:2] if span % step == 0), fitting[0]))

    @property
    def count(self) -> int:
        return round(DAY / self.step)

    @property
    def open_count(self) -> int:
        return math.ceil(self.hours.length / self.step) if self.hours else self.count

    def time_of_day(self, slot: float) -> float:
        return ((self.hours.opens if self.hours else 0) + slot * self.step) % DAY

    def at(self, time_of_day: Floats) -> Int64s:
        since = (time_of_day - self.time_of_day(0) + 1e-3) % DAY
        return np.asarray(since // self.step, np.int64)


class Shape(NamedTuple):
    """A duty, in slots."""

    start: int
    length: int
    break_at: int | None = None
    """Counted from its start."""


@dataclass(frozen=True, eq=False)
class Shapes:
    """The arrays have a row for each shape, and a column for each slot."""

    slots: Slots
    all: tuple[Shape, ...]
    needed: Bools
    """The slots that some duty has to cover."""
    rules: Drivers | None

    @classmethod
    def of(cls, slots: Slots, needed: Bools, rules: Drivers | None, overhang: float) -> "Shapes":
        """Duties last up to `overhang` past closing. A vehicle without a driver has one shape."""
        if rules is None:
            return cls(slots, (Shape(0, slots.open_count),), needed, None)
        last = int(min((slots.hours.length if slots.hours else DAY) + overhang, DAY) // slots.step)
        needed = needed & (np.arange(slots.count) < last)
        lengths = list(_lengths(rules, slots.step))
        found = [
            Shape(start, length, at)
            for start in range(slots.open_count)
            for length, breaks in lengths
            if slots.hours is None or start + length <= last
            if _is_of_use(start, length, length == lengths[0][0], needed, slots)
            for at in breaks
        ]
        if not found:
            problem = f"is longer than the {duration(last * slots.step)} that the service runs."
            raise SettingError("drivers.shortest", problem)
        return cls(slots, tuple(found), needed, rules)

    @functools.cached_property
    def hours(self) -> Floats:
        return np.array([shape.length * self.slots.step / HOUR for shape in self.all])

    @functools.cached_property
    def holds(self) -> Floats:
        """1 where it has its vehicle."""
        lengths = np.array([shape.length for shape in self.all])
        return np.asarray(self._since_start < lengths[:, None], float)

    @functools.cached_property
    def works(self) -> Floats:
        """The share of the slot in which it is on duty, and not on its break."""
        length = self.rules.break_time / self.slots.step if self.rules else 0
        into = self._since_start - self._break_at[:, None]
        return np.asarray(self.holds - np.clip(length - into, 0, 1) * (into >= 0))

    @functools.cached_property
    def stops(self) -> Floats:
        """1 in the slot before its break, and in its last one: it takes fewer rides in those."""
        ends = np.array([shape.length for shape in self.all])[:, None]
        following = self._since_start + 1
        found = (following == ends) | (following == self._break_at[:, None])
        return np.asarray(found * float(self.rules is not None))

    @functools.cached_property
    def _since_start(self) -> Int64s:
        starts = np.array([shape.start for shape in self.all])
        return np.asarray((np.arange(self.slots.count) - starts[:, None]) % self.slots.count)

    @functools.cached_property
    def _break_at(self) -> Int64s:
        return np.array([shape.break_at or 2 * self.slots.count for shape in self.all])


def _lengths(rules: Drivers, step: float) -> Iterator[tuple[int, list[int | None]]]:
    """Each legal length of a duty, with the places at which its break can start."""
    spell, pause = rules.longest_spell, rules.break_time
    shortest = max(1, math.ceil(rules.shortest / step - _ROUNDING))
    for length in range(shortest, math.floor(rules.longest / step + _ROUNDING) + 1):
        if length * step <= spell:
            yield length, [None]
            continue
        spells = {at: (at * step, (length - at) * step - pause) for at in range(1, length)}
        legal = {
            at: min(both) for at, both in spells.items() if min(both) > 0 and max(both) <= spell
        }
        enough = min(_SHORTEST_SPELL, max(legal.values(), default=0))
        if legal:
            yield length, [at for at, shorter in legal.items() if shorter >= enough]


def _is_of_use(start: int, length: int, is_shortest: bool, needed: Bools, slots: Slots) -> bool:
    """Unless it has to, a duty lasts no more than an hour beyond the requests at either end."""
    own = needed.take(np.arange(start, start + length), mode="wrap")
    reach = math.ceil(HOUR / slots.step) + 1
    return bool(own.any() if is_shortest else own[:reach].any() and own[-reach:].any())
