"""How far the observed policy's n_min can be trusted, and what the user is told about it."""

import math
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
from scipy.special import stdtrit

from taxisim.base.arrays import Floats
from taxisim.base.notes import Notes
from taxisim.base.wording import counted, duration, listed
from taxisim.network.calibration.records import HOUR
from taxisim.redistribution.observed import Observed
from taxisim.redistribution.policies import floor
from taxisim.redistribution.searches import LONGEST_QUEUE
from taxisim.redistribution.system import Stations, critical_fleet, first_to_starve

_RESAMPLES = 20
_FEW = 20
_TOLERATED_MISFIT = 0.1
_WIDE = 1.5


def n_min_interval(observed: Observed, is_demand: bool) -> tuple[int, int] | None:
    """The 95% interval for the sample, widened for the gaps that may or may not be breaks.

    `is_demand` says that the records are the demand too. n_min is set by the worst of many
    stations, so noise raises it: the lower end allows for that.
    """
    stations = observed.stations
    fleets = [critical_fleet(stations, observed.policy), *_with_other_breaks(observed)]
    fleets += _resampled(observed, is_demand)
    if None in fleets:
        return None
    found, more_breaks, fewer_breaks, *again = np.log(np.array(fleets, float))
    margin = stdtrit(_RESAMPLES - 1, 0.975) * np.std(again, ddof=1)
    low = min(found, more_breaks, fewer_breaks) - margin - max(0, np.mean(again) - found)
    high = max(found, more_breaks, fewer_breaks) + margin
    return math.floor(max(math.exp(low), floor(stations))) + 1, math.floor(math.exp(high)) + 1


def _with_other_breaks(observed: Observed) -> list[float | None]:
    """If searches last only half as long as the limits say, or everywhere as long as in a queue."""
    longest, each = observed.longest, np.ones(len(observed.records.taxi))
    limits = longest / 2, np.full_like(longest, LONGEST_QUEUE * observed.max_gap)
    return [critical_fleet(observed.stations, observed.policy_if(each, to, 0.2)) for to in limits]


def _resampled(observed: Observed, is_demand: bool) -> Iterator[float | None]:
    """A Bayesian bootstrap: random weights on taxis, and on hours, whose luck they share."""
    rng, records = np.random.default_rng(0), observed.records
    groups = records.taxi, (records.pickup - records.pickup.min()) // HOUR
    taxi, hour = (np.unique(group, return_inverse=True)[1] for group in groups)
    for _ in range(_RESAMPLES):
        weight = np.where(records.taxi < 0, 1, rng.exponential(size=taxi.max() + 1)[taxi])
        weight *= rng.exponential(size=hour.max() + 1)[hour]
        weight /= weight.mean()
        demand = _weighted(observed, weight) if is_demand else observed.stations
        yield critical_fleet(demand, observed.policy_if(weight, observed.longest, 1 / _RESAMPLES))


def _weighted(observed: Observed, weight: Floats) -> Stations:
    stations, records, count = observed.stations, observed.records, observed.stations.count
    pair = records.origin * count + records.destination
    trips, weights = (np.bincount(pair, each, count**2) for each in (None, weight))
    factor = (weights / np.maximum(trips, 1)).reshape(count, count)
    return stations.with_trips(stations.arrivals[:, None] * stations.destinations * factor)


def observed_notes(observed: Observed, names: pa.Array, rate: float | None) -> Notes:
    """`rate` is the records' trips a second, if they are the demand too."""
    gaps, records, max_gap = len(observed.ended_by), observed.records, observed.max_gap
    said = f"The observed policy is learned from {gaps:,} gaps between a taxi's trips."
    notes = Notes({"observed_gaps": gaps}, [said])
    if rate is not None:
        ride = float(np.nanmean(records.dropoff - records.pickup))
        cycle = ride + observed.searches.mean_seconds
        at_work, share = rate * cycle, ride / cycle
        notes.facts |= {"taxis_at_work": at_work, "recorded_share_occupied": share}
        notes.summary.append(
            f"By those gaps, {at_work:,.0f} taxis were at work on these trips on average, and "
            f"occupied {share:.0%} of the time. Like n_min, that omits breaks and dropped trips."
        )
        notes.warnings += _unsteady(records.pickup)
    if len(queues := np.flatnonzero(observed.longest > max_gap)):
        limits = [f"{duration(observed.longest[k])} at station {names[k]}" for k in queues]
        notes.details.append(
            f"A gap of over {duration(max_gap)} is a break (policy.max_gap). Where taxis usually "
            f"wait long for a rider, the limit is higher: {listed(limits)}."
        )
    notes.warnings += _too_few(observed, names) + _unfit(observed)
    return notes


