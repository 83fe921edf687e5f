"""How a battery fills. A time of 1 is what a whole charge would take at the plug's full power."""

import math

from taxisim.agents.kernel.errand_state import Curve
from taxisim.compiled import inlined, kernel

_FLAT = 1e-9


@inlined
def _slope(curve: Curve, piece: int) -> float:
    rise: float = curve.power[piece + 1] - curve.power[piece]
    return rise / float(curve.level[piece + 1] - curve.level[piece])


@inlined
def _time_within(curve: Curve, piece: int, level: float) -> float:
    """From the start of that straight piece to `level`, or to the piece's end."""
    gained = min(level, curve.level[piece + 1]) - curve.level[piece]
    time: float = gained / curve.power[piece]
    slope = _slope(curve, piece)
    return time if abs(slope) < _FLAT else math.log1p(slope * time) / slope


@kernel
def time_to(curve: Curve, level: float) -> float:
    """From empty."""
    time = 0.0
    for piece in range(len(curve.level) - 1):
        if level > curve.level[piece]:
            time += _time_within(curve, piece, level)
    return time


@kernel
def level_after(curve: Curve, time: float) -> float:
    for piece in range(len(curve.level) - 1):
        whole, slope = _time_within(curve, piece, 1.0), _slope(curve, piece)
        if time <= whole:
            gained = time if abs(slope) < _FLAT else math.expm1(slope * time) / slope
            return float(curve.level[piece] + curve.power[piece] * gained)
        time -= whole
    return 1.0
