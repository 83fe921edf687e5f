"""What a figure shows, for a reader who cannot see it."""

from collections.abc import Callable, Iterable
from typing import Any

from matplotlib.axis import Axis
from matplotlib.figure import Figure

from taxisim.base.wording import listed


def extremes(what: str, values: Iterable[tuple[Any, str]], text: Callable[[Any], str]) -> str:
    """As in "The wait goes from 40 s at 03:00 to 4 min at 08:00." Each value has its place."""
    known = [(value, place) for value, place in values if value is not None and value == value]
    if not known:
        return ""
    least, most = (f"{text(value)} {place}" for value, place in (min(known), max(known)))
    if text(min(known)[0]) == text(max(known)[0]):
        return f"{what} is {text(known[0][0])}."
    return f"{what} goes from {least.strip()} to {most.strip()}."


def read_off(figure: Figure) -> str:
    """What any figure can say of itself: its axes with their ends, and its legend."""
    axes = figure.axes[0]
    scales = [_scale(axis) for axis in (axes.yaxis, axes.xaxis) if axis.get_label_text()]
    said = f"A chart of {' against '.join(scales)}" if scales else "A map"
    said += "".join(f", coloured by {_scale(bar.yaxis)}" for bar in axes.child_axes)
    said += f", in {len(figure.axes)} panels" * (len(figure.axes) > 1)
    names = dict.fromkeys(n for each in figure.axes for n in each.get_legend_handles_labels()[1])
    said += f", showing {listed(list(names), 10)}." if names else "."
    return " ".join(said.replace(r"\$", "$").split())


def _scale(axis: Axis) -> str:
    (low, high), places = sorted(axis.get_view_interval()), list(axis.get_majorticklocs())
    ticks = zip(places, axis.get_major_formatter().format_ticks(places), strict=True)
    ends = [label for at, label in ticks if low <= at <= high and label]
    title = axis.get_label_text() or "a scale"
    return title + (f" from {ends[0]} to {ends[-1]}" if len(ends) > 1 else "")
