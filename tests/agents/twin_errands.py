"""Firm duties, batteries and chargers again, plainly: every taxi is looked at in every step."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from tests.agents.twin import Twin
from tests.agents.twin_insertion import InsertingTwin

SMALL = 1e-9
AT_A_SITE = ("queueing", "charging")


class FirmDuties(Twin):
    """For duties within the first day."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.duties = {}
        for duty in self.scenario.fleet.duties or ():
            self.duties.setdefault(duty.vehicle, []).append(duty.times)
        self.until, self.drives_home = {}, {}

    @functools.cache  # noqa: B019
    def spell(self, taxi, step):
        if not self.duties:
            return super().spell(taxi, step)
        for start, *pause, end in list(self.duties.values())[taxi.index]:
            for time in (step, step + 86_400):
                if start <= time < end:
                    is_paused = pause and pause[0] <= time < pause[1]
                    return "break" if is_paused else (start, bool(pause) and time >= pause[1])
        return None

    def spell_end(self, taxi, step):
        """Or the end of the break, if that step is in one."""
        steps = range(step, step + 400 if self.duties else 0)
        return next((t for t in steps if self.spell(taxi, t) != self.spell(taxi, step)), math.inf)

    def way_home(self, taxi, node, step):
        """What it has to drive before the spell of that step ends."""
        end = self.spell_end(taxi, step)
        steps = 0 if taxi.depot is None else self.map.time(node, taxi.depot)
        if end < math.inf and self.spell(taxi, end) == "break":
            back_at_work = self.spell_end(taxi, end)
            return steps * (back_at_work + steps > self.spell_end(taxi, back_at_work))
        return steps

    def last_step_at(self, taxi, node, step):
        return self.spell_end(taxi, step) - self.way_home(taxi, node, step)

    def wind_down(self, taxi):
        self.drives_home[taxi] = self.way_home(taxi, taxi.node, self.now) > 0
        return self.set_errand(taxi, "winding_down", self.spell_end(taxi, self.now))

    def last_dropoff(self, taxi, rider):
        last = self.last_step_at(taxi, rider.destination, max(self.now, rider.time))
        return min(rider.arrive_by, last - self.alighting)

    def may_serve(self, taxi, rider):
        if taxi.errand == "winding_down" and rider.time < self.until[taxi]:
            return False
        is_too_late = rider.time >= self.spell_end(taxi, self.now)
        return super().may_serve(taxi, rider) and (self.scenario.policy.inserts or not is_too_late)

    def may_fetch(self, taxi, rider):
        stops = [*taxi.stops, (rider.origin, rider), (rider.destination, rider)]
        times = self.times_of if self.scenario.policy.inserts else self.foresee
        last = self.last_step_at(taxi, rider.destination, max(self.now, rider.time))
        is_in_time = times(taxi, stops)[1][rider] <= last - self.alighting
        return self.may_serve(taxi, rider) and is_in_time and self.lasts(taxi, stops)

    def activity(self, taxi):
        usual = super().activity(taxi)
        if usual == "vacant" and taxi.errand == "winding_down":
            goes_home = self.drives_home[taxi] and not self.is_home(taxi)
            return "to_depot" if goes_home else usual
        is_paused = usual in ("off_duty", "to_depot") and self.spell(taxi, self.now) == "break"
        return "break" if is_paused else usual

    def around_dispatch(self):
        self.mind_all()
        self.dispatch()
        self.mind_all()

    def mind_all(self):
        is_settled = False
        while not is_settled:
            is_settled = True
            for taxi in self.taxis:
                while self.mind(taxi):
                    is_settled = False

    def set_errand(self, taxi, errand, until=None):
        taxi.errand, self.until[taxi], taxi.parked, taxi.target = errand, until, False, None
        return True

    def is_free(self, taxi):
        return not (taxi.steps_left or taxi.aboard or self.has_to_go(taxi))

    def mind(self, taxi):
        """True if the taxi starts or ends an errand."""
        if taxi.errand == "winding_down":
            return self.until[taxi] <= self.now and self.set_errand(taxi, None)
        end, graph = self.spell_end(taxi, self.now), self.map.graph
        if taxi.errand or not (taxi.on_duty and self.is_free(taxi)):
            return False
        is_time = self.now >= self.last_step_at(taxi, taxi.node, self.now) or any(
            self.now + graph.steps[edge] >= self.last_step_at(taxi, int(graph.head[edge]), self.now)
            for edge in self.map.edges(taxi.node)
        )
        has_a_ride = taxi.stops and taxi.stops[0][1].time < end
        return is_time and not has_a_ride and self.wind_down(taxi)


