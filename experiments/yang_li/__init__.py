"""Yang and Li, Dynamics of Taxi-like Logistics Systems: Theory and Microscopic Simulations."""

from functools import partial

from experiments.claims import Claim

claim = partial(Claim, "Yang and Li")
