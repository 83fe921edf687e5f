"""The config of the street-level simulator, `model: agents`."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from taxisim.config.base import MAX_FLEET, Backlog, KeyProblem, Scenario, Section
from taxisim.config.charging import Charging
from taxisim.config.days import chosen_days
from taxisim.config.demand import DemandConfig, MomentText
from taxisim.config.drivers import Drivers
from taxisim.config.features import DISPATCHERS, IDLE_POLICIES, Dispatcher, IdlePolicy
from taxisim.config.network import NetworkConfig
from taxisim.config.prices import PARTS, Prices, TypePrices
from taxisim.config.promised import OR_PROMISE
from taxisim.config.service import Service
from taxisim.config.steering import StationSteering
from taxisim.config.stops import Stops
from taxisim.config.units import (
    DAY,
    Count,
    Duration,
    InputPath,
    Limit,
    NodeId,
    NonNegative,
    PositiveDuration,
    Share,
    TimeOfDay,
)
from taxisim.config.vehicles import Seats, TaxiFleet

if TYPE_CHECKING:
    DispatcherName = str
    IdleName = str
else:
    DispatcherName, IdleName = Literal[*DISPATCHERS], Literal[*IDLE_POLICIES]


class Riders(Section):
    patience: Limit = math.inf
    """A rider who has no taxi booked after this long gives up."""
    patience_distribution: Literal["fixed", "exponential", "uniform"] = "fixed"
    """How each rider's patience is drawn, with `patience` as its mean."""
    max_wait: Annotated[Limit, Field(gt=0), OR_PROMISE] = math.inf
    """A promise: the latest pick-up, counted from the time asked for. A rider who cannot be
    promised it is refused. The word `promise` stands for `service.wait`, or for `--wait`."""
    advance_share: Share = 0.0
    """The probability that a rider books in advance, by `lead_time`."""
    lead_time: Duration = 1800.0
    """How long before the pick-up those riders book. Their wait counts from the pick-up time that
    they ask for."""
    party_sizes: Annotated[dict[Seats, NonNegative], Field(min_length=1)] = Field(default={1: 1.0})
    """Relative frequencies of party sizes: `{1: 0.7, 2: 0.2, 3: 0.1}`."""
    wheelchair_share: Share = 0.0
    """The probability that a request needs a wheelchair place. Such riders are served at the door.
    A trips file's own marks replace it."""
    boarding_time: Annotated[Duration, Field(le=3600)] = 0.0
    """How long the taxi stands for a party to get in."""
    alighting_time: Annotated[Duration, Field(le=3600)] = 0.0
    """How long the taxi stands for a party to get out."""
    share_stops: bool = False
    """Parties that get in or out at one node, one after the other, do so in a single halt."""


class Sharing(Section):
    p_s: Share = 0.0
    """The probability that a request is open to sharing."""
    max_detour: Limit = 180.0
    """t_c. A rider's time in the taxi exceeds their direct time by less than this."""
    max_detour_share: NonNegative | None = None
    """The detour limit as a share of the direct time. It replaces `max_detour`."""
    max_delay: Annotated[Limit, Field(gt=0)] = math.inf
    """A limit on the wait and the detour together, for every rider. One who cannot be promised it
    is refused. The limit on the detour alone holds beside it."""
    detour_rule: Literal["total", "per_match"] = "total"
    """Whether the limit holds over the whole ride, or for each match on its own."""


class Batch(Section):
    """Settings of `dispatch: batch`."""

    window: PositiveDuration = 10.0
    """Time between assignments."""
    look_ahead: Duration = 0.0
    """Also count taxis that come free within this time."""
    max_riders: Count = 500
    """With an unlimited range, only this many of the oldest riders take part in an assignment, or
    as many as there are taxis to give out if that is more."""


