"""The working space of insertion and reassignment."""

import numpy as np

from taxisim.agents.dispatch.insertion.values import Values, no_values
from taxisim.agents.kernel.state import NEVER, STOP, StopGrid, Stops
from taxisim.base.arrays import Int32s, Int64s, UInt64s
from taxisim.base.random_streams import stream
from taxisim.compiled import Struct
from taxisim.config.agents import AgentsScenario
from taxisim.network.routing.query.structs import MAX_COST

IMPOSSIBLE = 2**62
"""The cost of a plan that breaks a rule."""

MOST_CHANGED_TAXIS = 64
NODES_A_BATCH = 32
_ROUNDS_IN_AN_AIM = 5


class Candidates(Struct):
    """A search for the taxis around a node, which hands them out in batches."""

    taxis: Int32s
    etas: Int64s
    count: int
    in_all: int
    """The size of the latest batch, and of all so far."""
    ranks: Int32s
    """Working space: the batch's nodes that have taxis."""
    rank: int
    """How many of the nearest nodes have been looked at. NONE once the search is over."""
    with_off_duty: bool
    """Whether it is for a time at which other taxis may be on duty."""
    seen_in: Int64s
    """By taxi: the last search that handed it out."""
    number: int
    from_hub: Int64s
    """Working space, by hub. It is empty unless routes are hub labels."""


class Search(Struct):
    """The cheapest insertion of one request so far."""

    candidates: Candidates
    most_taxis: int
    """After so many, a search goes only as far as is promising. NEVER if it is exact."""
    values: Values
    ride: Stops
    """The request's pick-up and drop-off."""
    shortest_ride: int
    """From its pick-up to its drop-off, with no other stop."""
    cost: int
    taxi: int
    pickup_place: int
    dropoff_place: int


class Draft(Struct):
    """Changes to several taxis' stops that can be taken back. Rows hold each taxi's old plan."""

    values: Values
    taxis: Int32s
    stops: StopGrid
    stop_count: Int32s
    count: int
    cost: int
    """What the changes have added to the cost of all plans."""
    unplaced: Int32s
    """The requests that are in no taxi's list."""
    unplaced_count: int


class Reassignment(Struct):
    interval: int
    """Steps between rounds. 0 if riders are never reassigned."""
    late_interval: int
    """The same for riders who are to be late. 0 without an aim."""
    effort: int
    new_bookings: int
    """Since the last round."""
    draft: Draft
    around: Int32s
    """The taxis around the rider that an attempt is about."""
    around_count: int
    booked: Int32s
    """The requests that wait for their taxi."""
    random: UInt64s


class Insertion(Struct):
    search: Search
    moves: Reassignment


def new_search(taxis: int, most_taxis: int | None = None, hubs: int = 0) -> Search:
    candidates = Candidates(
        taxis=np.zeros(taxis + 1, np.int32),
        etas=np.zeros(taxis + 1, np.int64),
        count=0,
        in_all=0,
        ranks=np.zeros(NODES_A_BATCH + 1, np.int32),
        rank=0,
        with_off_duty=False,
        seen_in=np.zeros(taxis, np.int64),
        number=0,
        from_hub=np.full(hubs, MAX_COST, np.int64),
    )
    return Search(
        candidates=candidates,
        most_taxis=most_taxis or NEVER,
        values=no_values(),
        ride=np.zeros(2, STOP),
        shortest_ride=0,
        cost=0,
        taxi=0,
        pickup_place=0,
        dropoff_place=0,
    )


def new_insertion(
    scenario: AgentsScenario, replicate: int, taxis: int, most_stops: int, hubs: int
) -> Insertion:
    policy = scenario.policy
    interval = scenario.interval_steps(policy.reassignment.interval) * policy.uses("reassignment")
    has_aim, search = policy.aim < np.inf, new_search(taxis, policy.insertion.candidates, hubs)
    draft = Draft(
        values=search.values,
        taxis=np.zeros(MOST_CHANGED_TAXIS, np.int32),
        stops=np.zeros((MOST_CHANGED_TAXIS, most_stops), STOP),
        stop_count=np.zeros(MOST_CHANGED_TAXIS, np.int32),
        count=0,
        cost=0,
        unplaced=np.zeros(MOST_CHANGED_TAXIS, np.int32),
        unplaced_count=0,
    )
    moves = Reassignment(
        interval=interval,
        late_interval=scenario.interval_steps(policy.aim / _ROUNDS_IN_AN_AIM) if has_aim else 0,
        effort=policy.reassignment.effort,
        new_bookings=0,
        draft=draft,
        around=np.zeros(taxis, np.int32),
        around_count=0,
        booked=np.zeros(taxis * most_stops // 2 if interval or has_aim else 0, np.int32),
        random=stream(scenario.seed, replicate, "reassignment").bit_generator.random_raw(1),
    )
    return Insertion(search=search, moves=moves)
