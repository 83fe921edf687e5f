"""The `fleet` section of the street model."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, model_serializer, model_validator

from taxisim.config.base import Fleet, KeyProblem, Section
from taxisim.config.duties import Duty
from taxisim.config.prices import TypePrices
from taxisim.config.units import (
    Consumption,
    Count,
    DailyFactors,
    Energy,
    InputPath,
    Power,
    Share,
    Whole,
    either,
)

Seats = Annotated[Count, Field(le=100)]
Places = Annotated[Whole, Field(ge=0, le=100)]
PLAIN = "taxi"
"""The name of the type that has the keys of `fleet` as they are."""
_ELECTRIC = ("battery", "consumption", "start_charge", "steady_draw")
_INHERITED = ("seats", "max_parties", *_ELECTRIC)
Battery = Annotated[Energy, Field(le=2000)]
Duties = Annotated[tuple[Duty, ...], Field(min_length=1)]
_ROUNDING = 1e-6
_MOST_DRAW = 50


def _not_in_watts(power: float) -> float:
    if power > _MOST_DRAW:
        raise ValueError(f'should be at most {_MOST_DRAW} kW. A number is in kW: or write "800 W"')
    return power


Draw = Annotated[Power, AfterValidator(_not_in_watts)]


class VehicleType(Section):
    """A type of vehicle. A key that is left out is that of `fleet`."""

    count: Annotated[Whole, Field(ge=0)] | None = None
    """The fleet has so many of them, whatever its size."""
    share: Share | None = None
    """Or this share of the vehicles that are left after all counts."""
    seats: Seats | None = None
    """Riders that it carries, those in wheelchairs included."""
    max_parties: Seats | None = None
    """Parties that can ride together."""
    wheelchairs: Places = 0
    """Riders in wheelchairs that it carries at once."""
    battery: Battery | None = None
    """What its battery holds. `none` gives it an engine."""
    consumption: Consumption | None = None
    """The energy that it uses by distance."""
    start_charge: Share | None = None
    """How full its battery is at the start."""
    steady_draw: Draw | None = None
    """The power that it draws while on duty."""
    prices: TypePrices | None = None

    later_keys: ClassVar = (*_ELECTRIC, "prices")
    """They count in a run's id only if they are set, so that stored runs keep theirs."""

    @model_validator(mode="before")
    @classmethod
    def _null_is_an_engine(cls, keys: Any) -> Any:
        is_null = isinstance(keys, dict) and keys.get("battery", 0) is None
        return keys | {"battery": 0} if is_null else keys

    @model_serializer(mode="wrap")
    def _no_null_for_a_key_left_out(self, write: Any) -> Any:
        return {k: v for k, v in write(self).items() if k not in self.later_keys or v is not None}

    @model_validator(mode="after")
    def _has_a_number(self) -> Self:
        if (self.count is None) == (self.share is None):
            raise KeyProblem("count", "or `share` should be given, and not both")
        return self


