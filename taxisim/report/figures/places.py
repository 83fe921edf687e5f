"""Values at points of the plane, as maps over the streets."""

from typing import Any

import numpy as np
import pyarrow.compute as pc
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.spatial import KDTree

from taxisim.base.arrays import Floats
from taxisim.network.coordinates import look_like_degrees
from taxisim.report.figures.style import GREY, new_figure, plain_numbers
from taxisim.report.projection import METRES_A_DEGREE, extent, x_scale
from taxisim.report.study import Point, Study
from taxisim.store.columns import BASEMAP, as_text

NO_VALUE, STREET = "#d9d9d9", "#b4b4b4"
NO_COORDINATES = "the nodes have no coordinates. network.nodes names a table of them"
_WIDEST, _TALLEST, _NARROWEST = 3.9, 6.6, 2.2
"""Of a map, in inches."""
_AROUND = np.array([[0.7, 0.35], [1.0, 0.1]])
"""The room for a map's labels: left and below, then right and above."""
_TOP_QUANTILE = 0.99
_SKEWED = 4
"""A scale whose top is this many medians follows the square root."""
_MOST_DRAWN_AS_LINES = 3000
"""More streets than this are an image in a PDF too."""


class Places:
    """`xy` is (nodes, 2), with NaN for nodes that have no coordinates. Some must have.

    `streets` is (streets, 2 ends, 2).
    """

    def __init__(self, xy: Floats, geographic: bool, streets: Floats | None = None) -> None:
        self.node_count = len(xy)
        self.known = np.isfinite(xy).all(axis=1)
        self.xy, self.geographic, self.streets = xy[self.known], geographic, streets
        self.stretch = np.array([x_scale(self.xy, geographic), 1.0])
        low, high = extent(self.xy if streets is None else streets.reshape(-1, 2))
        longest = ((high - low) * self.stretch).max() or 1
        spans = (high - low) * self.stretch + 0.09 * longest
        self.inches_a_unit = float((np.array([_WIDEST, _TALLEST]) / spans).min())
        self._inches = np.maximum(spans * self.inches_a_unit, _NARROWEST)
        half = self._inches / self.inches_a_unit / self.stretch / 2
        self._corners = (low + high) / 2 - half, (low + high) / 2 + half

    def figure(self, panels: int, *, colour_bars: bool = True) -> tuple[Figure, list[Axes]]:
        """Panels in the shape of the city, two to a row."""
        width, height = self._inches + (_AROUND.sum(axis=0) if colour_bars else (0.7, 0.9))
        figure, made = new_figure(panels, columns=2 if panels != 3 else 3, size=(width, height))
        if panels == 1 and colour_bars:  # The layout engine misjudges axes of a fixed shape.
            figure.set_layout_engine("none")
            made[0].set_position(
                tuple(np.ravel([_AROUND[0], self._inches] / figure.get_size_inches()))
            )
        (left, bottom), (right, top) = self._corners
        for axes in made:
            axes.set(aspect=1 / self.stretch[0], xlim=(left, right), ylim=(bottom, top))
            axes.grid(False)
            axes.spines[:].set(visible=True, color="#cccccc")
            axes.tick_params(labelsize=8, color="#cccccc", labelcolor=GREY)
            for axis, ticks in [(axes.xaxis, 4), (axes.yaxis, 5)]:
                axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
                axis.set_major_formatter("{x:.10g}°" if self.geographic else plain_numbers())
            if self.geographic:
                self._draw_scale_bar(axes)
        return figure, made

    def _draw_scale_bar(self, axes: Axes) -> None:
        across = self._inches[0] / self.inches_a_unit * METRES_A_DEGREE
        metres = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, across)[1]
        text = f"{metres:g} m" if metres < 1000 else f"{metres / 1000:,g} km"
        place: dict[str, Any] = {"transform": axes.transAxes, "color": "#222222", "zorder": 5}
        axes.plot([0.96 - metres / across, 0.96], [0.025, 0.025], lw=1.5, **place)
        axes.text(0.96, 0.033, text, fontsize=8, ha="right", va="bottom", **place)

    def draw_streets(
        self, axes: Axes, colours: Any = STREET, bold: float = 1, **style: Any
    ) -> None:
        if self.streets is not None:
            width = bold * np.clip(35 / np.sqrt(len(self.streets)), 0.2, 1)
            lines = LineCollection(self.streets, colors=colours, linewidths=width, **style)  # type: ignore[arg-type]
            lines.set(
                zorder=style.get("zorder", 0.5), rasterized=len(self.streets) > _MOST_DRAWN_AS_LINES
            )
            axes.add_collection(lines, autolim=False)

    def colour(self, axes: Axes, values: Floats, unit: str, from_zero: bool = True) -> None:
        """NaN has no colour. The scale's arrow stands for the top 1%."""
        values = values[self.known]
        norm = _norm(values[np.isfinite(values)])
        if not from_zero and (least := np.nanmin(values)) < (norm.vmax or 0):
            norm = Normalize(least, norm.vmax)
        scale = ScalarMappable(norm, colormaps["viridis_r"].with_extremes(bad=NO_VALUE))
        if self._paint_grid(axes, values, scale):
            self.draw_streets(axes, "white", alpha=0.55, zorder=2)
        else:
            order = np.argsort(np.nan_to_num(values, nan=-1), kind="stable")
            if self.streets is not None:
                order = order[np.isfinite(values[order])]
            self.dots(axes, self.xy[order], scale.to_rgba(values[order]))
            self.draw_streets(axes)
        extend = "max" if (norm(values) > 1).any() else "neither"
        self.colour_bar(axes, scale, unit, extend=extend, format=plain_numbers())

    def colour_bar(self, axes: Axes, scale: ScalarMappable, unit: str, **style: Any) -> Colorbar:
        width, height = 0.14 / self._inches[0], min(0.8, 3.4 / self._inches[1])
        place = axes.inset_axes((1 + width, (1 - height) / 2, width, height))
        bar = axes.figure.colorbar(scale, cax=place, **style)
        bar.set_label(unit, fontsize=10)
        place.tick_params(labelsize=9)
        return bar

    def dots(self, axes: Axes, xy: Floats, colours: object) -> None:
        """Nearly as wide as the gaps between neighbours, so that the streets show between them."""
        distinct = np.unique(self.xy * self.stretch, axis=0)
        gaps = KDTree(distinct).query(distinct[:: 1 + len(distinct) // 2000], k=2)[0][:, 1]
        width = np.clip(1.1 * 72 * self.inches_a_unit * np.median(gaps), 1.8, 8)
        axes.scatter(
            xy[:, 0], xy[:, 1], s=width**2, facecolors=colours, linewidths=0, rasterized=True
        )

    def _paint_grid(self, axes: Axes, values: Floats, scale: ScalarMappable) -> bool:
        """A cell for each node, if the nodes fill a lattice."""
        (xs, column), (ys, row) = (np.unique(axis, return_inverse=True) for axis in self.xy.T)
        if min(len(xs), len(ys)) < 2 or len(xs) * len(ys) != len(values):
            return False
        if len(np.unique(row * len(xs) + column)) < len(values):
            return False
        cells = np.empty((len(ys), len(xs)))
        cells[row, column] = values
        axes.pcolormesh(xs, ys, cells, cmap=scale.cmap, rasterized=True).set_norm(scale.norm)
        return True


def places_of(study: Study, point: Point, xy: Floats) -> Places | None:
    """Over the point's streets, if the folder has them. None if no place has coordinates."""
    known = xy[np.isfinite(xy).all(axis=1)]
    if not len(known):
        return None
    table = study.results.get(BASEMAP)
    for key, label in point.labels.items():
        if table and key in table.column_names and table[key].type == "string":
            table = table.filter(pc.equal(table[key].fill_null(""), as_text(label) or ""))
    if table:
        ends = np.column_stack([table[name].to_numpy() for name in ("x1", "y1", "x2", "y2")])
        return Places(xy, table["geographic"][0].as_py(), ends.astype(float).reshape(-1, 2, 2))
    is_plane = str(study.setting("network.crs", point)).lower() == "plane"
    return Places(xy, not is_plane and look_like_degrees(known))


def _norm(values: Floats) -> Normalize:
    positive = values[values > 0]
    if not len(positive):
        return Normalize(0, 1)
    top = float(np.quantile(positive, _TOP_QUANTILE, method="higher"))
    return PowerNorm(0.5, 0, top) if top > _SKEWED * np.median(positive) else Normalize(0, top)
