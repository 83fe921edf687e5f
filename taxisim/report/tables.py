"""The tables of the page, as text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from taxisim.base.wording import duration
from taxisim.report.columns import BOUNDARY, PHASES, Cell, Columns, cells_of, estimated, formatted
from taxisim.report.means import KeyFigure, joined, key_figures, means_note, promised_wait
from taxisim.report.run_answer import CAVEATS
from taxisim.report.settings import key_name, setting_value
from taxisim.report.study import Study
from taxisim.report.words import BOUNDS, OMEGA0, Row, left_out

_MOST_ROWS, _LETTERS_IN_HALF_A_PAGE = 500, 72
_MOST_NAMES = 4
_ALL_ANSWERS = "`taxisim find-nstar RESULTS --json` prints all."
_LEFT_OUT_OF_SWEEPS = ("requests", "wait_p95", "waiting", "share_empty", "energy_charged")


@dataclass(frozen=True)
class Table:
    title: str
    note: str
    header: list[str]
    rows: list[list[str]]

    @property
    def names(self) -> int:
        """How many of the first columns it takes to tell the rows apart."""
        counts = range(1, min(len(self.header), _MOST_NAMES + 1))
        return next(
            (n for n in counts if len({tuple(r[:n]) for r in self.rows}) == len(self.rows)), 1
        )

    @property
    def is_wide(self) -> bool:
        """Whether it needs the whole width of the page."""
        longest = [max(map(len, column)) for column in zip(*self.rows, strict=True)]
        return sum(max(letters, 7) + 2 for letters in longest) > _LETTERS_IN_HALF_A_PAGE


def boundary(study: Study) -> Iterator[Table]:
    columns: Columns = {
        **key_columns(study),
        **BOUNDARY,
        **{title: estimated(name) for name, title in BOUNDS.items()},
    }
    rows = [point.answer for point in study.points if point.answer]
    note = f"In taxis, with {study.doubt_of_n_star}."
    if any(row.get(name) is not None for row in rows for name in BOUNDS):
        note += " The bounds without an interval are the closed forms that apply."
    yield from table_of("The phase boundary", note, columns, rows, _ALL_ANSWERS)


def fleet_sizes(study: Study) -> Iterator[Table]:
    """Only where the runs show phases."""
    columns: Columns = {**key_columns(study), **PHASES}
    note = (
        "The mean wait grows like the length of the run to the power of the exponent: 0 for a "
        "fleet that keeps up, and 1 for an oversaturated one. A metastable fleet is below N*, but "
        "most of its runs have not tipped over. A settling one is above N*, with waits that still "
        "grow. A run that starts with a backlog shows whether the fleet clears it, so below N* it "
        f"is always oversaturated. {OMEGA0}"
    )
    rows = [row for point in study.points for row in point.tried]
    if any(row["phase"] for row in rows):
        yield from table_of("Fleet sizes and their phases", note, columns, rows, _ALL_ANSWERS)


def means(study: Study) -> Iterator[Table]:
    fleets = [fleet for point in study.points for fleet in point.fleets]
    rows = [fleet.means | {"caveat": fleet.caveat} for fleet in fleets]
    figures = key_figures(rows, promised_wait(study.results))
    note = means_note(rows)
    if len(rows) == 1:
        cells = [[figure.title, *figure.texts(rows[0])] for figure in figures]
        note += " `taxisim run CONFIG --all` prints every figure."
        yield Table("The main figures", note, ["", "mean", "95% interval"], cells)
        return
    shown = [figure for figure in figures if figure.column not in _LEFT_OUT_OF_SWEEPS]
    titled = [(figure.title.lower(), _key_figure(figure)) for figure in shown]
    has_lengths = len({row["horizon"] for row in rows}) > 1
    columns: Columns = {
        **key_columns(study),
        "taxis": formatted("fleet_size"),
        **dict(titled[:1]),
        "that wait is in doubt": formatted("caveat"),
        **dict(titled[1:]),
        "days": formatted("days"),
        "runs a day" if rows and "days" in rows[0] else "runs": formatted("replicates"),
        **({"each of": formatted("horizon", duration)} if has_lengths else {}),
    }
    for caveat, meaning in CAVEATS.items():
        if any(row["caveat"] == caveat for row in rows):
            note += f" {caveat[0].upper()}{caveat[1:]}: {meaning}."
    yield from table_of("The main figures", note, columns, rows, "`taxisim.summarise` gives all.")


def table_of(
    title: str, note: str, columns: Columns, rows: Sequence[Row], rest: str
) -> Iterator[Table]:
    """None without rows, and without the columns that are empty. `rest` says where all rows are."""
    if not rows:
        return
    if cut := left_out(_MOST_ROWS, len(rows), "rows"):
        note += f"{cut} {rest}"
    yield Table(title, note, *cells_of(columns, rows[:_MOST_ROWS]))


def key_columns(study: Study) -> Columns:
    def cell(axis: str) -> Cell:
        return lambda row: setting_value(axis, row.get(axis))

    return {key_name(axis): cell(axis) for axis in study.axes}


def _key_figure(figure: KeyFigure) -> Cell:
    return lambda row: joined(figure.texts(row))
