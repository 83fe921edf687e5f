"""Sizes four policies on five days. Their settings were chosen on another day."""

from pathlib import Path

import taxisim
from experiments.claims import Claim
from experiments.yang.study import Study, claims_of

ALONE = {"policy": {"dispatch": "insertion", "idle": "forecast", "aim_for": "promise"}}
POOLED = ALONE | {"sharing.p_s": 1, "fleet.max_parties": 4}
POLICIES = {
    "Send the nearest taxi, and let vacant ones wait at busy stands": {},
    "Plan ahead, and send vacant taxis to where riders will ask": ALONE,
    "Pool riders too": POOLED,
    "Pool them, and promise every area 85%": POOLED | {"service.areas": 0.85},
}
COLUMNS = "policy n_service share_in_time share_abandoned wait_p99 worst_area_share"


def reproduce(out: Path, figures: Path, data: Path | None) -> list[Claim]:
    return claims_of(Study("headline", out, figures, data), [five_days])


def five_days(study: Study) -> list[Claim]:
    """The README's table. `make docs` copies it there."""
    rows = []
    for number, (policy, settings) in enumerate(POLICIES.items(), 1):
        config = study.config("five_days", settings)
        # With no other rows, this is `size` without its what-ifs.
        found = taxisim.compare(config, built_in=False, budget="inf", out=study.out / str(number))
        rows.append(found["compare"].to_pylist()[0] | {"policy": policy})
    study.tabulate("five_days", rows, COLUMNS)
    return []
