"""What the probes show while N* is out of reach."""

import itertools
import math

import pytest

import taxisim
from taxisim.analysis.n_star import probes
from taxisim.report.figures.keeping_up import fleet_against_settled_wait
from taxisim.report.study import Study
from tests.cities import lattice

POOLING = {
    "sharing.p_s": 1,
    "sharing.max_detour": 8,
    "fleet.max_parties": 4,
    "horizon": 500,
    "replicates": 1,
}


@pytest.fixture(scope="module")
def cut_short():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(probes, "_MOST_BACKLOG", 500)
        return taxisim.find_nstar(lattice(12, 2, POOLING), budget="inf", onset=False)


def test_a_search_that_is_cut_short_gives_a_bracket_and_the_curve(cut_short):
    (row,), curve = cut_short.nstar.to_pylist(), cut_short["curve"].to_pylist()
    assert (row["status"], row["n_star"], row["n_star_low_basis"]) == ("bracketed", None, "proven")
    busy = 2 * taxisim.check(lattice(12, 2)).facts["mean_trip"]
    assert row["n_star_low"] == pytest.approx(busy / 4)
    assert row["n_star_high"] == curve[-1]["taxis_high"]
    assert row["settled_wait"] == curve[-1]["settled_wait"]
    assert all(b["taxis_high"] < a["taxis_low"] for a, b in itertools.pairwise(curve))
    assert row["message"].startswith("N* lies between")
    fleets = cut_short["fleets"].to_pylist()
    assert {at["phase"] for at in fleets if at["fleet_size"] <= row["n_star_high"]} == {None}
    (picture,) = fleet_against_settled_wait(Study(cut_short))
    assert list(picture.figure.axes[0].lines[0].get_ydata()) == [at["taxis"] for at in curve]


def test_an_ordinary_run_settles_where_the_curve_says(cut_short):
    shallow, deep = cut_short["curve"].to_pylist()
    size = math.ceil((shallow["taxis"] + deep["taxis"]) / 2)
    long = {"fleet.size": size, "horizon": 20_000, "warmup": 10_000}
    (wait,) = taxisim.run(lattice(12, 2, POOLING | long)).runs["mean_wait"].to_pylist()
    assert shallow["settled_wait"] < wait < deep["settled_wait"]


def test_a_resumed_search_makes_the_same_probes(tmp_path, monkeypatch):
    def search(out):
        config = lattice(6, 2, {"horizon": 100, "replicates": 1})
        return taxisim.find_nstar(config, budget="inf", onset=False, out=out)

    whole = search(None)
    with monkeypatch.context() as patch:
        patch.setattr(probes, "_MOST_BACKLOG", 2000)
        assert search(tmp_path).nstar["stopped_by"].to_pylist() == ["limit"]
    resumed = search(tmp_path)
    assert resumed.nstar == whole.nstar
    assert resumed["curve"] == whole["curve"]
    assert len(resumed["probes"]) == len(whole["probes"])
