"""Fixtures for the tests of the runner and of the command line."""

import pytest

from taxisim.config.models import SCENARIOS
from tests.runner import helpers, toy


@pytest.fixture(autouse=True)
def toy_model(monkeypatch, tmp_path):
    """Each test knows `model: toy`, and works in an empty folder."""
    monkeypatch.setitem(SCENARIOS, "toy", toy.ToyScenario)
    monkeypatch.chdir(tmp_path)
    toy.calls.clear()


@pytest.fixture
def start():
    """Starts processes, and ends those that the test leaves behind."""
    started = []

    def start_one(*arguments, **options):
        started.append(helpers.start(*arguments, **options))
        return started[-1]

    yield start_one
    for process in started:
        process.kill()
        process.communicate()
