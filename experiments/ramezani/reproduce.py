"""The meeting function's fits, Table 1 and figures 4 to 8."""

from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from experiments.claims import Claim
from experiments.ramezani import figures as draw
from experiments.ramezani import findings
from experiments.ramezani.runs import CAR_SCALES, Runs, run_all
from experiments.ramezani.table import TABLE_1, TIMES
from taxisim.macro.meeting import Experiment, fit_meeting
from taxisim.macro.meeting_file import Fits


def reproduce(out: Path, figures: Path, data: Path | None) -> list[Claim]:
    """No data set is needed."""
    fits = fit_meeting(Experiment(), out / "meeting")
    runs = run_all(out)
    figures.mkdir(parents=True, exist_ok=True)
    pictures = {
        "meeting": draw.meeting(fits, pq.read_table(out / "meeting" / "meetings.parquet")),
        "figure4": draw.horizons(runs),
        "figure5": draw.states(runs),
        "figure6": draw.dispatch(runs),
        "figure7": draw.diagrams(runs),
        "figure8": draw.firms(runs),
    }
    for name, figure in pictures.items():
        figure.savefig(figures / f"{name}.png", dpi=90)
    tables = {"meeting": _fits(fits), "table1": _table_1(runs), "traffic": _traffic(runs)}
    for name, rows in tables.items():
        pyarrow.csv.write_csv(pa.Table.from_pylist(rows), figures / f"{name}.csv")
    return [
        *findings.about_meetings(fits),
        *findings.about_table_1(runs),
        *findings.about_horizons(runs),
        *findings.about_the_peak(runs),
        findings.about_firms(runs),
    ]


def _fits(fits: Fits) -> list[dict]:
    rows = []
    for fit in fits.fits:
        for fitted in (fit.with_speed, fit.without_speed):
            rows.append({"app_share": fit.app_share, "adjusted_r2": round(fitted.adjusted_r2, 4)})
            for name, estimate in fitted.model_dump(exclude={"adjusted_r2"}).items():
                for suffix, key in [("", "value"), ("_error", "standard_error")]:
                    rows[-1][name + suffix] = estimate and float(f"{estimate[key]:.4g}")
    return rows


def _table_1(runs: Runs) -> list[dict]:
    """In millions of seconds."""
    rows = []
    for strategy, theirs in TABLE_1.items():
        ours = [round(runs.times(strategy, kind).mean(), 2) for kind in TIMES]
        for source, times in [("paper", theirs), ("taxisim", ours)]:
            rows.append(
                {"strategy": strategy, "source": source} | dict(zip(TIMES, times, strict=True))
            )
    return rows


def _traffic(runs: Runs) -> list[dict]:
    """The change in total time, in per cent, as the car trips are scaled."""
    strategies = ("mpc", "mpc_without_speed", "myopic")
    return [
        {"car_scale": scale} | {s: round(runs.change_in_traffic(s, scale), 2) for s in strategies}
        for scale in CAR_SCALES
    ]
