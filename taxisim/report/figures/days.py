"""Each day's own fleet, beside the fleet that is predicted from them."""

import datetime as dt
from collections.abc import Iterator

from taxisim.base.arrays import spread
from taxisim.report.figures.alt_text import extremes
from taxisim.report.figures.marks import curve
from taxisim.report.figures.style import (
    BLACK,
    COLOURS,
    MOST_PANELS,
    RED,
    Picture,
    new_figure,
    plain_numbers,
    shared_legend,
)
from taxisim.report.sized import sized_points
from taxisim.report.study import Study
from taxisim.report.words import FLEET_TITLE, estimate

_MOST_TICKS = 5


def own_fleets(study: Study) -> Iterator[Picture]:
    points = [
        each for each in sized_points(study, "size") if each.days and each.answer["n_service"]
    ]
    for number, sized in enumerate(spread(points, MOST_PANELS), 1):
        figure, (axes,) = new_figure()
        at = {row["day"]: dt.date.fromisoformat(row["day"]).toordinal() for row in sized.days}
        for kept, colour, marker in ((True, COLOURS[0], "o"), (False, RED, "s")):
            if rows := [row for row in sized.days if row["keeps_promise"] == kept]:
                places, own = [at[r["day"]] for r in rows], [estimate(r, "n_service") for r in rows]
                label = f"a day that it {'serves' if kept else 'falls short on'}"
                curve(axes, places, own, joined=False, color=colour, marker=marker, label=label)
        fleet, low, high = estimate(sized.answer, "n_service")
        axes.axhline(fleet or 0, color=BLACK, lw=1.4, label="the fleet found")
        shown = max([fleet or 0, *(row["n_service"] or 0 for row in sized.days)])
        top = 1.1 * max(shown, min(high or shown, 1.5 * shown))
        axes.axhspan(low or 0, high or top, color=BLACK, alpha=0.1, lw=0, label="its 95% interval")
        axes.set_ylim(0, top)
        axes.yaxis.set_major_formatter(plain_numbers())
        axes.set_ylabel(FLEET_TITLE)
        ticks = spread(list(at), _MOST_TICKS)
        axes.set_xticks([at[day] for day in ticks], ticks)
        shared_legend(figure)
        caption = (
            f"{sized.name}. Each marker is the fleet that keeps the promise on that day alone."
        )
        fleets = [(row["n_service"], f"on {row['day']}") for row in sized.days]
        alt = extremes("A day's own fleet", fleets, "{:,} taxis".format)
        yield Picture(f"days-{number}", "What each day needs", caption, figure, alt)
