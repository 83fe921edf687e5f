"""Where requests go from and to. No pattern gives a pair of equal nodes."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from taxisim.base.arrays import Bools, Floats, Int32s, Int64s
from taxisim.demand.choice import Choice

Pairs = tuple[Int32s, Int32s]
"""Origins and destinations."""


@dataclass(frozen=True, eq=False)
class NodeWeights:
    """A pair i != j has the weight origin[i] * destination[j]."""

    origin: Floats
    destination: Floats

    def draw(self, rng: np.random.Generator, count: int) -> Pairs:
        origins, destinations, heaviest, others = self._choices
        origin, destination = origins.draw(rng, count), destinations.draw(rng, count)
        # Drawing again could take for ever at the one node that may hold nearly all the weight.
        again = np.flatnonzero((origin == heaviest) & (destination == heaviest))
        if len(again) and others is not None:
            destination[again] = others.draw(rng, len(again))
        again = np.flatnonzero(origin == destination)
        while len(again):
            destination[again] = destinations.draw(rng, len(again))
            again = again[origin[again] == destination[again]]
        return origin, destination

    def end_weights(self, node_count: int) -> tuple[Floats, Floats]:
        """In proportion to the trips that start, and that end, at each node."""
        return self.origin * _others(self.destination), self.destination * _others(self.origin)

    @functools.cached_property
    def _choices(self) -> tuple[Choice, Choice, int, Choice | None]:
        heaviest = int(self.destination.argmax())
        rest = np.where(np.arange(len(self.destination)) == heaviest, 0.0, self.destination)
        origins = Choice(self.end_weights(len(rest))[0])
        return origins, Choice(self.destination), heaviest, Choice(rest) if rest.any() else None


def _others(weights: Floats) -> Floats:
    """For each node, the weight of all the others. Nothing is subtracted, so nothing cancels."""
    before = np.append(0, np.cumsum(weights[:-1]))
    after = np.append(np.cumsum(weights[:0:-1])[::-1], 0)
    return np.asarray(before + after)


@dataclass(frozen=True, eq=False)
class ZoneNodes:
    """Zone z has the nodes nodes[first[z] : first[z + 1]]. Zones may overlap, or be empty."""

    first: Int64s
    nodes: Int32s

    @classmethod
    def of(cls, zones: Sequence[NDArray[Any]]) -> "ZoneNodes":
        first = np.cumsum([0, *map(len, zones)])
        return cls(first, np.concatenate([np.empty(0, int), *zones]).astype(np.int32))

    @functools.cached_property
    def sizes(self) -> Int64s:
        return np.diff(self.first)

    def is_one_node(self, origin: Int32s, destination: Int32s) -> Bools:
        """For pairs of zones that are not empty: whether a trip could only stay on its node."""
        are_single = (self.sizes[origin] == 1) & (self.sizes[destination] == 1)
        same = self.nodes[self.first[origin]] == self.nodes[self.first[destination]]
        return np.asarray(are_single & same)

    def spread(self, rng: np.random.Generator, origin: Int32s, destination: Int32s) -> Pairs:
        """For each pair of zones, any pair of different nodes in them, all equally likely."""
        start, end = self._any_node(rng, origin), self._any_node(rng, destination)
        again = np.flatnonzero(start == end)
        while len(again):
            start[again] = self._any_node(rng, origin[again])
            end[again] = self._any_node(rng, destination[again])
            again = again[start[again] == end[again]]
        return start, end

    def _any_node(self, rng: np.random.Generator, zone: Int32s) -> Int32s:
        within = (rng.random(len(zone)) * self.sizes[zone]).astype(np.intp)
        nodes: Int32s = self.nodes[self.first[zone] + within]
        return nodes


@dataclass(frozen=True, eq=False)
class PairWeights:
    """Listed pairs: of nodes or, with `zones`, of positions in those."""

    origin: Int32s
    destination: Int32s
    weight: Floats
    zones: ZoneNodes | None = None

    def draw(self, rng: np.random.Generator, count: int) -> Pairs:
        rows = self._choice.draw(rng, count)
        pairs = self.origin[rows], self.destination[rows]
        return pairs if self.zones is None else self.zones.spread(rng, *pairs)

    def end_weights(self, node_count: int) -> tuple[Floats, Floats]:
        """In proportion to the trips that start, and that end, at each node."""
        if self.zones is None:
            return _totals(self.origin, self.destination, self.weight, node_count)
        from scipy.sparse import csr_array

        zones, sizes = self.zones, self.zones.sizes
        shape = (len(sizes), node_count)
        member = csr_array((np.ones(len(zones.nodes)), zones.nodes, zones.first), shape=shape)
        common = (member @ member.T)[self.origin, self.destination]
        each = self.weight / (sizes[self.origin] * sizes[self.destination] - common)
        rows = np.flatnonzero(common)
        staying = each[rows] @ member[self.origin[rows]].multiply(member[self.destination[rows]])
        starts = np.bincount(self.origin, each * sizes[self.destination], len(sizes)) @ member
        ends = np.bincount(self.destination, each * sizes[self.origin], len(sizes)) @ member
        return np.maximum(starts - staying, 0), np.maximum(ends - staying, 0)

    @functools.cached_property
    def _choice(self) -> Choice:
        return Choice(self.weight)


class RoundTrips(PairWeights):
    """The first half of the pairs goes out from home, and the second half comes back."""

    @classmethod
    def between(cls, home: Int32s, place: Int32s, weight: Floats) -> "RoundTrips":
        return cls(np.append(home, place), np.append(place, home), np.tile(weight, 2))

    @staticmethod
    def share_homeward(progress: Floats) -> Floats:
        """By the share of the day's trips that have been made. Over any day, it is half."""
        return np.clip(0.5 + 1.5 * (progress - 0.5), 0.05, 0.95)

    def mixed(self, homeward: float) -> PairWeights:
        """With this share of the trips going home."""
        factors = np.repeat([1 - homeward, homeward], len(self.weight) // 2)
        return PairWeights(self.origin, self.destination, self.weight * factors, self.zones)

    @functools.cached_property
    def legs(self) -> tuple[PairWeights, PairWeights]:
        """Out, and home."""
        return self.mixed(0), self.mixed(1)


@dataclass(frozen=True, eq=False)
class Trips:
    """Recorded trips, oldest first. An optional column is None if the file does not have it."""

    time: Floats
    """When the rider asks to be picked up, in seconds from the start of the window."""
    origin: Int32s
    destination: Int32s
    duration: Floats | None = None
    """Recorded seconds from pick-up to drop-off. NaN if missing or negative."""
    vehicle: Int32s | None = None
    """The recorded taxi, numbered from 0. -1 if missing."""
    dropped_before: Int32s | None = None
    """It differs between two trips of a taxi if a trip between them was dropped for its places."""
    shares: Floats | None = None
    """1 if open to sharing, 0 if not, NaN if not given."""
    max_detour: Floats | None = None
    """Seconds. NaN if not given."""
    party: Int32s | None = None
    """Riders. 0 if not given."""
    lead: Floats | None = None
    """How many seconds before `time` the booking was made. 0 if not given."""
    into_slot: Floats | None = None
    """With `spread`: how many seconds after the start of its slot `time` was drawn."""
    wheelchair: Bools | None = None
    """Whether the rider travels in one."""
    pickup_within: Floats | None = None
    arrive_within: Floats | None = None
    """The rider's own latest pick-up and arrival, in seconds after `time`. NaN if not given."""
    may_leave_earlier: Floats | None = None
    """For a rider who asked only for a time of arrival: by how many seconds. NaN for the others."""
    pooled: Bools | None = None
    """Whether the recorded ride was shared, so that its duration includes detours."""
    origin_zone: Int32s | None = None
    destination_zone: Int32s | None = None
    zones: ZoneNodes | None = None
    """For records by zone. The two columns above are positions in it."""

    def where(self, rows: Any) -> "Trips":
        columns = {name: c for name, c in vars(self).items() if isinstance(c, np.ndarray)}
        return replace(self, **{name: column[rows] for name, column in columns.items()})

    def draw(self, rng: np.random.Generator, count: int) -> Pairs:
        rows = rng.integers(len(self.time), size=count)
        return self.origin[rows], self.destination[rows]

    def end_weights(self, node_count: int) -> tuple[Floats, Floats]:
        """The trips that start, and that end, at each node."""
        return _totals(self.origin, self.destination, None, node_count)


def _totals(
    origin: Int32s, destination: Int32s, weight: Floats | None, node_count: int
) -> tuple[Floats, Floats]:
    starts, ends = (np.bincount(end, weight, node_count) for end in (origin, destination))
    return starts.astype(float), ends.astype(float)


Pattern = NodeWeights | PairWeights | Trips
