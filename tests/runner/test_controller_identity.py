"""An edited controller never reuses a run."""

import functools
import sys
import threading
import types
from pathlib import Path

import numpy as np
import pytest

import taxisim
from taxisim.runner.fingerprint import fingerprint
from tests.runner.helpers import config, simulated

SOURCE = """
import dataclasses, enum, math
import numpy as np
LIMIT = 3
WEIGHTS = np.array([1.0, 2.0])
class Mode(enum.Enum):
    NEAR = 11
def helper(x, power=2):
    return math.pow(x, power) + LIMIT
class Base:
    @staticmethod
    def offset():
        return 5
@dataclasses.dataclass
class Mine(Base):
    radius: float = 7
    names: frozenset = frozenset({"a", "b"})
    mode: Mode = Mode.NEAR
    @property
    def twice(self):
        return 2 * self.radius
    def __call__(self):
        return sum(helper(w) for w in WEIGHTS) + self.offset() + self.twice
"""


@pytest.fixture
def define(monkeypatch):
    def define_module(source):
        module = types.ModuleType("users_policy")
        monkeypatch.setitem(sys.modules, "users_policy", module)
        exec(source, vars(module))
        return module

    return define_module


@pytest.mark.parametrize("take", [lambda module: module.Mine, lambda module: module.Mine()])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("LIMIT = 3", "LIMIT = 4"),
        ("2.0]", "2.5]"),
        ("power=2", "power=3"),
        ("+ LIMIT", "- LIMIT"),
        ("return 5", "return 6"),
        ("= 7", "= 8"),
        ("= 11", "= 12"),
        ('"b"', '"c"'),
        ("2 * self", "3 * self"),
    ],
)
def test_any_edit_changes_the_fingerprint(define, take, old, new):
    before = fingerprint(take(define(SOURCE)))
    assert before is not None
    assert fingerprint(take(define("# A comment.\n" + SOURCE))) == before
    assert fingerprint(take(define(SOURCE.replace(old, new)))) not in (before, None)


def test_parameters_count_wherever_they_are_kept(define):
    mine = define(SOURCE).Mine

    def closure(radius):
        return lambda: mine(radius)

    for make in (mine, closure, lambda r: functools.partial(mine, r), lambda r: mine(r).__call__):
        assert fingerprint(make(1)) == fingerprint(make(1)) != fingerprint(make(2))
    assert fingerprint(mine(np.zeros(3))) != fingerprint(mine(np.ones(3)))


def test_a_file_that_it_names_counts(define):
    controller = define(SOURCE).Mine("weights.txt")
    Path("weights.txt").write_text("1")
    before = fingerprint(controller)
    Path("weights.txt").write_text("2")
    assert fingerprint(controller) != before


def test_an_environment_variable_that_it_names_counts(define, monkeypatch):
    controller = define("import os\ndef radius():\n    return os.environ.get('RADIUS')").radius
    before = fingerprint(controller)
    monkeypatch.setenv("RADIUS", "5")
    assert fingerprint(controller) != before


def test_using_a_subclass_of_a_protocol_does_not_change_it(define):
    source = "import typing\nclass Base(typing.Protocol): pass\nclass Mine(Base): interval = 5"
    mine = define(source).Mine
    before = fingerprint(mine)
    mine()
    assert fingerprint(mine) == before is not None


def test_runs_are_reused_for_the_same_controller_alone(define):
    mine = define(SOURCE).Mine
    first = taxisim.run(config(), out="out", controller=mine(1))
    simulated()
    assert taxisim.run(config(), out="out", controller=mine(1)).runs == first.runs
    assert not simulated()
    for other in (mine(2), None):
        with pytest.raises(taxisim.InputError, match=r"different experiment.*policy\.controller"):
            taxisim.run(config(), out="out", controller=other)


def test_what_cannot_be_compared_is_never_reused(define):
    controller = define(SOURCE).Mine()
    controller.lock = threading.Lock()
    taxisim.run(config(), out="out", controller=controller)
    with pytest.raises(taxisim.InputError, match="different experiment"):
        taxisim.run(config(), out="out", controller=controller)


@pytest.fixture
def installed(monkeypatch, tmp_path):
    Path("plug_in.py").write_text("def extra(seconds=1000):\n    return seconds\n")
    Path("plug_in-1.dist-info").mkdir()
    Path("plug_in-1.dist-info/METADATA").write_text("Name: plug-in\nVersion: 1\n")
    Path("plug_in-1.dist-info/entry_points.txt").write_text(
        "[taxisim.controllers]\nextra = plug_in:extra\nbroken = plug_in:absent\n"
    )
    monkeypatch.syspath_prepend(tmp_path)


def test_a_registered_controller_is_found_and_its_options_can_be_swept(installed):
    sweep = {"policy.options.seconds": [1000, 2000]}
    runs = taxisim.sweep(config(policy={"controller": "extra"}, sweep=sweep)).runs
    assert [int(wait) for wait in runs["mean_wait"].to_pylist()] == [1025, 1025, 2025, 2025]


@pytest.mark.parametrize(
    ("name", "given", "problem"),
    [
        ("os:getcwd", None, "no installed package.*Registered: .*extra"),
        ("broken", None, "cannot be loaded"),
        ("extra", int, "given too"),
    ],
)
def test_a_controller_that_cannot_be_had_is_bad_input(installed, name, given, problem):
    with pytest.raises(taxisim.InputError, match=rf"policy\.controller: .*{problem}"):
        taxisim.run(config(policy={"controller": name}), out="out", controller=given)
    assert not Path("out").exists()
