"""Where a row's search starts, and on how much of the demand its settings are tuned."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from taxisim.analysis.compare.ladder import OWN, Rung
from taxisim.analysis.service.bracket import Guess
from taxisim.analysis.service.sizer import Sizer

if TYPE_CHECKING:
    from taxisim.analysis.compare.rows import Result

_FEWEST_REQUESTS_TO_TUNE, _LEAST_SHARE, _MOST_SHARE = 50_000, 0.2, 0.5
FLEET_POWER = 0.95
"""The fleet grows with at most about this power of the demand. A guess had better be too large."""


def first_guess(
    sizer: Sizer,
    rung: Rung,
    parent: "Result | None",
    earlier: Mapping[str, "Result"],
    elsewhere: Mapping[str, "Result"],
) -> Guess:
    """From the `earlier` rows of this point, and from the same row at another point."""
    like, there = parent or earlier.get(OWN), elsewhere.get(rung.name)
    if there and there.fleet:
        before = like and elsewhere.get(like.rung.name)
        if like and like.fleet and before and before.fleet:
            return Guess(there.fleet * like.fleet / before.fleet, 1.02 * sizer.least_spread)
        return Guess(there.fleet, 1.2)
    if like is None or like.fleet is None:
        return Guess(sizer.first_guess)
    idle, before_it = (getattr(s.policy, "idle", None) for s in (sizer.scenario, like.written))
    if idle is not None and idle == before_it:
        spread = sizer.least_spread
        return Guess(like.fleet / spread, spread)  # From above: runs with too few taxis are dear.
    return Guess(min(like.fleet, 0.75 * sizer.first_guess), 1.15)


def share_to_tune_on(sizer: Sizer, rung: Rung) -> float:
    """A large demand is thinned, unless the row may depend on what is not thinned with it.

    The best way to pool depends on how dense the demand is, so such rows are tuned on all of it.
    """
    if getattr(getattr(sizer.scenario, "sharing", None), "p_s", 0):
        return 1.0
    fleet = sizer.scenario.fleet
    has_fixed_numbers = getattr(fleet, "is_electric", False) or getattr(fleet, "counted", 0)
    share = max(_FEWEST_REQUESTS_TO_TUNE / max(sizer.requests, 1), _LEAST_SHARE)
    is_possible = rung.is_built_in and rung.real_choices and not has_fixed_numbers
    return round(share, 2) if is_possible and share <= _MOST_SHARE else 1.0
