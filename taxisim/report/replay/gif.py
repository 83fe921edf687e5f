"""A scene as a short GIF, in the colours of the page."""

import functools
import io
import itertools
import math
from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from taxisim.base.arrays import Floats
from taxisim.model.recording import COUNTED_STATES
from taxisim.report.activities import LOOKS
from taxisim.report.projection import extent
from taxisim.report.replay.scene import COLOURS, MARK, STATES, Scene, Side
from taxisim.report.replay.whereabouts import Whereabouts

_FRAMES, _MILLISECONDS_A_FRAME = 120, 70
_FINE = 2
"""Frames are drawn this many times too large, and shrunk to smooth their edges."""
_MAP, _NARROWEST, _MARGIN, _HEADER, _FOOTER = (_FINE * n for n in (480, 400, 14, 50, 26))
_SHADES = 8


def gif_of(scene: Scene) -> bytes:
    window, palette, frames = scene.window, _palette(), []
    times = np.linspace(window.start, window.end, _FRAMES, endpoint=False)
    panels = [_Panel(scene, side, times) for side in scene.sides]
    width, height = panels[0].streets.size
    legend = _legend(scene, width * len(panels))
    size = width * len(panels), height + legend.height
    for number, time in enumerate(times):
        frame = Image.new("RGB", size, COLOURS["ground"])
        frame.paste(legend, (0, height))
        for place, panel in enumerate(panels):
            frame.paste(panel.draw(number, times[1] - times[0]), (place * width, 0))
        _draw_footer(ImageDraw.Draw(frame), scene, time, size, height)
        frames.append(frame.reduce(_FINE).quantize(palette=palette, dither=Image.Dither.NONE))
    file = io.BytesIO()
    options = {"duration": _MILLISECONDS_A_FRAME, "loop": 0, "comment": MARK, "optimize": False}
    frames[0].save(file, "GIF", save_all=True, append_images=frames[1:], **options)
    return file.getvalue()


class _Panel:
    """One scenario's map, under its name and its counts."""

    def __init__(self, scene: Scene, side: Side, times: Floats) -> None:
        self._steps = np.maximum(times / side.scenario.time_step, side.recording.window.start)
        self._queue = side.queue_at(self._steps.astype(np.int64))
        self._side, self._whereabouts = side, Whereabouts(scene, side.recording)
        low, high = np.array(extent(scene.xy)) * scene.stretch
        self._scale = _MAP / ((high - low).max() or 1)
        width, height = np.maximum((high - low) * self._scale, (_NARROWEST, 0)) + 2 * _MARGIN
        self._shift = (width / 2, _HEADER + height / 2) - (low + high) / 2 * self._scale * (1, -1)
        self._nodes = self._pixels(scene.xy * scene.stretch)
        self._radius = _FINE * np.clip(55 / math.sqrt(len(side.recording.taxis)), 1.2, 3.5)
        size = _FINE * round(width / _FINE), _FINE * round((height + _HEADER) / _FINE)
        self.streets = Image.new("RGB", size, COLOURS["ground"])
        pen, points = ImageDraw.Draw(self.streets), scene.courses.points * scene.stretch
        for course in np.split(self._pixels(points), scene.courses.first[1:-1]):
            pen.line(course.ravel().tolist(), COLOURS["street"], _FINE)
        points_to_fit = 15 * (size[0] - 2 * _MARGIN) / _font(15).getlength(side.title)
        pen.text((_MARGIN, 8 * _FINE), side.title, COLOURS["text"], _font(min(15, points_to_fit)))

    def _pixels(self, xy: Floats) -> Floats:
        return np.asarray(xy * self._scale * (1, -1) + self._shift)

    def draw(self, frame: int, frame_seconds: float) -> Image.Image:
        side, image = self._side, self.streets.copy()
        pen, radius = ImageDraw.Draw(image), self._radius
        step = self._steps[frame]
        places, states = self._whereabouts.at(step)
        states = np.minimum(states, COUNTED_STATES - 1)
        for (x, y), state in zip(self._pixels(places).tolist(), states.tolist(), strict=True):
            pen.ellipse((x - radius, y - radius, x + radius, y + radius), STATES[state].colour)
        self._draw_sites(pen, step)
        self._draw_riders(pen, step, 6 * frame_seconds / side.scenario.time_step)
        counts = [
            f"{n[frame]:,} {name.replace('_', ' ')}" for name, n in self._queue.items() if n.any()
        ]
        pen.text((_MARGIN, 29 * _FINE), ", ".join(counts), COLOURS["text"], _font(12))
        return image

    def _draw_sites(self, pen: ImageDraw.ImageDraw, step: float) -> None:
        """A square for each, with its queue beside it."""
        if (found := self._side.recording.electricity) is None:
            return
        stays, half = found.stays, 4 * _FINE
        queue = stays.site[(stays.start <= step) & (step < stays.end) & ~stays.is_plugged]
        queues = np.bincount(found.sites.node[queue], minlength=len(self._nodes))
        for node in np.unique(found.sites.node):
            (x, y), colour = (
                self._nodes[node],
                LOOKS["queueing" if queues[node] else "charging"].on_dark,
            )
            pen.rectangle((x - half, y - half, x + half, y + half), outline=colour, width=_FINE)
            if queues[node]:
                pen.text((x + 1.5 * half, y), f"+{queues[node]}", COLOURS["text"], _font(11), "lm")

    def _draw_riders(self, pen: ImageDraw.ImageDraw, step: float, steps_marked: float) -> None:
        riders = self._side.riders
        waits = (riders.asks <= step) & (step < np.minimum(riders.boards, riders.leaves))
        nodes, oldest, counts = np.unique(
            riders.origin[waits], return_index=True, return_counts=True
        )
        is_late = int(step) - riders.asks[waits][oldest] > self._side.promise
        radii = np.minimum(self._radius + _FINE * np.sqrt(counts), 4 * self._radius)
        for (x, y), radius, late in zip(self._nodes[nodes], radii, is_late, strict=True):
            box = x - radius, y - radius, x + radius, y + radius
            pen.ellipse(box, outline=COLOURS["late" if late else "waiting"], width=_FINE)
        arm = self._radius + _FINE
        has_left = (riders.leaves <= step) & (step < riders.leaves + steps_marked)
        for x, y in self._nodes[np.unique(riders.origin[has_left])]:
            for rise in (arm, -arm):
                pen.line((x - arm, y - rise, x + arm, y + rise), COLOURS["late"], _FINE + 1)


