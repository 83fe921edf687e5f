"""Random small cities, and running them in the kernel and in its twin."""

from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
import pyarrow as pa
from hypothesis import assume
from hypothesis import strategies as st

from taxisim.agents.chargers.sites import Sites
from taxisim.agents.idle import cruising_for
from taxisim.agents.idle.learned.checks import streets_of
from taxisim.agents.idle.learned.table import About, Seen, ValueTable
from taxisim.agents.idle.rows import target_rows, turn_rows
from taxisim.agents.kernel import state
from taxisim.agents.run.inputs import Inputs
from taxisim.agents.run.riders import RiderMaker
from taxisim.agents.run.simulation import Simulation
from taxisim.agents.vehicles.starts import starts_for
from taxisim.agents.vehicles.types import needs_of, scarce, type_numbers
from taxisim.base.errors import SettingError
from taxisim.base.random_streams import stream
from taxisim.config.charging import Charging
from taxisim.config.duties import Duty
from taxisim.config.experiment import load
from taxisim.config.units import format_time_of_day
from taxisim.config.vehicles import VehicleType
from taxisim.demand.build import load_demand
from taxisim.network.graph import Network
from tests.agents.twin import Rider, Taxi
from tests.agents.twin_errands import twin_class

GIVEN = (
    "time",
    "known",
    "origin",
    "destination",
    "detour_limit",
    "gives_up",
    "party",
    "wheelchair",
    "pickup_by",
    "arrive_by",
)


def random_network(rng, nodes, *, periods=(0.0,), centroids=0, tolls=False):
    """A one-way ring through the ordinary nodes, random edges, and centroids hung on to them."""
    ordinary = nodes - centroids
    ring = rng.permutation(ordinary)
    pairs = {*zip(ring, np.roll(ring, 1), strict=True)}
    pairs |= {*map(tuple, rng.integers(0, nodes, (rng.integers(0, 2 * nodes), 2)))}
    for centroid in range(ordinary, nodes):
        pairs |= {(centroid, rng.integers(ordinary)), (rng.integers(ordinary), centroid)}
    tail, head = np.array(sorted(p for p in pairs if p[0] != p[1]), np.int32).T.copy()
    return Network(
        ids=pa.array(range(nodes)),
        tail=tail,
        head=head,
        seconds=rng.integers(1, 7, (len(periods), len(tail))).astype(float),
        through=np.arange(nodes) < ordinary,
        boardable=np.ones(nodes, bool),
        period_starts=periods,
        costs={"toll": rng.integers(0, 4, len(tail)).astype(float)} if tolls else {},
        route_by={"time": 1.0, "toll": 3.0} if tolls == "avoided" else None,
    )


def random_cruising(rng, network, kind):
    nodes = network.node_count
    if kind == "turns":
        waits = rng.random(nodes) * (rng.random(nodes) < 0.3)
        return turn_rows(network, rng.random(len(network.tail)) + 0.01, waits)
    odds = rng.random((3, 3)) * (rng.random((3, 3)) < 0.5) + 0.1 * np.eye(3)
    return target_rows(rng.integers(0, 3, nodes), rng.integers(0, nodes, 3), odds)


def city(network, settings, rng=None, cruising=None):
    base = {
        "network": {"kind": "lattice"},
        "demand": {"kind": "uniform", "rate": 1},
        "output": {"requests": True, "nodes": True},
    }
    scenario = load(base, settings).scenario
    demand = load_demand(scenario.demand, network)
    if cruising is None:
        idle = cruising_for(scenario, network, demand)
    else:
        idle = random_cruising(rng, network, cruising)
    starts = starts_for(scenario.fleet, network, demand)
    return Inputs(network, demand, starts, idle, None), scenario


def with_values(city, seed, selects):
    """Random ones, which change every 20 s. With `selects`, some riders are not worth a taxi."""
    inputs, scenario = city
    worth = 4 * np.random.default_rng(seed).random((4320, inputs.network.node_count))
    about = About(
        streets=streets_of(inputs.network),
        seen=Seen(),
        fleet_size=scenario.fleet.size,
        selects=selects,
        seed=seed,
        wait=300,
        horizon=40,
        days=[1] * len(worth),
        hails=False,
        sharpness=[0] * len(worth),
    )
    selects = selects and scenario.riders.max_wait < np.inf
    values = ValueTable(worth, worth, about)
    return replace(inputs, values=values), scenario.changed({"policy.select_riders": selects})


def one_of(*values):
    return st.sampled_from(values)


