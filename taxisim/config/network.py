"""The `network` section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from taxisim.config.base import KeyProblem, Section
from taxisim.config.units import (
    DailyFactors,
    InputPath,
    NonNegative,
    Positive,
    Seed,
    Whole,
)


class _Roads(Section):
    time_factors: DailyFactors | None = None
    """Multiplies every travel time, by time of day: `{"00:00": 1, "07:00": 1.5, "10:00": 1}`."""
    routing: Literal["auto", "table", "hierarchy"] = "auto"
    """How shortest paths are looked up. All choices give identical runs."""


class LatticeConfig(_Roads):
    """A square grid of two-way streets. Node ids are row x side + column."""

    kind: Literal["lattice"]
    side: Annotated[Whole, Field(ge=2, le=1000)] = 100
    """Nodes along one side."""
    travel_time: tuple[Annotated[Whole, Field(ge=1)], Annotated[Whole, Field(le=10**6)]] = (1, 6)
    """Each street takes a whole number of seconds from this range, both ends included."""
    seed: Seed = 0
    """Decides the travel times."""

    @model_validator(mode="after")
    def _range_ascends(self) -> Self:
        if self.travel_time[0] > self.travel_time[1]:
            raise KeyProblem("travel_time", "should be [shortest, longest]")
        return self


class NetworkFileConfig(_Roads):
    """A road network from a file."""

    kind: Literal["file"]
    path: InputPath
    """The edge table or network file."""
    nodes: InputPath | None = None
    """A table of node coordinates, for formats that keep them apart."""
    hourly: bool = False
    """Take travel times from the 24 hourly columns of the edge table."""
    costs: tuple[str, ...] = ()
    """Edge columns to add up over all driving, such as `length`, `toll` or `fuel`."""
    route_by: dict[str, NonNegative] | None = None
    """Drive the route with the least weighted sum, such as `{time: 1, toll: 30}`, instead of the
    fastest."""
    max_spacing: Positive | None = None
    """Split edges longer than this many metres, so that riders can board along them."""


NetworkConfig = Annotated[LatticeConfig | NetworkFileConfig, Field(discriminator="kind")]
