"""Allocates the kernel's state for one run."""

import math
import weakref

import numpy as np

from taxisim.agents.kernel import state
from taxisim.agents.kernel.errand_state import SPELL, Errands
from taxisim.agents.kernel.state import (
    KINDS,
    NEVER,
    NO_SERIAL,
    NONE,
    REQUEST,
    STOP,
)
from taxisim.agents.run.advance_bookings import notice_steps
from taxisim.agents.run.inputs import Inputs
from taxisim.agents.run.log import new_log
from taxisim.agents.run.rules import rules_for
from taxisim.agents.vehicles.batteries import new_batteries, new_chargers
from taxisim.agents.vehicles.types import by_taxi, needs_of, scarce
from taxisim.base.arrays import Int32s, Int64s
from taxisim.base.random_streams import stream
from taxisim.config.agents import AgentsScenario
from taxisim.model.activities import ACTIVITIES, OFF_DUTY
from taxisim.network.graph import Graph, Network
from taxisim.network.routing import nearby, no_nearby, prepare_routes

_MOST_NEWCOMERS = 4096
_GRAPHS = weakref.WeakKeyDictionary[Network, dict[tuple[float, int], Graph]]()
_MOST_ORDERS_A_TAXI = 3
"""In one step: from a controller, a dispatcher and an idle policy."""


def graph_of(network: Network, time_step: float, period: int) -> Graph:
    known = _GRAPHS.setdefault(network, {})
    if (time_step, period) not in known:
        known[time_step, period] = network.graph(time_step, period)
    return known[time_step, period]


def roads_for(network: Network, scenario: AgentsScenario, period: int) -> state.Roads:
    """Routing for one period of the day. Lists of nearby nodes are made only if they get used."""
    graph = graph_of(network, scenario.time_step, period)
    policy, books, unused = (
        scenario.policy,
        not scenario.everyone_hails,
        no_nearby(network.node_count),
    )
    has_promise = scenario.riders.max_wait < math.inf
    looks_around = policy.booking_range < math.inf or policy.queue == "nearest" or has_promise
    looks_around = looks_around and not (policy.inserts and has_promise)
    periods = len(network.period_starts)
    length = np.zeros(len(graph.head)) if network.metres is None else network.metres
    return state.Roads(
        routes=prepare_routes(graph, scenario.network.routing, periods),
        inbound=nearby(graph, True, periods) if books else unused,
        outbound=nearby(graph, False, periods) if books and looks_around else unused,
        costs=np.column_stack([np.empty((len(graph.head), 0)), *network.costs.values()]),
        length=length,
        top_speed=float((length / graph.steps).max(initial=0)),
    )


def new_world(
    inputs: Inputs, scenario: AgentsScenario, replicate: int, roads: state.Roads
) -> state.World:
    """All taxis are parked off duty, until the first call puts them on duty."""
    network, rules = inputs.network, rules_for(inputs, scenario)
    fleet = _fleet(inputs, scenario, replicate, rules)
    taxis, nodes = len(fleet.node), network.node_count
    batteries = new_batteries(scenario, fleet.depot)
    return state.World(
        now=0,
        rules=rules,
        roads=roads,
        fleet=fleet,
        spells=np.zeros((0, 0), SPELL),
        errands=_errands(taxis),
        batteries=batteries,
        chargers=new_chargers(scenario, inputs.sites, batteries, network),
        wheel=_wheel(taxis),
        supply=_supply(taxis, nodes),
        slots=_slots(),
        queue=_queue(nodes),
        distances=_distances(nodes),
        matching=_matching(taxis, scenario.fleet.most_parties),
        cruising=inputs.cruising,
        tally=_tally(scenario, network, taxis, notice_steps(scenario, inputs.demand)),
        orders=state.Orders(
            rows=_filled((_MOST_ORDERS_A_TAXI * taxis, 3), NONE), count=0, review_fleet=False
        ),
        log=new_log(0, has_edges=False),
    )


def _filled(shape: int | tuple[int, int], value: int) -> Int32s:
    return np.full(shape, value, np.int32)


def _fleet(
    inputs: Inputs, scenario: AgentsScenario, replicate: int, rules: state.Rules
) -> state.Fleet:
    config, taxis = scenario.fleet, scenario.fleet.size or 0
    starts = inputs.starts.of(config, stream(scenario.seed, replicate, "starts"))
    most_stops = config.most_parties + 2 * rules.max_bookings
    return state.Fleet(
        node=starts.astype(np.int32),
        due=_filled(taxis, 0),
        parked=np.ones(taxis, bool),
        target=_filled(taxis, NONE),
        odometer=np.zeros(taxis),
        on_duty=np.zeros(taxis, bool),
        on_break=np.zeros(taxis, bool),
        depot=starts.astype(np.int32) if config.depots else _filled(taxis, NONE),
        **{key: by_taxi(config, key) for key in ("seats", "wheelchairs", "max_parties")},
        is_scarce=scarce(config, needs_of(inputs.demand, scenario) if rules.scarce_steps else ()),
        stops=np.zeros((taxis, most_stops), STOP),
        bookings=_filled(taxis, 0),
        stop_count=_filled(taxis, 0),
        parties=_filled(taxis, 0),
        seats_taken=_filled(taxis, 0),
        wheelchairs_taken=_filled(taxis, 0),
        is_hired_alone=np.zeros(taxis, bool),
        free_node=_filled(taxis, NONE),
        free_at=_filled(taxis, 0),
        cost_after=np.zeros((taxis, most_stops * rules.on_booking), np.int64),
        sets_out=_filled(taxis, 0),
        activity=_filled(taxis, OFF_DUTY),
        walk=stream(scenario.seed, replicate, "walks").bit_generator.random_raw(taxis),
        on_node=_filled(taxis + 1, NONE),
        on_node_count=0,
    )


