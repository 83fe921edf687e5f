"""A result folder, arranged by swept point for the figures and tables."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from taxisim.analysis.ensemble import summarise
from taxisim.analysis.n_star.finished_sweep import points_of, read_sweep
from taxisim.analysis.n_star.growth import Ensemble
from taxisim.analysis.n_star.tables import result_tables
from taxisim.base.errors import InputError
from taxisim.config.axes import CASE
from taxisim.report.settings import settings_text
from taxisim.report.words import Row
from taxisim.store.columns import as_text
from taxisim.store.results import Results, setting_of, varies

Key = tuple[str | None, ...]

OVERSATURATED, METASTABLE, UNDERSATURATED = "oversaturated", "metastable", "undersaturated"
GROWING, LONG_QUEUE = "still growing", "long queue at the end"


@dataclass
class Fleet:
    """The runs of one fleet size at one point."""

    runs: Ensemble
    means: Row
    """Its row of `summarise`."""
    caveat: str | None
    """Why its mean wait depends on the horizon, if it does."""


@dataclass
class Point:
    """One value of each swept key but the fleet size."""

    labels: Row
    name: str
    """Empty if nothing but the fleet size varies."""
    answer: Row = field(default_factory=dict)
    """Its row of `nstar`."""
    tried: list[Row] = field(default_factory=list)
    """Its rows of `fleets`."""
    fleets: list[Fleet] = field(default_factory=list)
    """Smallest first."""

    @property
    def n_star(self) -> float | None:
        return self.answer.get("n_star")

    def fleet_at_n_star(self) -> Fleet | None:
        """The smallest fleet that was run and is no smaller than N*."""
        large = (f for f in self.fleets if self.n_star is not None and f.runs.size >= self.n_star)
        return next(large, None)


class Study:
    def __init__(self, results: Results) -> None:
        self.results = results
        self.remarks: list[str] = []
        """Why there is no N*, where the answer itself cannot say."""
        self.summary = summarise(results.runs, results.axes) if "runs" in results else None
        means = [] if self.summary is None else self.summary.to_pylist()
        answers, tried = self._answers(means)
        sized = [self.rows(name) for name in ("size", "compare", "plan")]
        self.has_sized_fleet = any(sized)
        rows = [*answers, *means, *(row for table in sized for row in table)]
        self.axes = [axis for axis in results.axes if len(grouped(rows, [axis])) > 1]
        """The swept keys that take more than one value here."""
        self._points = {
            key: Point(labels, settings_text(labels, self.axes))
            for key, (first, *_) in grouped(rows, results.axes).items()
            for labels in [{axis: first.get(axis) for axis in results.axes}]
        }
        self.points = list(self._points.values())
        for row in answers:
            self.point_of(row).answer = row
        for row in tried:
            self.point_of(row).tried.append(row)
        if means and "series" in results:
            self._add_fleets(means)

    def rows(self, name: str) -> list[Row]:
        """Of a table that may be absent. `compare`'s policy is under `policy_name`, since a sweep
        can have the key `policy` too."""
        table = self.results.get(name)
        if table and name.startswith("compare"):
            renamed = {"policy": "policy_name", "swept_policy": "policy"}
            table = table.rename_columns([renamed.get(c, c) for c in table.column_names])
        return table.to_pylist() if table else []

    def rows_at(self, name: str, point: Point) -> list[Row]:
        axes = self.results.axes
        return grouped(self.rows(name), axes).get(key_of(point.labels, axes), [])

    def point_of(self, row: Row) -> Point:
        """The point of a row of any table that has the swept keys."""
        key = key_of(row, self.results.axes)
        labels = {axis: row.get(axis) for axis in self.results.axes}
        return self._points.get(key) or Point(labels, settings_text(labels, self.axes))

    def setting(self, key: str, point: Point | None = None) -> Any:
        """A config key's value, or None."""
        return setting_of(self.results, key, point.labels if point else {})

    def sweeps(self, key: str) -> bool:
        return varies(self.results, key)

    def facts(self, point: Point | None = None) -> dict[str, Any]:
        """What reading the inputs found: for a point, or else for the first one."""
        facts: dict[str, Any] = self.results.manifest.get("notes", {}).get("facts", {})
        keys = [key for key in self.results.axes if key.startswith(("network", "demand", CASE))]
        for each in facts.get("inputs", ()) if point else ():
            if point and key_of(each, keys) == key_of(point.labels, keys):
                return dict(each)
        return facts

    @functools.cached_property
    def varies(self) -> bool:
        """Whether demand, travel times or shifts change with the time of day."""
        periods = (fleet.runs.period for point in self.points for fleet in point.fleets)
        return any(periods) or any(point.answer.get("period") for point in self.points)

    @property
    def doubt_of_n_star(self) -> str:
        """What `n_star_low` and `n_star_high` are. The macro model has no randomness."""
        return "the search's brackets" if self.setting("model") == "macro" else "95% intervals"

    @functools.cached_property
    def simulated(self) -> list[Point]:
        return [point for point in self.points if point.fleets]

    def _answers(self, means: list[Row]) -> tuple[list[Row], list[Row]]:
        """`nstar` and `fleets`: the stored ones, or else what a sweep over fleet sizes shows."""
        results = self.results
        if "nstar" in results:
            fleets = results.get("fleets")
            return results.nstar.to_pylist(), [] if fleets is None else fleets.to_pylist()
        if len(grouped(means, results.axes)) == len(means):
            return [], []
        try:
            tables = result_tables(read_sweep(results, None))
        except InputError:
            self.remarks.append("N* cannot be read off these runs.")
            return [], []
        return tables["nstar"].to_pylist(), tables["fleets"].to_pylist()

    def _add_fleets(self, means: list[Row]) -> None:
        keys = [*self.results.axes, "fleet_size"]
        by_scenario = {key_of(row, keys): row for row in means}
        has_queue = "queued" in self.results.series.column_names
        for labels, ensembles in points_of(self.results):
            point = self.point_of(labels)
            for runs in ensembles:
                caveat = _caveat(runs, point, has_queue)
                point.fleets.append(Fleet(runs, by_scenario[key_of(runs.rows[0], keys)], caveat))


def _caveat(runs: Ensemble, point: Point, has_queue: bool) -> str | None:
    """The fleet's phase, if N*'s tables give it one. Without N*, its runs have to tell."""
    rows = [row for row in point.tried if (row["fleet_size"], row["start"]) == (runs.size, "empty")]
    if rows and (phase := rows[0]["phase"]):
        return None if phase == UNDERSATURATED else str(phase)
    ran_away = runs.ran_away.mean() if has_queue and runs.can_tell else 0.0
    if ran_away > 0.5:
        return OVERSATURATED
    if not runs.shows_trend:
        return LONG_QUEUE if has_queue and (ran_away or runs.ends_in_doubt.any()) else None
    return GROWING if ran_away or (runs.is_growing and not runs.share_abandoned.value) else None


def key_of(row: Row, keys: Sequence[str]) -> Key:
    """Equal for equal values, even if one table holds them as numbers and another as text."""
    return tuple(as_text(row.get(key)) for key in keys)


def grouped(rows: Iterable[Row], keys: Sequence[str]) -> dict[Key, list[Row]]:
    groups: dict[Key, list[Row]] = {}
    for row in rows:
        groups.setdefault(key_of(row, keys), []).append(row)
    return groups
