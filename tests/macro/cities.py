"""Small cities, and a way to run them."""

import numpy as np

from taxisim.config.experiment import load
from taxisim.macro import engine

ONE_REGION = {
    "model": "macro",
    "regions": {"city": {}},
    "demand": {"passengers": {"city": {"city": 1.0}}, "cars": {"city": {"city": 3.5}}},
    "fleet": {"size": 600},
    "time_step": 30,
}
PEAK = {
    "model": "macro",
    "regions": {"a": {"neighbours": ["b"], "cars": 4000}, "b": {"cars": 3000}},
    "demand": {
        "passengers": {
            "a": {"a": 0.2, "b": {0: 0.2, "15 min": 1.0, "30 min": 0.3}},
            "b": {"a": 0.1, "b": 0.3},
        },
        "cars": {"a": {"a": 1.5, "b": 1.5}, "b": {"a": 0.5, "b": 1.5}},
    },
    "fleet": {"size": 1600},
    "horizon": "30 min",
    "time_step": 30,
}
# With speed 10 (1 - n / 4000) m/s and trips of 2 km, steady states are roots of a quadratic.
PARABOLA = {"coefficients": [18, -18 / 4000], "jam": 4000, "trip_length": 2000}


def scenario(city, changes=None):
    return load(city, changes).scenario


def run(city, changes=None, replicate=0, tick=lambda done: None):
    settings = scenario(city, changes)
    return engine.simulate(engine.load(settings), settings, replicate, tick)


def column(outcome, table, name, **where):
    rows = outcome.tables[table].to_pylist()
    return np.array([row[name] for row in rows if where.items() <= row.items()])


def totals(outcome):
    return {key: value for key, value in outcome.summary.items() if key != "cpu_seconds"}
