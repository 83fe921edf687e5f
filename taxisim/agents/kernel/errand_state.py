"""The state of what keeps taxis from riders: their duties, their batteries and the chargers."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from taxisim.base.arrays import Bools, FloatGrid, Floats, Int32Grid, Int32s, Int64s
from taxisim.compiled import Struct

SPELL = np.dtype(
    [
        ("starts", np.int32),
        ("ends", np.int32),
        ("follows_break", np.bool_),
        ("ends_in_break", np.bool_),
    ],
    align=True,
)
"""Work without a pause: a duty, or the part of one before or after its break."""
Spell = Any
SpellGrid = Annotated[NDArray[Any], SPELL, 2]

BATTERY = np.dtype(
    [
        ("size", np.float64),  # In kWh, as all energy is. 0 for an engine.
        ("per_metre", np.float64),
        ("per_step", np.float64),  # The steady draw.
        ("energy", np.float64),  # As it was ...
        ("odometer", np.float64),  # ... with this reading ...
        ("since", np.int32),  # ... and in this step.
        ("home", np.int32),  # Its depot's row in `Chargers.way_metres`.
        ("site", np.int32),  # Where it charges, queues or is bound for, or NONE.
        ("steps", np.int32),  # How long that charge is expected to take.
        ("goal", np.float64),
        ("floor", np.float64),  # The steady draw stops here.
        ("is_resting", np.bool_),  # It has been off duty at that site.
    ],
    align=True,
)
Batteries = Annotated[NDArray[Any], BATTERY]

WAY = np.dtype([("node", np.int32), ("target", np.int32), ("steps", np.int64), ("metres", float)])
Ways = Annotated[NDArray[Any], WAY]
WAYS_KEPT = 2**14


class Errands(Struct):
    """A taxi on an errand takes no riders. It charges, or its spell of work is about to end."""

    doing: Int32s
    """NONE, or TO_CHARGER, QUEUEING or CHARGING. Or, before the spell's end, TO_DEPOT if it has
    to drive there, and BREAK if it stands where it is."""
    until: Int32s
    """When it arrives at the charger, when it has charged, or when the spell ends."""
    must_stand: Bools
    """It is vacant and well charged, but could not drive down every street from where it is."""
    look_at: Int32s
    """Before this step, it neither starts nor ends an errand."""
    next_look: int


class Curve(Struct):
    """The share of a plug's power that a battery takes, with straight lines between the points."""

    level: Floats
    power: Floats


class Chargers(Struct):
    """The sites, and the policy for charging. Levels are shares of a battery."""

    node: Int32s
    plugs: Int32s
    per_step: Floats
    """What a plug gives at full power."""
    on_duty: Bools
    """Whether taxis on duty may use the site."""
    line: Int32Grid
    """(sites, taxis): those plugged in, those that queue, and those on their way, each in turn."""
    arrived: Int32s
    expected: Int32s
    """How many of the line are at the site, and how many it has in all."""
    curve: Curve
    below: float
    to: float
    reserve: float
    nearest: Int32s
    """By node: the site for taxis on duty that is quickest to reach, or NONE until it is known."""
    way_metres: FloatGrid
    way_steps: Int32Grid
    """(depots, nodes): the drives that a taxi keeps energy for. NONE until they are known."""
    known_ways: Ways
    """Routes that were followed lately, each at a place that its two ends give."""
    interval: int
    """Steps between the policy's rounds."""
    looks_ahead: bool
    cushion: float
    """The further vacant taxis that `ahead` keeps from the chargers, for each one that is busy."""
    sent_for_a_rider: int
    """The taxi that last went to charge for a rider whom no taxi had the energy for, or NONE."""
    free_at: Int64s
    plug_free_at: Int64s
    """Working space: a heap of the steps in which one site's plugs come free, and each's first."""
