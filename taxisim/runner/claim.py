"""Taking a result folder for a command: continuing the experiment in it, or starting one."""

import copy
import dataclasses
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from taxisim.config.axes import FLEET_SIZE, Label
from taxisim.config.experiment import Config, Point
from taxisim.errors import InputError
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
from taxisim.runner.files import LOCK, locked
from taxisim.runner.manifest import DETAIL, NAME, Manifest, new_manifest, read_manifest
from taxisim.runner.parquet import StoredTable
from taxisim.runner.store import Store, refuse_others_files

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
        self._created: list[Path] = []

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
            self._created = [p for p in (self.folder, *self.folder.parents) if not p.exists()]
            held.enter_context(locked(self.folder))
            old = self._existing(self.folder)
        manifest = self._manifest(old)
        inputs = manifest.get("inputs", {}) | about["inputs"]
        unit = model_of(self._points[0].scenario).unit
        replaced = old if self._overwrite else None
        store = Store(self.folder, manifest | about | {"inputs": inputs}, unit, replaced)
        store.save_manifest()
        return store

    def withdraw(self, store: Store) -> None:
        """Leave no trace of a command that met bad input before it had stored anything."""
        if self.folder and store.is_in_folder and not store.manifest["tables"]:
            with suppress(OSError):
                (self.folder / NAME).unlink()
                (self.folder / LOCK).unlink()
                for folder in self._created:
                    folder.rmdir()

    def _existing(self, folder: Path) -> Manifest | None:
        """The manifest of the results that the folder holds, if it holds any."""
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Name a folder for the results with --out.")
        manifest = read_manifest(folder)
        outputs = (getattr(point.scenario, "output", ()) for point in self._points)
        asked = {name for output in outputs for name, wanted in output if wanted}
        refuse_others_files(folder, manifest, [*_USUAL_TABLES, *sorted(asked)])
        if manifest and not self._overwrite:
            _require_tables(folder, manifest)
        return manifest if manifest and manifest["tables"] else None

    def _manifest(self, old: Manifest | None) -> Manifest:
        axes, self.labels = list(self._config.axes), {}
        if old is None or self._overwrite:
            manifest = new_manifest()
            design = design_of(self._points, axes, self._command, self._cases)
        else:
            manifest = copy.deepcopy(old)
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


def _require_tables(folder: Path, manifest: Manifest) -> None:
    """Stored runs are not run again, so all their tables have to be there, and readable."""
    for name, entry in manifest["tables"].items():
        if entry.get("written") and table_path(folder, entry.get("of", name)).exists():
            StoredTable(table_path(folder, name)).schema()
