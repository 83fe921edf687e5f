"""A folder that an earlier version wrote stays readable. `format-1.yaml` says how it was made."""

from collections import Counter

import taxisim
from tests.runner.helpers import ROOT, file_bytes, tables

FOLDER = ROOT / "tests" / "fixtures" / "format-1"


def test_every_table_opens_and_nothing_is_written():
    before = file_bytes(FOLDER)
    results = taxisim.open_results(FOLDER)
    assert {name: results[name] for name in results.names} == tables(FOLDER)
    assert set(results.names) >= {"runs", "series", "requests", "nodes", "snapshots"}
    assert file_bytes(FOLDER) == before


def test_its_tables_keep_their_meaning():
    results = taxisim.open_results(FOLDER)
    assert results.axes == ["sharing.p_s"]
    assert results.runs.schema.field("mean_wait").metadata == {b"unit": b"s"}
    assert len(taxisim.summarise(results.runs, results.axes)) >= 4
    requests = Counter(results.requests["run_id"].to_pylist())
    swept = [run for run in results.runs.to_pylist() if run["horizon"] == 200]
    assert len(swept) >= 8
    for run in swept:
        assert run["picked_up"] + run["abandoned"] + run["waiting"] == requests[run["run_id"]] > 0


def test_its_config_still_loads():
    config = taxisim.load(taxisim.open_results(FOLDER).manifest["config"])
    assert config.points[0].scenario.network.side == 4
