"""`taxisim.environment`."""

import warnings

import numpy as np
import pytest

import taxisim
from tests.agents.street import street
from tests.learning.towns import HAILING, OVERLOADED, recorded

gymnasium = pytest.importorskip("gymnasium")
check_env = pytest.importorskip("gymnasium.utils.env_checker").check_env


def episode(env, act, **options):
    observations, rewards, is_over = [env.reset(seed=1, options=options)[0]], [], False
    while not is_over:
        observation, reward, _, is_over, info = env.step(act(observations[-1]))
        observations.append(observation)
        rewards.append(reward)
    return observations, rewards, info


@pytest.mark.parametrize("config", [OVERLOADED, HAILING])
def test_it_passes_the_checker_without_a_warning(config):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(taxisim.environment(config, areas=6))


def test_doing_nothing_is_the_run_in_which_taxis_stay(tmp_path):
    config = taxisim.load(recorded(tmp_path), {"policy.idle": "stay"})
    env = taxisim.environment(config, areas=4, interval="7 min")
    seen, rewards, info = episode(env, lambda _: np.eye(4), day="2024-03-05", replicate=0)
    run = taxisim.run(taxisim.load(config, {"demand.days": "2024-03-05"})).runs.to_pylist()[0]
    assert (sum(rewards), info["share_in_time"]) == (run["picked_up"], run["share_in_time"])
    for name, column in [("requests", "requests"), ("lost", "abandoned")]:
        assert sum(each[name].sum() for each in seen) == run[column]
    assert {sum(each[n].sum() for n in ("vacant", "moving", "busy")) for each in seen} == {12}
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(np.eye(4))


def test_taxis_go_where_they_are_sent(tmp_path):
    config = street(
        tmp_path, [(200, 9, 8)], [0, 0, 0, 0], {"riders.max_wait": 40, "demand.start": 0}
    )
    env = taxisim.environment(config, areas=2, interval=20)
    west, east = env.area_of[0], env.area_of[9]
    assert sum(episode(env, lambda _: np.zeros((2, 2)))[1]) == 0
    action = np.zeros((2, 2))
    action[west, west], action[west, east] = 0.3, 0.1
    seen, rewards, _ = episode(env, lambda _: action)
    assert (seen[1]["vacant"][west], seen[1]["moving"][east]) == (3, 1)
    assert sum(rewards) == 1


def test_it_shows_nothing_of_the_future(tmp_path):
    """Two days are alike for 120 s, and so is all that is seen of them until then."""
    seen = []
    for name, later in [("a", [(120, 9, 0), (121, 8, 0)]), ("b", [(150, 0, 4)])]:
        (tmp_path / name).mkdir()
        config = street(tmp_path / name, [(0, 1, 5), (70, 6, 2), *later], [0, 9])
        env = taxisim.environment(config, areas=3, interval=30)
        observations = episode(env, lambda _: np.ones((3, 3)))[0]
        seen.append([env.centres.tolist(), *(str(each) for each in observations)])
    assert seen[0][:6] == seen[1][:6]
    assert seen[0][6] != seen[1][6]


def test_bad_input_is_named():
    env = taxisim.environment(OVERLOADED, areas=3)
    env.reset()
    for call, problem in [
        (lambda: env.step(np.eye(2)), "shape"),
        (lambda: env.step(np.full((3, 3), np.nan)), "from 0 to 1"),
        (lambda: env.reset(options={"day": "2024-01-01"}), "not among"),
        (lambda: taxisim.environment(OVERLOADED, areas=0), "areas"),
        (lambda: taxisim.environment(OVERLOADED, interval="soon"), "interval"),
        (lambda: taxisim.environment(OVERLOADED | {"fleet": {}}), "fleet.size"),
    ]:
        with pytest.raises(taxisim.InputError, match=problem):
            call()
