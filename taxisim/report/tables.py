"""The tables of the page, as text."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from taxisim.report.answer import CAVEATS
from taxisim.report.means import mean_text, measures
from taxisim.report.study import Study
from taxisim.report.words import (
    ABSENT,
    BOUNDS,
    EXPONENTS,
    Row,
    column_title,
    estimate,
    key_title,
    left_out,
    outcome_text,
    signed,
    value_text,
    with_interval,
)

Columns = Mapping[str, Callable[[Row], str]]

_MOST_ROWS = 500
_ALL_ANSWERS = "`taxisim find-nstar RESULTS --json` prints all."
_HEADLINES = (
    "mean_wait mean_trip wait_p90 waiting abandoned share_shared share_occupied share_served "
    "l_up l_qos l_fc mean_speed total_time"
)
_ANSWERS = {
    "n_star": "N*",
    "n_onset": "onset",
    "wait_at_n_star": "wait at N* (s)",
    "n_target": "fleet for the target",
    "n_jam": "fleet that jams",
}


@dataclass(frozen=True)
class Table:
    title: str
    note: str
    header: list[str]
    rows: list[list[str]]


def boundary(study: Study) -> Table | None:
    columns: Columns = {
        **_keys(study),
        **{title: _estimate(name) for name, title in (_ANSWERS | BOUNDS).items()},
        "outcome": outcome_text,
    }
    rows = [point.answer for point in study.points if point.answer]
    note = f"In taxis, with {study.doubt_of_n_star}."
    if any(row.get(name) is not None for row in rows for name in BOUNDS):
        note += " The bounds without an interval are the closed forms that apply."
    return _table("The phase boundary", note, columns, rows, _ALL_ANSWERS)


def fleet_sizes(study: Study) -> Table | None:
    columns: Columns = {
        **_keys(study),
        "taxis": _plain("fleet_size"),
        "start": _plain("start"),
        "runs": _plain("replicates"),
        "mean wait (s)": _estimate("mean_wait"),
        "ω₀": lambda row: signed(estimate(row, "omega0")),
        "exponent": lambda row: EXPONENTS[row["growth_exponent"]],
        "phase": _plain("phase"),
    }
    note = (
        "The mean wait grows like the horizon to the power of the exponent, so an oversaturated "
        "fleet's is no property of the fleet alone. A metastable fleet is below N*, but most of "
        "its runs have not tipped over. A settling one is above N*, with waits that still grow."
    )
    rows = [row for point in study.points for row in point.tried]
    return _table("Fleet sizes", note, columns, rows, _ALL_ANSWERS)


def means(study: Study) -> Table | None:
    fleets = [fleet for point in study.points for fleet in point.fleets]
    if study.summary is None or not fleets:
        return None
    schema, rows = study.summary.schema, [f.means | {"caveat": f.caveat} for f in fleets]
    note = "Means over the replicates, with 95% intervals."
    if len(rows) == 1:
        cells = [[column_title(schema, n), mean_text(rows[0], n)] for n in measures(schema.names)]
        known = [line for line in cells if line[1] != ABSENT]
        return Table("Ensemble means", note, ["measure", "mean"], known)
    names = [name for name in _HEADLINES.split() if any(row.get(name) for row in rows)]
    columns: Columns = {
        **_keys(study),
        "taxis": _plain("fleet_size"),
        "runs": _plain("replicates"),
        key_title("horizon"): _plain("horizon"),
        **{column_title(schema, name): _mean(name) for name in names[:1]},
        "depends on the horizon": _plain("caveat"),
        **{column_title(schema, name): _mean(name) for name in names[1:]},
    }
    for caveat, meaning in CAVEATS.items():
        if any(row["caveat"] == caveat for row in rows):
            note += f" {caveat[0].upper()}{caveat[1:]}: {meaning}."
    return _table("Ensemble means", note, columns, rows, "`taxisim.summarise` gives all.")


def _table(title: str, note: str, columns: Columns, rows: Sequence[Row], rest: str) -> Table | None:
    """Without the columns that are empty."""
    if not rows:
        return None
    cells = {name: [cell(row) for row in rows[:_MOST_ROWS]] for name, cell in columns.items()}
    cells = {name: column for name, column in cells.items() if set(column) != {ABSENT}}
    if cut := left_out(_MOST_ROWS, len(rows), "rows"):
        note += f"{cut} {rest}"
    return Table(title, note, list(cells), [list(row) for row in zip(*cells.values(), strict=True)])


def _keys(study: Study) -> Columns:
    def cell(axis: str) -> Callable[[Row], str]:
        return lambda row: value_text(row.get(axis))

    return {key_title(axis): cell(axis) for axis in study.axes}


def _plain(name: str) -> Callable[[Row], str]:
    return lambda row: ABSENT if row.get(name) is None else value_text(row[name])


def _estimate(name: str) -> Callable[[Row], str]:
    return lambda row: with_interval(estimate(row, name))


def _mean(name: str) -> Callable[[Row], str]:
    return lambda row: mean_text(row, name)
