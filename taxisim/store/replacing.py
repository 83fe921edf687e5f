"""What becomes of a folder's results when others take their place."""

import itertools
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from taxisim.base.errors import InputError
from taxisim.base.feedback import log
from taxisim.store import journal
from taxisim.store.contents import table_path
from taxisim.store.identity import hash_contents
from taxisim.store.manifest import DERIVED, NAME, ROWS, Manifest
from taxisim.store.parquet import StoredTable
from taxisim.store.safe_writing import remove, storing

CONFIG_MARK = "# taxisim wrote this file, and may write it again. Make changes in a copy."
_EARLIER = "earlier-version"
_PAGES = ("report.html", "replay.html")


def is_vouched_for(path: Path, configs: list[Path]) -> bool:
    """Whether it is as taxisim wrote it. A CSV has no room for a mark, so its config has one."""
    hashed = hash_contents(path).encode()
    return any(hashed in config.read_bytes() for config in configs if config.is_file())


@dataclass(frozen=True)
class OldResults:
    folder: Path
    manifest: Manifest
    are_kept: bool
    """Whether they go into a folder of their own, or are deleted."""
    config: Path
    """The command's own, which stays even if it came with these results."""

    def clear(self) -> None:
        """Touches only what the manifest and the tables name. What is left stays consistent."""
        order, tables = {DERIVED: 0, ROWS: 1}, self.manifest["tables"]
        names = sorted(tables, key=lambda name: order.get(tables[name]["kind"], 2))
        configs = self._configs()
        files = [path for path in self.folder.glob("duties*.csv") if is_vouched_for(path, configs)]
        files = [] if self.config.resolve() in map(Path.resolve, configs) else files
        files += [*configs, self.folder / journal.NAME]
        files += [table_path(self.folder, name) for name in names]
        with storing(self.folder):
            if self.are_kept:
                self._keep([*filter(Path.exists, files), self.folder / NAME])
            for path in files:
                if path.resolve() != self.config.resolve():
                    remove(path)
        left = [*map(self.folder.joinpath, _PAGES), *self._marked()]
        if stale := [path.name for path in left if path.exists()]:
            log.warning("Out of date, as the results are being replaced: %s.", ", ".join(stale))

    def _marked(self) -> list[Path]:
        files = filter(Path.is_file, sorted(self.folder.glob("*.yaml")))
        return [path for path in files if CONFIG_MARK.encode() in path.read_bytes()]

    def _configs(self) -> list[Path]:
        """Those that an answer names. A user's copy of one has the mark too, but another name."""
        named: set[str] = set()
        for name, entry in self.manifest["tables"].items():
            with suppress(InputError):  # Damaged results can be replaced too.
                if entry["kind"] == DERIVED:
                    columns = StoredTable(table_path(self.folder, name)).read().columns
                    named.update(*(c.to_pylist() for c in columns if c.type == pa.string()))
        return [path for path in self._marked() if path.name in named]

    def _keep(self, files: list[Path]) -> None:
        names = itertools.chain([_EARLIER], (f"{_EARLIER}-{n}" for n in itertools.count(2)))
        place = next(path for path in map(self.folder.joinpath, names) if not path.exists())
        place.mkdir()
        for path in files:
            shutil.copy2(path, place)
        log.warning(
            "An earlier version of taxisim wrote the results in %s, and its runs cannot be mixed "
            "with this version's. They are now in %s, whole, and the runs are done anew.",
            *(self.folder, place),
        )
