"""The command, its files and its page."""

import json
import re

import matplotlib
import pytest
import yaml

import taxisim
from taxisim.cli import main
from taxisim.report import answer, means
from taxisim.report.study import Study
from tests.report.cities import LATTICE, Page

RING = "source,target,travel_time\na,b,5\nb,c,5\nc,a,5\n"


def test_the_command_writes_an_offline_page_with_the_answer_first(tmp_path, capsys):
    results = taxisim.find_nstar(LATTICE, precision=0.1, onset=False, out=tmp_path)
    assert main(["report", str(tmp_path), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["report"] == str(tmp_path / "report.html")
    files = sorted((tmp_path / "figures").iterdir())
    assert sorted(printed["figures"]) == list(map(str, files))
    assert {file.read_bytes()[:4] for file in files} == {b"%PDF", b"\x89PNG"}
    page = Page(tmp_path / "report.html")
    headline = results.nstar["message"][0].as_py().splitlines()[0]
    assert page.text.index(headline) < page.text.index("The order parameter")
    links = [tag[key] for _, tag in page.tags for key in ("src", "href") if key in tag]
    assert all(link.startswith(("data:", "#")) for link in links)
    assert sum(name == "img" for name, _ in page.tags) == len(files) / 2
    assert all(re.search(r"\d", tag["alt"]) for name, tag in page.tags if name == "img")


@pytest.mark.posix
def test_users_names_stay_text(tmp_path):
    names = ["<script>alert(1)<script>.csv", "_$\\frac{$ 東京.csv"]
    for name in names:
        (tmp_path / name).write_text(RING)
    config = LATTICE | {
        "network": {"kind": "file", "path": str(tmp_path / names[0])},
        "sweep": {"network.path": names},
        "output": {"nodes": True},
        "horizon": 50,
    }
    (tmp_path / "<b>.yaml").write_text(yaml.safe_dump(config))
    page = Page(taxisim.write_report(taxisim.sweep(tmp_path / "<b>.yaml"), tmp_path / "out"))
    assert all(name in page.text for name in [*names, "<b>", "the nodes have no coordinates"])
    assert "script" not in {name for name, _ in page.tags}
    stems = {file.stem for file in (tmp_path / "out" / "figures").iterdir()}
    assert stems == {"backlog", "wait-and-trip-1"}


def test_a_new_report_removes_only_the_old_ones_figures(tmp_path):
    (tmp_path / "figures").mkdir()
    for name in ("omega0.png", "mine.png"):
        (tmp_path / "figures" / name).touch()
    (tmp_path / "report.html").write_text('<figure data-taxisim-figure="omega0">')
    with matplotlib.rc_context({"text.usetex": True}):  # As a user's matplotlibrc may.
        taxisim.write_report(taxisim.run(LATTICE | {"horizon": 50}), tmp_path)
    stems = {file.stem for file in (tmp_path / "figures").iterdir()}
    assert {"mine", "backlog"} <= stems
    assert "omega0" not in stems


def test_outdated_tables_are_owned_up_to(tmp_path):
    config = LATTICE | {"sweep": {"fleet.size": [5, 25]}, "horizon": 200}
    taxisim.sweep(config, out=tmp_path)
    assert answer.alerts(Study(taxisim.find_nstar(tmp_path))) == []
    taxisim.sweep(config | {"replicates": 4}, out=tmp_path)
    assert "Outdated: nstar.parquet" in answer.alerts(Study(taxisim.open_results(tmp_path)))[0]


def test_an_unfinished_folder_without_runs_has_a_page_that_says_so(tmp_path):
    taxisim.run(LATTICE | {"horizon": 50}, out=tmp_path)
    for table in tmp_path.glob("*.parquet"):
        table.unlink()
    manifest = json.loads((tmp_path / "manifest.json").read_text("utf-8"))
    (tmp_path / "manifest.json").write_text(json.dumps(manifest | {"unfinished": ["sweep"]}))
    text = Page(taxisim.write_report(tmp_path)).text
    assert "has not finished" in text
    assert "No finished run" in text


def test_a_small_mean_keeps_its_digits():
    rare = LATTICE | {"demand": {"kind": "uniform", "rate": 0.0004}}
    (row,) = taxisim.summarise(taxisim.run(rare).runs, []).to_pylist()
    assert means.mean_and_interval(row, "demand_rate") == ("0.0004000", "")


def test_bad_places_are_refused(sweep, tmp_path):
    with pytest.raises(taxisim.InputError, match="in memory"):
        taxisim.write_report(sweep)
    with pytest.raises(taxisim.InputError, match="not a result folder"):
        taxisim.write_report(tmp_path)
    (tmp_path / "file").touch()
    with pytest.raises(taxisim.InputError, match="Cannot write"):
        taxisim.write_report(sweep, tmp_path / "file")


@pytest.mark.parametrize(
    ("network", "name", "problem"),
    [
        (LATTICE["network"], "map.png", None),
        (LATTICE["network"], "map.txt", "should end in .png"),
        ({"kind": "file", "path": "ring.csv"}, "map.png", "no coordinates"),
    ],
)
def test_check_draws_the_inputs(network, name, problem, tmp_path, capsys):
    (tmp_path / "ring.csv").write_text(RING)
    (tmp_path / "city.yaml").write_text(yaml.safe_dump(LATTICE | {"network": network}))
    status = main(["check", str(tmp_path / "city.yaml"), "--draw", str(tmp_path / name)])
    assert (status, (tmp_path / name).exists()) == ((2, False) if problem else (0, True))
    assert (problem or "Drew") in capsys.readouterr().err
