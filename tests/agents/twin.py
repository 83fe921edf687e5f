"""The simulator's rules again, slowly and plainly: every taxi and every request in every step.

It shares the riders, the starting places and the random streams with the kernel, and no logic.
"""

import functools
import math
from dataclasses import dataclass, field

import numpy as np

from taxisim.agents.kernel import state
from taxisim.model.activities import ACTIVITIES

MASK = 2**64 - 1


@dataclass(eq=False)
class Rider:
    time: int
    known: int
    origin: int
    destination: int
    detour_limit: int
    gives_up: int
    party: int
    wheelchair: int
    pickup_by: int
    arrive_by: int
    shares: bool
    hails: bool
    closes: int = -1
    direct: int = -1
    taxi: int = -1
    booking: int = -1
    pickup: int = -1
    dropoff: int = -1
    shared: bool = False
    abandoned: bool = False


@dataclass(eq=False)
class Taxi:
    index: int
    node: int
    word: int
    seats: int
    max_parties: int
    wheelchairs: int
    is_scarce: bool
    depot: int | None
    on_duty: bool = False
    errand: str | None = None
    steps_left: int = 0
    target: int | None = None
    parked: bool = False
    is_driving: bool = False
    stops: list = field(default_factory=list)
    aboard: list = field(default_factory=list)

    def random_bits(self):
        self.word = word = (self.word + 0x9E3779B97F4A7C15) & MASK
        word = ((word ^ word >> 30) * 0xBF58476D1CE4E5B9) & MASK
        word = ((word ^ word >> 27) * 0x94D049BB133111EB) & MASK
        return word >> 32


class Map:
    """All routes of a graph, by Floyd and Warshall."""

    def __init__(self, graph):
        self.graph = graph
        nodes = graph.node_count
        self.weight = graph.steps if graph.weight is None else graph.weight
        self.cost = np.full((nodes, nodes), np.inf)
        self.cost[graph.tail, graph.head] = self.weight
        np.fill_diagonal(self.cost, 0)
        for via in np.flatnonzero(graph.through):
            self.cost = np.minimum(self.cost, self.cost[:, [via]] + self.cost[[via]])
        self.times = {}

    def edges(self, node):
        return range(self.graph.first_edge[node], self.graph.first_edge[node + 1])

    def next_edge(self, node, target):
        for edge in self.edges(node):
            head = self.graph.head[edge]
            is_best = self.weight[edge] + self.cost[head, target] == self.cost[node, target]
            if is_best and (self.graph.through[head] or head == target):
                return edge
        raise AssertionError("no route")

    def time(self, node, target):
        if node == target:
            return 0
        if (node, target) not in self.times:
            edge = self.next_edge(node, target)
            onward = self.time(int(self.graph.head[edge]), target)
            self.times[node, target] = int(self.graph.steps[edge]) + onward
        return self.times[node, target]


def in_force(factors, clock):
    """The value of a {"HH:MM:SS": value} table at a time of day."""
    starts = {
        sum(map(math.prod, zip(map(int, t.split(":")), (3600, 60, 1), strict=True))): v
        for t, v in factors.items()
    }
    return starts[max((start for start in starts if start <= clock), default=max(starts))]


