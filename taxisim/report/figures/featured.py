"""Picks scenarios from the tables that have many rows to a run."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from taxisim.base.arrays import Floats, spread
from taxisim.report.settings import settings_text
from taxisim.report.study import Point, Study, grouped
from taxisim.report.words import Row


@dataclass(frozen=True)
class Featured:
    """One scenario's runs."""

    point: Point
    runs: list[Row]
    name: str

    @property
    def caveat(self) -> str:
        """A sentence if its waits depend on the horizon, with a space before it."""
        size = self.runs[0]["fleet_size"]
        why = next((fleet.caveat for fleet in self.point.fleets if fleet.runs.size == size), None)
        return f" These waits depend on the length of the run ({why})." if why else ""


def featured(study: Study, runs: str, table: str, most: int) -> tuple[list[Featured], int]:
    """For a few points, the smallest fleet from N* up, or else the largest, that is in `table`.

    Also the number of all the scenarios that are in it.
    """
    there = set(pc.unique(study.results[table]["run_id"]).to_pylist())
    rows = [row for row in study.results[runs].to_pylist() if row["run_id"] in there]
    chosen = []
    for group in spread(list(grouped(rows, study.results.axes).values()), most):
        point, sizes = study.point_of(group[0]), sorted({row["fleet_size"] for row in group})
        least = point.n_star or point.answer.get("n_star_high")
        size = next((n for n in sizes if least and n >= least), sizes[-1])
        picked = [row for row in group if row["fleet_size"] == size]
        chosen.append(
            Featured(point, picked, settings_text(picked[0], [*study.axes, "fleet_size"]))
        )
    return chosen, len(grouped(rows, [*study.results.axes, "fleet_size"]))


def rows_of(table: pa.Table, runs: Sequence[Row]) -> pa.Table:
    ids = pa.array([run["run_id"] for run in runs], pa.string())
    return table.filter(pc.is_in(table["run_id"], ids))


def by_place(table: pa.Table, name: str) -> Floats:
    """(runs, nodes or stations) of one scenario's rows: all its runs list the same places."""
    count = pc.count_distinct(table["run_id"]).as_py()
    values: Floats = table[name].to_numpy().astype(float).reshape(count, -1)
    return values
