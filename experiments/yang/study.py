"""Runs the configs of one paper, and publishes its figures and tables."""

import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.csv
import yaml
from matplotlib.figure import Figure
from PIL import Image

import taxisim
from experiments.claims import Claim
from experiments.yang.rows import Rows, rows_of

EXPERIMENTS = Path(__file__).parents[1]
_SHARED = "yang"
_PATH_KEYS = (("network", "path"), ("network", "nodes"), ("demand", "path"))
_FOUND_BESIDE = {"chengdu/cd1_directed.edges.gz": "chengdu/cd1.rnet.gz"}


class MissingData(Exception):
    """The message lists the files that the data folder lacks."""


def data_files(config: Path) -> dict[str, str]:
    """The config's input files by key. Their paths start at the data folder."""
    values = yaml.safe_load(config.read_text())
    return {f"{a}.{b}": values[a][b] for a, b in _PATH_KEYS if b in values.get(a, {})}


def missing_files(configs: Iterable[Path], data: Path | None) -> list[str]:
    files = {file for config in configs for file in data_files(config).values()}
    files |= {_FOUND_BESIDE[file] for file in files & _FOUND_BESIDE.keys()}
    return sorted(file for file in files if not (data and (data / file).is_file()))


@dataclass(frozen=True)
class Study:
    """A config is named by its file's stem, or as "yang/<stem>" if both papers use it."""

    package: str
    out: Path
    figures: Path
    data: Path | None

    def require(self, *names: str) -> None:
        if missing := missing_files(map(self._path, names), self.data):
            raise MissingData(", ".join(missing))

    def config(self, name: str, changes: dict[str, Any] | None = None) -> taxisim.Config:
        self.require(name)
        paths = {key: self.data / file for key, file in data_files(self._path(name)).items()}
        return taxisim.load(self._path(name), paths | (changes or {}))

    def sweep(
        self, name: str, changes: dict[str, Any] | None = None, variant: str = ""
    ) -> taxisim.Results:
        """With `changes`, `variant` tells its folder from that of the config itself."""
        out = self._folder(f"{name}-{variant}" if variant else name)
        return taxisim.sweep(self.config(name, changes), out=out)

    def means(self, name: str) -> Rows:
        """Each point's means over the replicates, with their intervals."""
        results = self.sweep(name)
        return rows_of(taxisim.summarise(results.runs, results.axes))

    def n_star(self, name: str, changes: dict[str, Any] | None = None, **options: Any) -> Rows:
        """Each point's N*. There is no time budget, so it does not depend on the machine."""
        options = {"precision": "3%", "onset": False, "budget": "inf"} | options
        out = self._folder(f"{name}-nstar")
        found = rows_of(taxisim.find_nstar(self.config(name, changes), out=out, **options).nstar)
        for row in found:
            if row["n_star"] is None:
                raise taxisim.RunError(f"{self._path(name)}: {row['message']}")
        return found

    def publish(self, name: str, figure: Figure) -> str:
        """The file's name. A palette makes the PNG about a third of the size."""
        drawn = io.BytesIO()
        figure.savefig(drawn, format="png", dpi=90)
        self.figures.mkdir(parents=True, exist_ok=True)
        image = Image.open(drawn).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
        image.save(self.figures / f"{name}.png", optimize=True)
        return f"{name}.png"

    def tabulate(self, name: str, rows: Rows, columns: str) -> None:
        """Write these columns, each with its interval if it has one."""
        wanted = [column + end for column in columns.split() for end in ("", "_low", "_high")]
        kept = [{key: _rounded(row[key]) for key in wanted if key in row} for row in rows]
        self.figures.mkdir(parents=True, exist_ok=True)
        pyarrow.csv.write_csv(pa.Table.from_pylist(kept), self.figures / f"{name}.csv")

    def _path(self, name: str) -> Path:
        return EXPERIMENTS / f"{name if '/' in name else f'{self.package}/{name}'}.yaml"

    def _folder(self, name: str) -> Path:
        return (self.out.with_name(_SHARED) if "/" in name else self.out) / Path(name).name


Part = Callable[[Study], Iterable[Claim]]


def claims_of(study: Study, parts: Sequence[Part]) -> list[Claim]:
    """Do each part for which there is data. The first line of its docstring names it."""
    claims: list[Claim] = []
    for part in parts:
        title = f"{study.package}: {(part.__doc__ or '').splitlines()[0]}"
        print(title, flush=True)
        try:
            claims += part(study)
        except MissingData as missing:
            print(f"  This is skipped: it needs {missing} in the data folder.", flush=True)
    return claims


def _rounded(value: Any) -> Any:
    return float(f"{value:.5g}") if isinstance(value, float) else value
