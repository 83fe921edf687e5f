"""`taxisim.replay`."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from taxisim.base.errors import InputError
from taxisim.base.feedback import log
from taxisim.base.new_files import write_file
from taxisim.config.experiment import Config, load
from taxisim.report.replay.gif import gif_of
from taxisim.report.replay.html import page_of
from taxisim.report.replay.paths import paths_of
from taxisim.report.replay.scene import MARK, Scene
from taxisim.report.replay.staging import stage
from taxisim.report.replay.window import Moment
from taxisim.runner.api import ConfigSource

PAGE = "replay.html"
_WRITERS: dict[str, Callable[[Scene], bytes]] = {
    "replay": page_of,
    "gif": gif_of,
    "paths": paths_of,
}


def replay(
    config: ConfigSource,
    *,
    out: str | os.PathLike[str] | None = None,
    start: Moment = None,
    end: Moment = None,
    versus: ConfigSource | None = None,
    gif: bool = False,
    paths: bool = False,
    replicate: int = 0,
    controller: Any = None,
    overwrite: bool = False,
) -> Path:
    """Run the scenario once, and write `replay.html`, which plays it on the map. Returns its path.

    `out` is a folder, by default `results/<config name>`, or a file that ends in `.html`. `start`
    and `end` choose the window: seconds into the run, or text such as "90 min" or "17:30".
    `versus` plays a second scenario beside the first: another config, or a mapping of the dotted
    keys to change. `gif` and `paths` also write a GIF and the taxis' paths as GeoParquet.
    `overwrite` replaces files that no replay wrote.
    """
    if type(replicate) is not int or replicate < 0:
        raise InputError(f"replicate should be a whole number, 0 or more (given: {replicate!r}).")
    loaded = load(config)
    other = None
    if isinstance(versus, Mapping) and not {"network", "demand"} <= versus.keys():
        other = load(loaded.without_sweep(), versus)
    elif versus is not None:
        other = load(versus)
    files = files_for(loaded, out, gif=gif, paths=paths, overwrite=overwrite)
    return write_replay(stage(loaded, other, start, end, replicate, controller), files)


def files_for(
    config: Config, out: str | os.PathLike[str] | None, *, gif: bool, paths: bool, overwrite: bool
) -> dict[str, Path]:
    """The files to write, under "replay", "gif" and "paths". None of them is someone else's."""
    place = Path("results", config.name) if out is None else Path(out)
    page = place if place.suffix.lower() == ".html" else place / PAGE
    files = {"replay": page}
    if gif:
        files["gif"] = page.with_suffix(".gif")
    if paths:
        files["paths"] = page.with_name(f"{page.stem}-paths.parquet")
    for path in files.values():
        if not overwrite and path.is_file() and MARK.encode() not in path.read_bytes():
            raise InputError(
                f"{path} is in the way, and no replay wrote it. Choose another place with --out, "
                "or replace the file with --overwrite."
            )
    return files


def write_replay(scene: Scene, files: dict[str, Path]) -> Path:
    for note in scene.notes:
        log.warning("%s", note)
    for kind, path in files.items():
        write_file(path, _WRITERS[kind](scene))
    return files["replay"]
