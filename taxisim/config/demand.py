"""The `demand` section."""

from typing import Annotated, Literal

from pydantic import Field

from taxisim.config.base import Section
from taxisim.config.units import DailyFactors, Duration, InputPath, Positive


class _Poisson(Section):
    rate: Positive
    """Requests a second."""
    profile: DailyFactors | None = None
    """Multiplies the rate, by time of day: `{"00:00": 0.3, "07:00": 1.5, "10:00": 1}`."""
    min_trip: Duration = 0.0
    """Trips with a shorter direct time are drawn again."""


class UniformConfig(_Poisson):
    """Every pair of different nodes is equally likely."""

    kind: Literal["uniform"]


class WeightedConfig(_Poisson):
    """A pair of different nodes is drawn in proportion to origin weight x destination weight."""

    kind: Literal["weighted"]
    path: InputPath
    """A table with the columns `id`, `origin` and `destination`."""


class OdConfig(_Poisson):
    """Pairs are drawn from an origin-destination table."""

    kind: Literal["od"]
    path: InputPath
    """A table with the columns `origin`, `destination` and `weight`."""


class TripsConfig(Section):
    """Recorded trips, replayed at their times."""

    kind: Literal["trips"]
    path: InputPath
    """The trip records."""
    max_snap: Positive = 200.0
    """A trip is dropped if either end is farther than this many metres from every node."""
    repeat: bool = False
    """Replay the window end to end until the horizon."""
    scale: Positive = 1.0
    """Thin (below 1) or multiply (above 1) the trips."""
    rate: Positive | None = None
    """Ignore the recorded times, and draw trips at this constant rate a second."""


DemandConfig = Annotated[
    UniformConfig | WeightedConfig | OdConfig | TripsConfig, Field(discriminator="kind")
]
