"""The slow evidence for N*. Each test prints the figures that docs/evidence.md quotes."""

import math

import numpy as np
import pytest

import taxisim
from tests.cities import lattice, manhattan, weighted_lattice

pytestmark = pytest.mark.verify

HAILING = {"policy.dispatch": "hailing"}
BRIEF = {"horizon": 100, "replicates": 1}


def search(config, precision="1%"):
    brief = taxisim.load(config, BRIEF)
    (row,) = taxisim.find_nstar(
        brief, precision=precision, budget="inf", onset=False
    ).nstar.to_pylist()
    return row


def shown(row, name="n_star"):
    return f"{row[name]:.1f} ({row[f'{name}_low']:.1f} to {row[f'{name}_high']:.1f})"


@pytest.mark.parametrize(
    ("config", "n_star"),
    [
        (lattice(20, 0.5), 32.3),
        (lattice(20, 1), 63.4),
        (weighted_lattice(), 63.5),
        (lattice(100, 0.25), 72.6),
        (lattice(100, 1), 281.2),
        (lattice(100, 4), 1024.4),
    ],
)
def test_critical_sizes_for_booking(config, n_star):
    row = search(config)
    print(f"reference {n_star}, found {shown(row)}")
    assert row["n_star"] == pytest.approx(n_star, abs=max(1, 0.015 * n_star))


@pytest.mark.parametrize(
    ("config", "n_star"), [(weighted_lattice(HAILING), 691), (lattice(100, 1, HAILING), 146.8)]
)
def test_critical_sizes_for_hailing(config, n_star):
    row = search(config, "8%")
    print(f"reference {n_star}, found {shown(row)}")
    assert row["n_star"] == pytest.approx(n_star, rel=0.05)


@pytest.mark.parametrize(
    ("side", "rate", "sizes", "references"), [(20, 0.5, [32, 33], [32.3]), (100, 1, [279, 282], [])]
)
def test_the_interval_holds_the_true_value_over_100_seeds(side, rate, sizes, references):
    """The true value comes from long runs that never run out of backlog, without the search."""
    long = {"backlog.size": 100_000, "horizon": 2e6, "sweep.fleet.size": sizes, "seed": 1000}
    means = taxisim.summarise(taxisim.sweep(lattice(side, rate, long)).runs, [])
    truth = np.interp(rate, means["throughput"].to_numpy(), sizes)
    rows = [search(lattice(side, rate, {"seed": seed})) for seed in range(100)]
    held = [
        sum(r["n_star_low"] <= n <= r["n_star_high"] for r in rows) for n in (truth, *references)
    ]
    width = np.mean([row["n_star_high"] - row["n_star_low"] for row in rows])
    print(f"{truth:.3f} held {held[0]} times; mean width {width:.2f}")
    assert min(held) >= 90


@pytest.mark.parametrize(
    "settings",
    [
        {"sharing.p_s": 0.5},
        {"sharing.p_s": 1},
        {"policy.booking_range": 40},
        {"policy.booking_range": 40, "sharing.p_s": 0.5},
    ],
)
def test_a_backlog_drains_above_n_star_and_grows_below(settings):
    drains_and_grows(lattice(100, 1, settings), "1%", backlog=10_000, horizon=6e5, replicates=2)


@pytest.mark.parametrize(
    ("settings", "repeats"),
    [
        ({}, 36),
        ({"sharing.p_s": 0.75}, 72),
        ({"sharing.p_s": 1}, 36),
        ({"policy.queue": "nearest"}, 144),
    ],
)
def test_the_same_on_a_morning_in_manhattan(data, settings, repeats):
    """Where too few taxis leave only the costliest riders behind, the backlog grows more slowly."""
    config = manhattan(data, {"demand.repeat": True, **settings})
    drains_and_grows(config, "2%", backlog=24_000, horizon=repeats * 14_398, replicates=1)


def test_the_same_with_pooling_in_delft(data):
    config = {
        "network": {"kind": "file", "path": data / "osmnx-graphml" / "Delft.graphml.gz"},
        "demand": {"kind": "uniform", "rate": 0.5},
        "sharing": {"p_s": 1},
    }
    drains_and_grows(config, "2%", backlog=10_000, horizon=8e5, replicates=1)


def drains_and_grows(config, precision, backlog, horizon, replicates):
    row = search(config, precision)
    sizes = [math.ceil(0.95 * row["n_star"]), math.floor(1.05 * row["n_star"])]
    runs = {
        "backlog.size": backlog,
        "horizon": horizon,
        "replicates": replicates,
        "seed": 1000,
        "sweep.fleet.size": sizes,
    }
    left = taxisim.sweep(taxisim.load(config, runs)).runs["waiting"].to_numpy().reshape(2, -1)
    print(f"N* {shown(row)}; waiting at the end with {sizes} taxis: {left.tolist()}")
    assert (left[0] > 2 * backlog).all()
    assert (left[1] < backlog / 4).all()


@pytest.mark.parametrize(
    ("settings", "onset"),
    [
        ({"horizon": 100_000}, 240),
        ({"sharing.p_s": 0.5}, 204),
        ({"sharing.p_s": 1}, 165),
        ({"policy.booking_range": 100}, 204),
        ({"policy.booking_range": 50}, 175),
    ],
)
def test_onsets(settings, onset):
    """The reference is good to 5 taxis."""
    config = lattice(100, 1, {"horizon": 10_000, **settings})
    (row,) = taxisim.find_nstar(config, precision="5%", budget="inf").nstar.to_pylist()
    print(f"{settings}: reference {onset}, found {shown(row, 'n_onset')}")
    assert row["n_onset_low"] - 5 <= onset <= row["n_onset_high"] + 5
