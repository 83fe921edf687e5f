"""What to warn of after an electric run. The sentences have no figures that differ between runs."""

from collections.abc import Iterator, Mapping
from typing import Any

from taxisim.agents.run.simulation import Simulation

_UNPAID, _EMPTIER = 0.1, 0.1
"""A share of the energy used, and one of the batteries."""


def energy_cautions(run: Simulation, summary: Mapping[str, Any]) -> Iterator[str]:
    assert run.electric is not None
    used, repeats = summary["energy_used"], run.scenario.charging.repeat_day
    fall = (summary["charge_at_start"] or 0) - (summary["charge_at_end"] or 0)
    unpaid = 1 - summary["energy_charged"] / used if used else 0
    if not repeats and unpaid > _UNPAID and max(fall, unpaid - 0.5) > _EMPTIER:
        yield (
            "The fleet ends much emptier than it began, so it looks better than it is. Set "
            "charging.repeat_day: true for a day that pays for its energy."
        )
    if not repeats and run.electric.raised_starts:
        yield "Some taxis start with more than fleet.start_charge, or they would reach no charger."
    if summary["beyond_range"]:
        yield (
            "Some rides cannot be made on one charge, with the ways from and to a charger. They "
            "are refused, and the table `beyond_range` lists them."
        )
    if summary["ran_flat"]:
        yield (
            "Some batteries went below empty, as the roads changed after a ride had been planned: "
            "see `ran_flat`. Raise charging.reserve."
        )
