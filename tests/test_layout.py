"""Imports run down the list of layers, never up."""

import ast
from pathlib import Path

import taxisim

PACKAGE = Path(taxisim.__file__).parent
LAYERS = [
    "cli",
    "report",
    "analysis",
    "runner",
    "agents",
    "stations",
    "macro",
    "theory",
    "demand",
    "network",
    "readers",
    "config",
    "compiled",
]
# A config is itself a user's text file, which has to be decoded.
ALLOWED_UPWARDS = {("config", "readers")}


def imports(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("taxisim."):
                yield node.module.split(".")[1]


def test_no_layer_imports_one_above_it():
    upwards = {
        (layer, imported)
        for place, layer in enumerate(LAYERS)
        for imported in imports(layer)
        if imported in LAYERS[:place]
    }
    assert upwards == ALLOWED_UPWARDS


def test_the_runner_knows_no_model():
    assert not {"agents", "stations", "macro"} & {*imports("runner"), *imports("analysis")}
