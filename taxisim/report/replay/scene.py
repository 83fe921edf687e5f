"""What a replay shows: a city, a window of time, and one or two recorded scenarios."""

import functools
import math
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from taxisim.base.arrays import Floats, Int32s, Int64s
from taxisim.config.agents import AgentsScenario
from taxisim.model import recording
from taxisim.model.recording import Recording, Riders
from taxisim.network.courses import Courses
from taxisim.network.graph import Network
from taxisim.report.activities import LOOKS
from taxisim.report.projection import x_scale
from taxisim.report.replay.window import Window

MARK = "Written by taxisim replay"
"""Each file says this, so that a later replay knows that it may replace the file."""


class State(NamedTuple):
    activity: str
    label: str
    colour: str


STATES = (
    *(State(name, LOOKS[name].label, LOOKS[name].on_dark) for name in recording.STATES),
    State("occupied", "with 2 parties", "#b592ff"),
    State("occupied", "with 3 or more", "#ff9be0"),
)
"""Each counted state of a taxi."""
COLOURS = {
    "ground": "#0e131b",
    "street": "#2f3a4b",
    "text": "#e8edf4",
    "waiting": "#ffffff",
    "charge": "#c9d3e0",
    "late": "#ff5a52",
}
MOST_RIDERS = 300_000


@dataclass(frozen=True)
class Side:
    """One scenario of a replay."""

    label: str
    """Its name in files, with config keys."""
    title: str
    scenario: AgentsScenario
    recording: Recording

    @property
    def promise(self) -> int:
        """The longest wait that is in time, in steps."""
        steps = round(self.scenario.service.wait / self.scenario.time_step, 9)
        return math.floor(min(steps, self.recording.window.stop))

    @functools.cached_property
    def riders(self) -> Riders:
        """Those of the taxis that are shown, and a random sample of the others if they are many."""
        riders = self.recording.riders
        draws = np.random.default_rng(0).random(len(riders.asks)) * len(riders.asks)
        kept = (draws < MOST_RIDERS) | np.isin(riders.taxi, self.recording.taxis)
        return Riders(*(getattr(riders, column.name)[kept] for column in fields(riders)))

    def queue_at(self, sampled: Int64s) -> dict[str, Int64s]:
        """Counts of all riders at these steps. Those who left add up over the window."""
        riders = self.recording.riders
        ends = np.minimum(riders.boards, riders.leaves)

        def until_then(steps: Int32s) -> Int64s:
            return np.searchsorted(np.sort(steps), sampled, side="right")

        def waiting_since(steps: Int32s) -> Int64s:
            return until_then(steps) - until_then(np.maximum(steps, ends))

        in_window = riders.leaves >= self.recording.window.start
        return {
            "waiting": waiting_since(riders.asks),
            "late": waiting_since(riders.asks + self.promise + 1),
            "refused": until_then(riders.leaves[in_window & riders.is_refused]),
            "gave_up": until_then(riders.leaves[in_window & ~riders.is_refused]),
        }


@dataclass(frozen=True)
class Scene:
    name: str
    network: Network
    courses: Courses
    window: Window
    sides: list[Side]
    notes: list[str]
    """What a viewer has to know, such as that the taxis are a sample."""

    @property
    def xy(self) -> Floats:
        assert self.network.xy is not None
        return self.network.xy

    @functools.cached_property
    def stretch(self) -> Floats:
        """The factors that give x and y the same scale."""
        return np.array([x_scale(self.xy, self.network.geographic), 1.0])
