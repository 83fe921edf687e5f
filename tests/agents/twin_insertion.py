"""Insertion again, plainly: every pair of places in every taxi, with no pruning."""

import math
from fractions import Fraction

from tests.agents.twin import Twin


class InsertingTwin(Twin):
    def __init__(self, scenario, inputs, *arguments):
        super().__init__(scenario, inputs, *arguments)
        self.values = inputs.values
        self.latest, self.longest = {}, {}
        self.rider_weight = Fraction(str(self.scenario.policy.insertion.rider_weight))
        self.aim = self.scenario.policy.aim_for
        self.put_off_until = self.scenario.policy.insertion.put_off_until or 8 * self.aim

    def follow_the_clock(self):
        """New travel times may break a limit. Later insertions then may not make it worse."""
        super().follow_the_clock()
        for taxi in self.taxis:
            pickups, dropoffs, *_ = self.times_of(taxi, taxi.stops)
            for rider, dropoff in dropoffs.items():
                if pickups[rider] > rider.time + self.aim >= self.latest[rider]:
                    wait = min(self.put_off_until, self.scenario.riders.max_wait)
                    self.latest[rider] = min(rider.time + wait, rider.pickup_by)
                self.latest[rider] = max(self.latest[rider], pickups[rider])
                rider.closes = max(rider.closes, dropoff)
                self.longest[rider] = max(self.longest[rider], dropoff - pickups[rider])
            self.latest |= self.promised(taxi)

    def promised(self, taxi):
        """Those in time stay so, and the others are put off only so long."""
        found = {}
        for rider, pickup in self.times_of(taxi, taxi.stops)[0].items():
            wait = self.aim if pickup <= rider.time + self.aim else self.put_off_until
            found[rider] = max(pickup, min(self.latest[rider], rider.time + wait))
        return found

    def has_to_go(self, taxi):
        if not taxi.stops or taxi.stops[0][1].time <= self.now:
            return bool(taxi.stops)
        node, rider = taxi.stops[0]
        sets_out = self.spell_start(taxi, rider.time)
        if self.scenario.policy.on_booking and not taxi.aboard:
            sets_out = max(sets_out, rider.time - self.map.time(taxi.node, node))
        return sets_out <= self.now + taxi.steps_left * (taxi.on_duty and not taxi.errand)

    def refuse(self, rider):
        rider.abandoned = True
        self.queue.remove(rider)

    def dispatch(self):
        while self.scenario.riders.max_wait == math.inf and (rider := self.next_from_the_queue()):
            if not self.insert(rider):
                self.refuse(rider)
        for rider in self.admit():
            if not self.insert(rider) and self.scenario.policy.on_booking and rider.time > self.now:
                self.refuse(rider)
        if self.aim < math.inf and self.now % max(1, round(self.aim / 5)) == 0:
            self.move_late_riders()
        policy, has_promise = self.scenario.policy, self.scenario.riders.max_wait < math.inf
        if policy.on_booking and has_promise and self.now % policy.reassignment.interval == 0:
            for rider in list(self.queue):
                self.insert(rider)

    def move_late_riders(self):
        late = [
            rider
            for taxi in self.taxis
            for rider, pickup in self.times_of(taxi, taxi.stops)[0].items()
            if pickup > rider.time + self.aim and rider not in taxi.aboard
        ]
        for rider in late:
            taxi, latest, closes = self.taxis[rider.taxi], dict(self.latest), rider.closes
            old, rest = taxi.stops, [stop for stop in taxi.stops if stop[1] is not rider]
            if self.is_allowed(taxi, rest):
                saved = self.cost(taxi, old) - self.cost(taxi, rest)
                saved, taxi.stops = saved + self.worth(taxi, rest) - self.worth(taxi, old), rest
                self.latest |= self.promised(taxi)
                if (offer := self.cheapest(rider)) and offer[0] < saved:
                    booking, taxi.target = rider.booking, None
                    self.queue.append(rider)
                    self.accept(rider, offer)
                    rider.booking = booking
                else:
                    taxi.stops, self.latest, rider.closes = old, latest, closes

    def with_room(self, rider):
        most = self.scenario.policy.insertion.max_bookings
        return [
            taxi
            for taxi in self.taxis
            if len(taxi.stops) - len(taxi.aboard) < 2 * most
            and self.fits(taxi, [rider])
            and self.may_serve(taxi, rider)
        ]

    def next_from_the_queue(self):
        """Of the riders whom some taxi on duty could fetch in range after its last stop."""
        ends = [
            (taxi.stops[-1][0] if taxi.stops else taxi.node, self.times_of(taxi, taxi.stops)[2])
            for taxi in self.taxis
        ]
        pairs = [
            (eta * (self.scenario.policy.queue == "nearest"), age)
            for age, rider in enumerate(self.queue)
            for taxi in self.with_room(rider)
            if taxi.on_duty and not taxi.errand and self.may_fetch(taxi, rider)
            for node, end in [ends[taxi.index]]
            if (eta := end - self.now + self.map.time(node, rider.origin))
            <= min(self.scenario.policy.booking_range, rider.pickup_by - self.now)
        ]
        return self.queue[min(pairs)[1]] if pairs else None

    def set_limits(self, rider):
        in_range = max(self.now + self.scenario.policy.booking_range, rider.time)
        self.latest[rider] = min(
            rider.time + self.scenario.riders.max_wait, in_range, rider.pickup_by
        )
        halt = max(self.boarding, self.alighting * self.joins_a_stop(rider, True))
        direct_ride = halt + self.map.time(rider.origin, rider.destination)
        self.longest[rider] = max(
            self.boarding + rider.direct + rider.detour_limit - 1, direct_ride
        )

    def insert(self, rider):
        self.set_limits(rider)
        if offer := self.cheapest(rider):
            self.accept(rider, offer)
        return bool(offer)

    def accept(self, rider, offer):
        _, index, _, _, stops = offer
        self.book(rider, index, stops)
        self.latest |= self.promised(self.taxis[index])

    def cheapest(self, rider):
        offers = []
        for taxi in self.with_room(rider):
            old, before = taxi.stops, self.cost(taxi, taxi.stops)
            rider.closes = self.last_dropoff(taxi, rider)
            for first in range(len(old) + 1):
                for second in range(first, len(old) + 1):
                    stops = [*old[:first], (rider.origin, rider), *old[first:second]]
                    stops += [(rider.destination, rider), *old[second:]]
                    if self.is_allowed(taxi, stops):
                        lost = max(self.worth(taxi, old) - self.worth(taxi, stops), 0)
                        added = self.cost(taxi, stops) - before + lost
                        if not (self.scenario.policy.select_riders and lost > self.one_rider):
                            offers.append((added, taxi.index, first, second, stops))
        return min(offers, default=None)

    @property
    def one_rider(self):
        return Fraction(self.values.about.horizon) / 4

    def worth(self, taxi, stops):
        """Of the taxi where and when these stops leave it, in seconds of a taxi's time."""
        if self.values is None:
            return 0
        node, end = stops[-1][0] if stops else taxi.node, self.times_of(taxi, stops)[2]
        riders = self.values.worth_at(end + 1e-6, node)
        riders *= math.exp((self.now - end) / self.values.about.horizon)
        return Fraction(int(1000 * float(self.one_rider) * riders), 1000)

    def times_of(self, taxi, stops):
        """Every rider's pick-up and drop-off, when the taxi is done, and how long it waits."""
        pickups, dropoffs = {rider: rider.pickup for rider in taxi.aboard}, {}
        node, waited = taxi.node, 0
        time = leaves = self.now + taxi.steps_left
        for stop, rider in stops:
            is_pickup = rider not in pickups
            if not (stop == node and self.joins_a_stop(rider, is_pickup)):
                is_empty = len(pickups) == len(dropoffs)
                via, sets_out = self.start_for(taxi, rider.time, node, leaves, is_empty)
                drive = self.map.time(node, via)
                time = max(sets_out + self.map.time(via, stop), rider.time)
                waited += time - leaves - drive - self.map.time(via, stop)
            (pickups if is_pickup else dropoffs)[rider] = time
            node, leaves = (
                stop,
                max(leaves, time + (self.boarding if is_pickup else self.alighting)),
            )
        return pickups, dropoffs, leaves, waited

    def cost(self, taxi, stops):
        pickups, dropoffs, end, waited = self.times_of(taxi, stops)
        overs = [pickups[r] - r.time - self.aim for r in pickups if r not in taxi.aboard]
        lateness = sum(2**40 + int(4000 * over**2 // self.aim) for over in overs if over > 0)
        riders_time = sum(dropoff - rider.time for rider, dropoff in dropoffs.items())
        taxi_time = end - self.now if stops else 0
        if self.scenario.policy.on_booking:
            taxi_time = end - self.now - waited
        scarce = (
            taxi.is_scarce * len(overs) * int(self.scenario.service.wait) * (1 + self.rider_weight)
        )
        return taxi_time + self.rider_weight * riders_time + Fraction(lateness, 1000) + scarce

    def is_allowed(self, taxi, stops):
        aboard = set(taxi.aboard)
        for _, rider in stops:
            aboard ^= {rider}
            if not self.fits(taxi, aboard):
                return False
        pickups, dropoffs, *_ = self.times_of(taxi, stops)
        return self.lasts(taxi, stops) and all(
            pickups[r] <= self.latest[r]
            and dropoffs[r] <= r.closes
            and dropoffs[r] - pickups[r] <= self.longest[r]
            for r in dropoffs
        )
