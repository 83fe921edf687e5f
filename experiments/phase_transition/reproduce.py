"""Figures 6 to 10, 12 to 14 and 16 to 18."""

from pathlib import Path

from experiments.claims import Claim
from experiments.phase_transition import city, hailing, lattice, real_demand
from experiments.yang.study import Study, claims_of

PARTS = (
    lattice.figure_6,
    lattice.figure_7,
    lattice.figure_8,
    lattice.figure_9,
    hailing.figure_10,
    city.figure_12,
    city.figure_13,
    city.figure_14,
    real_demand.figure_16,
    real_demand.figure_17,
    lattice.figure_18,
)


def reproduce(out: Path, figures: Path, data: Path | None) -> list[Claim]:
    return claims_of(Study("phase_transition", out, figures, data), PARTS)
