"""Figures 1 to 7."""

from pathlib import Path

from experiments.claims import Claim
from experiments.yang.study import Study, claims_of
from experiments.yang_li import boundary, node, sharing, vacant

PARTS = (
    node.figure_1,
    vacant.figure_2,
    vacant.figure_3,
    vacant.figure_3_in_a_city,
    boundary.figure_4,
    boundary.figure_5,
    boundary.figure_5_in_cities,
    sharing.figure_6,
    sharing.figure_7,
)


def reproduce(out: Path, figures: Path, data: Path | None) -> list[Claim]:
    return claims_of(Study("yang_li", out, figures, data), PARTS)
