"""The paper's claims, each judged from our results.

A percentage holds if ours is within a third of theirs, and partly if only its sign is right.
"""

import functools
import itertools

import numpy as np

from experiments.claims import Claim, is_positive, verdict
from experiments.ramezani.fit import FITTED_ROWS, TOLERANCE
from experiments.ramezani.runs import (
    CONTROL_STEPS,
    PREDICTION_STEPS,
    REGIONS,
    Runs,
    curve,
    longest_queue,
)
from experiments.ramezani.table import TABLE_1, TIMES
from taxisim.analysis.ensemble import Estimate
from taxisim.macro.meeting_file import Fits

_claim = functools.partial(Claim, "Ramezani and Nourinejad")
_CRITICAL = 3392
"""The accumulation at the top of the Yokohama curve."""


def _like(ours: Estimate, theirs: float) -> str:
    low, high = sorted(end / theirs for end in (ours.low, ours.high))
    is_near, may_be_near = abs(ours.value / theirs - 1) < 1 / 3, low < 4 / 3 and high > 2 / 3
    return verdict(is_positive(low, high), is_near or (None if may_be_near else False))


def _per_cent(estimate: Estimate) -> str:
    return f"{estimate.value:+.2f}% ({estimate.low:+.2f} to {estimate.high:+.2f})"


def about_meetings(fits: Fits) -> list[Claim]:
    full, blind = fits.fits[0].with_speed, fits.fits[0].without_speed
    elasticities = [full.vacant_elasticity, full.waiting_elasticity, full.speed_elasticity]
    returns = [fit.with_speed.returns_to_scale.value for fit in fits.fits]
    close = abs(full.adjusted_r2 - 0.82) < 0.1 and abs(blind.adjusted_r2 - 0.51) < 0.1
    return [
        _claim(
            "Speed improves the fit of the meeting function",
            "adjusted R^2 0.82 with speed, 0.51 without",
            f"{full.adjusted_r2:.3f} with, {blind.adjusted_r2:.3f} without",
            verdict(full.adjusted_r2 > blind.adjusted_r2 + 0.1, close),
            "meeting.png",
        ),
        _claim(
            "The three elasticities are significant",
            "no values given",
            ", ".join(f"{e.value:.3f} +- {e.standard_error:.3f}" for e in elasticities),
            verdict(*(e.value > 1.96 * e.standard_error for e in elasticities)),
            "meeting.png",
        ),
        _claim(
            "Returns to scale rise with the share of app users",
            "no values given",
            f"{returns[0]:.2f} without the app, {returns[-1]:.2f} when all use it",
            verdict(returns[-1] > returns[0], bool((np.diff(returns) > 0).all())),
            "meeting.png",
        ),
    ]


def _is_quicker(runs: Runs, first: str, second: str) -> bool | None:
    change = runs.change(second, against=first)
    return is_positive(change.low, change.high)


def about_table_1(runs: Runs) -> list[Claim]:
    changes = [
        ("MPC lowers the total time", -9, runs.change("mpc")),
        ("MPC lowers the waiting time", -7, runs.change("mpc", "waiting")),
        ("MPC for passengers lowers it more", -20, runs.change("mpc_for_passengers", "waiting")),
        (
            "MPC without speed takes more total time than MPC",
            4.6,
            runs.change("mpc_without_speed", against="mpc"),
        ),
    ]
    ours = sorted(TABLE_1, key=lambda strategy: runs.times(strategy).mean())
    theirs = sorted(TABLE_1, key=lambda strategy: TABLE_1[strategy][-1])
    signs = ["<" if runs.change(b, against=a).low > 0 else "=" for a, b in itertools.pairwise(ours)]
    return [
        _claim(
            "The order of the strategies by total time",
            " < ".join(theirs),
            ours[0]
            + "".join(f" {sign} {name}" for sign, name in zip(signs, ours[1:], strict=True)),
            verdict(*(_is_quicker(runs, a, b) for a, b in itertools.pairwise(theirs))),
        ),
        *(
            _claim(text, f"{size:+g}%", _per_cent(found), _like(found, size))
            for text, size, found in changes
        ),
    ]


def about_the_fit(runs: Runs) -> list[Claim]:
    ours = {row: np.array([runs.times(row, kind).mean() for kind in TIMES]) for row in TABLE_1}
    errors = {row: np.abs(ours[row] - TABLE_1[row]) for row in TABLE_1}
    predicted = [row for row in TABLE_1 if row not in FITTED_ROWS]
    near = [errors[row] <= np.maximum(0.3, 0.1 * np.array(TABLE_1[row])) for row in predicted]
    savings = [-city["mpc"] for city in runs.cities if city["accepted"]]
    return [
        _claim(
            "One city gives the rows without dispatch and with myopic dispatch (fitted)",
            "myopic dispatch costs 25%",
            f"{_per_cent(runs.change('myopic'))}; no time is off by more than "
            f"{max(errors[row].max() for row in FITTED_ROWS):.2f} million s",
            verdict(*(errors[row].max() <= TOLERANCE for row in FITTED_ROWS)),
        ),
        _claim(
            "That city gives the three MPC rows (to 10%)",
            "Table 1",
            f"{np.sum(near)} of their {np.size(near)} times are that near",
            verdict(*(row.all() for row in near)),
        ),
        _claim(
            "Every city that fits those two rows saves about as much with MPC",
            "9%",
            f"{len(savings)} cities save {min(savings):.1f}% to {max(savings):.1f}%, with a "
            f"median of {np.median(savings):.1f}%",
            verdict(all(abs(saving / 9 - 1) < 1 / 3 for saving in savings)),
        ),
    ]


