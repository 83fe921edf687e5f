import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from taxisim.theory import bounds_of, offline
from tests.theory.cities import ring_city, times_of, write


def with_trips(folder, trips):
    config, edges, _ = ring_city(folder)
    path = write(folder / "trips.csv", "time,origin,destination", trips)
    return config | {"demand": {"kind": "trips", "path": path}}, times_of(edges)


@pytest.mark.parametrize("gap", [0, 5, 30, np.inf])
def test_the_fleet_is_the_trips_less_the_best_matching(tmp_path, gap):
    rng = np.random.default_rng(2)
    start, origin = rng.integers(0, 200, 150), rng.integers(0, 12, 150)
    destination = (origin + rng.integers(1, 12, 150)) % 12
    config, times = with_trips(tmp_path, zip(start, origin, destination, strict=True))
    spare = start - (start + times[origin, destination])[:, None]
    links = (times[destination][:, origin] <= spare) & (spare <= gap)
    chained = links[linear_sum_assignment(links, maximize=True)].sum()
    assert bounds_of(config, gap)["offline"] == 150 - chained


def test_too_many_links_leave_the_other_bounds(tmp_path, monkeypatch):
    monkeypatch.setattr(offline, "MAX_LINKS", 1)
    found = bounds_of(with_trips(tmp_path, [(0, 0, 1), (100, 1, 2), (200, 2, 3)])[0])
    assert found["offline"] is None
    assert found["busy"] > 0
    assert "shorter gap" in found["caveats"][-1]