def width_warnings(interval: tuple[int, int] | None) -> list[str]:
    if interval is None or interval[1] <= _WIDE * interval[0]:
        return []
    return [
        f"The records leave n_min open between {interval[0]:,} and {interval[1]:,}. Either they "
        "are too few for this many stations, or many gaps could be breaks as well as searches."
    ]


def _unsteady(pickup: Floats) -> list[str]:
    hourly, _ = np.histogram(pickup, max(1, round(np.ptp(pickup) / HOUR)))
    quiet, busy = np.percentile(hourly, [10, 90])
    if busy <= 2 * quiet + 3 * math.sqrt(busy):
        return []
    return [
        f"The records have about {quiet:,.0f} trips in a quiet hour and {busy:,.0f} in a busy one. "
        "The observed policy and its n_min are those of an average hour, and may fit neither. "
        "Choose steadier hours with demand.start and demand.end."
    ]


def _too_few(observed: Observed, names: pa.Array) -> list[str]:
    stations, seen, records = observed.stations, observed.seen, observed.records
    gaps, warnings = len(seen.end), []
    if gaps < 10 * stations.count**2:
        warnings.append(
            f"{gaps:,} gaps between trips are few for the {stations.count**2:,} entries of the "
            "observed policy, so single entries are rough. Use more trips, or fewer stations."
        )
    if (taxis := len(np.unique(records.taxi[observed.ended_by]))) < _FEW:
        warnings.append(
            f"The gaps are those of only {counted(taxis, 'taxi')}, so the interval of n_min may "
            "be too narrow."
        )
    first = first_to_starve(stations, observed.policy)
    if first is not None and (there := int((seen.end == first).sum())) < _FEW:
        warnings.append(
            f"n_min is set by station {names[first]}, where the records show "
            f"{counted(there, 'gap')} before a pick-up. It may be too high. Use fewer stations."
        )
    pickups = np.bincount(records.origin, minlength=stations.count)
    made_up = observed.searches.end[gaps:], observed.searches.weight[gaps:]
    is_hidden = np.bincount(seen.end, minlength=stations.count) < pickups / 5
    is_hidden |= np.bincount(*made_up, stations.count) > pickups / 4
    if pickups[is_hidden].sum() > 0.05 * pickups.sum():
        where = listed([f"station {names[k]}" for k in np.flatnonzero(is_hidden)], most=3)
        warnings.append(
            f"At {where}, many pick-ups follow no gap that counts as a search, so how taxis get "
            "there is a guess. Check the vehicle ids, the drop-off times and policy.max_gap."
        )
    return warnings


def _unfit(observed: Observed) -> list[str]:
    """Where the records, or the drivers, are not as the method assumes."""
    seen, count, warnings = observed.seen, observed.stations.count, []
    recorded, fitted = observed.searches.mean_seconds, observed.chain.seconds
    at_once = np.bincount(seen.start, seen.seconds == 0, count)
    if (at_once > np.bincount(seen.start, minlength=count) / 2).any():
        warnings.append(
            "At some station most taxis find a rider at once, so riders queue there. The observed "
            "policy assumes that each taxi's luck is its own, and is biased for such a station."
        )
    if abs(fitted - recorded) > _TOLERATED_MISFIT * recorded:
        warnings.append(
            f"The mean gap between trips is {duration(recorded)} in the records, but "
            f"{duration(fitted)} at the stations' travel times, so n_min is off too. Check the "
            "travel times, or use more stations."
        )
    if observed.records.slot > recorded:
        warnings.append(
            f"Times are rounded to {duration(observed.records.slot)}, which is longer than the "
            "mean gap between trips. They say little about how taxis search, or about n_min."
        )
    if np.median(observed.records.gaps()[2]) > (max_gap := observed.max_gap):
        warnings.append(
            f"Most gaps between a taxi's trips are over {duration(max_gap)} (policy.max_gap). If "
            "the records are only a sample of each taxi's trips, n_min is too high."
        )
    return warnings