def about_the_solver(rows: list[dict]) -> list[Claim]:
    *short, whole = rows
    pairs = [(row["solver"], row["global_search"]) for row in short]
    return [
        _claim(
            "MPC's solver gains at least 90% of what a global search does",
            "not tested",
            "saves " + ", ".join(f"{ours:.1f}% against {best:.1f}%" for ours, best in pairs),
            verdict(*(best < 0.1 or ours >= 0.9 * best for ours, best in pairs)),
        ),
        _claim(
            "Some dispatch saves as much as the paper's MPC",
            "9%",
            f"the best plan found for the whole hour saves {whole['global_search']:.1f}%",
            verdict(whole["global_search"] >= 6),
        ),
    ]


def about_horizons(runs: Runs) -> list[Claim]:
    longest = [runs.gain(40, free) for free in CONTROL_STEPS]
    short = {ahead: runs.gain(ahead, 4) for ahead in PREDICTION_STEPS if ahead <= 22}
    one, two, four = longest
    return [
        _claim(
            "A short prediction horizon is no better than no dispatch",
            "up to N_p = 22",
            "saves " + ", ".join(f"{gain:.2f}% at {ahead}" for ahead, gain in short.items()),
            verdict(*(gain < 0.1 * four for gain in short.values())),
            "figure4.png",
        ),
        _claim(
            "One control step does poorly, and two do as well as more",
            "no values given",
            f"saves {one:.2f}%, {two:.2f}% and {four:.2f}% with N_c = 1, 2 and 4",
            verdict(one < 0.75 * four, two > 0.9 * four),
            "figure4.png",
        ),
    ]


def about_the_peak(runs: Runs) -> list[Claim]:
    none, mpc = (runs.table("regions", strategy) for strategy in ("none", "mpc"))
    time, *vacant = longest_queue(none)
    left = [sum(curve(t, "waiting", region=r)[1][-1] for r in REGIONS) for t in (none, mpc)]
    sent_at, back = curve(runs.table("dispatch", "mpc"), "rate", origin="2")
    _, out = curve(runs.table("dispatch", "mpc"), "rate", origin="1")
    excess = [np.maximum(t["accumulation"].to_numpy() - _CRITICAL, 0).mean() for t in (none, mpc)]
    congested = [(t["accumulation"].to_numpy() > _CRITICAL).mean() for t in (none, mpc)]
    return [
        _claim(
            "Without dispatch, passengers gather in region 1 and vacant taxis in region 2",
            "the queue peaks at 3,200 s",
            f"at {time:,.0f} s, with {vacant[0]:.0f} and {vacant[1]:.0f} vacant",
            verdict(vacant[1] > 2 * vacant[0]),
            "figure5.png",
        ),
        _claim(
            "MPC clears the queue by the end of the hour",
            "nobody is left",
            f"{left[1]:.0f} are left, against {left[0]:.0f} without dispatch",
            verdict(left[1] < left[0], left[1] < 0.1 * left[0]),
            "figure5.png",
        ),
        _claim(
            "MPC sends taxis from region 2 to region 1",
            "most at 1,680 s",
            f"{60 * back.sum():.0f} taxis, most at {sent_at[back.argmax()]:,.0f} s; "
            f"{60 * out.sum():.0f} go the other way",
            verdict(back.sum() > out.sum(), out.sum() < 0.1 * back.sum()),
            "figure6.png",
        ),
        _claim(
            "MPC moves the regions towards the uncongested side",
            "no values given",
            f"congested {congested[1]:.0%} of the time against {congested[0]:.0%}, by "
            f"{excess[1]:,.0f} vehicles on average against {excess[0]:,.0f}",
            verdict(congested[1] < congested[0], excess[1] < excess[0]),
            "figure7.png",
        ),
    ]


def about_firms(runs: Runs) -> Claim:
    first, second = (
        [curve(runs.firms["firms"], "vacant", firm=firm, region=r)[1].mean() for r in REGIONS]
        for firm in ("1", "2")
    )
    return _claim(
        "The firm with dispatch has far fewer vacant taxis in both regions",
        "no values given",
        f"means of {first[0]:.0f} and {first[1]:.0f} against {second[0]:.0f} and {second[1]:.0f}",
        verdict(*(ours < 2 / 3 * other for ours, other in zip(first, second, strict=True))),
        "figure8.png",
    )
