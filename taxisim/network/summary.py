"""Figures by which a user can tell whether a network was read as meant."""

import numpy as np

from taxisim.network.edges import Edges
from taxisim.network.graph import Network
from taxisim.network.travel_times import PLAUSIBLE_KMH
from taxisim.notes import Notes

_PLAUSIBLE_EDGE_SECONDS = (0.5, 3600.0)
_TOLERATED_BIAS = 0.02
_TOLERATED_ZERO_SHARE = 0.5
_UNIT_KEYS = "network.time_unit, network.length_unit and network.speed_unit"


def speed_notes(name: str, edges: Edges) -> Notes:
    """The median speed and travel time of the edges of the file `name`, over all periods."""
    notes = Notes()
    timed = edges.seconds > 0
    median_time = float(np.median(edges.seconds[timed]))
    notes.facts["median_edge_time"] = median_time
    notes.details.append(f"The median edge takes {median_time:,.4g} s.")
    if zeros := int((~timed).any(axis=0).sum()):
        mostly = (~timed).mean() > _TOLERATED_ZERO_SHARE
        (notes.warnings if mostly else notes.details).append(
            f"{name}: {zeros:,} of {len(edges):,} edges have a travel time of 0, and take one step."
        )
    measured = timed & (edges.metres > 0)
    if measured.any():
        metres = np.broadcast_to(edges.metres, timed.shape)
        speed = 3.6 * float(np.median(metres[measured] / edges.seconds[measured]))
        notes.facts["median_speed_kmh"] = speed
        if not PLAUSIBLE_KMH[0] <= speed <= PLAUSIBLE_KMH[1]:
            notes.warnings.append(
                f"{name}: the median speed, {speed:,.4g} km/h, is implausible. Check {_UNIT_KEYS}."
            )
    elif not _PLAUSIBLE_EDGE_SECONDS[0] <= median_time <= _PLAUSIBLE_EDGE_SECONDS[1]:
        notes.warnings.append(
            f"{name}: the median edge takes {median_time:,.4g} s, which is implausible for a "
            "street. Check network.time_unit."
        )
    return notes


def step_notes(network: Network, time_step: float) -> Notes:
    """By how much whole time steps lengthen the travel times, summed over all edges and periods."""
    rounded = sum(network.steps(time_step, period).sum() for period in range(len(network.seconds)))
    bias = float(rounded * time_step / network.seconds.sum() - 1)
    said = f"Rounding to steps of {time_step:g} s changes the edges' total time by {bias:+.1%}."
    if abs(bias) <= _TOLERATED_BIAS:
        return Notes({"rounding_bias": bias}, details=[said])
    advice = "Trip times and fleet sizes are off by about as much. A shorter time_step lessens it."
    return Notes({"rounding_bias": bias}, warnings=[f"{said} {advice}"])
