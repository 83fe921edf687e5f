"""Taking a result folder for a command: continuing the experiment in it, or starting one."""

import copy
import dataclasses
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from taxisim.config.axes import FLEET_SIZE, Label
from taxisim.config.experiment import Config, Point
from taxisim.errors import InputError
from taxisim.feedback import log
from taxisim.model import model_of
from taxisim.runner.cases import Cases
from taxisim.runner.contents import table_path
from taxisim.runner.design import (
    Design,
    DifferentExperiment,
    continued,
    design_of,
    labels_on_new_axes,
)
from taxisim.runner.files import locked
from taxisim.runner.manifest import DETAIL, Manifest, new_manifest, read_manifest
from taxisim.runner.store import Store, refuse_others_files, remove_results

_USUAL_TABLES = ("runs", "series", "probes", "nstar")


class Claim:
    """Until `begin`, nothing is created or changed on disk."""

    def __init__(
        self,
        folder: Path | None,
        config: Config,
        points: list[Point],
        command: str,
        cases: Cases,
        overwrite: bool,
    ) -> None:
        self.folder = folder
        self.labels: dict[str, Label] = {}
        """The command's place on the folder's axes, where its config does not sweep them."""
        self.continues = False
        """Whether the folder has results that will be kept."""
        self._config = config
        self._points = points
        self._command = command
        self._cases = cases
        self._overwrite = overwrite

    def check(self) -> None:
        """Refuse now what `begin` would refuse."""
        if self.folder and self._existing(self.folder):
            with locked(self.folder):
                self._manifest(self._existing(self.folder))
            self.continues = not self._overwrite

    def begin(self, held: ExitStack, about: dict[str, Any]) -> Store:
        """Lock the folder for as long as `held` lasts. `about` goes into the manifest."""
        old = None
        if self.folder:
            held.enter_context(locked(self.folder))
            old = self._existing(self.folder)
        manifest = self._manifest(old) | about
        if self.folder and old and self._overwrite:
            remove_results(self.folder, old)
            if (self.folder / "report.html").exists():
                log.warning("report.html shows the results that are being replaced. Make it anew.")
        store = Store(self.folder, manifest, model_of(self._points[0].scenario).unit)
        store.save_manifest()
        return store

    def _existing(self, folder: Path) -> Manifest | None:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Name a folder for the results with --out.")
        manifest = read_manifest(folder)
        outputs = (getattr(point.scenario, "output", ()) for point in self._points)
        asked = {name for output in outputs for name, wanted in output if wanted}
        refuse_others_files(folder, manifest, [*_USUAL_TABLES, *sorted(asked)])
        return manifest

    def _manifest(self, old: Manifest | None) -> Manifest:
        axes, self.labels = list(self._config.axes), {}
        if old is None or self._overwrite:
            manifest = new_manifest()
            design = design_of(self._points, axes, self._command, self._cases)
        else:
            manifest = copy.deepcopy(old)
            self._require_details(manifest)
            try:
                design = self._continue(manifest)
            except DifferentExperiment as difference:
                raise InputError(
                    f"{self.folder} holds a different experiment: {difference}. "
                    "Choose another folder with --out, or replace its results with --overwrite."
                ) from None
        manifest["experiment"] = dataclasses.asdict(design)
        manifest["axes"] = [axis for axis in design.axes if axis != FLEET_SIZE]
        return manifest

    def _continue(self, manifest: Manifest) -> Design:
        old, axes = Design(**manifest["experiment"]), list(self._config.axes)
        unswept = [axis for axis in old.axes if axis not in axes]
        self.labels = self._config.labels(self._points[0].scenario, unswept)
        points = [Point(point.scenario, point.labels | self.labels) for point in self._points]
        design = continued(old, design_of(points, axes, self._command, self._cases))
        if earlier := labels_on_new_axes(old, points, self._cases):
            manifest["earlier_labels"] = manifest.get("earlier_labels", {}) | earlier
            for entry in manifest["tables"].values():
                if entry["kind"] != DETAIL:
                    entry["without"] = [*entry.get("without", ()), *earlier]
        return design

    def _require_details(self, manifest: Manifest) -> None:
        """Stored runs are not run again, so their other tables have to be there."""
        for name, entry in manifest["tables"].items():
            if self.folder and entry["kind"] == DETAIL and entry.get("written"):
                path = table_path(self.folder, name)
                if table_path(self.folder, entry["of"]).exists() and not path.exists():
                    raise InputError(
                        f"{path} is missing. Restore it, or run again with --overwrite."
                    )