@dataclass
class Battery:
    size: float
    per_metre: float
    per_step: float
    energy: float
    site: int | None = None
    goal: float = 0.0
    floor: float = -math.inf
    steps: int = 0
    is_resting: bool = False


class Electric(FirmDuties):
    def fit_out(self, types, sites):
        self.sites, self.config = sites, self.scenario.charging
        self.battery = {
            taxi: Battery(
                own.battery,
                own.consumption / 1000,
                own.steady_draw / 3600,
                own.battery * own.start_charge,
            )
            for taxi, own in zip(self.taxis, types, strict=True)
        }
        self.open_sites = np.flatnonzero(sites.on_duty).tolist()
        self.there, self.coming = ([[] for _ in sites.node] for _ in range(2))
        self.levels = np.linspace(0, 1, 100_001)
        power = np.interp(self.levels, list(self.config.curve), list(self.config.curve.values()))
        self.times = cumulative_trapezoid(1 / power, self.levels, initial=0)
        self.map, self.sent_for_a_rider = self.maps[0], None
        for taxi, battery in self.battery.items():
            battery.energy = max(battery.energy, self.least_energy(taxi, taxi.node))

    # Energy

    def way(self, node, target):
        """Metres and steps."""
        found = np.zeros(2)
        while node != target:
            edge = self.map.next_edge(node, target)
            found += self.network.metres[edge], self.map.graph.steps[edge]
            node = int(self.map.graph.head[edge])
        return found

    def nearest_site(self, node):
        return min(self.open_sites, key=lambda site: self.map.time(node, self.sites.node[site]))

    def use(self, taxi, way):
        return self.battery[taxi].per_metre * way[0] + self.battery[taxi].per_step * way[1]

    def least_energy(self, taxi, node):
        site = self.sites.node[self.nearest_site(node)]
        way = self.way(node, site)
        if taxi.depot is not None:
            way = np.maximum(way + self.way(site, taxi.depot), self.way(node, taxi.depot))
            way += self.way(taxi.depot, self.sites.node[self.nearest_site(taxi.depot)])
        return self.use(taxi, way)

    def kept(self, taxi, node):
        return self.config.reserve * self.battery[taxi].size + self.least_energy(taxi, node) - SMALL

    def is_below(self, taxi, level):
        return self.battery[taxi].energy < level * self.battery[taxi].size - SMALL

    def lasts(self, taxi, stops):
        node, leaves, metres, aboard = taxi.node, self.now + taxi.steps_left, 0, set(taxi.aboard)
        for stop, rider in stops:
            is_pickup = rider not in aboard
            if is_pickup and self.scenario.policy.inserts:
                via, leaves = self.start_for(taxi, rider.time, node, leaves, not aboard)
                metres, node = metres + self.way(node, via)[0], via
            leaves = max(leaves + self.map.time(node, stop), rider.time)
            leaves += self.boarding if is_pickup else self.alighting
            metres, node = metres + self.way(node, stop)[0], stop
            aboard ^= {rider}
        needed = self.use(taxi, (metres, leaves - self.now)) + self.kept(taxi, node)
        return self.battery[taxi].energy >= needed

    def drive(self, taxi, edge):
        super().drive(taxi, edge)
        self.battery[taxi].energy -= self.use(taxi, (self.network.metres[edge], 0))

    def pass_a_step(self, taxi):
        battery, activity = self.battery[taxi], self.activity(taxi)
        if activity == "charging":
            time = self.time_to(taxi, battery.energy) + self.speed(taxi, battery.site)
            energy = np.interp(time, self.times, self.levels) * battery.size
            battery.energy = max(battery.energy, min(energy, battery.goal))
        elif activity not in ("off_duty", "break", "queueing"):
            floor = min(battery.floor, battery.energy)
            battery.energy = max(battery.energy - battery.per_step, floor)
        super().pass_a_step(taxi)

    # Plugs

    def time_to(self, taxi, energy):
        return np.interp(energy / self.battery[taxi].size, self.levels, self.times)

    def speed(self, taxi, site):
        return self.sites.power[site] / 3600 / self.battery[taxi].size

    def steps_to_charge(self, taxi, site, goal):
        time = self.time_to(taxi, goal) - self.time_to(taxi, self.battery[taxi].energy)
        return max(1, math.ceil(time / self.speed(taxi, site) - 1e-6))

    def arrival(self, taxi, node):
        return self.now + taxi.steps_left + self.map.time(taxi.node, node)

    def plugged_in_at(self, taxi, site):
        plugs = [self.now] * self.sites.plugs[site]
        for other in self.there[site] + self.coming[site]:
            start = max(plugs.pop(0), self.until[other])
            plugs = sorted(
                [*plugs, start + self.battery[other].steps * (other.errand != "charging")]
            )
        return max(plugs[0], self.arrival(taxi, self.sites.node[site]))

    def has_time_for(self, taxi, site):
        node = self.sites.node[site]
        return self.arrival(taxi, node) < self.last_step_at(taxi, node, self.now)

    def may_use(self, taxi, site):
        node = self.sites.node[site]
        if not taxi.on_duty:
            return node == taxi.node
        left = self.battery[taxi].energy - self.use(
            taxi, np.add(self.way(taxi.node, node), (0, taxi.steps_left))
        )
        has_energy = node == taxi.node or left >= self.kept(taxi, node)
        return self.sites.on_duty[site] and has_energy and self.has_time_for(taxi, site)

    def soonest_site(self, taxi, goal):
        return min(
            (site for site in range(len(self.there)) if self.may_use(taxi, site)),
            key=lambda site: (
                self.plugged_in_at(taxi, site) + self.steps_to_charge(taxi, site, goal)
            ),
            default=None,
        )

    def send(self, taxi, site, goal):
        battery = self.battery[taxi]
        battery.site, battery.goal, battery.is_resting = site, goal, False
        battery.steps = self.steps_to_charge(taxi, site, goal)
        self.coming[site].append(taxi)
        return self.set_errand(taxi, "to_charger", self.arrival(taxi, self.sites.node[site]))

    def plug_in(self, site):
        for taxi in self.there[site][: self.sites.plugs[site]]:
            if taxi.errand == "queueing":
                steps = self.steps_to_charge(taxi, site, self.battery[taxi].goal)
                self.set_errand(taxi, "charging", self.now + steps)
        return True

    def leave(self, taxi):
        battery = self.battery[taxi]
        if taxi.errand == "charging" and self.now >= self.until[taxi]:
            battery.energy = max(battery.energy, battery.goal)
        self.there[battery.site].remove(taxi)
        return self.set_errand(taxi, None) and self.plug_in(battery.site)

    # What the taxis do

    def may_serve(self, taxi, rider):
        is_away = taxi.errand == "to_charger" or (taxi.errand in AT_A_SITE and taxi.on_duty)
        is_low = self.is_below(taxi, self.config.below)
        return not (is_away or is_low) and super().may_serve(taxi, rider)

    def activity(self, taxi):
        return taxi.errand if taxi.errand in ("to_charger", *AT_A_SITE) else super().activity(taxi)

    def bound_for(self, taxi):
        if taxi.errand == "to_charger":
            return self.sites.node[self.battery[taxi].site]
        return super().bound_for(taxi)

    def energy_to_roam(self, taxi):
        return max(
            self.use(taxi, (self.network.metres[edge], self.map.graph.steps[edge]))
            + self.kept(taxi, int(self.map.graph.head[edge]))
            for edge in self.map.edges(taxi.node)
        )

    def idle(self, taxi):
        if self.battery[taxi].energy < self.energy_to_roam(taxi):
            taxi.parked, taxi.target = True, None
        else:
            super().idle(taxi)

    def has_to_leave(self, taxi):
        battery = self.battery[taxi]
        comes_on_duty, battery.is_resting = taxi.on_duty and battery.is_resting, not taxi.on_duty
        may_stay = self.is_below(taxi, self.config.below) and self.sites.on_duty[battery.site]
        if taxi.on_duty:
            goes_home = self.way_home(taxi, taxi.node, self.now) > 0
            goes_home &= self.now >= self.last_step_at(taxi, taxi.node, self.now)
        else:
            goes_home = self.spell(taxi, self.now) != "break"
        goes_home &= not self.is_home(taxi)
        return (
            (taxi.errand == "charging" and self.now >= self.until[taxi])
            or self.has_to_go(taxi)
            or (comes_on_duty and not may_stay)
            or (goes_home and battery.energy >= self.least_energy(taxi, taxi.node) - SMALL)
        )

    def has_to_charge(self, taxi):
        battery, halfway = self.battery[taxi], (self.config.below + self.config.to) / 2
        return self.is_below(taxi, self.config.to) and (
            self.is_below(taxi, self.config.below)
            or battery.energy - battery.per_step < self.kept(taxi, taxi.node)
            or (battery.energy < self.energy_to_roam(taxi) and self.is_below(taxi, halfway))
        )

    def mind(self, taxi):
        battery = self.battery[taxi]
        if taxi.errand in AT_A_SITE:
            return self.has_to_leave(taxi) and self.leave(taxi)
        if taxi.errand == "to_charger":
            if taxi.steps_left or taxi.node != self.sites.node[battery.site]:
                return False
            self.coming[battery.site].remove(taxi)
            self.there[battery.site].append(taxi)
            return self.set_errand(taxi, "queueing", self.now) and self.plug_in(battery.site)
        if taxi.errand != "winding_down":
            battery.floor = -math.inf
        elif battery.floor < 0 and self.activity(taxi) == "vacant":
            battery.floor = self.least_energy(taxi, taxi.node)
        if super().mind(taxi):
            return True
        if taxi.errand or not self.is_free(taxi):
            return False
        if self.activity(taxi) in ("off_duty", "break") and self.is_below(taxi, 1):
            goal = battery.size * (self.config.to if self.is_below(taxi, self.config.to) else 1)
            site = self.soonest_site(taxi, goal)
            return site is not None and self.send(taxi, site, goal)
        if not (self.is_vacant(taxi) and self.has_to_charge(taxi)):
            return False
        goal = self.config.to * battery.size
        site = self.soonest_site(taxi, goal)
        site = self.nearest_site(taxi.node) if site is None else site
        if self.has_time_for(taxi, site):
            return self.send(taxi, site, goal)
        return self.wind_down(taxi)

    def around_dispatch(self):
        super().around_dispatch()
        if self.now % max(1, round(self.scenario.service.wait / 5)) == 0:
            self.charge_for_oldest_rider()
            if self.config.policy == "ahead":
                self.charge_in_lulls()
            self.mind_all()

    def charge_for_oldest_rider(self):
        if self.sent_for_a_rider and self.sent_for_a_rider.errand:
            return
        self.sent_for_a_rider = None
        if not self.queue or (rider := self.queue[0]).hails:
            return
        ride = [(rider.origin, rider), (rider.destination, rider)]
        vacant = [taxi for taxi in self.taxis if self.is_vacant(taxi) and self.fits(taxi, [rider])]
        vacant = [taxi for taxi in vacant if self.may_serve(taxi, rider)]
        short = [taxi for taxi in vacant if self.is_below(taxi, self.config.to)]
        if short and not any(self.lasts(taxi, ride) for taxi in vacant):
            taxi = min(short, key=lambda taxi: self.arrival(taxi, rider.origin))
            goal = self.config.to * self.battery[taxi].size
            site = min(
                self.open_sites, key=lambda s: self.map.time(self.sites.node[s], rider.origin)
            )
            site = site if self.may_use(taxi, site) else self.soonest_site(taxi, goal)
            if site is not None:
                self.sent_for_a_rider = taxi
                self.send(taxi, site, goal)

    def level(self, share):
        return self.config.below + share * (self.config.to - self.config.below)

    def lull_offers(self):
        """The time spent for each kWh gained, the taxi and the site."""
        for taxi in filter(self.is_vacant, self.taxis):
            battery = self.battery[taxi]
            goal = self.config.to * battery.size
            for site in range(len(self.there)) if self.is_below(taxi, self.level(0.7)) else ():
                lost = self.plugged_in_at(taxi, site) - self.now
                steps = self.steps_to_charge(taxi, site, goal)
                if lost <= 0.4 * steps and self.may_use(taxi, site):
                    yield round((lost + 0.3 * steps) / (goal - battery.energy), 5), taxi.index, site

    def charge_in_lulls(self):
        """Without a history."""
        speed = self.network.metres.sum() / self.network.seconds.mean(axis=0).sum()
        use = sum(self.use(taxi, (speed, 1)) for taxi in self.taxis) * 3600
        load = use / sum((self.sites.plugs * self.sites.power)[self.open_sites])
        busy = sum(self.activity(taxi) in ("fetching", "occupied") for taxi in self.taxis)
        needed = 0.08 * busy + math.sqrt(busy + 1)
        while (
            sum(map(self.is_vacant, self.taxis)) - 1 >= needed + 0.45 * max(0, 1 - load) ** 2 * busy
        ):
            if not (offer := min(self.lull_offers(), default=None)):
                break
            taxi = self.taxis[offer[1]]
            self.send(taxi, offer[2], self.config.to * self.battery[taxi].size)
        while sum(map(self.is_vacant, self.taxis)) < needed:
            levels = {
                taxi: round(battery.energy / battery.size, 6)
                for taxi, battery in self.battery.items()
                if taxi.errand in AT_A_SITE and taxi.on_duty
            }
            if max(levels.values(), default=0) <= self.level(0.2) + 1e-6:
                break
            self.leave(max(levels, key=levels.get))


def twin_class(scenario):
    bases = [Electric] if scenario.fleet.is_electric else [FirmDuties] * bool(scenario.fleet.duties)
    return type("Twin", (*bases, InsertingTwin if scenario.policy.inserts else Twin), {})
