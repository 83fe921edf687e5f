"""Imports run down the list of layers, never up or sideways."""

import ast
from pathlib import Path

import pytest

import taxisim

PACKAGE = Path(taxisim.__file__).parent
MODELS = ["agents", "stations", "macro"]
LAYERS = [
    ["cli"],
    ["report", "starter"],
    ["analysis"],
    ["runner"],
    ["store"],
    MODELS,
    ["redistribution"],
    ["theory"],
    ["model"],
    ["demand"],
    ["network"],
    ["readers"],
    ["config"],
    ["compiled"],
    ["base"],
]
READERS = [["readers.networks", "readers.demand"], ["readers.maps"], ["readers.tables"]]
AGENTS = [
    ["agents.learning"],
    ["agents.run"],
    ["agents.controllers"],
    ["agents.dispatch", "agents.idle", "agents.errands", "agents.vehicles"],
    ["agents.kernel"],
]
ANALYSES = [
    ["analysis.n_star", "analysis.size", "analysis.compare", "analysis.plan"],
    ["analysis.service"],
]


def imported_by(package):
    for path in PACKAGE.joinpath(*package.split(".")).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}." for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from (f"{alias.name}." for alias in node.names)


def uses(package, others):
    imported = set(imported_by(package))
    return {
        other for other in others if any(name.startswith(f"taxisim.{other}.") for name in imported)
    }


@pytest.mark.parametrize("layers", [LAYERS, READERS, AGENTS, ANALYSES])
def test_a_package_imports_only_those_below_it(layers):
    not_below = []
    for layer in layers:
        not_below += layer
        for package in layer:
            assert uses(package, not_below) <= {package}, package


def test_every_package_has_a_layer_and_no_module_lies_loose():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == {
        package for layer in LAYERS for package in layer
    }
    assert {path.name for path in PACKAGE.glob("*.py")} == {"__init__.py", "__main__.py"}


@pytest.mark.parametrize("package", ["runner", "store", "analysis"])
def test_the_runner_knows_no_model(package):
    assert not uses(package, MODELS)
