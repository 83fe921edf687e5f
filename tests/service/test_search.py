"""The search and its interval, on made-up fleets whose answer is known exactly."""

import numpy as np
import pytest

from taxisim.analysis.budget import OutOfTime
from taxisim.analysis.service.promise import Counts, judged
from taxisim.analysis.service.search import FleetSearch
from taxisim.config.service import Service
from tests.service.made_up import CITIES, MadeUp, power_law


def answers(city, seeds):
    """From first guesses that are far too small, near, and too large."""
    truth = city.truth()
    return truth, [city.sized(s, truth * (0.15, 0.6, 2.5)[s % 3]).answer for s in range(seeds)]


@pytest.mark.parametrize("name", CITIES)
def test_the_answer_is_near_and_its_interval_is_as_narrow_as_asked(name):
    truth, found = answers(CITIES[name], 2)
    for fleet, low, high in found:
        assert low <= fleet <= high <= low + 2 * max(1, 0.01 * fleet)
        assert abs(fleet - truth) <= max(2, 0.025 * truth)


@pytest.mark.verify
@pytest.mark.parametrize("name", CITIES)
def test_the_interval_holds_the_answer(name):
    truth, found = answers(CITIES[name], 200)
    assert np.mean([low <= truth <= high for _, low, high in found]) >= 0.92


def test_few_runs_are_far_from_the_answer():
    city = CITIES["shallow"]
    city.sized(0, guess=100)
    assert sum(abs(size / 1981 - 1) > 0.2 for size in city.made) <= 8


def test_a_share_that_never_gets_there():
    found = MadeUp(lambda size: 0.07 + 10 / size, 0.05).sized(0, 300, max_fleet=5000)
    assert (found.status, found.answer, found.shown[0].size) == ("no_fleet", None, 5000)


class Hurried(MadeUp):
    def search(self, sizes, count):
        if len(self.made) >= self.most:
            raise OutOfTime
        return super().search(sizes, count)


@pytest.mark.parametrize(("most", "status"), [(2, "out_of_time"), (10, "found")])
def test_when_the_time_ends(most, status):
    city = Hurried(power_law(2000, 2.5), 0.15)
    city.most = most
    found = city.sized(0, 300)
    assert (found.status, found.stopped_by) == (status, "budget")
    if found.answer:
        assert np.mean([run.late / run.requests for run in found.shown]) <= 0.05


def test_the_bracket_gives_an_interval_if_there_is_no_time_for_more():
    city = Hurried(power_law(7900.5, 2.8), 0.015)
    city.most = 2
    search = FleetSearch(city, Service(), 0.02, 50_000)
    city.rng, city.seed = np.random.default_rng(0), 0
    _, low, high = search.find(7800, spread=1.12).answer
    assert 7500 < low <= city.truth() <= high < 8300


@pytest.mark.parametrize(("share", "fewest"), [(0.5, 20), (0.95, 20), (0.99, 100), (1, 20)])
def test_a_period_is_judged_if_one_late_rider_would_not_break_the_promise(share, fewest):
    run = Counts(1, np.array([3.0, fewest - 1, fewest]), np.zeros(3))
    assert judged([run], Service(share=share)).tolist() == [True, False, True]
