"""The `charging` section: where electric taxis charge, and when."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from taxisim.config.base import KeyProblem
from taxisim.config.tables import Label, Labels, TableKeys
from taxisim.config.units import Count, InputPath, Length, Power, Share, Whole, either

Plugs = Annotated[Whole, Field(ge=0, le=1_000_000)]
PlugPower = Annotated[Power, Field(gt=0)]


def _from_empty_to_full(curve: dict[float, float]) -> dict[float, float]:
    if not curve or min(curve.values()) <= 0:
        raise ValueError("should give shares of the power above 0, as in {0%: 100%, 100%: 20%}")
    points = dict(sorted(curve.items()))
    return {0.0: points[min(points)]} | points | {1.0: points[max(points)]}


def _flat_if_a_number(curve: Any) -> Any:
    return curve if isinstance(curve, dict) else {0.0: curve}


Curve = Annotated[
    dict[Share, Share], BeforeValidator(_flat_if_a_number), AfterValidator(_from_empty_to_full)
]


class Charging(TableKeys):
    """For vehicles with a `fleet.battery`. A depot whose row has `plugs` is a site too."""

    sites: Annotated[Count | InputPath, either(int, Count, InputPath)] | None = None
    """A table or layer with a place, `plugs`, `power` in kW and perhaps a `name` in each row, or
    HIVE's `stations.csv`. Or the number of sites to place where they save most driving."""
    plugs: Annotated[Plugs | dict[Label, Plugs], either(dict, dict[Label, Plugs], Plugs)] | None = (
        None
    )
    """Replaces the files' plugs: one number for every site that has any, or numbers by the sites'
    names. Without `sites`, it gives the depots plugs."""
    power: (
        Annotated[
            PlugPower | dict[Label, PlugPower], either(dict, dict[Label, PlugPower], PlugPower)
        ]
        | None
    ) = None
    """Replaces the files' power of a plug, in the same way."""
    without: Labels = ()
    """The names of sites to leave out."""
    policy: Literal["threshold", "ahead"] = "threshold"
    """`threshold` sends a taxi to charge when it falls below `below`, to the site where it will be
    done soonest. `ahead` also charges in lulls, so that the fleet meets its peaks full."""
    below: Share = 0.2
    """The share of its battery below which a taxi goes to charge."""
    to: Share = 0.8
    """The share of its battery to which a taxi on duty charges."""
    reserve: Share = 0.05
    """A taxi takes no ride after which it would reach a charger with less than this share."""
    curve: Curve = Field(default={0.0: 1.0, 0.6: 1.0, 0.8: 0.5, 1.0: 0.15})
    """The share of a plug's power that a battery takes, by how full it is, with straight lines
    between the points. The default is the usual shape for fast charging, and not a measured car.
    `100%` is full power throughout."""
    repeat_day: bool | None = None
    """Start with the charges that the same day leaves behind when it is repeated, so that it pays
    for its energy. By default `size`, `compare`, `plan` and `find-nstar` do, and `run` does not."""
    layer: Label | None = None
    """The name of the layer, in a file that has several."""
    max_snap: Length = 500.0
    """A site is put at the nearest node. One that has none within this distance is left out."""

    @property
    def given_keys(self) -> list[str]:
        return [
            k for k, field in type(self).model_fields.items() if getattr(self, k) != field.default
        ]

    @model_validator(mode="after")
    def _settings_agree(self) -> Self:
        if self.below >= self.to:
            raise KeyProblem("below", f"should be less than charging.to ({self.to:.0%})")
        if self.reserve > self.below:
            key = "reserve" if "reserve" in self.model_fields_set else "below"
            levels = (
                f"a reserve of {self.reserve:.0%}, but sends it to charge below {self.below:.0%}"
            )
            raise KeyProblem(key, f"leaves a taxi {levels}. Keep charging.reserve the lower one")
        if isinstance(self.sites, int):
            for key in ("plugs", "power"):
                if getattr(self, key) is None:
                    raise KeyProblem(key, "is needed for the sites that taxisim places")
        return self