class TaxiFleet(Fleet):
    seats: Seats = 4
    """Seats for riders in each taxi."""
    max_parties: Seats = 2
    """Parties that can ride together."""
    schedule: DailyFactors | None = None
    """The share of `size` that is on duty, by time of day: `{"00:00": 0.4, "06:00": 1}`."""
    start: Literal["uniform", "demand", "file"] = "uniform"
    """Where taxis start: on any node, where the requests come from, or as `start_path` says."""
    start_path: InputPath | None = None
    """A table with a `node` column. Taxis take its rows in order, over and over; if it also has
    a `weight` column, they draw from them."""
    types: dict[str, VehicleType] = Field(default={})
    """Vehicle types by name. What their counts and shares leave over is of the type `taxi`. Without
    types, every taxi takes wheelchairs."""
    depots: InputPath | None = None
    """A table or layer of places. Taxis take them in turn. Each starts at its depot, and drives
    back there when it goes off duty."""
    duties: Annotated[Duties | InputPath, either(list | tuple, Duties, InputPath)] | None = None
    """A table with a driver's duty in each row, or a list of such rows. They decide `size`. A taxi
    takes no ride that would overrun a break or the end of a duty."""
    battery: Battery | None = None
    """What a battery holds, such as `50 kWh`. Without it the vehicles have engines. `none` says so
    too, and then the other keys of an electric fleet may stay, so that a sweep can have both."""
    consumption: Consumption | None = None
    """The energy that a vehicle uses by distance, such as `14 kWh/100km` or `4 mi/kWh`."""
    start_charge: Share = 0.8
    """How full the batteries are at the start. It is not used with `charging.repeat_day`."""
    steady_draw: Draw = 0.0
    """The power that a vehicle draws while on duty, for heating or cooling, such as `1 kW`."""

    @property
    def all_types(self) -> dict[str, VehicleType]:
        """Those that can occur, with every key filled in. An engine has a `battery` of 0."""
        rest = 1 - sum(each.share or 0 for each in self.types.values())
        plain = VehicleType(share=max(rest, 0), wheelchairs=0 if self.types else self.seats)
        has_rest = rest > _ROUNDING and not (self.types and self.size == self.counted)
        return {
            name: self._filled_in(each)
            for name, each in (self.types | ({PLAIN: plain} if has_rest else {})).items()
            if each.count or each.share
        }

    def _filled_in(self, own: VehicleType) -> VehicleType:
        keys = {key: getattr(self if getattr(own, key) is None else own, key) for key in _INHERITED}
        return own.model_copy(
            update=keys | dict.fromkeys(() if keys["battery"] else _ELECTRIC, 0.0)
        )

    @property
    def is_electric(self) -> bool:
        """Whether any vehicle can have a battery."""
        return self.names_a_battery and any(each.battery for each in self.all_types.values())

    @property
    def names_a_battery(self) -> bool:
        """Even if it is `none`."""
        return self.battery is not None or any(t.battery is not None for t in self.types.values())

    @property
    def counted(self) -> int:
        """The vehicles of the types that have a count."""
        return sum(each.count or 0 for each in self.types.values())

    @property
    def most_seats(self) -> int:
        return max(each.seats or 0 for each in self.all_types.values())

    @property
    def most_parties(self) -> int:
        """That ride together in any taxi."""
        return max(min(t.max_parties or 0, t.seats or 0) for t in self.all_types.values())

    @model_validator(mode="after")
    def _settings_agree(self) -> Self:
        if (self.start == "file") != (self.start_path is not None):
            raise KeyProblem("start", "should be `file` if and only if fleet.start_path is given")
        if self.schedule and not 0 < max(self.schedule.values()) <= 1:
            raise KeyProblem("schedule", "should give shares of fleet.size: 0 to 1, not all 0")
        if self.duties and self.schedule:
            raise KeyProblem("schedule", "cannot be set with fleet.duties, which say who works")
        if self.depots and self.start != "uniform":
            raise KeyProblem("start", "cannot be set with fleet.depots, where the taxis start")
        shares = sum(each.share or 0 for each in self.types.values())
        if shares > 1 + _ROUNDING:
            raise KeyProblem("types", f"have shares that add up to {shares:.0%}, more than 100%")
        if PLAIN in self.types and shares < 1 - _ROUNDING:
            problem = "is the name of the vehicles that the shares leave over. Choose another"
            raise KeyProblem(f"types.{PLAIN}", problem)
        if self.size is not None and self.size < self.counted:
            raise KeyProblem("size", f"is {self.size}, but fleet.types counts {self.counted}")
        for name, each in self.all_types.items():
            if each.wheelchairs > (each.seats or 0):
                problem = f"is more than its {each.seats} seats, which include the wheelchairs"
                raise KeyProblem(f"types.{name}.wheelchairs", problem)
        return self

    @model_validator(mode="after")
    def _batteries_are_described(self) -> Self:
        for name, each in self.all_types.items():
            if each.battery and each.consumption is None:
                key = f"types.{name}.battery" if name in self.types else "battery"
                raise KeyProblem(key, "needs a `consumption`, such as 14 kWh/100km")
        for name, each in self.types.items():
            given = [key for key in _ELECTRIC if getattr(each, key) is not None]
            if given and each.battery is None and self.battery is None:
                raise KeyProblem(f"types.{name}.{given[0]}", "needs a `battery`")
        for key in () if self.names_a_battery else _ELECTRIC:
            if getattr(self, key) != type(self).model_fields[key].default:
                raise KeyProblem(key, "needs fleet.battery")
        return self
