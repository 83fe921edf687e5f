"""The observed policy: P, learned from what taxis did between their trips.

Trip records show where a taxi came free, and where and how much later it found its next rider,
but not the stations that it tried in between. Counting those pairs would give the chance of
ending up at j, not of driving there next. So the searches are treated as a hidden Markov chain,
and P is its maximum-likelihood estimate, found by expectation-maximisation.
"""

from dataclasses import dataclass, replace

import numpy as np

from taxisim.base.arrays import Floats, Int32s, Int64s
from taxisim.redistribution.kernel.search import Search, count_moves, follow_searches
from taxisim.redistribution.policies import arrival_policy
from taxisim.redistribution.records import Records
from taxisim.redistribution.searches import Searches, balanced, longest_searches, searches_in
from taxisim.redistribution.system import Stations

_MAX_ROUNDS = 1000
_MAX_WORK = 1e9
_MAX_GAP_STEPS = 120
_PRIOR_MOVES = 1.0
"""Each station counts as having sent this many taxis by the arrival policy, and got them back. So
every station has a row and can be reached, and none gains or loses a taxi."""


@dataclass(frozen=True, eq=False)
class Chain:
    """Expected counts, in steps of `unit` seconds."""

    moves: Floats
    """From i to j, without a rider."""
    found: Floats
    """The searches that end at each station."""
    steps: Int32s
    unit: float

    @property
    def seconds(self) -> float:
        """The mean search."""
        return float((self.moves * self.steps).sum() * self.unit / self.found.sum())

    def policy(self, stations: Stations) -> Floats:
        """Rounds within a station are counted anew in the model's steps, to keep their time."""
        moves = self.moves.copy()
        longer = self.steps * self.unit / (stations.steps * stations.time_step)
        np.fill_diagonal(moves, np.diag(moves * longer))
        moves += _prior(stations)
        return np.asarray(moves / moves.sum(axis=1, keepdims=True))


@dataclass(frozen=True, eq=False)
class Observed:
    stations: Stations
    records: Records
    max_gap: float
    longest: Floats
    """The longest gap that counts as a search, by the station of the pick-up."""
    seen: Searches
    ended_by: Int64s
    """The trip that each of `seen` leads to."""
    searches: Searches
    """`seen`, made to stand for the hidden ones too, and then the direct drives that were added."""
    chain: Chain

    @property
    def policy(self) -> Floats:
        return self.chain.policy(self.stations)

    @property
    def at_work(self) -> float:
        """The taxis that the stations' requests keep busy, if each takes the mean search."""
        return self.stations.busy + self.stations.rate * self.searches.mean_seconds

    def policy_if(self, weight: Floats, longest: Floats, effort: float) -> Floats:
        """If each trip of the records had been made `weight` times, and with other limits."""
        seen, ended_by = searches_in(self.records, longest)
        seen = replace(seen, weight=seen.weight * weight[ended_by])
        searches = standing_for_all(self.stations, self.records, seen, weight)
        chain = fit_chain(self.stations, searches, self.records.slot, self.chain, effort)
        return chain.policy(self.stations)


def observe(stations: Stations, records: Records, max_gap: float) -> Observed:
    longest = longest_searches(records, stations.count, max_gap)
    seen, ended_by = searches_in(records, longest)
    searches = standing_for_all(stations, records, seen, np.ones(len(records.taxi)))
    chain = fit_chain(stations, searches, records.slot)
    return Observed(stations, records, max_gap, longest, seen, ended_by, searches, chain)


def standing_for_all(
    stations: Stations, records: Records, seen: Searches, weight: Floats
) -> Searches:
    dropoffs, pickups = (
        np.bincount(end, weight, stations.count).astype(float)
        for end in (records.destination, records.origin)
    )
    return balanced(seen, dropoffs, pickups, stations.seconds)


def fit_chain(
    stations: Stations,
    searches: Searches,
    slot: float,
    start: Chain | None = None,
    effort: float = 1.0,
) -> Chain:
    """The chain that makes the searches most likely. `effort` is a share of the usual rounds."""
    count, direct = stations.count, stations.seconds[searches.start, searches.end]
    longest = max(searches.seconds.max() + slot, direct.max())
    unit = max(stations.time_step, longest / _MAX_GAP_STEPS)
    steps = np.maximum(1, np.rint(stations.seconds / unit)).astype(np.int32, order="C")
    gaps = np.rint(searches.seconds / unit).astype(np.int64)
    recorded = np.arange(gaps.min(), gaps.max() + 1)
    seen = np.zeros((len(recorded), count, count))
    np.add.at(seen, (gaps - gaps.min(), searches.end, searches.start), searches.weight)
    blur = _blur(recorded[:, None] - np.arange(round(longest / unit) + 2), slot / unit)
    found, prior = seen.sum(axis=(0, 2)), _prior(stations)
    moves = start.moves if start else np.outer(found + 1, np.full(count, 1 / count))
    rounds = np.clip(_MAX_WORK / (blur.shape[1] * count**3), 20, _MAX_ROUNDS)
    onward = np.zeros((count, count))
    for _ in range(max(1, round(effort * rounds))):
        before, onward = onward, (moves + prior) / (found + (moves + prior).sum(axis=1))[:, None]
        if np.abs(onward - before).max() < 1e-6:
            break
        moves = _expected_moves(seen.reshape(len(seen), -1), blur, steps, onward)
    return Chain(moves, found, steps, unit)


def _prior(stations: Stations) -> Floats:
    sent = _PRIOR_MOVES * arrival_policy(stations)
    return sent + sent.T


def _blur(error: Int64s, slot: float) -> Floats:
    """How likely each error of a recorded gap is, in steps. Two rounded times make a triangle.

    Real taxis are sometimes faster than the mean travel times allow. The faint tails let a gap
    that no chain of moves gives count as the nearest one that some chain does.
    """
    triangle = np.maximum(0, 1 - np.abs(error) / max(slot, 1))
    return np.asarray(triangle + 1e-9 * np.exp(-np.minimum(np.abs(error), 300)))


def _expected_moves(seen: Floats, blur: Floats, steps: Int32s, onward: Floats) -> Floats:
    """`seen` has a row for each recorded gap, and `blur` a column for each true one."""
    count, length = len(steps), blur.shape[1]
    forward, backward = np.zeros((2, length * count, count))
    search = Search(
        steps=steps,
        onward=onward,
        forward=forward,
        backward=backward,
        moves=np.zeros((count, count)),
    )
    follow_searches(search)
    chance = blur @ forward.reshape(length, -1)
    np.matmul(blur.T, seen / np.maximum(chance, 1e-250), out=backward.reshape(length, -1))
    count_moves(search)
    return search.moves
