"""The meeting function's fits, Table 1 and figures 4 to 8."""

from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import yaml

from experiments.claims import Claim
from experiments.ramezani import figures as draw
from experiments.ramezani import findings
from experiments.ramezani.fit import GUESS, Fit, fit_cities, settings_of
from experiments.ramezani.runs import Runs, config_of, run_all
from experiments.ramezani.solver import compare_solver
from experiments.ramezani.table import TABLE_1, TIMES
from taxisim.macro.meeting import Experiment, fit_meeting
from taxisim.macro.meeting_file import Fits


def reproduce(out: Path, figures: Path, data: Path | None) -> list[Claim]:
    """No data set is needed."""
    fits = fit_meeting(Experiment(), out / "meeting")
    cities = fit_cities()
    runs, solver = run_all(cities, out), compare_solver(config_of(cities[0]))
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
    tables = {
        "meeting": _fits(fits),
        "table1": _table_1(runs),
        "cities": runs.cities,
        "solver": solver,
    }
    _write_city(cities[0], figures / "city.yaml")
    for name, rows in tables.items():
        pyarrow.csv.write_csv(pa.Table.from_pylist(rows), figures / f"{name}.csv")
    return [
        *findings.about_meetings(fits),
        *findings.about_the_fit(runs),
        *findings.about_table_1(runs),
        *findings.about_the_solver(solver),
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


def _write_city(fit: Fit, path: Path) -> None:
    """As a config that `taxisim run` takes."""
    keys = yaml.safe_load(GUESS.read_text("utf-8")) | settings_of(fit.point)
    path.write_text(yaml.safe_dump(keys, default_flow_style=None, sort_keys=False), "utf-8")
