import numpy as np
import pytest

import taxisim
from experiments.ramezani.fit import GUESS, SPREADS, settings_of, times_of
from experiments.ramezani.table import TIMES


def test_cities_side_by_side_have_the_times_of_their_own_runs():
    points = np.random.default_rng(0).uniform(-0.5, 0.5, (2, len(SPREADS)))
    exact = {"control.strategy": "myopic", "control.noise.state": 0, "time_step": 20}
    for point, times in zip(points, times_of(points, "myopic"), strict=True):
        config = taxisim.load(GUESS, settings_of(point) | exact | {"replicates": 1})
        [run] = taxisim.run(config, jobs=1).runs.to_pylist()
        assert times == pytest.approx([run[f"{kind}_time"] / 1e6 for kind in TIMES[:-1]])
