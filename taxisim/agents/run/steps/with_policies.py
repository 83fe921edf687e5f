"""The time step with the policies that plan ahead or work in rounds, and with errands.

It is an entry point of its own, so that runs without these policies neither compile them nor look
at their switches.
"""

from taxisim.agents.dispatch.batch.round import Batch, assign_batch
from taxisim.agents.dispatch.insertion.state import Insertion
from taxisim.agents.dispatch.insertion.step import dispatch_by_insertion
from taxisim.agents.dispatch.nearest.step import dispatch_nearest
from taxisim.agents.errands.ahead import charge_in_lulls
from taxisim.agents.errands.long_rides import charge_for_oldest_rider
from taxisim.agents.errands.step import mind_errands
from taxisim.agents.idle.forecast.floor import note_outcomes
from taxisim.agents.idle.forecast.moves import send_ahead
from taxisim.agents.idle.forecast.rates import expected_growth, note_requests
from taxisim.agents.idle.forecast.state import Forecast
from taxisim.agents.idle.rebalance import Rebalance, rebalance
from taxisim.agents.kernel.log import begin_log, has_room_for_a_step
from taxisim.agents.kernel.state import World
from taxisim.agents.kernel.step import begin_step, end_step, review_fleet
from taxisim.compiled import Struct, allocating, entry, inlined, kernel


class Policies(Struct):
    """A policy that works in rounds is off if its interval is 0."""

    insertion: Insertion
    batch: Batch
    rebalance: Rebalance
    forecast: Forecast


@inlined
def _is_due(world: World, interval: int) -> bool:
    return interval > 0 and world.now % interval == 0


@allocating
def _plan_rounds(world: World, policies: Policies) -> None:
    if _is_due(world, policies.batch.interval):
        assign_batch(world, policies.batch)
    if _is_due(world, policies.rebalance.interval):
        rebalance(world, policies.rebalance)
    if _is_due(world, policies.forecast.interval) and world.now > 0:
        send_ahead(world, policies.forecast)


@kernel
def _errands_after_dispatch(world: World, policies: Policies) -> None:
    mind_errands(world)
    if _is_due(world, world.chargers.interval):
        charge_for_oldest_rider(world)
        if world.chargers.looks_ahead:
            charge_in_lulls(world, expected_growth(policies.forecast))
        mind_errands(world)


@kernel
def _step(world: World, policies: Policies) -> None:
    first_ended = world.slots.finished_count
    begin_step(world)
    first_new = world.slots.incoming_done
    if world.rules.has_errands:
        mind_errands(world)
    if world.rules.plans_ahead:
        dispatch_by_insertion(world, policies.insertion.search, policies.insertion.moves)
    else:
        dispatch_nearest(world)
    if world.rules.has_errands:
        _errands_after_dispatch(world, policies)
    if policies.forecast.interval > 0:
        note_requests(world, policies.forecast, first_new)
    end_step(world)
    if len(policies.forecast.floor.area_of) > 0:
        note_outcomes(world, policies.forecast.floor, first_ended)


@entry
def advance_with_policies(world: World, policies: Policies, until: int) -> None:
    """As `plain.advance`."""
    begin_log(world)
    if world.orders.review_fleet:
        review_fleet(world)
    while world.now < until and has_room_for_a_step(world.log):
        _plan_rounds(world, policies)
        _step(world, policies)
