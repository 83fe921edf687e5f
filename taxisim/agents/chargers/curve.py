"""How long a battery takes to fill, by `charging.curve`."""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from taxisim.base.arrays import Floats

_CHARGES = np.linspace(0, 1, 1001)


class Curve:
    """Charges are shares of a battery. Times are in the hours that 1 kW takes for each kWh."""

    def __init__(self, points: dict[float, float]) -> None:
        power = np.interp(_CHARGES, list(points), list(points.values()))
        self._times = cumulative_trapezoid(1 / power, _CHARGES, initial=0)

    def time_to(self, charge: Floats) -> Floats:
        """From empty."""
        return np.asarray(np.interp(charge, _CHARGES, self._times))

    def charge_after(self, time: Floats) -> Floats:
        return np.asarray(np.interp(time, self._times, _CHARGES))

    def mean_power(self, low: float, high: float) -> float:
        """The share of a plug's power, over a charge from `low` to `high`."""
        return (high - low) / float(np.ptp(self.time_to(np.array([low, high]))))
