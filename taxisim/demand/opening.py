"""Opening hours: nobody asks for a ride outside them."""

from dataclasses import replace

import numpy as np

from taxisim.base.arrays import Bools
from taxisim.base.errors import SettingError
from taxisim.base.notes import Notes
from taxisim.base.wording import clock, counted, percent
from taxisim.config.hours import OpenHours
from taxisim.config.reuse import keeping, shared
from taxisim.config.units import DAY
from taxisim.demand.demand import Demand, Profile
from taxisim.demand.patterns import Trips
from taxisim.demand.trips import DatedTrips

_KEY = "service.hours"
_ROUNDING = 1e-6
_MANY = 0.01


def within_hours(
    demand: Demand, hours: OpenHours | None, start_time: float, is_meant: bool
) -> Demand:
    """`start_time` is the time of day at time 0.

    `is_meant` if the config sets demand.scale, or a run is no longer than the opening hours.
    """
    if hours is None:
        return demand

    def build() -> Demand:
        if isinstance(demand.pattern, Trips) and demand.window is not None:
            return keeping(_replayed(demand, demand.pattern, hours, start_time), demand)
        return keeping(_drawn(demand, hours, is_meant), demand)

    return shared(build, "within hours", id(demand), hours, start_time)


def file_within_hours(file: DatedTrips, hours: OpenHours | None) -> DatedTrips:
    """Before its days are told apart, so that each day's trips are counted rightly."""
    if hours is None:
        return file
    kept = hours.is_open(file.clock.local(file.start + file.trips.time) + _ROUNDING)
    notes = file.notes + _left_out(kept, hours, file.notes)
    return replace(file, trips=file.trips.where(kept), notes=notes)


def _replayed(demand: Demand, trips: Trips, hours: OpenHours, start_time: float) -> Demand:
    demand = replace(demand, hours=hours.earlier_by(start_time))
    kept = demand.is_open(trips.time)
    if kept.all():
        return demand
    share, notes = float(kept.mean()), _left_out(kept, hours, demand.notes)
    notes.facts["recorded_rate"] = demand.notes.facts["recorded_rate"] * share
    pattern, rate = trips.where(kept), demand.rate * share
    return replace(demand, pattern=pattern, rate=rate, notes=demand.notes + notes)


def _left_out(kept: Bools, hours: OpenHours, before: Notes) -> Notes:
    if not kept.any():
        raise SettingError(_KEY, f"leaves no trip: none is asked for {_span(hours)}.")
    if kept.all():
        return Notes()
    closed, left = int((~kept).sum()), int(kept.sum())
    said = (
        f"The service is open {_span(hours)}. Left out, as outside those hours: "
        f"{counted(closed, 'trip')} ({percent(1 - kept.mean())}), which leaves {left:,}."
    )
    dropped = before.facts["dropped"] | {"outside_hours": closed}
    return Notes({"requests": left, "dropped": dropped}, [said])


def _drawn(demand: Demand, hours: OpenHours, is_meant: bool) -> Demand:
    whole = demand.profile or Profile(np.zeros(1), np.ones(1))
    starts = np.unique([*whole.starts, *hours])
    profile = Profile(starts, whole.factor_at(starts) * hours.is_open(starts))
    if not (share := profile.mean / whole.mean):
        raise SettingError(_KEY, f"leaves no request: demand.profile is 0 {_span(hours)}.")
    said, total = f"The service is open {_span(hours)}", demand.rate * DAY
    if demand.keeps_total or share > 1 - _ROUNDING:
        notes = Notes(summary=[f"{said}, and all requests are made then."])
        return replace(demand, profile=profile, notes=demand.notes + notes)
    said += f", which leaves {share * total:,.0f} of the demand's {total:,.0f} requests a day."
    notes = Notes(summary=[said])
    if share < 1 - _MANY and not is_meant:
        advice = f"If all of them are made in those hours, set demand.scale: {1 / share:.4g}."
        notes = Notes(warnings=[f"{said} {advice}"])
    return replace(demand, profile=profile, rate=demand.rate * share, notes=demand.notes + notes)


def _span(hours: OpenHours) -> str:
    return f"from {clock(hours.opens)} to {clock(hours.closes)}"
