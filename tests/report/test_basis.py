"""What the page says that an answer rests on."""

import pytest

import taxisim
from taxisim.config import features
from taxisim.report.answer import answer_of
from taxisim.report.basis import basis
from taxisim.report.study import Study
from tests.days.conftest import write_trips
from tests.report.cities import LATTICE, RUSH_HOUR, Page

SHORT = LATTICE | {"horizon": 50, "replicates": 1}


def said(settings):
    found = basis(Study(taxisim.sweep(taxisim.load(SHORT, settings), jobs=1)))
    return " ".join(line for lines in found.values() for line in lines)


@pytest.mark.parametrize(
    ("settings", "there", "gone"),
    [
        ({}, "Riders book the nearest taxi. Vacant taxis roam at random.", "in advance"),
        ({"policy.idle": "hot_spots"}, "busy stands. That takes knowing the whole demand", "roam"),
        ({"horizon": "1 day", "demand.rate": 0.001}, "on duty 24 hours a day", "start to end"),
        ({"fleet.schedule": {"00:00": 0.5}}, "on duty: 50% all day", "Every taxi is on duty"),
        ({"riders.boarding_time": 60}, "(time to get in: 1 min)", "takes no time"),
        ({"riders.max_wait": "promise"}, "are refused: 5 min", "tires of waiting"),
        ({"sweep.sharing.p_s": [0, 0.5, 1]}, "In some cases, riders share taxis.", "50%"),
        ({"cases": {"a": {}, "b": {"policy.idle": "stay"}}}, "cases, vacant taxis stand", "idle"),
    ],
)
def test_rules_and_assumptions_follow_the_config(settings, there, gone):
    text = said(settings)
    assert there in text
    assert gone not in text


def test_a_new_feature_needs_only_its_declaration(monkeypatch):
    feature = features.Feature("drivers rest", ("drivers", "policy.batch"), features.FORMS)
    assert "no breaks" in said({})
    monkeypatch.setitem(features.FEATURES, feature, lambda scenario: True)
    text = said({"policy.batch.window": 120})
    assert "Drivers rest (batch window: 2 min)." in text
    assert "no breaks" not in text


def test_the_rules_need_no_input_file_and_about_changes_no_run(tmp_path):
    (tmp_path / "in").mkdir()
    ring = tmp_path / "in" / "edges.csv"
    ring.write_text("source,target,travel_time\na,b,5\nb,a,5\n")
    config = SHORT | {"network": {"kind": "file", "path": str(ring)}}
    first = taxisim.run(config, out=tmp_path / "out").runs
    assert taxisim.run(config | {"about": "<b>Made up"}, out=tmp_path / "out").runs == first
    ring.unlink()
    ring.parent.rmdir()
    text = Page(taxisim.write_report(tmp_path / "out")).text
    assert text.index("<b>Made up") < text.index("Mean wait") < text.index("Riders book the")


def test_the_headline_is_the_answer_and_has_no_key(tmp_path):
    demand = {"kind": "trips", "path": str(write_trips(tmp_path / "trips.csv", [200]))}
    config = {"network": {"kind": "lattice", "side": 6}, "demand": demand}
    answer = answer_of(Study(taxisim.size(config, precision=0.25, jobs=1)))
    assert "pick" in answer.opening[0]
    assert answer.opening[1].endswith("a tenth more taxis, or far more.")
    assert answer.advice == ["For a fleet to buy, give several days and set demand.days."]


def test_compare_explains_its_best_policy_and_gives_equal_policies_one_answer():
    rows = {
        "shared": {"sharing.p_s": 1, "sharing.max_detour": 60},
        "the same": {"sharing.p_s": "100%", "sharing.max_detour": "1 min"},
    }
    config = RUSH_HOUR | {"horizon": "2 h", "demand": {"kind": "uniform", "rate": 0.5}}
    results = taxisim.compare(config, policies=rows, built_in=False, precision=0.25, jobs=1)
    best, same, _ = results["compare"].to_pylist()
    for column in ("n_service", "n_service_low", "n_service_high", "mean_wait_served"):
        assert best[column] == same[column]
    study = Study(results)
    assert answer_of(study).opening[1].startswith('"Shared": Riders share taxis (')
    assert "Every rider is willing to share." in basis(study)["Where real life is harder"]
