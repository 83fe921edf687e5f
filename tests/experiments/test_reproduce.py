import shutil

import pytest

import taxisim
from experiments import reproduce
from experiments.claims import Claim, verdict
from experiments.claims_page import page, store_claims, stored_claims
from experiments.phase_transition import city, real_demand
from experiments.revised_tests import REVISED
from experiments.yang.rows import is_below
from experiments.yang.study import EXPERIMENTS, Study, claims_of, data_files, missing_files
from experiments.yang_li import boundary, node

CONFIGS = sorted(EXPERIMENTS.glob("*/*.yaml"))
REFERENCE = EXPERIMENTS.parent / "docs" / "reference"
PUBLISHED = EXPERIMENTS.parent / "results" / "published"
LATTICE = Claim("A paper", "N* is 245", "245", "N* = 281 | more", "no", "figure.png")
CITY = Claim("A paper", "It holds in a city", "figure 2", "yes, by 3%", "yes")


@pytest.mark.parametrize("config", CONFIGS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_every_config_loads(config, tmp_path):
    stand_in = tmp_path / "data.csv"
    stand_in.touch()
    assert taxisim.load(config, dict.fromkeys(data_files(config), stand_in)).points


@pytest.mark.parametrize(
    ("package", "part", "file"),
    [
        ("yang_li", boundary.figure_5_in_cities, "manhattan-ready/edges.csv"),
        ("phase_transition", city.figure_12, "chengdu/cd1_directed.edges.gz"),
        ("phase_transition", city.figure_13, "chengdu/cd1_directed.edges.gz"),
        ("phase_transition", city.figure_14, "chengdu/cd1.rnet.gz"),
        ("phase_transition", real_demand.figure_16, "manhattan-trips/"),
        ("phase_transition", real_demand.figure_17, "manhattan-trips/"),
    ],
)
@pytest.mark.parametrize("has_folder", [False, True])
def test_a_figure_without_its_data_is_skipped(package, part, file, has_folder, tmp_path, capsys):
    study = Study(package, tmp_path / "out", tmp_path / "figures", tmp_path if has_folder else None)
    assert claims_of(study, [part]) == []
    message = capsys.readouterr().out
    assert "skipped" in message
    assert file in message
    assert not list(tmp_path.iterdir())


def test_the_figures_after_a_skipped_one_are_made(tmp_path):
    study = Study("yang_li", tmp_path / "out", tmp_path, None)
    claims = claims_of(study, [boundary.figure_5_in_cities, node.figure_1])
    assert [claim.holds for claim in claims] == ["yes", "yes", "no"]
    assert (tmp_path / claims[0].figure).read_bytes().startswith(b"\x89PNG")


def test_a_skipped_paper_keeps_what_is_published(tmp_path, capsys):
    shutil.copytree(PUBLISHED, tmp_path / "results" / "published")
    reproduce.reproduce(["volkov"], None, tmp_path)
    assert "skipped" in capsys.readouterr().out
    kept = stored_claims(tmp_path / "results" / "published" / "volkov")
    assert kept == stored_claims(PUBLISHED / "volkov") != []


def test_a_mistyped_data_folder_is_refused(tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        reproduce.main(["--data", str(tmp_path / "typo")])
    assert "typo is not a folder" in capsys.readouterr().err


def test_claims_that_were_skipped_stay_until_a_complete_run(tmp_path):
    store_claims(tmp_path, [LATTICE, CITY], is_complete=True)
    again = Claim("A paper", LATTICE.claim, "245", "246", "yes")
    store_claims(tmp_path, [again], is_complete=False)
    assert stored_claims(tmp_path) == [again, CITY]
    store_claims(tmp_path, [again], is_complete=True)
    assert stored_claims(tmp_path) == [again]


def test_a_claim_on_the_page(tmp_path):
    store_claims(tmp_path / "paper", [LATTICE], is_complete=True)
    row = r"| N\* = 281 \| more [Figure](../../results/published/paper/figure.png) | **no** |"
    assert row in page(tmp_path, ["paper", "none"])


def test_the_page_names_every_data_file_and_published_figures_exist():
    text = (REFERENCE / "data.md").read_text("utf-8")
    assert [file for file in missing_files(CONFIGS, None) if file not in text] == []
    figures = [
        folder / claim.figure
        for folder in PUBLISHED.iterdir()
        for claim in stored_claims(folder)
        if claim.figure
    ]
    assert figures
    assert [figure for figure in figures if not figure.is_file()] == []


def test_verdicts():
    assert [verdict(True, True), verdict(True, False), verdict(False)] == ["yes", "partly", "no"]


def test_overlapping_intervals_contradict_nothing():
    low, middle, high = ({"n_low": start, "n_high": start + 3} for start in (0, 2, 4))
    assert verdict(is_below(low, middle, "n")) == "cannot tell"
    assert verdict(is_below(high, low, "n"), is_below(low, middle, "n")) == "no"
    assert verdict(is_below(low, high, "n"), is_below(low, middle, "n")) == "partly, rest unclear"


def test_every_changed_test_is_owned_up_to_on_the_page():
    text = (REFERENCE / "claims.md").read_text("utf-8").replace("\\", "")
    assert [key for key, note in REVISED.items() if f"{key[1]}. {note}" not in text] == []
