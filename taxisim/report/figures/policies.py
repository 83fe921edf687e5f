"""After `compare`: the steps from the config's policy to the best one, and what each drives."""

from collections.abc import Iterator

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from taxisim.base.arrays import spread
from taxisim.report.figures.alt_text import extremes
from taxisim.report.figures.marks import scale_x
from taxisim.report.figures.style import (
    BLACK,
    BLUE,
    GREEN,
    ORANGE,
    Picture,
    literal,
    new_figure,
    shared_legend,
)
from taxisim.report.figures.time_scales import HOUR
from taxisim.report.rules import meaning
from taxisim.report.sized import Sized, parts_of_best, sized_points, steps_to_best
from taxisim.report.study import Study
from taxisim.report.words import FLEET_TITLE, FORESIGHT, Row, left_out, policy_name

_MOST_POINTS, _MOST_POLICIES = 3, 16
_BAR = 0.42


def policies(study: Study) -> Iterator[Picture]:
    points = sized_points(study, "compare")
    for number, sized in enumerate(spread(points, _MOST_POINTS), 1):
        about = f" This is for {sized.point.name}." if sized.point.name else ""
        about += left_out(_MOST_POINTS, len(points), "swept points")
        if sized.answer["n_service"] is not None:
            yield _steps(f"policy-steps-{number}", study, sized, about)
        if rows := [row for row in sized.policies if row["n_service"] and row["driving_time"]]:
            yield _driving(f"policy-driving-{number}", rows, about)


def _steps(name: str, study: Study, sized: Sized, about: str) -> Picture:
    rows = steps_to_best(sized.policies)
    figure, axes = _bars([policy_name(row) for row in rows])
    before = None
    for place, row in enumerate(rows):
        if (fleet := row["n_service"]) is None:
            _write_after(axes, place, 0, "no fleet was found")
            continue
        axes.barh(place, fleet, _BAR, color=BLUE, label="taxis needed")
        text, end = f"{fleet:,}", max(fleet, row["n_service_high"] or 0)
        if before and before > fleet and row["builds_on"]:
            axes.barh(place, before - fleet, _BAR, fleet, color=GREEN, alpha=0.3, label="saved")
            text, end = f"{text} (\N{MINUS SIGN}{before - fleet:,})", max(end, before)
        elif before and before < fleet and row["builds_on"]:
            text += f" (+{fleet - before:,})"
        if row["n_service_low"] and row["n_service_high"]:
            axes.hlines(place, row["n_service_low"], row["n_service_high"], color=BLACK, lw=1.2)
        if least := row["least_fleet"]:
            ends = place - _BAR / 2, place + _BAR / 2
            axes.vlines(least, *ends, color=ORANGE, lw=2, label="least that theory allows")
        _write_after(axes, place, end, text)
        before = fleet
    _finish(figure, axes, FLEET_TITLE)
    caption = (
        "The fleet that keeps the promise, with its 95% interval. A row with a figure in brackets "
        "adds one policy to the row above."
    ) + _star(rows)
    explained = [] if sized.point.name else parts_of_best(sized.policies)
    for row in (row for row in rows if row not in explained):
        caption += f" {meaning(study, sized.point, row, sized.policies)}"
    alt = "; ".join(
        f"{row['policy_name']}: {row['n_service'] or 'no number of'} taxis" for row in rows
    )
    return Picture(name, "Step by step to the best policy", caption + about, figure, f"{alt}.")


def _driving(name: str, rows: list[Row], about: str) -> Picture:
    shown = sorted(spread(rows, _MOST_POLICIES), key=lambda row: row["step"])
    figure, axes = _bars([f"{policy_name(row)}: {row['n_service']:,} taxis" for row in shown])
    for place, row in enumerate(shown):
        hours, empty = row["driving_time"] / HOUR, row["empty_driving_time"] / HOUR
        axes.barh(place, hours - empty, _BAR, color=BLUE, label="with a rider")
        axes.barh(place, empty, _BAR, hours - empty, color=ORANGE, label="empty")
        _write_after(axes, place, hours, f"{hours:,.{0 if hours >= 20 else 1}f} h")
    _finish(figure, axes, "Hours driven by the whole fleet")
    caption = "Each policy with its own fleet. Fewer taxis need not mean less traffic."
    caption += " The table below says what each policy is."
    caption += _star(shown) + left_out(len(shown), len(rows), "policies")
    driven = [(row["driving_time"] / HOUR, f'with "{row["policy_name"]}"') for row in shown]
    alt = extremes("The driving", driven, "{:,.0f} h".format)
    return Picture(name, "Driving, in all and empty", caption + about, figure, alt)


def _star(rows: list[Row]) -> str:
    return f" {FORESIGHT}" * any(row["foresight"] for row in rows)


def _bars(names: list[str]) -> tuple[Figure, Axes]:
    """Each name stands above its bar, where it has the figure's whole width."""
    figure, (axes,) = new_figure(size=(5.4, 1.1 + 0.46 * len(names)))
    for place, name in enumerate(names):
        corner = (0, place - _BAR / 2)
        style = {"textcoords": "offset points", "fontsize": 9, "in_layout": False}
        axes.annotate(literal(name, 80, 1), corner, (3, 3), **style)  # type: ignore[arg-type]
    axes.set(ylim=(len(names) - 0.55, -0.75), yticks=[])
    return figure, axes


def _write_after(axes: Axes, place: int, end: float, text: str) -> None:
    axes.annotate(text, (end, place), (4, 0), textcoords="offset points", va="center", fontsize=9)


def _finish(figure: Figure, axes: Axes, title: str) -> None:
    axes.set_xlim(0, 1.3 * axes.dataLim.x1)
    scale_x(axes, title)
    shared_legend(figure)
