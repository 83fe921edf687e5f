"""What makes searches cheap: large runs, runs that end early, and searches side by side."""

import itertools
import math
from types import SimpleNamespace

import numpy as np
import pytest

import taxisim
from taxisim.agents import engine
from taxisim.analysis import lockstep
from taxisim.analysis.compare.command import _steps
from taxisim.analysis.compare.ladder import OWN, Rung, ladder
from taxisim.analysis.service.crossing import Evidence, crossing_of_sizes
from taxisim.analysis.service.tried import Ended
from taxisim.base.cores import using_cores
from taxisim.base.errors import RunError
from taxisim.config.experiment import Point
from taxisim.network.routing import forget_routes
from taxisim.runner.jobs import Job
from taxisim.runner.runner import open_runner
from taxisim.theory.workload import direct_steps
from tests.service.cities import steady
from tests.service.made_up import MadeUp, power_law, tipping

LARGE = {
    "shallow": MadeUp(power_law(7900.5, 2.8), 0.015, 300_000),
    "steep": MadeUp(power_law(3856.5, 14), 0.02, 300_000),
    "noisier than it should be": MadeUp(power_law(3856.5, 5), 0.08, 300_000),
    "bent": MadeUp(lambda size: 0.015 + 0.035 * (2000.5 / size) ** 25, 0.02, 300_000),
    "a step": MadeUp(lambda size: 0.5 if size < 1234 else 0.02, 0.05, 300_000),
    "a small step": MadeUp(lambda size: 0.08 if size < 1234 else 0.04, 0.02, 300_000),
}
BUSY = {
    "network": {"kind": "lattice", "side": 8, "travel_time": [30, 60]},
    "demand": {"kind": "uniform", "rate": 1, "profile": {"00:00": 0.5, "01:00": 2}},
    "service": {"wait": "3 min", "share": "95%"},
    "horizon": "2 h",
    "warmup": "10 min",
    "time_step": 10,
}


@pytest.mark.verify
@pytest.mark.parametrize("precision", [0.01, 0.02])
@pytest.mark.parametrize("name", LARGE)
def test_the_interval_of_large_runs_holds_the_answer(name, precision):
    city, truth = LARGE[name], LARGE[name].truth()
    guesses = zip(range(1000, 1200), itertools.cycle((0.15, 0.6, 1.03, 2.5)), strict=False)
    found = [city.sized(seed, truth * off, precision).answer for seed, off in guesses]
    assert np.mean([low <= truth <= high for _, low, high in found]) >= 0.92


@pytest.mark.parametrize(("name", "most_runs"), [("shallow", 8), ("steep", 10)])
def test_few_large_runs_will_do(name, most_runs):
    city, truth = LARGE[name], LARGE[name].truth()
    fleet, low, high = city.sized(0, 1.1 * truth, 0.02).answer
    assert low <= min(truth, fleet) <= max(truth, fleet) <= high <= 1.04 * low
    assert len(city.made) <= most_runs


class Ending(MadeUp):
    """It ends every probe that has twice the late riders allowed."""

    def probe(self, sizes):
        return [
            Ended(run.size, late, lambda run=run: run) if late > 0.1 else run
            for run in self.search(sizes, 1)
            for late in [run.late[0] / run.requests[0]]
        ]


@pytest.mark.parametrize("seed", range(4))
def test_a_fit_leaves_out_no_run_for_having_failed(seed):
    city = Ending(power_law(600, 4), 0.05, 200_000, tipping(700, 6))
    found = city.sized(seed, 500, 0.05)
    near = 0.9 * found.answer.fleet
    assert sorted(run.size for run in found.tried if run.size > near) == sorted(
        size for size in city.made if size > near
    )
    assert len(found.tried) < len(city.made)


def test_two_runs_that_fail_badly_rule_a_fleet_out():
    def low(*late):
        evidence = Evidence(np.full(len(late), 3), np.array(late)[:, None], 0.05)
        return crossing_of_sizes(evidence, 5).low

    assert (low(0.8), low(0.3, 0.3), low(0.8, 0.7), low(0.95, 0.4, 0.9)) == (1, 1, 4, 4)


@pytest.mark.parametrize("guess", [2, 5, 9, 12])
def test_the_interval_of_a_small_fleet_leaves_out_a_size_that_is_far_too_small(guess):
    city = MadeUp(lambda size: {4: 0.05, 5: 0.01}.get(size, 0.8 if size < 4 else 0.005), 0.5, 300)
    assert city.sized(120, guess, 0.25).answer.low >= 4