@st.composite
def cities(
    draw,
    nodes=(2, 12),
    backlog=(0, 0, 0, 10),
    horizon=120,
    plain=False,
    dispatch=("booking",),
    aims=(),
):
    """With `plain`, routes are the fastest ones and never change."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))

    def pick(*values):
        return values[rng.integers(len(values))]

    count = draw(st.integers(*nodes))
    unusual = {
        "periods": pick((0.0,), (0.0,), (0.0, 30.0, 70.0)),
        "centroids": pick(0, 0, 0, count // 4),
        "tolls": pick(False, False, False, "paid", "avoided"),
    }
    settings = {
        "seed": int(rng.integers(1000)),
        "horizon": horizon,
        "warmup": pick(0, 0, 25),
        "backlog.size": pick(*backlog),
        "demand.rate": pick(0.1, 0.4, 1.0),
        "fleet.size": pick(1, 2, 4, 7, 15, 30),
        "fleet.max_parties": pick(1, 2, 2, 2, 3, 5),
        "fleet.seats": pick(3, 4, 8),
        "fleet.schedule": pick(
            None, None, None, {"00:00": 0.5, "00:00:20": 1, "00:00:50": 0.3, "00:01:10": 0.8}
        ),
        "riders.patience": pick("inf", "inf", "inf", 0, 15, 40),
        "riders.patience_distribution": pick("fixed", "exponential"),
        "riders.party_sizes": pick({1: 1}, {1: 2, 2: 1, 3: 1}),
        "riders.boarding_time": pick(0, 0, 2),
        "riders.alighting_time": pick(0, 0, 1, 5),
        "policy.booking_range": draw(one_of("inf", 0, 2, 5, 9, 15)),
        "policy.hailing_share": pick(0, 0, 0.4),
        "policy.queue": pick("oldest", "oldest", "nearest"),
        "policy.idle": draw(one_of("random_walk", "stay", "stands", "hot_spots", "value")),
        "policy.stands": 2,
        "sharing.p_s": draw(one_of(0, 0.5, 1)),
        "sharing.max_detour": pick(1, 4, 10, 30),
        "sharing.max_detour_share": pick(None, None, 0.5),
        "sharing.detour_rule": draw(one_of("total", "per_match")),
    }
    network = random_network(rng, count, **({} if plain else unusual))
    settings |= {
        "policy.dispatch": pick(*dispatch),
        "policy.notice": pick(5, 20),
        "riders.max_wait": pick("inf", "inf", 6, 25),
        "riders.advance_share": pick(0, 0, 0.4),
        "riders.share_stops": pick(False, True),
        "policy.insertion.rider_weight": pick(0, 0.3, 1, 1, 4),
        "policy.insertion.max_bookings": pick(1, 2, 4),
        "policy.reassignment.interval": pick(1, 7),
    }
    cruising = pick(None, None, None, None, "turns", "targets")
    if aims:
        settings |= {
            "policy.aim_for": pick(*aims),
            "policy.insertion.put_off_until": pick(None, 15),
        }
    return city(network, settings, rng, cruising)


def simulate(inputs, scenario, chunk=None, controller=None):
    run = Simulation(inputs, scenario, 0, controller)
    run.run(lambda done: None, chunk)
    return run


def records_of(run):
    records = np.concatenate([np.empty(0, state.REQUEST), *run.ledger.records])
    return records[np.argsort(records["serial"])]


def twin_of(inputs, scenario):
    """The twin after its run, on the riders that the kernel gets. Nothing else is taken over."""
    whole = scenario.changed(
        {
            "warmup": 0.0,
            "horizon": scenario.horizon
            + min(scenario.policy.longest_notice, scenario.riders.lead_time),
        }
    )
    riders = [
        Rider(
            *(int(r[name]) for name in GIVEN),
            shares=bool(r["kind"] & state.SHARES),
            hails=bool(r["kind"] & state.HAILS),
        )
        for r in records_of(simulate(inputs, whole))
    ]
    size = scenario.fleet.size
    starts = inputs.starts.draw(stream(scenario.seed, 0, "starts"), size)
    walks = stream(scenario.seed, 0, "walks").bit_generator.random_raw(size)
    fleet = scenario.fleet
    types, is_scarce = (
        list(fleet.all_types.values()),
        scarce(fleet, needs_of(inputs.demand, scenario)),
    )
    taxis = [
        Taxi(
            i,
            int(starts[i]),
            int(walks[i]),
            own.seats,
            own.max_parties,
            own.wheelchairs,
            bool(is_scarce[i]),
            fleet.depots and int(starts[i]),
        )
        for i, own in enumerate(types[number] for number in type_numbers(fleet))
    ]
    twin = twin_class(scenario)(scenario, inputs, riders, taxis)
    if fleet.is_electric:
        twin.fit_out([types[number] for number in type_numbers(fleet)], inputs.sites)
    twin.run()
    return twin


@st.composite
def services(draw, **options):
    """Cities with vehicle types, depots, opening hours and bookings that are answered at once."""
    inputs, scenario = draw(cities(**options))
    types = {
        "accessible": VehicleType(count=1, seats=3, max_parties=3, wheelchairs=1),
        "small": VehicleType(share=0.6, seats=2),
    }
    changes = {
        "fleet.types": draw(one_of({}, types)),
        "fleet.depots": draw(one_of(None, Path("the starts"))),
        "service.hours": draw(one_of(None, "00:00:15-00:00:55")),
        "service.wait": 6.0,
        "riders.advance_share": draw(one_of(0, 0.5, 0.9)),
        "riders.lead_time": 40.0,
    }
    if scenario.policy.inserts and draw(st.booleans()):
        changes |= {"policy.notice": "on_booking", "policy.booking_range": np.inf}
        changes |= {"policy.insertion.max_bookings": 6}
    return inputs, scenario.changed(changes)


def random_duties(rng, vehicles):
    """Within the first two minutes. Some follow at once on another, and some on the day before."""
    for vehicle in range(vehicles):
        times = np.sort(rng.choice(np.arange(-20, 120), 8, replace=False)).tolist()
        times[4] = times[3 + rng.integers(2)]
        for start, *pause, end in [times[:4], times[4:]] if rng.random() < 0.5 else [times[::2]]:
            clock = [format_time_of_day(time % 86_400) for time in (start, end, *pause)]
            keys = ("start", "end", "break_start", "break_end")[: 2 + 2 * rng.integers(2)]
            yield Duty(vehicle=str(vehicle), **dict(zip(keys, clock, strict=False)))


@st.composite
def with_errands(draw, cities, duties=(False, True), electric=(False, True)):
    """With firm duties, or with batteries that last for about twenty streets, or with both."""
    inputs, scenario = draw(cities)
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))

    def pick(*values):
        return values[rng.integers(len(values))]

    is_electric = pick(*electric)
    if pick(*duties) or not is_electric:
        rows = tuple(random_duties(rng, scenario.fleet.size))
        scenario = scenario.changed({"fleet.duties": rows, "fleet.schedule": None})
    if not is_electric:
        return inputs, scenario
    network, count = inputs.network, pick(1, 2, 5)
    lengths = replace(network, metres=rng.uniform(20, 180, len(network.tail)))
    sites = Sites(
        tuple(map(str, range(count))),
        rng.integers(0, network.node_count, count).astype(np.int32),
        rng.integers(1, 3, count).astype(np.int32),
        rng.uniform(50, 400, count),
        np.append(True, rng.random(count - 1) < 0.7),
    )
    changes = {
        "fleet.battery": pick(0.5, 1.0, 3.0) * max(1, network.node_count / 10),
        "fleet.consumption": 0.2,
        "fleet.start_charge": pick(0.0, 0.31, 0.8, 1.0),
        "fleet.steady_draw": pick(0.0, 0.0, 7.31),
        "charging": Charging(
            below=pick(0.1, 0.25, 0.45),
            to=pick(0.8, 1.0),
            reserve=pick(0.0, 0.05),
            policy=pick("threshold", "ahead"),
            **pick({}, {"curve": 1.0}),
        ),
        "policy.notice": 20.0 if scenario.policy.on_booking else scenario.policy.notice,
    }
    if types := scenario.fleet.types:
        engine = types["accessible"].model_copy(update={"battery": 0.0})
        changes["fleet.types"] = types | pick({}, {"accessible": engine})
    inputs, scenario = replace(inputs, network=lengths, sites=sites), scenario.changed(changes)
    try:
        Simulation(inputs, scenario, 0)
    except SettingError as error:  # The battery may be too small for the city.
        assume(error.key != "fleet.battery")
        raise
    return inputs, scenario


def with_own_needs():
    """Some riders have a wheelchair, a latest pick-up or a time to arrive by."""
    make = RiderMaker.make

    def needy(*arguments):
        riders = make(*arguments)
        trait = riders["serial"] * 5 % 13
        riders["wheelchair"] = trait % 4 == 0
        riders["arrive_by"][trait == 3] = (riders["time"] + riders["direct"] + 12)[trait == 3]
        riders["pickup_by"][trait <= 3] = riders["time"][trait <= 3] + 8
        riders["gives_up"] = np.minimum(riders["gives_up"], riders["pickup_by"])
        return riders

    return mock.patch.object(RiderMaker, "make", needy)
