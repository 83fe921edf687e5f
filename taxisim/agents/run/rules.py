"""The scenario's settings in the kernel's terms."""

import math

from taxisim.agents.kernel import state
from taxisim.agents.kernel.evaluator import TAXI_WEIGHT
from taxisim.agents.kernel.state import NEVER
from taxisim.agents.run.advance_bookings import notice_steps
from taxisim.agents.run.inputs import Inputs
from taxisim.agents.vehicles.duties import Duties
from taxisim.agents.vehicles.types import needs_of, scarce
from taxisim.config.agents import AgentsScenario

_MOST_PROMISED_BOOKINGS = 12
_MOST_BOOKINGS_AHEAD = 400
_ROOM_FOR_PEAKS = 4


def limit_steps(scenario: AgentsScenario, seconds: float) -> int:
    return int(min(scenario.steps_within(seconds), NEVER))


def has_own_limits(inputs: Inputs, scenario: AgentsScenario) -> bool:
    """Whether riders have a latest pick-up or arrival of their own."""
    return inputs.demand.has_own_limits or scenario.sharing.max_delay < math.inf


def _booking_range(scenario: AgentsScenario, notice: int) -> int:
    """No promise can be kept from further away than `max_wait`, and the notice if there is one."""
    if scenario.everyone_hails:
        return 0
    promised = limit_steps(scenario, scenario.riders.max_wait) + notice
    return min(limit_steps(scenario, scenario.policy.booking_range), promised)


def _max_bookings(scenario: AgentsScenario, requests_ahead: float) -> int:
    """Without a promise, long lists would bind riders to taxis long before these come free."""
    policy = scenario.policy
    if not policy.inserts:
        return 1
    if policy.insertion.max_bookings:
        return policy.insertion.max_bookings
    if policy.on_booking:
        ahead = math.ceil(_ROOM_FOR_PEAKS * requests_ahead / (scenario.fleet.size or 1))
        return min(_MOST_PROMISED_BOOKINGS + ahead, _MOST_BOOKINGS_AHEAD)
    if min(scenario.riders.max_wait, scenario.sharing.max_delay) < math.inf:
        return _MOST_PROMISED_BOOKINGS
    return max(4 if policy.aim < math.inf else 2, scenario.fleet.max_parties)


def plans_across_duties(inputs: Inputs, scenario: AgentsScenario) -> bool:
    books_ahead = scenario.policy.inserts and notice_steps(scenario, inputs.demand) > 0
    return books_ahead and bool(Duties(scenario).changes)


def keeps_a_log(scenario: AgentsScenario) -> bool:
    """Energy and overtime are counted from it."""
    return scenario.output.activities or scenario.fleet.is_electric or bool(scenario.fleet.duties)


def is_metered(inputs: Inputs, scenario: AgentsScenario) -> bool:
    """Whether the taxis' distances are added up, for which they have to go edge by edge."""
    return keeps_a_log(scenario) or bool(inputs.network.costs or scenario.prices)


def rules_for(inputs: Inputs, scenario: AgentsScenario) -> state.Rules:
    network, policy, fleet = inputs.network, scenario.policy, scenario.fleet
    notice = notice_steps(scenario, inputs.demand)
    has_meter = is_metered(inputs, scenario)
    changes_on_the_way = len(network.period_starts) > 1 or Duties(scenario).changes
    has_scarce = bool(fleet.types) and scarce(fleet, needs_of(inputs.demand, scenario)).any()
    has_errands = bool(fleet.duties) or fleet.is_electric
    return state.Rules(
        booking_range=_booking_range(scenario, notice),
        max_wait=limit_steps(scenario, scenario.riders.max_wait),
        aim_for=limit_steps(scenario, policy.aim),
        put_off_until=limit_steps(scenario, policy.put_off_until),
        books_vacant=policy.dispatcher.books_vacant,
        plans_ahead=policy.inserts,
        max_bookings=_max_bookings(scenario, inputs.demand.rate * notice * scenario.time_step),
        on_booking=policy.on_booking,
        rider_weight=round(policy.rider_weight * TAXI_WEIGHT),
        scarce_steps=scenario.interval_steps(scenario.service.wait) if has_scarce else 0,
        nearest_first=policy.queue == "nearest",
        per_match=scenario.sharing.detour_rule == "per_match",
        boarding=scenario.steps(scenario.riders.boarding_time),
        alighting=scenario.steps(scenario.riders.alighting_time),
        share_stops=scenario.riders.share_stops,
        is_choosy=bool(fleet.types or has_errands)
        or has_own_limits(inputs, scenario)
        or plans_across_duties(inputs, scenario),
        firm_duties=bool(fleet.duties),
        is_electric=fleet.is_electric,
        has_errands=has_errands,
        edge_by_edge=bool(changes_on_the_way or has_meter or scenario.output.snapshots),
        is_metered=has_meter,
    )
