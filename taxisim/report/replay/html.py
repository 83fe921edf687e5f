"""A scene as one page: the script and style of `template/`, and the recording packed into text."""

import base64
import hashlib
import math
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from taxisim.base.arrays import Floats
from taxisim.base.wording import duration
from taxisim.model.recording import FULL, Electricity
from taxisim.report.files import page_source, render_page
from taxisim.report.projection import METRES_A_DEGREE, extent
from taxisim.report.replay.scene import COLOURS, MARK, STATES, Scene, Side

Arrays = dict[str, NDArray[Any]]

_FOLDER = "replay/template"
_SCRIPTS = ("words", "data", "view", "charging", "map", "chart", "panel", "player")
_GRID = 2**24 - 1
"""Places are whole numbers up to this."""
_SPEEDS = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600)
_EDGES_A_SECOND = 2.5
"""How fast taxis move when the page opens."""


def page_of(scene: Scene) -> bytes:
    points = scene.courses.points * scene.stretch
    origin, unit = points.min(axis=0), np.ptp(points, axis=0).max() / _GRID or 1.0

    def on_grid(xy: Floats) -> NDArray[np.int64]:
        return np.array(np.rint((xy * scene.stretch - origin) / unit), np.int64)

    arrays = _street_arrays(scene, on_grid(scene.xy), on_grid(scene.courses.points))
    for number, side in enumerate(scene.sides):
        arrays |= {f"{number}.{name}": values for name, values in _side_arrays(scene, side).items()}
    layout, packed = _pack(arrays)
    about = _about(scene) | {
        "arrays": layout,
        "extent": on_grid(np.array(extent(scene.xy))).ravel().tolist(),
        "origin": (origin / scene.stretch).tolist(),
        "unit": (unit / scene.stretch).tolist(),
        "metres": unit * METRES_A_DEGREE if scene.network.geographic else None,
    }
    return _render(scene, about, packed)


def _about(scene: Scene) -> dict[str, Any]:
    window, clock = scene.window, scene.window.clock
    ends = [
        nodes for side in scene.sides for nodes in (side.riders.origin, side.riders.destination)
    ]
    named = np.unique(np.concatenate(ends))
    ids = scene.network.ids.take(named).to_pylist()
    pace = _EDGES_A_SECOND * max(
        np.median(scene.network.seconds), scene.sides[0].scenario.time_step
    )
    return {
        "start": window.start,
        "end": window.end,
        "clock": clock
        and {
            "start": clock.start,
            "window": clock.window if math.isfinite(clock.window) else None,
            "changes": clock.changes,
        },
        "speeds": _SPEEDS,
        "speed": min(_SPEEDS, key=lambda speed: abs(math.log(speed / pace))),
        "states": [state._asdict() for state in STATES],
        "colours": COLOURS,
        "places": {
            node: f"near {street} (node {name})" if street else f"at node {name}"
            for node, name in zip(named.tolist(), ids, strict=True)
            for street in [scene.network.name_at(node)]
        },
        "sides": [
            {
                "timeStep": side.scenario.time_step,
                "promise": side.promise,
                "first": side.recording.window.start,
                "stop": side.recording.window.stop,
                "electric": _about_charging(side),
                "hasAllRiders": len(side.riders.asks) == len(side.recording.riders.asks),
            }
            for side in scene.sides
        ],
    }


def _about_charging(side: Side) -> dict[str, Any] | None:
    if (found := side.recording.electricity) is None:
        return None
    sites = found.sites
    rows = zip(
        sites.names, *(x.tolist() for x in (sites.node, sites.plugs, sites.power)), strict=True
    )
    return {
        "full": FULL,
        "below": side.scenario.charging.below,
        "sites": [dict(zip(("name", "node", "plugs", "power"), row, strict=True)) for row in rows],
    }


def _charging_arrays(found: Electricity) -> Arrays:
    whole = ("read_at", "has_battery", "levels", "mean_level", "lowest_level")
    stays = {f"stay_{name}": values for name, values in vars(found.stays).items()}
    return stays | {name: getattr(found, name).ravel() for name in whole}


def _street_arrays(scene: Scene, nodes: NDArray[Any], points: NDArray[Any]) -> Arrays:
    first, network = scene.courses.first, scene.network
    bends = np.delete(points, np.append(first[:-1], first[1:] - 1), axis=0)
    return {
        "x": nodes[:, 0],
        "y": nodes[:, 1],
        "degree": np.bincount(network.tail, minlength=network.node_count),
        "head": network.head,
        "bendCount": np.diff(first) - 2,
        "bendX": bends[:, 0],
        "bendY": bends[:, 1],
    }


def _side_arrays(scene: Scene, side: Side) -> Arrays:
    """A move is the turn taken, the halt before it and its steps. Small numbers pack well."""
    recording, tail = side.recording, scene.network.tail
    moves, changes, riders = recording.moves, recording.changes, side.riders
    is_first = np.diff(moves.taxi, prepend=-1) != 0
    turns = np.arange(len(tail)) - np.searchsorted(tail, tail)

    def rows_by_taxi(taxi: NDArray[Any]) -> NDArray[Any]:
        return np.bincount(taxi, minlength=recording.taxis[-1] + 1)[recording.taxis]

    return {
        "taxis": recording.taxis,
        "firstNode": recording.first_nodes,
        "moveCount": rows_by_taxi(moves.taxi),
        "turn": turns[moves.edge],
        "halt": moves.departs - np.where(is_first, 0, np.roll(moves.arrives, 1)),
        "drive": moves.arrives - moves.departs,
        "changeCount": rows_by_taxi(changes.taxi),
        "changeStep": changes.step,
        "state": changes.state,
        "sampled": recording.sampled,
        "fleet": recording.fleet.T.ravel(),
        **side.queue_at(recording.sampled),
        **vars(riders),
        "taxi": riders.taxi + 1,
        **(_charging_arrays(recording.electricity) if recording.electricity else {}),
    }


def _pack(arrays: Arrays) -> tuple[list[tuple[str, int, int]], str]:
    """Whole numbers from 0 up: all lowest bytes of an array, then all second bytes, and so on."""
    layout, planes = [], []
    for name, values in arrays.items():
        width = math.ceil(int(values.max(initial=0)).bit_length() / 8)
        layout.append((name, len(values), width))
        planes.append(values.astype("<u4").view(np.uint8).reshape(-1, 4).T[:width].tobytes())
    return layout, base64.b64encode(zlib.compress(b"".join(planes), 4)).decode()


def _render(scene: Scene, about: dict[str, Any], packed: str) -> bytes:
    script = "\n".join(['"use strict";', *(page_source(_FOLDER, f"{n}.js") for n in _SCRIPTS)])
    return render_page(
        _FOLDER,
        mark=MARK,
        scene=scene,
        promises=[duration(side.scenario.service.wait) for side in scene.sides],
        about=about,
        packed=packed,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
