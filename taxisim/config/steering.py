"""The keys of Markov redistribution, which both the street and the station models use."""

from typing import Annotated, Literal

from pydantic import Field

from taxisim.config.base import Section
from taxisim.config.units import Count, InputPath, PositiveDuration, Seed

MAX_STATIONS = 300


class Clustering(Section):
    count: Annotated[Count, Field(ge=2, le=MAX_STATIONS)] = 27
    """The number of stations. The network is divided among them by k-means on the demand."""
    seed: Seed = 0
    """Decides the clustering."""


class Observation(Section):
    trips: InputPath | None = None
    """For `observed`: a table with the columns `taxi`, `pickup_time`, `dropoff_time` (seconds),
    `origin` and `destination` (node ids or station names), such as a run's `requests.parquet`. By
    default the demand's own trips, which then need vehicle ids."""
    max_gap: PositiveDuration = 3600.0
    """For `observed`: a longer time between two trips of a taxi is a break, and is left out.
    Before a pick-up at a station where taxis queue, up to four times as long counts as waiting."""


class StationSteering(Observation, Clustering):
    """Settings of `idle: stations`."""

    redistribution: Literal["hm", "arrival", "observed", "flow"] = "hm"
    """How a vacant taxi draws its next station: by the Metropolis-Hastings policy; in proportion
    to the requests; as recorded taxis did; or along the cheapest flow."""
