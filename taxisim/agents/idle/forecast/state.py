"""What the forecast keeps during a run. Times are in steps."""

from taxisim.agents.idle.vacant import VacantTaxis
from taxisim.base.arrays import Bools, FloatGrid, Floats, Int32Grid, Int32s
from taxisim.compiled import Struct

SHORT, LONG = 0, 1
"""The two memories."""
ONE_MORE, ONE_FEWER = 0, 1


class Links(Struct):
    """For each zone, the zones at the other end of its links, and how well each link serves."""

    first: Int32s
    zone: Int32s
    weight: Floats


class Reach(Struct):
    """How the zones lie to each other under one period's travel times."""

    steps: Int32Grid
    """[target, source], between the centres."""
    serves: Links
    """Where a zone's taxis can pick up in time."""
    served_by: Links


class Memory(Struct):
    """The requests so far, each counting the less, the older it is."""

    kept: Floats
    """For each memory, the share that is kept from one round to the next."""
    requests: FloatGrid
    """(2, zones)"""
    steps: float
    """The time that the short memory covers."""
    trips: float
    trip_steps: float
    """The number and the length of the trips in the long memory."""
    usual: Floats
    """By zone: the history's requests a step in the time ahead. Empty without a history."""
    usual_now: float
    usual_requests: float
    """The history's requests a step in all, and their count as the short memory would have it."""
    trust: float
    """The weight of the history, from 0 to 1."""


class Floor(Struct):
    """`service.areas`, and how each area has fared so far."""

    share: float
    wait: int
    area_of: Int32s
    """By node, or NONE. Empty if the forecast does not work towards a floor."""
    covers: Links
    """From each area to its zones, with the part of the zone that lies in the area."""
    spreads: Links
    """The same, with the part of the area that lies in the zone."""
    requests: Floats
    late: Floats
    """By area, of the requests that have ended."""
    usual_weight: Floats
    weight: Floats
    """By zone: what a rider in time counts there, without the floor and with it."""


class Forecast(Struct):
    interval: int
    """Between rounds. 0 if there are none."""
    max_drive: float
    reach: Reach
    vacant: VacantTaxis
    memory: Memory
    rate: Floats
    """By zone, as is all that follows: the requests a step that are expected in it."""
    own_taxis: Floats
    share: Floats
    """The zone's part of the requests around it."""
    requests_around: Floats
    taxis_around: Floats
    shortage: FloatGrid
    """(2, zones): `share` times the chance that one more taxi is needed; or the last one there."""
    worth: FloatGrid
    """(2, zones): the riders that one more taxi in the zone would gain, and one fewer lose."""
    is_settled: Bools
    floor: Floor
