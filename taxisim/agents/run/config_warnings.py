"""Settings that are allowed, but probably do not do what was meant."""

import math

import numpy as np

from taxisim.agents.idle.learned.checks import value_warnings
from taxisim.agents.run.advance_bookings import notice_steps
from taxisim.agents.run.inputs import Inputs
from taxisim.agents.vehicles.roster import roster_of
from taxisim.base.wording import counted, duration, listed
from taxisim.config.agents import AgentsScenario, Policy
from taxisim.config.days import day_of
from taxisim.config.features import POLICY_KEYS
from taxisim.config.units import DAY
from taxisim.demand.demand import Demand
from taxisim.demand.patterns import Trips
from taxisim.theory.bounds import times_vary

_TOLERATED_SHARE = 0.01
_TOLERATED_ROUNDING = 0.1
_TOLERATED_OVERRUN = 1.1
_LONG_NOTICE = 3600.0


def cautions(inputs: Inputs, scenario: AgentsScenario) -> list[str]:
    return [
        *_idle_keys(scenario.policy),
        *_unused_by_insertion(scenario),
        *_aim(scenario),
        *_bookings(inputs, scenario),
        *_rounded_halts(scenario),
        *(roster.notes.warnings if (roster := roster_of(scenario.fleet)) else ()),
        *_refused_early(scenario),
        *_replaced_wheelchairs(inputs.demand, scenario),
        *_illegal_duties(scenario),
        *_paid_while_closed(inputs.demand, scenario),
        *_replay(inputs.demand, scenario),
        *_empty_start(inputs.demand, scenario),
        *_two_limits(scenario),
        *(inputs.forecast.warnings if inputs.forecast else ()),
        *value_warnings(inputs.values, scenario, inputs.demand),
    ]


def replay_end(demand: Demand) -> float | None:
    """When the requests end, for trips that are replayed once."""
    return None if demand.repeat else demand.window


def _idle_keys(policy: Policy) -> list[str]:
    return [
        f"policy.{key} has no effect with policy.{switch}: {getattr(policy, switch)}."
        for key, switch in POLICY_KEYS.items()
        if not policy.uses(key) and getattr(policy, key) != Policy.model_fields[key].default
    ]


def _unused_by_insertion(scenario: AgentsScenario) -> list[str]:
    if not (scenario.policy.inserts and scenario.sharing.detour_rule == "per_match"):
        return []
    return [
        f"With policy.dispatch: {scenario.policy.dispatch}, the detour limit holds over the whole "
        "ride, whatever sharing.detour_rule says."
    ]


def _aim(scenario: AgentsScenario) -> list[str]:
    policy, promised = scenario.policy, scenario.service.wait
    if math.isinf(policy.aim):
        is_idle = policy.insertion.put_off_until is not None
        return ["policy.insertion.put_off_until has no effect without policy.aim_for."] * is_idle
    if policy.aim >= scenario.riders.max_wait:
        return ["policy.aim_for is not below riders.max_wait, so riders who miss it are refused."]
    if policy.aim == promised or not scenario.service.model_fields_set:
        return []
    return [
        f"policy.aim_for is {duration(policy.aim)}, but the promise is {duration(promised)}. That "
        "may take more taxis than it has to. With `aim_for: promise`, the two agree."
    ]


def _bookings(inputs: Inputs, scenario: AgentsScenario) -> list[str]:
    notice = notice_steps(scenario, inputs.demand) * scenario.time_step
    if not scenario.policy.on_booking:
        return [
            "With so long a policy.notice, bookings bind their taxis for hours, and crowd out "
            "others. To accept bookings when they are made, set policy.notice: on_booking."
        ] * (notice > _LONG_NOTICE)
    if notice == 0:
        return ["policy.notice is `on_booking`, but nobody books ahead: see riders.advance_share."]
    return [
        "A booking is accepted by the travel times of the moment at which it is made. Where the "
        "roads are slower by then, the rider is late: see `broken_promises`."
    ] * times_vary(inputs.network)


def _rounded_halts(scenario: AgentsScenario) -> list[str]:
    found = []
    for key in ("boarding_time", "alighting_time"):
        seconds = getattr(scenario.riders, key)
        rounded = scenario.steps(seconds) * scenario.time_step
        if abs(rounded - seconds) > _TOLERATED_ROUNDING * seconds:
            found.append(
                f"Whole time steps turn riders.{key} from {seconds:g} s into {rounded:g} s."
            )
    return found


