"""The places at which taxis can charge."""

from dataclasses import dataclass, field

import numpy as np

from taxisim.base.arrays import Bools, Floats, Int32s
from taxisim.base.notes import Notes


@dataclass(frozen=True, eq=False)
class Sites:
    """Several can be at one node, such as the slow and the fast plugs of a depot."""

    names: tuple[str, ...]
    """No two are alike."""
    node: Int32s
    plugs: Int32s
    power: Floats
    """Of each plug, in kW."""
    on_duty: Bools
    """Whether taxis on duty may use it."""
    notes: Notes = field(default_factory=Notes)

    def where(self, kept: Bools) -> "Sites":
        names = tuple(name for name, is_kept in zip(self.names, kept, strict=True) if is_kept)
        return Sites(
            names,
            self.node[kept],
            self.plugs[kept],
            self.power[kept],
            self.on_duty[kept],
            self.notes,
        )

    def __add__(self, other: "Sites") -> "Sites":
        return Sites(
            self.names + other.names,
            np.append(self.node, other.node),
            np.append(self.plugs, other.plugs),
            np.append(self.power, other.power),
            np.append(self.on_duty, other.on_duty),
            self.notes + other.notes,
        )
