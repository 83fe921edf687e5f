"""Each policy and feature of the street model, declared once. Other code tests no names.

A closed form applies only if every declaration in force says that it holds. A key that is set,
and that nothing here declares, rules them all out.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

FORMS = ("busy", "floor", "booking", "hailing")
_ANY_POLICY = ("busy", "floor")
_WITH_BOOKING = (*_ANY_POLICY, "booking")


@dataclass(frozen=True)
class Feature:
    words: str
    """What happens with it, as a clause."""
    keys: tuple[str, ...] = ()
    """Its dotted keys. A policy's are within `policy`, and have no effect with another policy."""
    holds: tuple[str, ...] = ()
    """The closed forms that still hold with it."""
    foresight: Callable[[Any], bool | None] = lambda scenario: False
    """Whether it reads the whole window's demand in advance. None if that is not known."""


@dataclass(frozen=True)
class Dispatcher(Feature):
    books_vacant: bool = True
    """False where a round or a controller gives out the vacant taxis."""
    plans_ahead: bool = False
    """Riders go anywhere among the taxis' stops."""
    all_hail: bool = False
    needs_controller: bool = False
    in_rounds: bool = False
    rider_weight: float = 1.0
    puts_off_for: int = 8
    """The default of `put_off_until`, in aims."""


@dataclass(frozen=True)
class IdlePolicy(Feature):
    rule: str = "rows.walk"
    """The function in `agents/idle/` that says what a vacant taxi does at a node."""
    in_rounds: bool = False
    roams: bool = False
    """At random, as no operator would have it. `compare` then sets a baseline beside it."""


def _always(scenario: Any) -> bool:
    return True


_BOOKS = ("booking_range", "hailing_share")
_PLANS = ("booking_range", "insertion", "aim_for", "select_riders")

DISPATCHERS = {
    "booking": Dispatcher("riders book the nearest taxi", _BOOKS, _WITH_BOOKING),
    "hailing": Dispatcher("riders hail", (), (*_ANY_POLICY, "hailing"), all_hail=True),
    "batch": Dispatcher(
        "taxis are assigned in batches",
        (*_BOOKS, "batch"),
        _ANY_POLICY,
        books_vacant=False,
        in_rounds=True,
    ),
    "insertion": Dispatcher(
        "each rider is fitted into the route of the taxi that it delays least",
        _PLANS,
        _ANY_POLICY,
        plans_ahead=True,
    ),
    "reassignment": Dispatcher(
        "riders are fitted into the taxis' routes, and moved to another taxi whenever that helps",
        (*_PLANS, "reassignment"),
        _ANY_POLICY,
        plans_ahead=True,
        rider_weight=1.25,
        puts_off_for=3,
    ),
    "controller": Dispatcher(
        "a controller assigns the taxis",
        (*_BOOKS, "insertion"),
        _ANY_POLICY,
        books_vacant=False,
        needs_controller=True,
    ),
}

IDLE_POLICIES = {
    "random_walk": IdlePolicy("vacant taxis roam at random", (), FORMS, roams=True),
    "stay": IdlePolicy("vacant taxis stand still", (), _WITH_BOOKING, rule="rows.stay"),
    "stands": IdlePolicy(
        "vacant taxis drive to the nearest stand",
        ("stands",),
        _WITH_BOOKING,
        lambda scenario: isinstance(scenario.policy.stands, int),
        "stands.nearest_stand",
    ),
    "hot_spots": IdlePolicy(
        "vacant taxis drive to busy stands", ("stands",), _WITH_BOOKING, _always, "stands.hot_spots"
    ),
    "matrix": IdlePolicy("vacant taxis turn by a matrix", ("matrix",), FORMS, rule="matrix.turns"),
    "value": IdlePolicy(
        "vacant taxis turn towards riders", ("value",), FORMS, _always, "value.turns"
    ),
    "rebalance": IdlePolicy(
        "vacant taxis are spread as the demand is",
        ("rebalance",),
        _WITH_BOOKING,
        _always,
        in_rounds=True,
    ),
    "forecast": IdlePolicy(
        "vacant taxis go where past requests suggest that riders will ask",
        ("forecast",),
        _WITH_BOOKING,
        rule="rows.stay",
        in_rounds=True,
    ),
    "learned": IdlePolicy(
        "vacant taxis go where they have been found to be worth most",
        ("forecast",),
        _WITH_BOOKING,
        rule="rows.stay",
        in_rounds=True,
    ),
    "stations": IdlePolicy(
        "vacant taxis drive between stations",
        ("stations",),
        _WITH_BOOKING,
        _always,
        "stations.targets",
    ),
}

