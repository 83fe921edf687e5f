"""The file of `learn`: where it can be used, what it is marked as, and bad input."""

import json

import pyarrow.parquet as pq
import pytest
import yaml

import taxisim
from taxisim.analysis.compare.ladder import ladder
from taxisim.analysis.compare.rows import with_settings
from taxisim.cli import main
from tests.learning.towns import HAILING, LATTICE, recorded, using


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Three recorded days, and values from the first two."""
    folder = tmp_path_factory.mktemp("town")
    config = recorded(folder)
    first_days = taxisim.load(config, {"demand.days": {"to": "2024-03-05"}})
    return config, taxisim.learn(first_days, out=folder / "v.parquet", rounds=2, jobs=1).path


def warnings_of(config):
    return " ".join(taxisim.check(config).warnings)


def test_only_the_days_that_were_learned_from_are_foresight(town):
    runs = taxisim.run(using(*town), jobs=1).runs.sort_by("day")
    assert runs["foresight"].to_pylist() == [1, 1, 0]
    assert ["foresight" in (said or "") for said in runs["warnings"].to_pylist()] == [1, 1, 0]
    assert "2024-03-04 and 2024-03-05" in warnings_of(using(*town))
    assert warnings_of(using(*town, {"demand.days": "2024-03-06"})) == ""


@pytest.mark.parametrize(("day", "is_known"), [(5, True), (6, False)])
def test_trips_are_known_again_without_their_date(town, tmp_path, day, is_known):
    config = using(recorded(tmp_path, "copy.csv", [day], False), town[1], {"demand.end": "08:30"})
    assert ("foresight" in warnings_of(config)) == is_known


def test_a_day_is_known_again_from_a_run_of_several(tmp_path):
    config = recorded(tmp_path) | {"demand": {"kind": "trips", "path": tmp_path / "trips.csv"}}
    path = taxisim.learn(config, out=tmp_path / "v.parquet", rounds=1, jobs=1).path
    assert "foresight" in warnings_of(using(recorded(tmp_path, "copy.csv", [5], False), path))


@pytest.mark.parametrize(("day", "is_known"), [("2024-03-05", True), ("2024-03-06", False)])
def test_compare_marks_foresight(town, day, is_known):
    config = using(*town, {"demand.days": day, "service.share": 0.5})
    rows = taxisim.compare(config, built_in=False, precision="25%", jobs=1)["compare"]
    assert rows["foresight"].to_pylist() == [is_known]


@pytest.mark.parametrize("refuse", [False, True])
@pytest.mark.parametrize("idle", ["learned", "stay"])
def test_no_row_of_the_ladder_selects_riders_and_each_can_run(town, refuse, idle):
    scenario = using(*town, {"policy.select_riders": True, "policy.idle": idle}).scenario
    known = {"config": {}}
    for rung in ladder(scenario, refuse):
        before = next((known[name] for name in rung.builds_on if name in known), {})
        known[rung.name] = before | rung.candidates[0]
        for settings in rung.candidates:
            policy = with_settings(scenario, before | settings, rung.name).policy
            assert not policy.select_riders
            assert policy.values or policy.idle != "learned"
            assert not policy.values or policy.idle == "learned" or policy.inserts


def test_size_says_who_pays_for_selecting(town):
    changes = {"policy.select_riders": True, "demand.days": "2024-03-06", "service.share": 0.5}
    answer = taxisim.size(using(*town, changes), precision="25%", jobs=1)["size"]
    assert "by length of trip" in answer["message"][0].as_py()


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"network": LATTICE | {"side": 11}}, "another network, with other nodes"),
        ({"network": LATTICE | {"seed": 9}}, "another network, with the same streets"),
        ({"policy.dispatch": "hailing"}, "learned for booking"),
        ({"policy.dispatch": "booking", "policy.idle": "stay"}, "is used only by"),
        ({"policy.dispatch": "batch", "policy.select_riders": True}, "takes policy.dispatch"),
        ({"policy.notice": "on_booking", "policy.select_riders": True}, "on_booking"),
        ({"riders.max_wait": "inf", "policy.select_riders": True}, "takes riders.max_wait"),
        ({"policy.values": None}, "needs policy.values"),
    ],
)
def test_what_cannot_work_is_refused(town, changes, problem):
    with pytest.raises(taxisim.InputError, match=problem):
        taxisim.check(using(*town, changes))


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"network.slowdown": 1.15}, "other travel times"),
        ({"fleet.size": 30}, "learned with 12 taxis"),
        ({"demand.end": "11:00"}, "times of day"),
        ({"policy.select_riders": True}, "learned without select_riders"),
    ],
)
def test_what_may_work_badly_is_warned_of(town, changes, warning):
    assert warning in warnings_of(using(*town, changes))


def test_a_damaged_file_is_refused(town, tmp_path):
    config, path = town
    rows = pq.read_table(path)
    for damaged in (rows.slice(1), rows.sort_by("node"), rows.replace_schema_metadata(None)):
        pq.write_table(damaged, tmp_path / "damaged.parquet")
        with pytest.raises(taxisim.InputError, match="taxisim learn"):
            taxisim.check(using(config, tmp_path / "damaged.parquet"))


def test_the_command_learns_for_a_config_that_names_its_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    policy = {"dispatch": "hailing", "idle": "learned", "values": "v.parquet"}
    (tmp_path / "town.yaml").write_text(yaml.safe_dump(HAILING | {"policy": policy}))
    command = ["learn", "town.yaml", "--out", "v.parquet", "--rounds", "2", "--json"]
    assert main(command) == 0
    out, progress = capsys.readouterr()
    assert len(json.loads(out)["curve"]) == progress.count("Round") == 3
    written = (tmp_path / "v.parquet").read_bytes()
    assert main([*command, "--set", "seed=2"]) == 2
    assert (tmp_path / "v.parquet").read_bytes() == written
    assert main(["run", "town.yaml"]) == main(["report", "v.parquet"]) == 0
    assert (tmp_path / "v-report" / "figures" / "learning-curve.png").exists()


@pytest.mark.parametrize(
    ("config", "options", "problem"),
    [
        (HAILING, {"rounds": 0}, "rounds"),
        (HAILING, {"out": "values.csv"}, "ends in .parquet"),
        (HAILING | {"policy": {"dispatch": "controller"}}, {}, "built-in policies"),
        (HAILING | {"policy": {"select_riders": True}}, {}, "takes policy.dispatch"),
        (HAILING | {"cases": {"a": {}, "b": {"seed": 2}}}, {}, "one of the cases"),
    ],
)
def test_learn_refuses_before_it_runs(config, options, problem):
    with pytest.raises(taxisim.InputError, match=problem):
        taxisim.learn(config, **options)
