"""What the probes of one depth show: the fleet that keeps up with a backlog of that size.

With the backlog held, each taxi works through it at its own rate, so capacity is nearly in
proportion to the fleet. A probe of N taxis that serves a share c of the demand puts that fleet,
the root, at N / c. Where taxis queue for plugs, more of them add less, and the root lies farther.
"""

import math
from dataclasses import dataclass

import numpy as np

from taxisim.analysis.n_star.probes import Depth, Probe
from taxisim.analysis.roots import student

_OUT_OF_PROPORTION = 1 / 3
"""The share of the way from the probed fleet to the root by which the root may be off."""
_LEAST_CAPACITY = 1e-3
_MOST_STIFFNESS, _FARTHEST = 50.0, 10.0


@dataclass(frozen=True)
class Level:
    depth: Depth
    size: float
    """The mean of the fleets that were probed."""
    root: float
    noise: float
    """Half the width of the root's 95% interval."""
    unsettled: float = 0.0
    """How much larger the root may be, once the riders who were passed over are served too."""
    wait: float = 0.0
    leaves_riders_behind: bool = False
    probes: tuple[Probe, ...] = ()
    capacity: float = 1.0
    """The share of the demand that was served."""
    capacity_noise: float = 0.0

    @classmethod
    def of(cls, *probes: Probe) -> "Level":
        sizes = np.concatenate([probe.sizes for probe in probes])
        size = float(sizes.mean())
        scaled = np.concatenate([probe.capacities for probe in probes]) * (size / sizes[:, None])
        capacity = max(float(scaled.mean()), _LEAST_CAPACITY)
        # Held by age, a whole run can be lucky. By count, runs differ only through their sizes.
        means = scaled.mean(axis=None if probes[0].depth.by == "age" else 1, keepdims=True)
        freedom = scaled.size - means.size
        spread = math.sqrt(((scaled - means) ** 2).sum() / freedom / scaled.size)
        noise = student(freedom + 1) * spread / capacity
        root, stiffness = _root(size, capacity, probes)
        lags = np.concatenate([probe.lags for probe in probes])
        beyond_chance = max(abs(lags.mean()) - lags.std(ddof=1) / math.sqrt(len(lags)), 0)
        return cls(
            probes[0].depth,
            size,
            root,
            float(root * noise * stiffness),
            root * stiffness * math.copysign(beyond_chance, lags.mean()),
            float(np.mean([probe.wait for probe in probes])),
            any(probe.leaves_riders_behind for probe in probes),
            probes,
            capacity,
            capacity * noise,
        )

    @property
    def error(self) -> float:
        return self.noise + _OUT_OF_PROPORTION * abs(self.root - self.size)

    @property
    def low(self) -> float:
        return self.root - self.error + min(self.unsettled, 0)

    @property
    def high(self) -> float:
        return self.root + self.error + max(self.unsettled, 0)

    def is_near_root(self, share: float) -> bool:
        """Whether the probed fleet was within that share of the root, or as near as it can be."""
        return abs(self.root - self.size) <= max(
            1, share * self.size, min(self.noise, self.size / 3)
        )


def _root(size: float, capacity: float, probes: tuple[Probe, ...]) -> tuple[float, float]:
    """With the stiffness: by how many percent the fleet has to grow, to serve one percent more.

    A queue goes as u^2 / (1 - u) with the use u of the plugs, which is in proportion to capacity.
    """
    queueing, use = np.mean([(probe.queueing, probe.plug_use) for probe in probes], axis=0).tolist()
    if not queueing:
        return size / capacity, 1.0
    stiffness = min(1 + queueing / max(1 - use, 1e-6), _MOST_STIFFNESS)
    least, most = (1 - queueing) / capacity, max(1 / capacity, _FARTHEST)
    return size * min(max(capacity**-stiffness, least), most), stiffness