RIDERS_LEAVE = Feature(
    "riders give up or are refused, so that no backlog grows",
    ("riders.patience", "riders.patience_distribution", "riders.max_wait"),
)
RIDERS_ARE_SELECTED = Feature("riders who could be served are refused for the sake of others")
_CONTROLLER = Feature(
    "a controller gives orders",
    ("policy.controller", "policy.options"),
    _ANY_POLICY,
    lambda scenario: None,
)

FEATURES: dict[Feature, Callable[[Any], Any]] = {
    Feature("riders share taxis", ("sharing", "fleet.max_parties")): lambda s: (
        s.sharing.p_s > 0 and s.fleet.most_parties > 1
    ),
    RIDERS_LEAVE: lambda s: (
        s.policy.on_booking
        or min(s.riders.patience, s.riders.max_wait, s.sharing.max_delay) < math.inf
    ),
    Feature("what a taxi is worth has been learned", ("policy.values",), _WITH_BOOKING): lambda s: (
        s.policy.values
    ),
    RIDERS_ARE_SELECTED: lambda s: s.policy.select_riders,
    Feature(
        "boarding and alighting take time",
        ("riders.boarding_time", "riders.alighting_time", "riders.share_stops"),
    ): lambda s: s.riders.boarding_time or s.riders.alighting_time,
    Feature("part of the fleet is off duty", ("fleet.schedule",)): lambda s: (
        s.fleet.schedule and min(s.fleet.schedule.values()) < 1
    ),
    Feature(
        "drivers work set duties, with the breaks that those have", ("fleet.duties",)
    ): lambda s: s.fleet.duties,
    Feature("riders walk to stops", ("stops",)): lambda s: s.stops.are_used,
    Feature("some riders are in wheelchairs", ("riders.wheelchair_share",), FORMS): lambda s: (
        s.riders.wheelchair_share
    ),
    Feature("the service closes for part of the day", ("service.hours",)): lambda s: (
        s.service.hours
    ),
    Feature(
        "some riders book in advance",
        ("riders.advance_share", "riders.lead_time", "policy.notice"),
        _WITH_BOOKING,
    ): lambda s: s.riders.advance_share > 0 and not s.everyone_hails,
    Feature("riders who cannot be in time are still served", (), _ANY_POLICY): lambda s: (
        s.policy.aim < math.inf
    ),
    Feature("bookings are answered when they are made", (), _ANY_POLICY): lambda s: (
        s.policy.on_booking
    ),
    Feature("the vehicles differ", ("fleet.types",), _ANY_POLICY): lambda s: s.fleet.types,
    Feature("taxis start at their depots", ("fleet.depots",), FORMS): lambda s: s.fleet.depots,
    Feature(
        "taxis have to charge",
        (
            *("fleet.battery", "fleet.consumption", "fleet.start_charge", "fleet.steady_draw"),
            "charging",
        ),
    ): lambda s: s.fleet.is_electric,
    Feature("taxis also charge in lulls, so that they meet the peaks full"): lambda s: (
        s.fleet.is_electric and s.charging.policy == "ahead"
    ),
    Feature("some riders hail", ("policy.hailing_share",), _ANY_POLICY): lambda s: (
        0 < s.hailing_share < 1
    ),
    Feature("the booking range is limited", ("policy.booking_range",), _ANY_POLICY): lambda s: (
        s.policy.booking_range < math.inf and s.hailing_share < 1
    ),
    Feature(
        "a freed taxi need not take the oldest request",
        ("policy.queue",),
        (*_ANY_POLICY, "hailing"),
    ): lambda s: s.policy.queue == "nearest",
    Feature(
        "taxis start where the requests come from",
        ("fleet.start", "fleet.start_path"),
        FORMS,
        _always,
    ): lambda s: s.fleet.start == "demand",
    _CONTROLLER: lambda s: s.policy.controller,
}
"""Each with the test of whether a scenario has it."""


