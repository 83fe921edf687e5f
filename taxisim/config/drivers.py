"""The `drivers` section: the rules that a driver's duty has to keep."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field, create_model, model_validator

from taxisim.base.wording import duration
from taxisim.config.base import KeyProblem, Section
from taxisim.config.units import DAY, Duration, PositiveDuration

if TYPE_CHECKING:
    _WithBreak = Section
else:  # No class body can have a key of that name.
    _BREAK: Any = Field(0.0, le=DAY, description="The length of a duty's one break. It is paid.")
    _WithBreak = create_model("_WithBreak", __base__=Section, **{"break": (Duration, _BREAK)})


class Drivers(_WithBreak):
    """`plan` keeps to these, and `run` warns of `fleet.duties` that do not. Without the section,
    `plan` takes the vehicles to drive themselves."""

    break_after: PositiveDuration | None = None
    """The longest spell of work without a break. A duty that is no longer than this has none."""
    shortest: Duration = 0.0
    """The shortest duty, from leaving the depot to being back there."""
    longest: Annotated[PositiveDuration, Field(lt=DAY)] = 8 * 3600.0
    """The longest duty, its break included."""
    step: Annotated[Duration, Field(ge=300, le=4 * 3600)] | None = None
    """Duties and breaks start this far apart, counted from the opening time. By default it is
    30 min, or less if the opening hours and the rules need that."""
    past_closing: Annotated[Duration, Field(le=4 * 3600)] | None = None
    """How long a duty may last after `service.hours`, to finish the last rides. By default `plan`
    allows that only if the promise cannot be kept without it."""

    @property
    def break_time(self) -> float:
        return float(vars(self)["break"])

    @property
    def longest_spell(self) -> float:
        return self.break_after or math.inf

    @property
    def words(self) -> str:
        """As in "A duty lasts 4 h to 8 h, with a break of 30 min after at most 4 h 30 min"."""
        lengths = f"{duration(self.shortest)} to" if self.shortest else "at most"
        said = f"A duty lasts {lengths * (self.shortest < self.longest)} {duration(self.longest)}"
        if self.longest_spell >= self.longest:
            return " ".join(f"{said}, with no break".split())
        pause, spell = duration(self.break_time), duration(self.longest_spell)
        return " ".join(f"{said}, with at most {spell} of work without a break of {pause}".split())

    def fault_of(self, times: list[float]) -> str | None:
        """`times` are those of a `Duty`."""
        length, spells = times[-1] - times[0], [b - a for a, b in pairwise(times)]
        if not self.shortest <= length <= self.longest:
            return f"is too {'short' if length < self.shortest else 'long'}"
        has_rest = len(spells) > 1 and spells[1] >= self.break_time
        if (longest := max(spells[::2]) if has_rest else length) > self.longest_spell:
            return f"has {duration(longest)} without a full break"
        return None

    @model_validator(mode="after")
    def _a_duty_is_possible(self) -> Self:
        if self.shortest > self.longest:
            raise KeyProblem("shortest", f"is over drivers.longest ({duration(self.longest)})")
        if self.break_time and self.break_after is None:
            raise KeyProblem("break", "needs drivers.break_after, the longest spell without one")
        if self.break_after and not self.break_time:
            raise KeyProblem("break_after", "needs drivers.break, the length of the break")
        if self.break_time % 60:
            raise KeyProblem("break", 'should be whole minutes, as in "30 min"')
        if self.step and (self.step % 60 or DAY % self.step):
            raise KeyProblem("step", 'should be whole minutes that divide a day, as in "15 min"')
        if self.shortest > 2 * self.longest_spell + self.break_time:
            problem = "is over two spells of drivers.break_after, and a duty has only one break"
            raise KeyProblem("shortest", problem)
        return self
