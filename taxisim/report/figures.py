"""The figures of a report, in their order on the page."""

from collections.abc import Callable, Iterable

from taxisim.report.style import Picture
from taxisim.runner.results import Results

MODEL_MAKERS: dict[str, Callable[[Results], Iterable[Picture]]] = {}
"""Figures of one model's own tables, by model. They follow those that all models have."""
