"""Configs that several groups of tests share."""

from pathlib import Path

import taxisim

WEIGHTS = Path(__file__).parent / "fixtures" / "lattice-20-weights.csv"


def lattice(side, rate, settings=None):
    """The reference lattices are the built-in ones with seed 0."""
    config = {
        "network": {"kind": "lattice", "side": side},
        "demand": {"kind": "uniform", "rate": rate},
    }
    return taxisim.load(config, settings)


def weighted_lattice(settings=None):
    return lattice(20, 1, {"demand.kind": "weighted", "demand.path": WEIGHTS, **(settings or {})})


def manhattan(data, settings=None):
    streets = data / "manhattan-ready"
    config = {
        "network": {"kind": "file", "path": streets / "edges.csv", "nodes": streets / "nodes.csv"},
        "demand": {"kind": "trips", "path": data / "manhattan-trips/nyc_2013-03-01_8-12.csv.gz"},
        "horizon": 14_400,
    }
    return taxisim.load(config, settings)