class Insertion(Section):
    """Settings of `dispatch: insertion` and `dispatch: reassignment`."""

    rider_weight: Annotated[NonNegative, Field(le=1000)] | None = None
    """The cost of a second of a rider's time, where a second of a taxi's time costs 1. By default
    1, and 1.25 with reassignment; half as much with `aim_for` or `notice: on_booking`. A higher
    one costs more driving."""
    max_bookings: Annotated[Count, Field(le=100)] | None = None
    """The most pick-ups that a taxi has ahead of it. By default 12 with `riders.max_wait`, and
    otherwise `fleet.max_parties`, but at least 2, or 4 with `aim_for`."""
    candidates: Annotated[Count, Field(le=MAX_FLEET)] | None = None
    """Try so many of the nearest taxis, and beyond them only those that are near enough to be
    likely to do better. It saves time with thousands of taxis. By default the search is exact."""
    put_off_until: Limit | None = None
    """With `aim_for`: the longest wait to which a rider who is late anyway is put off, so that
    others are in time. By default 8 times the aim, and 3 times with reassignment. A shorter one
    needs more taxis."""


class Reassignment(Section):
    """Settings of `dispatch: reassignment`."""

    interval: PositiveDuration = 30.0
    """Time between rounds."""
    effort: Annotated[Count, Field(le=10_000)] = 10
    """Attempts to improve the plans for each new booking, and to make room for each rider who
    would be refused. The time that a run takes grows in proportion."""


class History(Section):
    """Recorded trips of other days. The file is read with the keys of `demand`."""

    path: InputPath
    """The trip records."""
    start: MomentText | None = None
    """Trips before this time are left out."""
    end: MomentText | None = None
    """Trips from this time on are left out."""


class Forecast(Section):
    """Settings of `idle: forecast`."""

    interval: PositiveDuration | None = None
    """Time between rounds. By default it suits the promise and the network."""
    zones: Annotated[Count, Field(le=1000)] | None = None
    """The number of zones. By default it suits the promise and the network."""
    memory: PositiveDuration = 900.0
    """A request this long ago counts 1/e as much in the forecast as one now."""
    max_drive: PositiveDuration | None = None
    """The longest empty drive that one more rider in time is worth. Less saves driving, and needs
    more taxis. By default it suits the network."""
    floor: bool = True
    """With `service.areas`: keep taxis in the areas that are at risk of missing the floor."""
    history: History | Literal["earlier_days"] | None = None
    """With `demand.days`, only days before the one that is run are used: those of its kind, weekday
    or weekend, in the four weeks up to the latest. `earlier_days` takes the demand's own file."""


class Value(Section):
    """Settings of `idle: value`."""

    horizon: PositiveDuration = 300.0
    """A pick-up this far in the future is worth 1/e of one now."""
    sharpness: Annotated[NonNegative, Field(le=1000)] = 2.0
    """A turn is taken in proportion to its value to this power. 0 is the random walk; with a high
    power all taxis crowd on the same few streets."""


class Rebalance(Section):
    """Settings of `idle: rebalance`."""

    interval: PositiveDuration = 60.0
    """Time between rounds."""
    zones: Annotated[Count, Field(le=500)] = 25
    """The number of zones that the network is divided into."""


