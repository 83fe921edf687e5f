"""The weights of objective (22)."""

import numpy as np

from taxisim.config.macro import Control
from taxisim.macro.dynamics import State
from taxisim.macro.layout import KINDS, Layout

_PASSENGERS_FIRST = 10.0


def weights_of(layout: Layout, control: Control) -> State:
    """The cost of a second, for each entry of the state."""
    weights = control.weights
    priority = _PASSENGERS_FIRST if control.strategy == "mpc_for_passengers" else 1.0
    return State(
        vehicles=np.array([getattr(weights, kind) for kind in KINDS])[layout.kind],
        waiting=np.full(len(layout.passenger_origin), priority * weights.waiting),
        held=np.full(len(layout.car_starts), weights.cars),
    )
