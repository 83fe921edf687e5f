"""Fits what the paper leaves unstated to the rows `none` and `myopic` of its Table 1.

The protocol, fixed before the first fit:

1. The unknowns are the 16 factors of `SPREADS` on the city of guess.yaml. The paper's fleet, cars
   at time 0, diagram and horizons stay, and so do our myopic rule and the noise.
2. The two rows hold only 7 independent numbers, so many cities fit. The first fit starts from the
   guess, and each of the others from a random draw. Each is a least-squares fit without noise, with
   a weak pull towards its own start.
3. A city is accepted if each time in both rows is within `TOLERANCE` of the paper's.
4. The prediction is that of the accepted city nearest to the guess, or of the best fit if none is
   accepted. The other accepted cities give its range.
5. MPC is not run until then. Nothing that the paper says about it enters the fit.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

import taxisim
from experiments.ramezani.table import TABLE_1, TIMES
from taxisim.macro.city import city_of, initial_state
from taxisim.macro.plant import moments
from taxisim.macro.strategies import open_dispatcher

GUESS = Path(__file__).with_name("guess.yaml")
FITTED_ROWS = ("none", "myopic")
STARTS = 16
TOLERANCE = 0.2
"""Millions of seconds."""
SPREADS = {
    **{f"{kind}_{i}{j}": 0.5 for kind in ("cars", "passengers") for i in "12" for j in "12"},
    "cars_peak": 0.5,
    "passengers_peak": 0.5,
    "occupied_length": 0.4,
    "dispatched_length": 0.7,
    "meetings": 1.0,
    "vacant_elasticity": 0.3,
    "waiting_elasticity": 0.3,
    "speed_elasticity": 0.3,
}
"""The standard deviation of each factor's logarithm, before the fit."""

_ELASTICITIES = ("vacant_elasticity", "waiting_elasticity", "speed_elasticity")
_USUAL = (40.0, 20.0, 4.64)
"""Vacant taxis and riders per km^2, and the speed, at which elasticities change no meetings."""
_ROUNDING = 0.05
_STEP = 20.0
_NUDGE = 1e-4
_GUESS = taxisim.load(GUESS).scenario


@dataclass(frozen=True)
class Fit:
    point: np.ndarray
    """The logarithm of each factor, divided by its spread."""
    misfit: float
    """The largest error in the fitted rows, in millions of seconds."""

    @property
    def is_accepted(self) -> bool:
        return self.misfit <= TOLERANCE


def fit_cities(rows: tuple[str, ...] = FITTED_ROWS, starts: int = STARTS) -> list[Fit]:
    """The city that makes the prediction comes first."""
    draws = np.random.default_rng(0).standard_normal((starts, len(SPREADS))).clip(-2, 2)
    draws[0] = 0
    fits = [_fit(start, rows) for start in draws]
    return sorted(fits, key=lambda f: (0, f.point @ f.point) if f.is_accepted else (1, f.misfit))


def _fit(start: np.ndarray, rows: tuple[str, ...]) -> Fit:
    def errors(points: np.ndarray) -> np.ndarray:
        return np.hstack([times_of(points, row) - TABLE_1[row][:-1] for row in rows])

    def residuals(points: np.ndarray) -> np.ndarray:
        return np.hstack([errors(points) / _ROUNDING, points - start])

    def slopes(point: np.ndarray) -> np.ndarray:
        here, *nudged = residuals(np.vstack([point, point + _NUDGE * np.eye(len(point))]))
        return (np.array(nudged) - here).T / _NUDGE

    found = least_squares(
        lambda point: residuals(point[None])[0], start, slopes, (-3, 3), ftol=1e-3, max_nfev=60
    )
    return Fit(found.x, float(np.abs(errors(found.x[None])).max()))


def factors_of(point: np.ndarray) -> dict[str, float]:
    return dict(zip(SPREADS, np.exp(point * list(SPREADS.values())).tolist(), strict=True))