def _legend(scene: Scene, width: int) -> Image.Image:
    """The states that occur, on as many lines as they take."""
    font, x, y, entries = _font(11), float(_MARGIN), 4 * _FINE, []
    seen = sum(side.recording.fleet.sum(axis=0) for side in scene.sides)
    for state in itertools.compress(STATES, np.asarray(seen)):
        length = font.getlength(f"● {state.label}  ")
        if x + length > width:
            x, y = _MARGIN, y + 15 * _FINE
        entries.append(((x, y), f"● {state.label}", state.colour, font))
        x += length
    image = Image.new("RGB", (width, y + _FOOTER), COLOURS["ground"])
    for entry in entries:
        ImageDraw.Draw(image).text(*entry)
    return image


def _draw_footer(
    pen: ImageDraw.ImageDraw, scene: Scene, time: float, size: tuple[int, int], top: int
) -> None:
    """The time, and a bar for how much of the window has passed."""
    window, (width, height) = scene.window, size
    pen.text((width - _MARGIN, 29 * _FINE), window.text(time), COLOURS["text"], _font(13), "ra")
    if any(len(side.recording.taxis) < (side.scenario.fleet.size or 0) for side in scene.sides):
        pen.text((_MARGIN, top - 12 * _FINE), "A sample of the taxis", COLOURS["text"], _font(11))
    done = width * (time - window.start) / (window.end - window.start)
    pen.rectangle((0, height - 3 * _FINE, done, height), COLOURS["text"])


@functools.cache
def _font(points: float) -> ImageFont.FreeTypeFont:
    path = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
    return ImageFont.truetype(path, max(1, points * _FINE))


def _palette() -> Image.Image:
    """Each colour, and its blends with the ground. One palette for all frames does not flicker."""
    names = [*COLOURS.values(), *(state.colour for state in STATES)]
    colours, ground = (
        np.array([*map(ImageColor.getrgb, names)]),
        ImageColor.getrgb(COLOURS["ground"]),
    )
    blends = np.linspace(colours, [ground] * len(colours), _SHADES, endpoint=False)
    image = Image.new("P", (1, 1))
    image.putpalette(blends.round().astype(np.uint8).tobytes())
    return image
