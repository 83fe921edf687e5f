"""Each kind of demand, and each of its settings, through a whole run."""

import numpy as np
import pytest

import taxisim
from tests.agents.street import street, write
from tests.cities import lattice, manhattan

BRIEF = {"fleet.size": 50, "horizon": 4000, "replicates": 1, "output.requests": True}


def requests(config):
    return {
        name: np.array(column) for name, column in taxisim.run(config).requests.to_pydict().items()
    }


def test_trips_keep_within_their_limits_at_the_full_rate():
    made = requests(lattice(10, 1, BRIEF | {"demand.min_trip": 20, "demand.max_trip": 30}))
    assert (made["direct_time"].min(), made["direct_time"].max()) == (20, 30)
    assert len(made["origin"]) == pytest.approx(4000, abs=4 * np.sqrt(4000))


def test_a_limit_that_no_trip_meets_is_refused_before_any_run():
    with pytest.raises(taxisim.InputError, match=r"demand\.min_trip.*almost no trips"):
        taxisim.check(lattice(10, 1, {"demand.min_trip": "5 min"}))


def test_an_od_table(tmp_path):
    table = write(tmp_path / "od.csv", "origin,destination,weight", [(3, 7, 3), (9, 0, 1)])
    made = requests(lattice(10, 1, BRIEF | {"demand.kind": "od", "demand.path": table}))
    assert set(zip(made["origin"], made["destination"], strict=True)) == {(3, 7), (9, 0)}
    assert np.mean(made["origin"] == 3) == pytest.approx(0.75, abs=0.03)


def test_random_demand_goes_by_its_own_seed():
    def counts(settings):
        origins = requests(lattice(5, 5, BRIEF | {"demand.kind": "random", **settings}))["origin"]
        return np.bincount(origins, minlength=25)

    assert np.corrcoef(counts({}), counts({"seed": 9}))[0, 1] > 0.95
    assert np.corrcoef(counts({}), counts({"demand.seed": 9}))[0, 1] < 0.8


def test_a_profile_starts_at_the_start_time():
    settings = {"demand.profile": {"00:00": 0, "08:00": 1}, "start_time": "07:30"}
    assert 1800 <= requests(lattice(10, 1, BRIEF | settings))["request_time"].min() < 1820


@pytest.mark.parametrize(
    ("settings", "count"),
    [({"demand.scale": 3}, 120), ({"demand.repeat": True}, 400), ({"demand.rate": 0.5}, 2000)],
)
def test_replayed_trips_can_be_multiplied_repeated_or_resampled(tmp_path, settings, count):
    config = street(
        tmp_path, [(t, 0, 5) for t in range(0, 400, 10)], [0], settings | {"horizon": 4000}
    )
    chance = 4 * np.sqrt(count) if "demand.rate" in settings else 0
    assert len(requests(config)["origin"]) == pytest.approx(count, abs=chance)


def test_manhattan_by_the_hour(data):
    """The column for 08:00 is the ready-made network's, so the first hour is the same on both."""
    settings = {"fleet.size": 2000, "horizon": 4000, "replicates": 1, "output.requests": True}
    hourly = {"network.path": data / "manhattan-ready" / "edges-hourly.csv.gz"}
    fixed, varying = (requests(manhattan(data, settings | more)) for more in ({}, hourly))
    is_early = fixed["request_time"] < 3590
    assert (fixed["direct_time"] == varying["direct_time"])[is_early].all()
    assert (fixed["direct_time"] != varying["direct_time"])[~is_early].mean() > 0.9
