"""`make demo` fails if a search finds no answer."""

import json

import pytest

from tests.report.cities import RUSH_HOUR
from tools import demo


@pytest.mark.parametrize("search", ["size", "find-nstar"])
def test_a_search_without_an_answer_ends_the_demo(search, tmp_path, monkeypatch):
    monkeypatch.setattr(demo, "FOLDER", tmp_path)
    (tmp_path / "city.yaml").write_text(json.dumps(RUSH_HOUR))
    commands = [
        f"{search} city.yaml --max-fleet 1 --set demand.rate=1 --jobs 1 --out a",
        "report a",
    ]
    with pytest.raises(SystemExit, match="found no answer"):
        demo.taxisim(commands, is_shown=False)
    assert not (tmp_path / "a" / "report.html").exists()