def settings_of(point: np.ndarray) -> dict:
    """The sections of guess.yaml that the factors change."""
    factor, guess = factors_of(point), _GUESS.meeting
    meeting = {name: getattr(guess, name) * factor[name] for name in _ELASTICITIES}
    change = [getattr(guess, name) - meeting[name] for name in _ELASTICITIES]
    constant = guess.constant * factor["meetings"] * float(np.prod(np.power(_USUAL, change)))
    lengths = {kind: 2300 * factor[f"{kind}_length"] for kind in ("occupied", "dispatched")}
    return {
        "regions": {
            name: {"neighbours": list(region.neighbours), "cars": region.cars}
            | {"trip_length": dict(lengths)}
            for name, region in _GUESS.regions.items()
        },
        "demand": {kind: _demand(kind, factor) for kind in ("passengers", "cars")},
        "meeting": {"constant": constant} | meeting,
    }


def _demand(kind: str, factor: dict[str, float]) -> dict:
    """A `peak` factor above 1 deepens the fall from each pair's highest rate."""

    def curve(rate: float | dict, scale: float) -> dict:
        rates = rate if isinstance(rate, dict) else {0.0: rate}
        top, power = max(rates.values()), factor[f"{kind}_peak"]
        return {int(time): scale * top * (each / top) ** power for time, each in rates.items()}

    return {
        i: {j: curve(rate, factor[f"{kind}_{i}{j}"]) for j, rate in row.items()}
        for i, row in getattr(_GUESS.demand, kind).items()
    }


def times_of(points: np.ndarray, strategy: str) -> np.ndarray:
    """A row of Table 1 for each point, without its total.

    A step costs little more for many regions than for two, so the cities run side by side as one.
    """
    cities = [settings_of(point) for point in points]
    keys = {"model": "macro", "time_step": _STEP, "fleet": {"size": 2000 * len(cities)}}
    keys |= _side_by_side(cities) | {"control": {"strategy": strategy}}
    scenario = taxisim.load(keys).scenario
    own = {key: np.repeat([c["meeting"][key] for c in cities], 2) for key in cities[0]["meeting"]}
    city = city_of(scenario, scenario.meeting, scenario.meeting)
    meeting = scenario.meeting.model_copy(update=own)
    city = replace(city, physics=replace(city.physics, meeting=meeting))
    states = [initial_state(city, scenario, scenario.fleet.size)]
    rng, layout = np.random.default_rng(0), city.layout
    with open_dispatcher(city, scenario.control, scenario.horizon, rng, lambda: None) as dispatcher:
        states += [each.state for each in moments(city, scenario, *states, dispatcher.orders, rng)]
    vehicles, waiting, held = (
        np.trapezoid(part, dx=_STEP, axis=0) for part in zip(*states, strict=True)
    )
    times = np.zeros((len(cities), len(TIMES) - 1))
    columns = np.array([TIMES.index(kind) for kind in ("car", "occupied", "dispatched", "vacant")])
    np.add.at(times, (layout.region // 2, columns[layout.kind]), vehicles)
    np.add.at(times, (layout.region[layout.car_starts] // 2, TIMES.index("car")), held)
    np.add.at(times, (layout.passenger_origin // 2, TIMES.index("waiting")), waiting)
    return times / 1e6


def _side_by_side(cities: list[dict]) -> dict:
    regions, demand = {}, {"passengers": {}, "cars": {}}
    for k, city in enumerate(cities):
        for name, region in city["regions"].items():
            borders = [f"{k}-{other}" for other in region["neighbours"]]
            regions[f"{k}-{name}"] = region | {"neighbours": borders}
            for kind, table in city["demand"].items():
                demand[kind][f"{k}-{name}"] = {f"{k}-{j}": rate for j, rate in table[name].items()}
    return {"regions": regions, "demand": demand}