@dataclass(frozen=True)
class Assumption:
    """Something that the model takes for granted, and that real life does not meet."""

    words: str
    """A clause. `{span}` is how long the taxis work."""
    unless: tuple[str, ...] = ()
    """A feature that has one of these keys does away with it."""
    applies: Callable[[Any], Any] = _always


_DUTIES = ("fleet.duties", "drivers")
ASSUMPTIONS = (
    Assumption("every taxi is on duty {span}", ("fleet.schedule", "service.hours", *_DUTIES)),
    Assumption("drivers take no breaks", _DUTIES),
    Assumption(
        "drivers change over wherever the vehicle is, with no drive to a depot",
        ("fleet.depots",),
        lambda s: s.fleet.duties,
    ),
    Assumption("every rider is willing to share", applies=lambda s: s.sharing.p_s == 1),
    Assumption(
        "every taxi takes wheelchairs", ("fleet.types",), lambda s: s.riders.wheelchair_share
    ),
    Assumption("getting in and out takes no time", ("riders.boarding_time",)),
    Assumption("no rider tires of waiting", applies=lambda s: not FEATURES[RIDERS_LEAVE](s)),
    Assumption("no taxi has to refuel or charge", ("fleet.battery",)),
    Assumption("no taxi breaks down, and no rider fails to turn up"),
    Assumption("every drive takes exactly the time expected, however many taxis there are"),
)

POLICY_KEYS = {
    key: switch
    for switch, policies in (("idle", IDLE_POLICIES), ("dispatch", DISPATCHERS))
    for policy in policies.values()
    for key in policy.keys
}
"""The keys of `policy` that only some policies read, each with the key that chooses the policy."""

_DECLARED = {
    *("model", "horizon", "warmup", "time_step", "replicates", "seed", "start_time", "steady_hour"),
    *("about", "network", "demand", "backlog", "output", "policy.dispatch", "policy.idle"),
    *("prices", "drivers"),
    *("fleet.size", "fleet.seats", "fleet.max_parties", "riders.party_sizes"),
    *(
        f"service.{key}"
        for key in ("wait", "share", "every", "days", "areas", "zones", "zone_field")
    ),
    *(f"policy.{key}" for key in POLICY_KEYS),
    *(key for feature in FEATURES for key in feature.keys),
}


def in_force(scenario: Any, has_controller: bool = False) -> list[Feature]:
    """`has_controller` is for one that is given in Python."""
    dispatcher = scenario.policy.dispatcher
    return [
        *(feature for feature, is_on in FEATURES.items() if is_on(scenario)),
        *(Feature(f"{key} is set") for key, is_set in undeclared(scenario) if is_set),
        DISPATCHERS["hailing"] if scenario.hailing_share == 1 else dispatcher,
        IDLE_POLICIES[scenario.policy.idle],
        *[_CONTROLLER] * has_controller,
    ]


def assumptions(scenario: Any) -> list[str]:
    keys = {key for feature in in_force(scenario) for key in feature.keys}
    return [a.words for a in ASSUMPTIONS if a.applies(scenario) and keys.isdisjoint(a.unless)]


def undeclared(section: BaseModel, prefix: str = "") -> Iterator[tuple[str, bool]]:
    """The keys that no declaration covers, and whether each differs from its default."""
    for name, field in type(section).model_fields.items():
        key, value = prefix + name, getattr(section, name)
        if key not in _DECLARED and isinstance(value, BaseModel):
            yield from undeclared(value, f"{key}.")
        elif key not in _DECLARED:
            yield key, value != field.default


def against(form: str, scenario: Any) -> str | None:
    """Why the closed form does not hold, if it does not."""
    return next((each.words for each in in_force(scenario) if form not in each.holds), None)


def has_foresight(scenario: Any, has_controller: bool = False) -> bool | None:
    """Whether anything reads the whole window's demand in advance. None if that is not known."""
    if scenario.model != "agents":
        return None
    found = {feature.foresight(scenario) for feature in in_force(scenario, has_controller)}
    return True if True in found else None if None in found else False