class Policy(Section):
    dispatch: DispatcherName = "booking"
    """How riders get taxis: the nearest is booked at once; a taxi has to pass their node; by
    optimal assignment at intervals; at the cheapest place among all taxis' stops; the same, with
    booked riders moved between taxis; or from `controller` alone."""
    booking_range: Limit = math.inf
    """R. A taxi is booked only if it can reach the rider within this time."""
    hailing_share: Share = 0.0
    """The probability that a rider hails instead of booking."""
    queue: Literal["oldest", "nearest"] = "oldest"
    """Which of the waiting riders a freed taxi takes."""
    aim_for: Annotated[Limit, OR_PROMISE] = math.inf
    """The wait that insertion and reassignment aim for. A rider who cannot have it is still served.
    The word `promise` stands for `service.wait`, or for `--wait`."""
    notice: Annotated[Duration, Field(le=DAY)] | Literal["on_booking"] = 300.0
    """A booking in advance is given a taxi at most this long before its pick-up. With
    `on_booking`, insertion accepts or refuses it when it is made, and keeps improving the plans."""
    batch: Batch = Batch()
    insertion: Insertion = Insertion()
    reassignment: Reassignment = Reassignment()
    idle: IdleName = "random_walk"
    """What vacant taxis do."""
    stands: Count | Annotated[tuple[NodeId, ...], Field(min_length=1)] = 25
    """For `stands` and `hot_spots`: a list of nodes, or how many to place where the demand is."""
    matrix: InputPath | None = None
    """For `matrix`: P_ij, as a table with the columns `source`, `target` and `probability`."""
    value: Value = Value()
    rebalance: Rebalance = Rebalance()
    forecast: Forecast = Forecast()
    stations: StationSteering = StationSteering()
    values: InputPath | None = None
    """What a vacant taxi is worth, from `taxisim learn`. `idle: learned` steers by it, and
    insertion counts where and when a plan leaves the taxi."""
    select_riders: bool = False
    """With `values`, insertion refuses a rider who could be served, if the taxi would serve more
    riders otherwise. Those who lose are mostly on long trips."""
    controller: str | None = None
    """The name under which an installed package registers a controller."""
    options: dict[str, Any] = Field(default={})
    """Keyword arguments for the controller."""

    @property
    def dispatcher(self) -> Dispatcher:
        return DISPATCHERS[self.dispatch]

    @property
    def idle_policy(self) -> IdlePolicy:
        return IDLE_POLICIES[self.idle]

    @property
    def inserts(self) -> bool:
        return self.dispatcher.plans_ahead

    @property
    def inserts_by_values(self) -> bool:
        """Where a plan ends says nothing if it reaches hours ahead."""
        return self.inserts and not self.on_booking

    def uses(self, key: str) -> bool:
        """Whether the dispatcher or the idle policy reads that key of this section."""
        improving = ("reassignment",) * self.on_booking
        return key in self.dispatcher.keys + self.idle_policy.keys + improving

    @property
    def on_booking(self) -> bool:
        return isinstance(self.notice, str)

    @property
    def longest_notice(self) -> float:
        return math.inf if isinstance(self.notice, str) else self.notice

    @property
    def rider_weight(self) -> float:
        if self.insertion.rider_weight is not None:
            return self.insertion.rider_weight
        return self.dispatcher.rider_weight / (2 if self.aim < math.inf or self.on_booking else 1)

    @property
    def aim(self) -> float:
        """`aim_for`, if the dispatcher goes by it."""
        return self.aim_for if self.uses("aim_for") else math.inf

    @property
    def put_off_until(self) -> float:
        given = self.insertion.put_off_until
        if given is None and self.aim < math.inf:
            return self.aim * self.dispatcher.puts_off_for
        return max(self.aim, given or 0)

    @model_validator(mode="after")
    def _settings_agree(self) -> Self:
        if self.uses("matrix") and self.matrix is None:
            raise KeyProblem("idle", "is `matrix`, so policy.matrix has to name the file")
        if self.on_booking and not self.inserts:
            problem = "is `on_booking`, which takes policy.dispatch: insertion or reassignment"
            raise KeyProblem("notice", problem)
        if self.on_booking and self.booking_range < math.inf:
            problem = "cannot be limited with `notice: on_booking`. Limit riders.max_wait instead"
            raise KeyProblem("booking_range", problem)
        return self


class Output(Section):
    requests: bool = False
    """Write `requests.parquet`, with a row for every request."""
    nodes: bool = False
    """Write `nodes.parquet`, with demand, vacant arrivals, drop-offs and waits by node."""
    activities: bool = False
    """Write `activities.parquet`, with a row for each stretch in which a taxi does one thing."""
    service: bool = False
    """Write `hours.parquet`, `areas.parquet` and `trip_lengths.parquet`, with the share of requests
    in time by each of those. With `service.every`, `periods.parquet` has it by period."""
    snapshots: tuple[Duration, ...] = ()
    """Times at which the taxis' positions go into `snapshots.parquet`."""
    samples: Annotated[Count, Field(le=1_000_000)] = 100
    """Rows of `series.parquet` for each run, evenly spaced."""


