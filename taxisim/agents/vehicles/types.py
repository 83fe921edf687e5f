"""Which type each taxi is, and which types are scarce."""

from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from taxisim.agents.vehicles.roster import KEY, Roster, roster_of
from taxisim.base.arrays import Bools, Int64s
from taxisim.base.errors import SettingError
from taxisim.base.wording import counted
from taxisim.config.agents import AgentsScenario
from taxisim.config.vehicles import TaxiFleet
from taxisim.demand.demand import Demand
from taxisim.demand.patterns import Trips

Need = tuple[int, bool]
"""A party's size, and whether it has a wheelchair."""


def needs_of(demand: Demand, scenario: AgentsScenario) -> set[Need]:
    """What riders can ask for."""
    riders, trips = scenario.riders, demand.pattern
    drawn = [size for size, weight in riders.party_sizes.items() if weight > 0]
    recorded = {(0, False)}
    if isinstance(trips, Trips) and (trips.party is not None or trips.wheelchair is not None):
        marks = 0 if trips.wheelchair is None else trips.wheelchair
        codes = np.unique(2 * (0 if trips.party is None else trips.party) + marks)
        recorded = {(code // 2, bool(code % 2)) for code in codes.tolist()}
    return {
        (size, is_marked or is_drawn)
        for party, is_marked in recorded
        for size in ([party] if party else drawn)
        for is_drawn in (False, riders.wheelchair_share > 0 and demand.marked_wheelchairs is None)
    }


def type_numbers(fleet: TaxiFleet) -> Int64s:
    """Places in `fleet.all_types`. Counted types come first. A larger fleet extends a smaller."""
    types, size = list(fleet.all_types.values()), fleet.size or 0
    if (roster := roster_of(fleet)) and (named := _named_types(fleet, roster)) is not None:
        return named[:size]
    fixed = np.repeat(np.arange(len(types)), [each.count or 0 for each in types])
    shares = np.array([each.share or 0 for each in types])
    sharing = np.flatnonzero(shares)
    turns = (np.arange(size)[:, None] + 0.5) / shares[sharing]
    rest = sharing[np.argsort(turns, axis=None, kind="stable") % max(len(sharing), 1)]
    return np.concatenate([fixed, rest])[:size]


def _named_types(fleet: TaxiFleet, roster: Roster) -> Int64s | None:
    """The duties' own types replace the shares."""
    named = roster.of_each("type", list(fleet.all_types), "fleet.types")
    if all(number is None for number in named):
        return None
    if None in named:
        vehicle = list(roster.vehicles)[named.index(None)]
        raise SettingError(KEY, f"gives some vehicles a type, but not vehicle {vehicle}.")
    for number, (name, each) in enumerate(fleet.all_types.items()):
        if each.count not in (None, found := named.count(number)):
            problem = f"is {each.count}, but {KEY} has {counted(found, 'vehicle')} of that type."
            raise SettingError(f"fleet.types.{name}.count", problem)
    return np.array(named, np.int64)


def count_by_type(fleet: TaxiFleet) -> dict[str, int]:
    """Without the types that a fleet of this size has none of."""
    names = np.array(list(fleet.all_types), object)
    return dict(Counter(names[type_numbers(fleet)].tolist()))


def by_taxi(fleet: TaxiFleet, key: str, dtype: type = np.int32) -> NDArray[Any]:
    values = [getattr(each, key) for each in fleet.all_types.values()]
    return np.array(values, dtype)[type_numbers(fleet)]


def scarce(fleet: TaxiFleet, needs: Collection[Need]) -> Bools:
    """The taxis that some riders depend on, as they fit into at most half of the fleet."""
    seats, wheelchairs = by_taxi(fleet, "seats"), by_taxi(fleet, "wheelchairs")
    found = np.zeros(len(seats), bool)
    for party, has_wheelchair in needs:
        fits = (seats >= party) & (wheelchairs >= has_wheelchair)
        found |= fits & (fits.mean() <= 0.5)
    return found


def require_fitting_types(fleet: TaxiFleet, needs: Collection[Need]) -> None:
    for party, has_wheelchair in sorted(needs):
        types = fleet.all_types.values()
        if not any(party <= (t.seats or 0) and has_wheelchair <= t.wheelchairs for t in types):
            if not fleet.types:
                problem = f"is {fleet.seats}, but the trips have a party of {max(needs)[0]}."
                raise SettingError("fleet.seats", problem)
            who = f"a party of {party}{' with a wheelchair' * has_wheelchair}"
            problem = f"has no vehicle for {who}. Give a type enough `seats` and `wheelchairs`."
            raise SettingError("fleet.types", problem)
