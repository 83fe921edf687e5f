"""A row of `fleet.duties`."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from taxisim.config.base import KeyProblem, Section
from taxisim.config.tables import Label
from taxisim.config.units import DAY, TimeOfDay, parse_time_of_day


def _on_the_clock(time: Any) -> Any:
    """Rosters count on past midnight, as in 24:00 or 25:30."""
    hours, colon, rest = str(time).strip().partition(":")
    is_past_midnight = colon and hours.isdecimal() and 24 <= int(hours) < 48
    return f"{int(hours) - 24}:{rest}" if is_past_midnight else time


Time = Annotated[TimeOfDay, BeforeValidator(_on_the_clock)]


class Duty(Section):
    """One driver's work with one vehicle, every day."""

    vehicle: Label
    """Any name. Taxis are numbered from 0 in the order in which their names first appear."""
    start: Time
    """When the vehicle leaves its depot."""
    end: Time
    """When it is back there. A time that is not after `start` is on the next day."""
    break_start: Time | None = None
    """When the break starts. It is taken where the vehicle stands."""
    break_end: Time | None = None
    """When the break ends."""
    depot: Label | None = None
    """The name of the vehicle's depot, or its row in `fleet.depots`, counted from 1."""
    type: Label | None = None
    """The vehicle's name in `fleet.types`."""

    @property
    def times(self) -> list[float]:
        """The start, the break's two if it has one, and the end: seconds, on past midnight."""
        given = [self.break_start, self.break_end] if self.break_start else []
        start, *later = (parse_time_of_day(time) for time in (self.start, *given, self.end))
        return [start, *(start + ((time - start) % DAY or DAY) for time in later)]

    @model_validator(mode="after")
    def _break_is_within(self) -> Self:
        if (self.break_start is None) != (self.break_end is None):
            raise KeyProblem("break_start", "and break_end should both be given, or neither")
        if self.times != sorted(set(self.times)):
            duty = f"the duty from {self.start[:5]} to {self.end[:5]}"
            raise KeyProblem(
                "break_start", f"and break_end should lie within {duty}, in that order"
            )
        return self
