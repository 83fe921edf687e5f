"""Sums by slot of the day."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from taxisim.base.arrays import Floats, Int64s
from taxisim.config.units import DAY


def by_slot(
    slot: Int64s, place: np.ndarray, shape: tuple[int, int], weight: Floats | None
) -> Floats:
    sums = np.bincount(slot * shape[1] + place, weight, shape[0] * shape[1])
    return sums.reshape(shape).astype(float)


def smoothed(sums: Floats, exposure: Floats, seconds: float) -> Floats:
    """`sums` over `exposure`, each blurred over about so many seconds. 0 where none was seen."""
    width = seconds * len(sums) / DAY
    sums, seen = (gaussian_filter1d(each, width, 0, mode="wrap") for each in (sums, exposure))
    return np.asarray(sums / np.maximum(seen, 1e-9)[:, None])
