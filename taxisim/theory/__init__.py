"""Exact results: the single node, the mean field, and bounds on the fleet size."""

from taxisim.theory.api import bounds_of, mean_field
from taxisim.theory.bounds import Bounds, fleet_bounds
from taxisim.theory.node import (
    expected_queue,
    mean_wait,
    non_interacting_wait,
    queue_distribution,
    simulate_node,
    steady_wait,
)

__all__ = [
    "Bounds",
    "bounds_of",
    "expected_queue",
    "fleet_bounds",
    "mean_field",
    "mean_wait",
    "non_interacting_wait",
    "queue_distribution",
    "simulate_node",
    "steady_wait",
]
