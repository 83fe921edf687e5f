"""Section III: the single node."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.integrate import quad

from experiments.claims import Claim, verdict
from experiments.yang import plots
from experiments.yang.rows import column, is_near, where
from experiments.yang.study import Study
from experiments.yang_li import claim
from taxisim import theory
from taxisim.report.figures import style

_SLOW, _FAST = (0.001, 0.002), (0.1, 0.2)
_POWERS = {(0.1, 0.2): 0, (0.2, 0.2): 0.5, (0.2, 0.1): 1}


def figure_1(study: Study) -> Iterator[Claim]:
    """Figure 1, the wait at one node."""
    horizons = np.unique(np.geomspace(1, 1e6, 61).round().astype(int)).tolist()
    rows = [
        {"g": rates[0], "l": rates[1], "T": T, "mean_wait": theory.mean_wait(*rates, T)}
        for rates in (_SLOW, _FAST)
        for T in horizons
    ]
    figure, [axes] = style.new_figure()
    plots.logarithmic(axes, "xy")
    settled = []
    for rates, colour in [(_SLOW, style.BLACK), (_FAST, style.RED)]:
        waits, limit = column(where(rows, g=rates[0]), "mean_wait"), theory.steady_wait(*rates)
        axes.plot(horizons, waits, color=colour, label="g = {}, l = {}".format(*rates))
        axes.axhline(limit, color=colour, ls=":", lw=1)
        settled.append(horizons[int(np.argmax(waits >= 0.9 * limit))])
    axes.set(xlabel="Horizon T (steps)", ylabel="Mean wait (steps)")
    plots.finish(axes, "One node. The dotted lines are the limits 1 / (l - g).")
    name = study.publish("figure-1", figure)
    study.tabulate("figure-1", rows, "g l T mean_wait")

    yield claim(
        "At one node the wait converges slowly if the rates are small",
        "figure 1",
        f"It reaches 90% of its limit by {settled[0]:,} steps for g = {_SLOW[0]}, and by "
        f"{settled[1]:,} for g = {_FAST[0]} (exact).",
        verdict(settled[0] > 10 * settled[1]),
        name,
    )
    yield _growth()
    yield _equation_8(*_FAST, horizon=100)


def _growth() -> Claim:
    powers = [
        math.log10(theory.mean_wait(*rates, 10**7) / theory.mean_wait(*rates, 10**6))
        for rates in _POWERS
    ]
    return claim(
        "The wait grows as a power of T that depends on whether g is below, at or above l",
        "0, 1/2 and 1 (equation 6)",
        "{:.3f}, {:.3f} and {:.3f}, from T = 10⁶ to 10⁷ (exact).".format(*powers),
        verdict(*np.isclose(powers, list(_POWERS.values()), rtol=0, atol=0.01)),
    )


def _equation_8(riders: float, taxis: float, horizon: int) -> Claim:
    def integrand(angle: float) -> float:
        decay = 1 - riders - taxis + 2 * math.sqrt(riders * taxis) * math.cos(angle)
        return decay * (1 - decay**horizon) * math.sin(angle) ** 2 / (1 - decay) ** 2

    integral, _ = quad(integrand, 0, math.pi)
    printed = 1 / (taxis - riders) + 2 * taxis / (math.pi * horizon) * integral
    exact = theory.mean_wait(riders, taxis, horizon, "recursion")
    return claim(
        "Equation (8) gives the mean wait of recursion (1)",
        f"{printed:.3f} steps for g = {riders}, l = {taxis}, T = {horizon}",
        f"The recursion gives {exact:.3f}, and the mended equation "
        f"{theory.mean_wait(riders, taxis, horizon):.3f}.",
        verdict(is_near(printed, exact, 0.001)),
    )
