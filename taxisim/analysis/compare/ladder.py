"""The built-in rows of `compare`: each adds one kind of policy to the best of earlier rows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from taxisim.analysis.service.trials import ServiceScenario
from taxisim.config.agents import AgentsScenario, Policy
from taxisim.config.features import IDLE_POLICIES, POLICY_KEYS
from taxisim.config.promised import WORD

Settings = dict[str, Any]
"""Values by dotted key, as `--set` takes them."""

OWN, BASELINE, DISPATCH, FORECAST = "config", "baseline", "better dispatch", "forecast"

_POOLING_SHARES = (0.25, 0.5, 1.0)
_OF_THE_SERVICE = ("booking_range", "hailing_share")
"""Keys of a dispatcher that every row keeps."""
_IDLE_KEYS = [key for key, switch in POLICY_KEYS.items() if switch == "idle"]
_DISPATCH_KEYS = [
    "queue",
    *(key for key in POLICY_KEYS if key not in (*_IDLE_KEYS, *_OF_THE_SERVICE)),
]
_NO_CONTROLLER: Settings = {"policy.controller": None, "policy.options": {}}
_STANDS = [{"policy.stands": count} for count in (400, 100, 25)]


@dataclass(frozen=True)
class Rung:
    name: str
    settings: Settings = field(default_factory=dict)
    choices: tuple[list[Settings], ...] = ()
    """What is tuned, in turn. Each choice starts at its first alternative."""
    builds_on: tuple[str, ...] = (OWN,)
    """It takes over the settings of whichever of these rows needs the fewest taxis."""
    controller: Any = None
    is_built_in: bool = True
    slower_by: float | None = None
    """Than the runs of the row before. Such a row is left out if too little time remains."""

    @property
    def real_choices(self) -> list[list[Settings]]:
        return [choice for choice in self.choices if len(choice) > 1]

    @property
    def candidates(self) -> list[Settings]:
        """Enough of its settings that each alternative is among them."""
        first = self.settings | {k: v for choice in self.choices for k, v in choice[0].items()}
        return [first, *(first | other for choice in self.choices for other in choice[1:])]


def ladder(
    scenario: ServiceScenario, refuse: bool = False, has_baseline: bool = False
) -> list[Rung]:
    """Without `refuse`, a row differs from the one that it builds on in one policy only."""
    if scenario.model != "agents":
        others = [n for n in ("hm", "arrival", "flow") if n != scenario.policy.redistribution]
        return [Rung(name, {"policy.redistribution": name}) for name in others]
    wait = max(scenario.service.wait, scenario.time_step)
    dispatch = _refusing(scenario, wait) if refuse else [_serving(scenario)]
    needs_baseline = scenario.policy.idle_policy.roams and not (refuse or has_baseline)
    first = [_baseline(scenario)] if needs_baseline else []
    zones = [{"policy.rebalance.zones": count} for count in (60, 25)]
    rebalance = _idle(scenario, "rebalance") | {"policy.rebalance.interval": wait / 5}
    forecast: list[Settings] = [{}, {"policy.forecast.memory": 2400}]
    forecast.append({"policy.forecast.max_drive": 24 * wait})
    # The rows that pool are mostly the best, and an operator has to be able to run them.
    knows_demand = not refuse and (first or scenario.policy.idle_policy.foresight(scenario))
    pooling = _pooling(scenario, dispatch[0], (FORECAST,) if knows_demand else (FORECAST, DISPATCH))
    last = pooling[-1].name if pooling else FORECAST
    reassigning = dispatch[0] | {"policy.dispatch": "reassignment"}
    return [
        *first,
        Rung(DISPATCH, _NO_CONTROLLER, (dispatch,), (OWN, BASELINE)),
        Rung(FORECAST, _idle(scenario, "forecast"), (dispatch[:3], forecast), (DISPATCH,)),
        Rung("rebalance", rebalance, (dispatch[:3], zones), (DISPATCH,)),
        Rung("hot spots", _idle(scenario, "hot_spots") | dispatch[0], (_STANDS,), (DISPATCH,)),
        *pooling,
        Rung(f"{last} + reassignment", reassigning, (), (last,), slower_by=7),
    ]


def _baseline(scenario: AgentsScenario) -> Rung:
    """The nearest taxi is sent. Drivers go back to busy stands, or wait where they are."""
    nearest = _NO_CONTROLLER | _defaults(scenario, _DISPATCH_KEYS) | {"policy.dispatch": "booking"}
    if scenario.policy.on_booking:  # Only a dispatcher that plans ahead can confirm bookings.
        nearest["policy.dispatch"] = "insertion"
    waiting = [_idle(scenario, "hot_spots") | each for each in _STANDS]
    # In part of a day, taxis that stay have no time to collect where rides end, and look too good.
    if not any(getattr(scenario.demand, key, None) for key in ("start", "end")):
        waiting.append(_idle(scenario, "stay"))
    return Rung(BASELINE, nearest, (waiting,), builds_on=())


def _serving(scenario: AgentsScenario) -> Settings:
    """Riders who cannot be in time are served later, unless the config refuses them."""
    has_aim = 0 < scenario.service.wait < scenario.riders.max_wait
    return _defaults(scenario, _DISPATCH_KEYS) | {
        "policy.dispatch": "insertion",
        "policy.aim_for": WORD if has_aim else math.inf,
        "policy.insertion.put_off_until": scenario.policy.insertion.put_off_until,
    }


def _refusing(scenario: AgentsScenario, wait: float) -> list[Settings]:
    """Refusing a rider who would be late anyway keeps the taxi for one who can be in time."""
    batch = {"policy.batch.window": wait / 30, "policy.batch.look_ahead": wait / 2}
    nearest = {"policy.dispatch": "booking", "policy.queue": "nearest"}
    alternatives: list[Settings] = [
        {"policy.dispatch": "insertion"},
        nearest,
        {"policy.dispatch": "batch"} | batch,
        nearest | {"riders.max_wait": scenario.riders.max_wait},
    ]
    alternatives = alternatives[:1] if scenario.policy.on_booking else alternatives
    common = _defaults(scenario, _DISPATCH_KEYS, [*batch, "policy.queue"])
    if scenario.policy.values and scenario.policy.idle != "learned":
        alternatives = alternatives[:1]  # No other dispatcher would use the values.
    common["riders.max_wait"] = min(wait, scenario.riders.max_wait)
    return [common | alternative for alternative in alternatives]


def _pooling(
    scenario: AgentsScenario, inserting: Settings, builds_on: tuple[str, ...]
) -> list[Rung]:
    """A taxi takes as many parties as it has seats, unless the config sets fleet.max_parties."""
    fleet = scenario.fleet
    parties = fleet.max_parties if "max_parties" in fleet.model_fields_set else fleet.most_seats
    weights = [{"policy.insertion.rider_weight": weight} for weight in (0.6, 0.3, 1.0)]
    has_aim = inserting.get("policy.aim_for") == WORD  # Then the default weight suits pooling.
    return [
        Rung(
            f"pooling {share:.0%}",
            inserting | {"sharing.p_s": share, "fleet.max_parties": parties},
            () if has_aim else (weights,),
            builds_on,
        )
        for share in _POOLING_SHARES
        if share > scenario.sharing.p_s and min(parties, fleet.most_seats) > 1
    ]


def _idle(scenario: AgentsScenario, name: str) -> Settings:
    unused = [key for key in _IDLE_KEYS if key not in IDLE_POLICIES[name].keys]
    return _defaults(scenario, [*unused, "values"], ["policy.stands"]) | {"policy.idle": name}


def _defaults(scenario: AgentsScenario, names: Sequence[str], also: Sequence[str] = ()) -> Settings:
    """Undo what the config sets under these keys of `policy`, and what other rows set at `also`."""
    own, usual = (_leaves(policy, names) for policy in (scenario.policy, Policy()))
    return {key: value for key, value in usual.items() if own[key] != value or key in also}


def _leaves(policy: Policy, names: Sequence[str]) -> Settings:
    found: Settings = {}
    for name, value in policy.model_dump(include=set(names)).items():
        inner = value if isinstance(value, dict) else {"": value}
        found |= {f"policy.{name}.{key}".rstrip("."): item for key, item in inner.items()}
    return found
