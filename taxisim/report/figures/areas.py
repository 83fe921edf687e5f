"""Where the promise is kept: the share in time by area, or by station."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from scipy.spatial import KDTree

from taxisim.base.arrays import Floats, spread
from taxisim.base.wording import duration, percent
from taxisim.report.figures.places import NO_COORDINATES, NO_VALUE, Places, places_of
from taxisim.report.figures.style import Picture, literal
from taxisim.report.sized import Sized, leading_points
from taxisim.report.study import Study
from taxisim.report.words import Row, left_out

_MOST_MAPS = 3
_FAR_BELOW = 0.2
"""The darkest red is at least this far below the promise."""
_LABEL_INCHES = (0.42, 0.2)
_WORST = "ABC"
_LETTERS_AN_INCH, _LINE_INCHES = 14, 0.17


def share_by_area(study: Study) -> Iterator[Picture | str]:
    points = [sized for sized in leading_points(study) if sized.areas and "x" in sized.areas[0]]
    for number, sized in enumerate(spread(points, _MOST_MAPS), 1):
        xy = np.array([[area["x"], area["y"]] for area in sized.areas], float)
        if (places := places_of(study, sized.point, xy)) is None:
            yield f"There is no map of the areas: {NO_COORDINATES}."
            return
        figure, (axes,) = places.figure(1)
        _draw(axes, places, sized)
        worst = _name_the_worst(figure, axes, sized)
        has_pools = any(area.get("judged_as") not in (None, area["area"]) for area in sized.areas)
        line = "the floor for areas" if sized.answer.get("promised_areas") else "the promise"
        caption = (
            f"{sized.name}. A circle is the centre of an area, and its size stands for the area's "
            "requests. Each street has the colour of the nearest centre. Orange and red are below "
            f"{line}, which the black line on the scale marks."
            + " Thin neighbours are judged as one, and have one figure." * has_pools
            + " Grey areas are not judged." * (not all(area["judged"] for area in sized.areas))
            + left_out(_MOST_MAPS, len(points), "swept points")
        )
        title = f"Picked up within {duration(sized.answer['promised_wait'])}, by area"
        yield Picture(f"areas-{number}", title, caption, figure, worst)


def _draw(axes: Axes, places: Places, sized: Sized) -> None:
    shares, requests, is_judged = (
        np.array([area[name] for area in sized.areas], float)[places.known]
        for name in ("judged_share", "requests", "judged")
    )
    shares[is_judged == 0] = np.nan
    promise = sized.answer.get("promised_areas") or sized.answer["promised_share"]
    scale = _scale(shares, promise)
    colours = scale.to_rgba(shares)
    if places.streets is not None:
        middles = places.streets.mean(axis=1) * places.stretch
        nearest = KDTree(places.xy * places.stretch).query(middles)[1]
        places.draw_streets(axes, colours[nearest], bold=1.6)
    sizes = 25 + 200 * requests / (requests.max() or 1)
    x, y = places.xy.T
    axes.scatter(x, y, sizes, facecolors=colours, edgecolors="#222222", lw=0.6, zorder=3)
    _label(axes, places, shares)
    bar = places.colour_bar(axes, scale, "", format=PercentFormatter(1))
    bar.ax.axhline(promise, color="black", lw=1.5)


def _name_the_worst(figure: Figure, axes: Axes, sized: Sized) -> str:
    """Letters on the map, and under it the names that the answer uses. Returns those lines."""
    judged = [area for area in sized.areas if area["judged"] and area["judged_share"] < 1]
    pools: dict[str, list[Row]] = {}
    for area in sorted(judged, key=lambda area: area["judged_share"]):
        pools.setdefault(area.get("judged_as") or area["area"], []).append(area)
    lines = []
    for letter, (name, areas) in zip(_WORST, pools.items(), strict=False):
        lines.append(f"{letter}: {percent(areas[0]['judged_share'])} in {name}")
        for area in (area for area in areas if area["x"] is not None):
            badge = axes.annotate(
                letter, (area["x"], area["y"]), (0, -6), textcoords="offset points"
            )
            badge.set(color="white", fontsize=8, weight="bold", ha="center", va="top", zorder=5)
            badge.set(bbox={"boxstyle": "square,pad=0.2", "fc": "black", "lw": 0})
    if lines:
        width = int(_LETTERS_AN_INCH * figure.get_figwidth())
        text = "\n".join(["The worst served:", *(literal(line, width, 2) for line in lines)])
        _write_below(figure, axes, text)
    return "".join(f"{line}. " for line in lines).strip()


def _write_below(figure: Figure, axes: Axes, text: str) -> None:
    """The figure grows by the text, and the map keeps its size."""
    height, more = figure.get_figheight(), _LINE_INCHES * (text.count("\n") + 1.5)
    left, bottom, across, up = axes.get_position(original=True).bounds
    figure.set_figheight(height + more)
    shrink = height / (height + more)
    axes.set_position((left, 1 - (1 - bottom) * shrink, across, up * shrink))
    figure.text(0.03, 1 - shrink, text, fontsize=9, va="top", linespacing=1.3)


def _scale(shares: Floats, promise: float) -> ScalarMappable:
    """Reds below the promise and blues from it up, with no white that would hide a street."""
    least = min(float(np.nanmin([*shares, promise])), promise - _FAR_BELOW)
    least = max(0.0, math.floor(100 * least) / 100)
    at = min((promise - least) / (1 - least), 1 - 1e-9)
    stops = [(0, "#8c0d18"), (at, "#f7b267"), (at, "#92c5de"), (1, "#1b5ea6")]
    colours = LinearSegmentedColormap.from_list("in time", stops, 2048)
    return ScalarMappable(Normalize(least, 1), colours.with_extremes(bad=NO_VALUE))


def _label(axes: Axes, places: Places, shares: Floats) -> None:
    """The worst first, and none that would cover another."""
    inches, taken = places.xy * places.stretch * places.inches_a_unit, list[int]()
    halo = [patheffects.withStroke(linewidth=2.5, foreground="white")]
    for area in np.argsort(shares)[: np.count_nonzero(np.isfinite(shares))]:
        if not (np.abs(inches[taken] - inches[area]) < _LABEL_INCHES).all(axis=1).any():
            taken.append(area)
            text = "100%" if shares[area] == 1 else percent(shares[area])
            label = axes.annotate(text, places.xy[area], (0, 7), textcoords="offset points")
            label.set(fontsize=8, ha="center", path_effects=halo, zorder=4, in_layout=False)