class Twin:
    """For scenarios with a time step of 1 s that start at midnight."""

    def __init__(self, scenario, inputs, riders, taxis):
        self.scenario, self.network, self.cruising = scenario, inputs.network, inputs.cruising
        self.riders, self.taxis = riders, taxis
        self.maps = [Map(self.network.graph(1, p)) for p in range(len(self.network.period_starts))]
        self.boarding = round(scenario.riders.boarding_time)
        self.alighting = round(scenario.riders.alighting_time)
        self.queue = []
        self.taxi_steps = dict.fromkeys(ACTIVITIES, 0)
        self.costs = {(name, a): 0.0 for name in self.network.costs for a in ACTIVITIES}
        self.driven = {"in all": 0, "empty": 0}
        self.vacant_arrivals = [0] * self.network.node_count
        self.now = 0

    def run(self):
        for self.now in range(round(self.scenario.horizon)):  # noqa: B020
            self.follow_the_clock()
            self.arrive()
            self.around_dispatch()
            self.give_up()
            self.depart()
            for taxi in self.taxis:
                self.taxi_steps[self.activity(taxi)] += self.is_counted
                self.driven["in all"] += self.is_counted and taxi.is_driving
                self.driven["empty"] += self.is_counted and taxi.is_driving and not taxi.aboard
                self.pass_a_step(taxi)

    def around_dispatch(self):
        self.dispatch()

    def pass_a_step(self, taxi):
        taxi.steps_left = max(taxi.steps_left - 1, 0)
        taxi.is_driving &= taxi.steps_left > 0

    def follow_the_clock(self):
        self.is_counted = self.now >= self.scenario.warmup
        self.map = self.maps[self.network.period_at(self.now)]
        for taxi in self.taxis:
            if taxi.on_duty != self.works(taxi, self.now):
                taxi.on_duty, taxi.parked, taxi.target = not taxi.on_duty, False, None

    def spell(self, taxi, step):
        """None while it is off duty, "break", or something that tells its spells of work apart."""
        return "at work" if taxi.index < self.on_duty_at(step) else None

    def works(self, taxi, step):
        return self.spell(taxi, step) not in (None, "break")

    def spell_start(self, taxi, step):
        """Of the taxi's spell in that step. 0 if it has begun, or if there is none."""
        while step > self.now and self.spell(taxi, step - 1) == self.spell(taxi, step):
            step -= 1
        return step if step > self.now and self.works(taxi, step) else 0

    def start_for(self, taxi, asked, node, leaves, is_empty):
        """From where and when it can fetch a rider of that time. Between duties it goes home."""
        start = self.spell_start(taxi, asked)
        new_duties = [
            step
            for step in range(leaves + 1, start + 1)
            if self.works(taxi, step)
            and self.spell(taxi, step - 1) not in ("break", self.spell(taxi, step))
        ]
        if taxi.depot is None or not is_empty or not new_duties:
            return node, max(start, leaves)
        if not self.scenario.fleet.duties:
            leaves = max([leaves, *(t + 1 for t in range(start) if self.works(taxi, t))])
        return taxi.depot, max(start, leaves + self.map.time(node, taxi.depot))

    def may_serve(self, taxi, rider):
        return self.works(taxi, max(self.now, rider.time * self.scenario.policy.inserts))

    def last_dropoff(self, taxi, rider):
        return rider.arrive_by

    def lasts(self, taxi, stops):
        return True

    def may_fetch(self, taxi, rider):
        """After all its stops."""
        return self.may_serve(taxi, rider)

    @functools.cache  # noqa: B019
    def on_duty_at(self, step):
        hours, schedule = self.scenario.service.open_hours, self.scenario.fleet.schedule
        is_open = hours is None or hours.opens <= step < hours.closes
        return round(in_force(schedule or {"00:00:00": 1}, step) * len(self.taxis)) * is_open

    def has_to_go(self, taxi):
        return bool(taxi.stops)

    def activity(self, taxi):
        if taxi.aboard or self.has_to_go(taxi):
            return "occupied" if taxi.aboard else "fetching"
        if taxi.on_duty:
            return "vacant"
        return "off_duty" if self.is_home(taxi) else "to_depot"

    def is_home(self, taxi):
        return taxi.depot is None or (taxi.node == taxi.depot and taxi.steps_left == 0)

    def is_vacant(self, taxi):
        return taxi.on_duty and not taxi.stops and not taxi.errand

    def fits(self, taxi, riders):
        has_seats = sum(rider.party for rider in riders) <= taxi.seats
        has_places = sum(rider.wheelchair for rider in riders) <= taxi.wheelchairs
        may_share = len(riders) < 2 or all(rider.shares for rider in riders)
        return has_seats and has_places and may_share and len(riders) <= taxi.max_parties

    def arrive(self):
        for taxi in self.taxis:
            self.make_stops(taxi)
            if taxi.steps_left == 0 and not taxi.parked and self.is_vacant(taxi):
                self.vacant_arrivals[taxi.node] += self.is_counted

    def make_stops(self, taxi):
        if taxi.steps_left > 0:
            return
        while taxi.stops and taxi.stops[0][0] == taxi.node:
            _, rider = taxi.stops[0]
            if self.scenario.policy.inserts and rider.time > self.now:
                return
            if not self.joins_a_stop(rider, rider not in taxi.aboard):
                taxi.steps_left = max(taxi.steps_left, rider.time - self.now)
                if taxi.steps_left > 0:
                    return
            taxi.stops.pop(0)
            if rider in taxi.aboard:
                taxi.aboard.remove(rider)
                rider.dropoff, taxi.steps_left = self.now, max(taxi.steps_left, self.alighting)
                continue
            for other in taxi.aboard:
                if other.destination != taxi.node:
                    other.shared = rider.shared = True
            taxi.aboard.append(rider)
            rider.pickup, taxi.steps_left = self.now, max(taxi.steps_left, self.boarding)

    def joins_a_stop(self, rider, is_pickup):
        too_long = (
            self.alighting > self.boarding and self.alighting - self.boarding >= rider.detour_limit
        )
        needs_its_own = is_pickup and (rider.known < rider.time or too_long)
        return self.scenario.riders.share_stops and not needs_its_own

    def dispatch(self):
        while self.scenario.policy.queue == "nearest" and self.book_nearest_pair():
            pass
        new = self.admit()
        for rider in list(self.queue):
            if offers := self.offers(rider):
                in_time = max(min(offers)[0], rider.time + self.scenario.service.wait - self.now)
                plain = [o for o in offers if o[0] <= in_time and not self.taxis[o[1]].is_scarce]
                self.book(rider, *min((rider in new and plain) or offers)[1:])

    def admit(self):
        new = [rider for rider in self.riders if rider.known == self.now]
        for rider in new:
            rider.direct = self.map.time(rider.origin, rider.destination)
        self.queue += new
        return new

    def book_nearest_pair(self):
        pairs = [
            (eta, age, index, stops)
            for age, rider in enumerate(self.queue)
            for eta, index, stops in self.offers(rider)
        ]
        if pairs:
            _, age, index, stops = min(pairs)
            self.book(self.queue[age], index, stops)
        return bool(pairs)

    def offers(self, rider):
        """(ETA, taxi, its new stops) for every candidate in range."""
        booking_range = 0 if rider.hails else self.scenario.policy.booking_range
        latest = min(rider.time + self.scenario.riders.max_wait, rider.pickup_by)
        booking_range = min(booking_range, latest - self.now)
        offers = []
        for taxi in [taxi for taxi in self.taxis if self.may_serve(taxi, rider)]:
            eta = taxi.steps_left + self.map.time(taxi.node, rider.origin)
            if eta <= booking_range and (stops := self.plan(taxi, rider)):
                offers.append((eta, taxi.index, stops))
        return offers

    def plan(self, taxi, rider):
        pickup, dropoff = (rider.origin, rider), (rider.destination, rider)
        if len(taxi.stops) > len(taxi.aboard) or not self.fits(taxi, [*taxi.aboard, rider]):
            return None
        if not taxi.stops:
            return [pickup, dropoff] if self.may_fetch(taxi, rider) else None
        plans = [
            [pickup, *taxi.stops[:place], dropoff, *taxi.stops[place:]]
            for place in reversed(range(len(taxi.stops) + 1))
        ]
        rider.closes = self.last_dropoff(taxi, rider)
        allowed = [p for p in plans if self.keeps_promises(taxi, p) and self.lasts(taxi, p)]
        return min(
            allowed, key=lambda plan: max(self.foresee(taxi, plan)[1].values()), default=None
        )

    def foresee(self, taxi, stops):
        """The pick-up and drop-off times of all riders, if the taxi makes these stops."""
        pickups, dropoffs = {rider: rider.pickup for rider in taxi.aboard}, {}
        node, time = taxi.node, self.now + taxi.steps_left
        for stop, rider in stops:
            node, time = stop, time + self.map.time(node, stop)
            if rider in pickups:
                dropoffs[rider], time = time, time + self.alighting
            else:
                pickups[rider] = time = max(time, rider.time)
                time += self.boarding
        return pickups, dropoffs

    def keeps_promises(self, taxi, stops):
        pickups, dropoffs = self.foresee(taxi, stops)
        expected = {rider: pickups[rider] + self.boarding + rider.direct for rider in pickups}
        if self.scenario.sharing.detour_rule == "per_match":
            expected |= self.foresee(taxi, taxi.stops)[1]
        return all(
            dropoffs[r] - expected[r] < r.detour_limit and dropoffs[r] <= r.closes for r in dropoffs
        )

    def book(self, rider, index, stops):
        self.queue.remove(rider)
        rider.taxi, rider.booking = index, self.now
        taxi = self.taxis[index]
        rider.closes = self.last_dropoff(taxi, rider)
        taxi.stops, taxi.target, taxi.parked = stops, None, False

    def give_up(self):
        for rider in list(self.queue):
            if rider.gives_up == self.now:
                rider.abandoned = True
                self.queue.remove(rider)

    def depart(self):
        for taxi in self.taxis:
            self.make_stops(taxi)
            if taxi.steps_left > 0 or taxi.parked:
                continue
            if self.has_to_go(taxi):
                if taxi.node != taxi.stops[0][0]:
                    self.drive(taxi, self.map.next_edge(taxi.node, taxi.stops[0][0]))
            elif (target := self.bound_for(taxi)) is not None:
                self.drive(taxi, self.map.next_edge(taxi.node, target))
            elif self.is_vacant(taxi):
                self.idle(taxi)

    def bound_for(self, taxi):
        return taxi.depot if self.activity(taxi) == "to_depot" else None

    def idle(self, taxi):
        if taxi.target == taxi.node:
            taxi.target = None
        if taxi.target is None:
            if self.cruising.rule == state.WALK:
                edges = self.map.edges(taxi.node)
                self.drive(taxi, edges[taxi.random_bits() * len(edges) >> 32])
            elif self.cruising.rule == state.STAY:
                taxi.parked = True
            else:
                self.draw(taxi)
        if taxi.target is not None:
            self.drive(taxi, self.map.next_edge(taxi.node, taxi.target))

    def draw(self, taxi):
        row = self.cruising.row_of[taxi.node]
        options = range(self.cruising.first_option[row], self.cruising.first_option[row + 1])
        fraction = taxi.random_bits() / 2**32
        drawn = next((i for i in options if fraction < self.cruising.cumulative[i]), options[-1])
        option = int(self.cruising.option[drawn])
        if self.cruising.rule == state.DRAW_TURN and option >= 0:
            self.drive(taxi, option)
        elif self.cruising.rule == state.DRAW_TARGET and option != taxi.node:
            taxi.target = option
        else:
            taxi.parked = len(options) == 1

    def drive(self, taxi, edge):
        activity = self.activity(taxi)
        taxi.node, taxi.steps_left = int(self.map.graph.head[edge]), int(self.map.graph.steps[edge])
        taxi.is_driving = True
        for name, cost in self.network.costs.items():
            self.costs[name, activity] += cost[edge] * self.is_counted
