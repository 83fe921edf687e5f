"""Yang and others, Phase Transition in Taxi Dynamics and Impact of Ridesharing."""

from functools import partial

from experiments.claims import Claim

claim = partial(Claim, "Yang, Ren, Legara, Li, Ong, Lin and Monterola")
