"""The paper's figures 1 and 4 to 8, drawn from our runs."""

import numpy as np
import pyarrow as pa
from matplotlib.figure import Figure

from experiments.ramezani.runs import CONTROL_STEPS, PREDICTION_STEPS, REGIONS, Runs, curve, where
from taxisim.macro.meeting_file import Fits

_TITLES = {"none": "No dispatch", "mpc": "MPC"}
_SECONDS = "Time (s)"


def _panels(rows: int, columns: int, **sharing: str | bool) -> tuple[Figure, np.ndarray]:
    figure = Figure(figsize=(4.2 * columns, 0.6 + 2.4 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, **sharing)


def _by_region(axes, table: pa.Table, y: str, label: str, **values: str) -> None:
    for region in REGIONS:
        axes.plot(*curve(table, y, region=region, **values), label=f"Region {region}")
    axes.set(xlabel=_SECONDS, ylabel=label)
    axes.legend()


def _rates(axes, dispatch: pa.Table) -> None:
    for origin, destination in (REGIONS, REGIONS[::-1]):
        label = f"From {origin} to {destination}"
        axes.step(*curve(dispatch, "rate", origin=origin), where="post", label=label)
    axes.set(xlabel=_SECONDS, ylabel="Taxis dispatched a second")
    axes.legend()


def meeting(fits: Fits, measured: pa.Table) -> Figure:
    figure, (rates, scale) = _panels(1, 2)
    fitted = fits.fits[0].with_speed
    for speed in fits.experiment["speeds"]:
        rows = where(measured, {"app_share": 0.0, "speed": speed})
        predicted = (
            fitted.constant.value
            * rows["taxis"].to_numpy() ** fitted.vacant_elasticity.value
            * rows["passengers"].to_numpy() ** fitted.waiting_elasticity.value
            * speed**fitted.speed_elasticity.value
        )
        rates.loglog(predicted, rows["rate"].to_numpy(), ".", label=f"{speed:g} m/s")
    rates.axline((0.1, 0.1), (1, 1), color="grey", linewidth=0.8)
    rates.set(xlabel="Fitted meetings a second", ylabel="Measured", title="Street hailing")
    rates.legend()
    returns = [fit.with_speed.returns_to_scale for fit in fits.fits]
    scale.errorbar(
        [fit.app_share for fit in fits.fits],
        [estimate.value for estimate in returns],
        [1.96 * estimate.standard_error for estimate in returns],
        fmt="o-",
    )
    scale.set(xlabel="Share of app users", ylabel="g1 + g2", title="Returns to scale")
    return figure


def horizons(runs: Runs) -> Figure:
    figure, axes = _panels(1, 1)
    for free in CONTROL_STEPS:
        gains = [runs.gain(ahead, free) for ahead in PREDICTION_STEPS]
        axes.plot(PREDICTION_STEPS, gains, "o-", label=f"$N_c$ = {free}")
    axes.axhline(0, color="grey", linewidth=0.8)
    axes.set(xlabel="$N_p$", ylabel="Total time saved (%)")
    axes.legend()
    return figure


def states(runs: Runs) -> Figure:
    labels = {
        "cars": "Private cars",
        "waiting": "Waiting passengers",
        "occupied": "Occupied taxis",
        "vacant": "Vacant taxis",
    }
    figure, panels = _panels(4, 2, sharey="row")
    for column, (strategy, title) in zip(panels.T, _TITLES.items(), strict=True):
        column[0].set_title(title)
        for axes, (name, label) in zip(column, labels.items(), strict=True):
            _by_region(axes, runs.table("regions", strategy), name, label)
    return figure


def dispatch(runs: Runs) -> Figure:
    figure, (rates, taxis) = _panels(1, 2)
    _rates(rates, runs.table("dispatch", "mpc"))
    _by_region(taxis, runs.table("regions", "mpc"), "dispatched", "Dispatched taxis")
    return figure


def diagrams(runs: Runs) -> Figure:
    figure, panels = _panels(1, 2, sharex=True, sharey=True)
    for axes, (strategy, title) in zip(panels, _TITLES.items(), strict=True):
        for region, marker in zip(REGIONS, "o+", strict=True):
            path = curve(
                runs.table("regions", strategy), "production", "accumulation", region=region
            )
            axes.plot(*path, marker, markersize=4, label=f"Region {region}")
        axes.set(xlabel="Vehicles in the region", ylabel="Production (vehicle m/s)", title=title)
        axes.legend(loc="lower center")
    return figure


def firms(runs: Runs) -> Figure:
    figure, ((first, second), (waiting, rates)) = _panels(2, 2)
    second.sharey(first)
    _by_region(first, runs.firms["firms"], "vacant", "Vacant taxis, firm 1 (MPC)", firm="1")
    _by_region(second, runs.firms["firms"], "vacant", "Vacant taxis, firm 2", firm="2")
    _by_region(waiting, runs.firms["regions"], "waiting", "Waiting passengers")
    _rates(rates, runs.firms["dispatch"])
    return figure
