import pytest

import taxisim
from tests.macro.cities import PEAK


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"regions.a.neighbours": ["c"]}, 'names "c", which is not a region'),
        ({"regions.a.neighbours": ["a"]}, "names the region itself"),
        ({"regions.a.neighbours": []}, "no chain of borders leads from a to b"),
        ({"demand.cars.a.z": 1}, 'names "z"'),
        ({"demand.cars.a.a": -1}, "should be trips a second"),
        ({"demand.cars.a.a": {"soon": 1}}, "should be a duration"),
        ({"demand.cars.a.a": {60: 1, "1 min": 2}}, "names one time twice"),
        ({"demand.passengers": {"a": {"a": 0}}}, "nobody asks for a taxi"),
        ({"regions.a.mfd.coefficients": [15, -0.003]}, "no trips end at 5,000 vehicles"),
        ({"regions.a.mfd.coefficients": [1.4877e-7, -2.9815e-3, 15.0912]}, "in that order"),
        ({"regions.a.cars": 11_000}, "holds only 10,000"),
        ({"fleet.size": 13_000}, "holds only 10,000"),
        ({"regions.a.trip_length.cars": 2.3}, "half of the quickest trip"),
        ({"control.step": 45}, "multiple of time_step"),
        ({"control.prediction_steps": 2}, "at most prediction_steps"),
        ({"meeting": {"path": __file__, "constant": 1}}, "cannot be given with `path`"),
        ({"regions.a.neighbors": ["b"]}, 'Did you mean "neighbours"'),
    ],
)
def test_a_bad_setting_is_refused_before_any_run(changes, message):
    with pytest.raises(taxisim.InputError, match=message):
        taxisim.check(taxisim.load(PEAK, changes))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"replicates": 3}, "all replicates are the same"),
        ({"regions.a.mfd.trip_length": 2.3}, "in metres"),
        ({"control.strategy": "myopic", "firms.x.dispatch": False}, "has no effect"),
    ],
)
def test_a_doubtful_setting_gets_a_warning(changes, message):
    assert message in " ".join(taxisim.check(taxisim.load(PEAK, changes)).warnings)


def test_a_sweep_stores_every_table(tmp_path):
    axes = {"sweep": {"control.strategy": ["none", "myopic"], "demand.cars.a.a": [1, 2]}}
    results = taxisim.sweep(PEAK | axes, out=tmp_path, jobs=1)
    assert len(set(results.runs["total_time"].to_pylist())) == 4
    assert len(results["regions"]) == 2 * len(results.series) == 2 * 4 * 31
    assert len(results["dispatch"]) == 2 * 2 * 30