class AgentsScenario(Scenario):
    """Taxis and riders on a road network."""

    model: Literal["agents"] = "agents"
    """Which model runs."""
    horizon: PositiveDuration = 100_000.0
    """T, the simulated time. For trips that are replayed once, the default is their window."""
    network: NetworkConfig
    demand: DemandConfig
    fleet: TaxiFleet = TaxiFleet()
    riders: Riders = Riders()
    policy: Policy = Policy()
    sharing: Sharing = Sharing()
    service: Service = Service()
    stops: Stops = Stops()
    charging: Charging = Charging()
    drivers: Drivers | None = None
    prices: Prices | None = None
    backlog: Backlog = Backlog()
    start_time: TimeOfDay | None = None
    """The time of day at which the run starts. By default midnight, or the start of the trips."""
    steady_hour: Duration | None = None
    """Hold one hour steady: the one that begins this long after the start. Its requests then come
    at random for the whole run, at its rate and with its travel times. `find-nstar` uses this for
    the busiest hour."""
    output: Output = Output()

    @property
    def everyone_hails(self) -> bool:
        is_out_of_range = self.steps_within(self.policy.booking_range) == 0
        return self.policy.dispatcher.all_hail or (is_out_of_range and not self.policy.inserts)

    @property
    def hailing_share(self) -> float:
        if self.everyone_hails:
            return 1.0
        return self.policy.hailing_share * self.policy.uses("hailing_share")

    @property
    def turns_by_values(self) -> bool:
        """A taxi that stands meets nobody who hails, so it has to cruise if any riders do."""
        return self.policy.idle == "learned" and self.hailing_share > 0

    def interval_steps(self, seconds: float) -> int:
        return max(1, self.steps(seconds))

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        sizes = [size for size, weight in self.riders.party_sizes.items() if weight > 0]
        if not sizes:
            raise KeyProblem("riders.party_sizes", "should have a frequency above 0")
        if max(sizes) > self.fleet.most_seats:
            problem = f"has parties of {max(sizes)}, but fleet.seats is {self.fleet.most_seats}"
            raise KeyProblem("riders.party_sizes", problem)
        if self.policy.forecast.history == "earlier_days" and not chosen_days(self):
            raise KeyProblem("policy.forecast.history", "is `earlier_days`, so set demand.days")
        if any(self.steps(time) > self.steps(self.horizon) for time in self.output.snapshots):
            raise KeyProblem("output.snapshots", "has a time after the horizon")
        return self

    @model_validator(mode="after")
    def _batteries_can_charge(self) -> Self:
        fleet, charging = self.fleet, self.charging
        if charging.given_keys and not fleet.names_a_battery:
            raise KeyProblem(f"charging.{charging.given_keys[0]}", "needs fleet.battery")
        if fleet.is_electric and charging.sites is None and fleet.depots is None:
            problem = "needs chargers. Set charging.sites to a file of them, or to a number"
            raise KeyProblem("fleet.battery" if fleet.battery else "fleet.types", problem)
        if fleet.is_electric and self.policy.on_booking:
            problem = (
                "cannot be `on_booking` with batteries: a promise hours ahead would need plugs "
                "kept free for it. Give a time, such as 30 min"
            )
            raise KeyProblem("policy.notice", problem)
        return self

    @property
    def prices_by_type(self) -> dict[str, Prices]:
        """Of each of `fleet.all_types`. Empty without prices."""
        types = self.fleet.all_types.items()
        return {name: self.prices.for_type(t.prices) for name, t in types} if self.prices else {}

    @model_validator(mode="after")
    def _something_has_a_price(self) -> Self:
        own = [name for name, each in self.fleet.types.items() if each.prices]
        if own and self.prices is None:
            problem = "needs the section `prices` too, if only as prices: {currency: EUR}"
            raise KeyProblem(f"fleet.types.{own[0]}.prices", problem)
        for key in TypePrices.model_fields:
            lacking = [
                name for name, one in self.prices_by_type.items() if getattr(one, key) is None
            ]
            if 0 < len(lacking) < len(self.prices_by_type):
                problem = f'is needed for the type "{lacking[0]}", as other types have that price'
                raise KeyProblem(f"prices.{key}", problem)
        each = self.prices_by_type.values()
        if each and all(getattr(one, key) is None for one in each for key in PARTS.values()):
            raise KeyProblem("prices", f"should give at least one of {', '.join(PARTS.values())}")
        return self
