"""The answer of `learn`."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

from taxisim.analysis.learn.rounds import Rounds
from taxisim.analysis.service.selection import served_by_length
from taxisim.base.wording import counted, duration, percent
from taxisim.config.agents import AgentsScenario

_NEARLY_ALL = 0.995


def answer(done: Rounds, scenario: AgentsScenario, days: int, selects: bool) -> str:
    """`scenario` is that of the first round."""
    before, after = (done.curve[end]["share_in_time"] for end in (0, -1))
    source = counted(days, "day") if days > 1 else "the config's demand"
    lines = [
        f"With the values, {counted(scenario.fleet.size or 0, 'taxi')} pick up {percent(after)} of "
        f"riders within {duration(scenario.service.wait)}. Without them, it is "
        f"{percent(before)} ({scenario.policy.idle_policy.words}).",
        f"They were learned from {source}, in {counted(len(done.curve) - 1, 'round')}.",
    ]
    if done.after[0].is_recorded:
        lines[1] += " Those are the very trips of that figure, so it has foresight: run other days."
    if selects:
        lines.append(f"With select_riders, {_who_is_served(done.after)}")
        lines.append(f"Before, {_who_is_served(done.before)}")
    if before > _NEARLY_ALL:
        lines.append(
            "Warning: this fleet misses hardly any rider, so there is little to learn from. "
            "Learn with a smaller fleet.size."
        )
    elif after <= before:
        lines.append("Warning: the values gain nothing here. Keep the policy without them.")
    return "\n".join(lines)


def _who_is_served(runs: Sequence[Any]) -> str:
    rows = [row for run in runs for row in run.trip_lengths]
    return served_by_length(fmean(run.rider_hours for run in runs), rows)
