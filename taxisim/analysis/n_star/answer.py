"""What the search says of one point of the boundary."""

from dataclasses import dataclass, field

from taxisim.analysis.ensemble import Estimate

UNKNOWN = Estimate(None, None, None)

FOUND = "found"
BRACKETED = "bracketed"
NO_FINITE_N_STAR = "no_finite_n_star"
NO_N_STAR = "no_n_star"
NOT_BRACKETED = "not_bracketed"
HORIZON_TOO_SHORT = "horizon_too_short"

# What the lower end of N*'s interval rests on.
MEASURED, EXTRAPOLATED, PROVEN = "measured", "extrapolated", "proven"


@dataclass(frozen=True)
class KeepingUp:
    """A fleet that keeps up, with the mean wait and the backlog at which its queue settles."""

    taxis: Estimate
    wait: float
    backlog: int


@dataclass(frozen=True)
class Critical:
    """N*, or why there is no number."""

    status: str
    n_star: Estimate = UNKNOWN
    reason: str = ""
    """A sentence on why there is no number, or on how far the number can be trusted."""
    stopped_by: str | None = None
    """What ended a search: "precision", "budget" or "limit"."""
    low_basis: str | None = None
    curve: tuple[KeepingUp, ...] = ()
    """Shortest wait first."""


RIDERS_GIVE_UP = Critical(
    NO_N_STAR,
    reason="There is no N*: riders give up or are refused, so no backlog can grow. "
    "`taxisim size` finds the fleet that picks them up in time.",
)


@dataclass(frozen=True)
class Target:
    wait: float
    fleet: Estimate
    not_met_by: int | None
    """The largest fleet that was run, if it misses the target."""
    smallest_tried: int
    share_abandoned: float | None = None
    """Of the riders of that fleet, or else of the largest."""


@dataclass(frozen=True)
class Peak:
    """The busiest hour, held steady."""

    start: float
    """Seconds after midnight."""
    critical: Critical


@dataclass(frozen=True)
class Answer:
    critical: Critical
    method: str
    horizon: float
    n_onset: Estimate = UNKNOWN
    wait_at_n_star: Estimate = UNKNOWN
    wait_is_growing: bool = False
    target: Target | None = None
    bounds: dict[str, float] = field(default_factory=dict)
    n_jam: int | None = None
    remarks: tuple[str, ...] = ()
    period: float | None = None
    """Seconds after which the demand, travel times and shifts repeat, if any of them varies."""
    peak: Peak | None = None
    travel_time_caveat: str | None = None
    costs: dict[str, float | None] = field(default_factory=dict)
    """With prices: those of a day, for the smallest fleet that was run and is not below N*."""
    said_of_costs: tuple[str, ...] = ()

    @property
    def loses_riders(self) -> bool:
        return self.critical.status == NO_N_STAR

    @property
    def way_to_target(self) -> str | None:
        """Beyond N*, more taxis shorten waits only slowly (phase-transition paper, VII).

        That holds for steady demand. Where there are peaks, more taxis shorten their queues.
        """
        if self.target is None or self.wait_at_n_star.value is None or self.period:
            return None
        return "taxis" if self.target.wait >= self.wait_at_n_star.value else "policy"