def test_a_run_that_was_ended_early_is_kept_apart_and_is_truly_late(tmp_path):
    config = taxisim.load(BUSY)

    def rows(size, *limits):
        with open_runner(config, "size", out=tmp_path, jobs=1) as runner:
            point = Point(config.scenario.changed({"fleet.size": size}), {})
            found = [runner.run([Job(point, 0, "trials", most_late=x)])[0].row for x in limits]
            return found, runner.reused

    (ended, whole), reused = rows(250, 0.1, None)
    assert (reused, "share_in_time" in ended, "ended_at" in whole) == (0, False, False)
    assert 3600 < ended["ended_at"] < 7200
    assert 0.1 < ended["late"] / whole["requests"] < 1 - whole["share_in_time"]
    assert rows(250, 0.1, None) == ([ended, whole], 2)
    results = taxisim.open_results(tmp_path)
    assert (len(results["trials"]), len(results["ended_runs"])) == (1, 1)

    (watched,), _ = rows(600, 0.1)
    plain = taxisim.run(taxisim.load(BUSY, {"fleet.size": 600, "replicates": 1}), jobs=1)
    for name in ("share_in_time", "mean_wait", "completed", "driving_time"):
        assert watched[name] == plain.runs[name][0].as_py()


@pytest.mark.usefixtures("few_runs")
def test_a_search_with_ended_runs_resumes_and_does_not_depend_on_the_jobs(tmp_path):
    def sized(jobs, out):
        results = taxisim.size(BUSY, precision="10%", jobs=jobs, out=tmp_path / out)
        counts = [len(results[name]) for name in ("trials", "ended_runs", "what_ifs")]
        return results["size"].to_pylist(), counts

    assert sized(1, "one") == sized(2, "two") == sized(2, "one")


@pytest.mark.usefixtures("few_runs")
def test_tuning_on_a_thinned_demand_is_marked_and_sizes_nothing(monkeypatch):
    monkeypatch.setattr("taxisim.analysis.compare.starts._FEWEST_REQUESTS_TO_TUNE", 100)
    monkeypatch.setattr(
        "taxisim.analysis.compare.command.ladder", lambda *given: ladder(*given)[:1]
    )
    results = taxisim.compare(BUSY, precision="25%", jobs=1)
    requests = {}
    for run in results["trials"].to_pylist():
        requests.setdefault(run["stage"], []).append(run["requests"])
    assert set(requests) == {"thinned_tuning", "search", "confirmation"}
    whole = requests["search"] + requests["confirmation"]
    assert 4 * max(requests["thinned_tuning"]) < min(whole)


def test_rows_go_side_by_side_unless_one_builds_on_another_or_has_its_own_network():
    own = [Rung("wet", {"network.slowdown": 1.2}), Rung("a"), Rung("b")]
    steps = _steps([Rung(OWN, builds_on=()), *ladder(steady({"fleet.seats": 4}).scenario), *own])
    assert [len(step) for step in steps] == [2, 1, 3, 3, 1, 1, 2]


def test_searches_side_by_side_share_batches_in_a_fixed_order():
    batches = []

    def serve(items):
        batches.append(list(items))
        return [10 * item for item in items]

    def asking(*rounds):
        return lambda: [list(lockstep.ask(serve, items)) for items in rounds]

    def nested():
        return lockstep.side_by_side(serve, [asking([4]), asking([5], [6])])

    found = lockstep.side_by_side(serve, [asking([1, 2], [3], [7]), nested, asking()])
    assert batches == [[1, 2, 4, 5], [3, 6], [7]]
    assert found == [[[10, 20], [30], [70]], [[[40]], [[50], [60]]], []]


def test_only_the_search_whose_runs_fail_is_told_so():
    def serve(items):
        if min(items) < 0:
            raise RunError("negative")
        return [math.sqrt(item) for item in items]

    def root(item):
        try:
            return lockstep.ask(serve, [item])[0]
        except RunError as error:
            return str(error)

    assert lockstep.side_by_side(serve, [lambda: root(-1), lambda: root(4)]) == ["negative", 2]
    with pytest.raises(RunError, match="negative"):
        lockstep.side_by_side(serve, [lambda: root(4), lambda: lockstep.ask(serve, [-1])])


def test_the_routes_of_several_periods_are_the_same_on_any_cores():
    factors = {f"00:{minute:02}": 1 + minute / 50 for minute in range(0, 50, 10)}
    scenario = taxisim.load(BUSY, {"network.time_factors": factors}).scenario
    network, rng = engine.load(scenario).network, np.random.default_rng(0)
    trips = SimpleNamespace(origin=rng.integers(64, size=99), destination=rng.integers(64, size=99))
    periods, found = rng.integers(5, size=99), []
    for count in (1, 3):
        forget_routes()
        with using_cores(count):
            found.append(direct_steps(network, scenario, trips, periods).tolist())
    assert found[0] == found[1]
