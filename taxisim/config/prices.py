"""The `prices` section. taxisim has no prices of its own."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from taxisim.config.base import KeyProblem, Section
from taxisim.config.tables import Label
from taxisim.config.units import NonNegative

EXAMPLE = "example"
"""The `source` of the prices that `init` writes."""
PARTS = {
    "vehicles": "vehicle_day",
    "distance": "km",
    "drivers": "driver_hour",
    "energy": "kwh",
    "plugs": "plug_day",
}
"""The parts of a cost, each with the key of its price."""

Price = Annotated[NonNegative, Field(le=1e12)]


class TypePrices(Section):
    """A type's own prices replace those of `prices`."""

    vehicle_day: Price | None = None
    """To have one vehicle for a day, whether it is driven or not."""
    km: Price | None = None
    """To drive a kilometre: wear, and the fuel of a vehicle with an engine."""
    driver_hour: Price | None = None
    """An hour of a duty, its break and any overtime included."""


class Prices(TypePrices):
    """What the service costs. A part that has no price is left out, and the answer says so."""

    kwh: Price | None = None
    """A kWh that the vehicles use."""
    plug_day: Price | None = None
    """To have one plug for a day."""
    fare: Price | None = None
    """What a party pays for a ride, on average."""
    currency: Annotated[Label, Field(max_length=12)] | None = None
    """It is printed with each amount, such as `EUR`."""
    source: Annotated[Label, Field(max_length=200)] | None = None
    """Whose prices these are, for the answer to say. `example` marks them as made up."""

    def for_type(self, own: TypePrices | None) -> "Prices":
        return self.model_copy(update=own.model_dump(exclude_none=True)) if own else self

    @model_validator(mode="after")
    def _text_is_one_line(self) -> Self:
        for key in ("currency", "source"):
            if not (getattr(self, key) or "").isprintable():
                raise KeyProblem(key, "should be one line of text")
        return self