def _errands(taxis: int) -> Errands:
    return Errands(
        doing=_filled(taxis, NONE),
        until=_filled(taxis, NEVER),
        must_stand=np.zeros(taxis, bool),
        look_at=_filled(taxis, NEVER),
        next_look=NEVER,
    )


def _wheel(taxis: int) -> state.Wheel:
    return state.Wheel(
        first=_filled(state.WHEEL_STEPS, NONE),
        next=_filled(taxis, NONE),
        first_passing=_filled((len(state.LANES), state.WHEEL_STEPS), NONE),
        next_passing=_filled(taxis, NONE),
        passes_at=_filled(taxis, NONE),
        arrivals_are_over=False,
        alarm=_filled(taxis, NEVER),
        next_alarm=NEVER,
        passing=_filled(taxis, NONE),
        edges=_filled(taxis, NONE),
    )


def _supply(taxis: int, nodes: int) -> state.Supply:
    return state.Supply(
        offer=_filled(taxis, state.CLOSED),
        members=_filled((state.CLOSED, taxis), NONE),
        count=np.zeros(state.CLOSED, np.int64),
        place=_filled(taxis, NONE),
        next_here=_filled(taxis + nodes, NONE),
        previous_here=_filled(taxis, NONE),
        look_at=_filled(taxis, 0),
    )


def _slots() -> state.Slots:
    empty = np.empty(0, REQUEST)
    return state.Slots(
        requests=empty,
        free=_filled(0, NONE),
        free_count=0,
        incoming=empty,
        incoming_done=0,
        finished=empty,
        finished_count=0,
        deadlines=np.empty(0, np.int64),
        deadline_count=0,
    )


def _queue(nodes: int) -> state.Queue:
    return state.Queue(
        count=np.zeros(KINDS, np.int64),
        first=_filled(KINDS, NONE),
        last=_filled(KINDS, NONE),
        first_here=_filled((KINDS, nodes), NONE),
        last_here=_filled((KINDS, nodes), NONE),
        serial_here=np.full((KINDS, nodes), NO_SERIAL, np.int64),
        nodes=np.empty((KINDS, nodes), np.int32),
        node_count=np.zeros(KINDS, np.int64),
        node_place=np.empty((KINDS, nodes), np.int32),
        cursor=_filled(KINDS, NONE),
    )


def _distances(nodes: int) -> state.Distances:
    return state.Distances(
        least=np.zeros(nodes, np.int64),
        known_up_to=np.full(nodes, NONE, np.int64),
        newcomers=_filled(_MOST_NEWCOMERS, NONE),
        newcomer_count=0,
    )


def _matching(taxis: int, most_parties: int) -> state.Matching:
    return state.Matching(
        rider=_filled(taxis, NONE),
        rider_serial=np.zeros(taxis, np.int64),
        rider_eta=np.zeros(taxis, np.int64),
        looked=_filled(taxis, NONE),
        spares_scarce=False,
        latest_dropoff=0,
        passed_over=False,
        plan=np.zeros(most_parties + 2, STOP),
        bidders=_filled(taxis, NONE),
        bidder_count=0,
    )


def _sample_steps(scenario: AgentsScenario) -> Int64s:
    """Evenly spaced, the last one at the horizon."""
    horizon = scenario.steps(scenario.horizon)
    samples = min(scenario.output.samples, horizon)
    return np.arange(1, samples + 1, dtype=np.int64) * horizon // samples


def _tally(scenario: AgentsScenario, network: Network, taxis: int, notice: int) -> state.Tally:
    activities, sample_steps = len(ACTIVITIES), _sample_steps(scenario)
    most_parties = scenario.fleet.most_parties
    return state.Tally(
        warmup=scenario.steps(scenario.warmup),
        horizon=scenario.steps(scenario.horizon),
        waiting=0,
        waiting_from=_filled(notice + 1 if notice else 0, 0),
        counted=0,
        counted_waiting=0,
        waited=0.0,
        pickups=0,
        pickups_after_warmup=0,
        taxis=(np.arange(activities) == OFF_DUTY) * np.int64(taxis),
        taxi_steps=np.zeros(activities, np.int64),
        costs=np.zeros((activities, len(network.costs))),
        loads=np.array([taxis, *[0] * most_parties], np.int64),
        driven=0,
        driven_empty=0,
        vacant_arrivals=np.zeros(network.node_count if scenario.output.nodes else 0, np.int64),
        sample_steps=sample_steps,
        samples=np.zeros((len(sample_steps), len(state.SAMPLE_COLUMNS) + most_parties)),
        sample_count=0,
    )