def _refused_early(scenario: AgentsScenario) -> list[str]:
    service, max_wait = scenario.service, scenario.riders.max_wait
    if not service.model_fields_set or max_wait >= service.wait:
        return []
    return [
        f"riders.max_wait refuses riders who cannot be picked up within {duration(max_wait)}, "
        f"although the promise allows {duration(service.wait)}. They count as late, so the promise "
        "takes more taxis than it has to. With `max_wait: promise`, the two agree."
    ]


def _two_limits(scenario: AgentsScenario) -> list[str]:
    sharing = scenario.sharing
    is_default = not {"max_detour", "max_detour_share"} & sharing.model_fields_set
    if not (is_default and sharing.p_s and sharing.max_detour < sharing.max_delay < math.inf):
        return []
    return [
        f"Beside sharing.max_delay, the detour alone stays below {duration(sharing.max_detour)}. "
        "To lift that limit, set sharing.max_detour: inf."
    ]


def _replaced_wheelchairs(demand: Demand, scenario: AgentsScenario) -> list[str]:
    if not scenario.riders.wheelchair_share or demand.marked_wheelchairs is None:
        return []
    return ["riders.wheelchair_share has no effect: the trips have a column of wheelchairs."]


def _illegal_duties(scenario: AgentsScenario) -> list[str]:
    if scenario.drivers is None or (roster := roster_of(scenario.fleet)) is None:
        return []
    faults = [
        f"that of vehicle {name} from {duty.start[:5]} {fault}"
        for name, duties in roster.vehicles.items()
        for duty in duties
        if (fault := scenario.drivers.fault_of(duty.times))
    ]
    return [f"Some duties break the rules of `drivers`: {listed(faults, 3)}."] * bool(faults)


def _paid_while_closed(demand: Demand, scenario: AgentsScenario) -> list[str]:
    fleet, profile = scenario.fleet, demand.profile
    is_paid = any(prices.driver_hour for prices in scenario.prices_by_type.values())
    if not is_paid or not profile or fleet.duties or fleet.schedule or scenario.service.hours:
        return []
    closed = float(np.diff(profile.starts, append=DAY)[profile.factors == 0].sum())
    return [
        f"Nobody asks for a ride for {duration(closed)} a day, but drivers are paid round the "
        "clock. Set service.hours to the opening hours."
    ] * (closed > 0 and scenario.horizon > DAY - closed)


def _empty_start(demand: Demand, scenario: AgentsScenario) -> list[str]:
    """For a window that leaves out trips which would still be under way."""
    end, before = replay_end(demand), demand.notes.facts.get("trips_just_before", 0)
    idle = scenario.policy.idle_policy
    never_moves = idle.rule == "rows.stay" and not idle.in_rounds
    if end and demand.lead_in and never_moves and end < DAY / 2:
        return [
            "With policy.idle: stay, taxis collect all day where rides end, which a lead-in of "
            f"{duration(demand.lead_in)} does not show. The waits of so short a window may be too "
            "short. Run whole days, or lengthen demand.lead_in."
        ]
    if (
        end is None
        or scenario.warmup
        or before * demand.scale <= _TOLERATED_SHARE * demand.rate * end
    ):
        return []
    return [
        f"The run starts empty, with every taxi vacant, although the file has "
        f"{counted(before, 'trip')} in the half hour before demand.start. So the first waits are "
        "too short. Set demand.lead_in: 2 h to serve the earlier trips without counting them."
    ]


def _replay(demand: Demand, scenario: AgentsScenario) -> list[str]:
    end = replay_end(demand)
    is_average_day = demand.days and not day_of(scenario)
    if end is None or is_average_day or not isinstance(demand.pattern, Trips):
        return []
    times = f"The horizon is {scenario.horizon:,.0f} s, and the trips span {end:,.0f} s"
    advice = "Without `horizon`, a run covers just the trips."
    if (unplayed := np.mean(demand.pattern.time >= scenario.horizon)) > _TOLERATED_SHARE:
        return [f"{times}, so {unplayed:.0%} of them are never requested. {advice}"]
    if scenario.horizon > _TOLERATED_OVERRUN * end:
        return [f"{times}, so rates and shares of taxi time take in hours with no demand. {advice}"]
    return []
