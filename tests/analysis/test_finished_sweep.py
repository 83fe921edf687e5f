import pytest

import taxisim
from tests.agents.street import street
from tests.cities import lattice, weighted_lattice


def answer(config, **options):
    (row,) = taxisim.find_nstar(taxisim.sweep(config), **options).nstar.to_pylist()
    return row


def sizes(first, last, step, **more):
    return {
        "sweep.fleet.size": {"from": first, "to": last, "step": step},
        "horizon": 20_000,
        **more,
    }


def test_n_star_is_extrapolated_from_the_saturated_runs(tmp_path):
    taxisim.sweep(lattice(100, 1, sizes(180, 300, 20)), out=tmp_path)
    (row,) = taxisim.find_nstar(tmp_path, target_wait=22).nstar.to_pylist()
    assert row["n_star_low"] < 281.2 < row["n_star_high"] < 1.1 * row["n_star_low"]
    assert 220 < row["n_onset"] < 240
    assert row["n_target"] in (280, 300)
    assert "only by extrapolation" in row["message"]
    assert taxisim.open_results(tmp_path).nstar.to_pylist() == [row]


@pytest.mark.parametrize("replicates", [1, 8])
def test_on_the_small_lattice(replicates):
    row = answer(lattice(20, 0.5, sizes(20, 40, 4, replicates=replicates)))
    assert row["n_star_low"] < 32.3 < row["n_star_high"]
    assert row["n_star"] == pytest.approx(32.3, abs=1)


@pytest.mark.parametrize(
    ("swept", "advice"),
    [(sizes(40, 60, 10), "add sizes below 40"), (sizes(10, 20, 5), "add sizes above 20")],
)
def test_a_sweep_on_one_side_gives_no_number(swept, advice):
    row = answer(lattice(20, 0.5, swept))
    assert (row["status"], row["n_star"], row["n_onset"]) == ("not_bracketed", None, None)
    assert advice in row["message"]


@pytest.mark.parametrize(
    "config",
    [
        lattice(100, 1, sizes(100, 220, 30, **{"policy.dispatch": "hailing"})),
        weighted_lattice(sizes(40, 400, 60, **{"policy.dispatch": "hailing", "replicates": 3})),
    ],
)
def test_hailing_is_not_read_off_short_runs(config):
    row = answer(config)
    assert row["n_star"] is None
    assert row["status"] in ("horizon_too_short", "not_bracketed")


def test_omega0_is_half_the_unserved_share():
    fleets = taxisim.find_nstar(taxisim.sweep(lattice(20, 0.5, sizes(16, 48, 32))))["fleets"]
    small, large = fleets.to_pylist()
    assert small["omega0"] == pytest.approx((1 - 16 / 32.6) / 2, abs=0.01)
    assert (small["growth_exponent"], large["growth_exponent"]) == (1, 0)
    assert large["omega0"] == pytest.approx(0, abs=1e-3)


def small(settings):
    return lattice(6, 0.5, {"horizon": 3000, "sweep.fleet.size": [5, 7, 9, 12, 20], **settings})


@pytest.mark.parametrize(
    ("settings", "status"),
    [
        ({}, "found"),
        ({"fleet.schedule": {"00:00": 1, "02:00": 0.3}}, "horizon_too_short"),
        ({"network.time_factors": {"00:00": 1, "02:00": 3}}, "horizon_too_short"),
        ({"riders.patience": "1 h"}, "no_n_star"),
        ({"sweep.riders": [{"patience": "1 h"}]}, "no_n_star"),
    ],
)
def test_what_the_runs_never_met_still_counts(settings, status):
    assert answer(small(settings))["status"] == status


def test_the_warm_up_does_not_move_the_onset():
    assert answer(small({"warmup": 2900}))["n_onset"] == answer(small({}))["n_onset"] > 7


def test_a_backlog_that_drains_after_the_last_trip_has_still_run_away(tmp_path):
    trips = [(time, 0, 5) for time in range(0, 4000, 10)]
    config = street(tmp_path, trips, [0], {"horizon": 30_000, "sweep.fleet.size": [3, 6, 20]})
    fleets = taxisim.find_nstar(taxisim.sweep(config))["fleets"]
    assert fleets["share_runaway"].to_pylist() == [1, 1, 0]


def test_a_folder_keeps_its_best_answer_at_each_point(tmp_path):
    def search(settings, **options):
        config = lattice(6, 0.5, {"horizon": 3000, **settings})
        return taxisim.find_nstar(config, out=tmp_path, onset=False, **options).nstar.to_pylist()

    slow, fast = search({"sweep.demand.rate": [0.5, 1]})
    assert search({"demand.rate": 1}) == [fast]
    assert search({}, budget=1e-9) == [slow]
    taxisim.sweep(small({"sweep.demand.rate": [0.5, 0.6]}), out=tmp_path)
    found = taxisim.find_nstar(tmp_path).nstar
    methods = dict(zip(found["demand.rate"].to_pylist(), found["method"].to_pylist(), strict=True))
    assert methods == {0.5: "probes", 1: "probes", 0.6: "extrapolation"}


def test_the_horizon_can_be_an_axis():
    found = taxisim.find_nstar(taxisim.sweep(small({"sweep.horizon": [2000, 3000]})))
    assert found.nstar["horizon"].to_pylist() == [2000, 3000]


def test_a_resumed_sweep_can_be_read_again(tmp_path):
    first, again = (taxisim.find_nstar(taxisim.sweep(small({}), out=tmp_path)) for _ in range(2))
    assert first.nstar == again.nstar
