"""What the tables of a result folder hold."""

import gc
import json
import logging
import math
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import taxisim
from taxisim.config.key_units import unit_of_key
from taxisim.runner import Job, open_runner
from taxisim.store import detail_table as details
from taxisim.store import manifest, parquet
from taxisim.store.columns import unit_of
from taxisim.store.results import put_tables
from tests.runner import toy
from tests.runner.helpers import assert_same_tables, config, simulated, tables

SWEEP = config(sweep={"speed": [2, "inf", 1], "fleet.size": [3, 1]})


def test_rows_are_labelled_and_sorted():
    runs = taxisim.sweep(SWEEP).runs
    assert runs.column_names[:4] == ["run_id", "replicate", "fleet_size", "speed"]
    found = [(row["speed"], row["fleet_size"], row["replicate"]) for row in runs.to_pylist()]
    assert found == [(s, n, r) for s in (1, 2, math.inf) for n in (1, 3) for r in (0, 1)]
    for row in runs.to_pylist():
        assert 0 < row["mean_wait"] - 100 / row["fleet_size"] / row["speed"] < 1
    assert len(set(runs["run_id"].to_pylist())) == 12


def test_series_belong_to_their_runs():
    results = taxisim.sweep(SWEEP)
    last = {r["run_id"]: r["mean_wait"] for r in results.series.to_pylist() if r["time"] == 2}
    assert last == {row["run_id"]: row["mean_wait"] for row in results.runs.to_pylist()}


def test_python_stores_nothing_unless_asked():
    results = taxisim.sweep(SWEEP)
    assert results.folder is None
    assert not list(Path().iterdir())
    stored = taxisim.sweep(SWEEP, out="out")
    for name in ("runs", "series"):
        assert results[name] == stored[name] == taxisim.open_results("out")[name]


def test_tables_do_not_depend_on_jobs_or_on_the_order_of_work():
    taxisim.sweep(SWEEP, out="one", jobs=1)
    taxisim.sweep(config(sweep={"speed": [1, 2, "inf"], "fleet.size": [1, 3]}), out="many", jobs=5)
    assert_same_tables("one", "many")


def test_units_are_in_the_parquet_metadata():
    taxisim.run(config(), out="out")
    assert tables("out")["runs"].schema.field("mean_wait").metadata == {b"unit": b"s"}
    units = json.loads(pq.read_metadata("out/series.parquet").metadata[b"units"])
    assert units == {"time": "s", "mean_wait": "s"}


def test_a_column_without_values_is_still_numeric():
    runs = taxisim.run(config(fleet={"size": 1})).runs
    assert runs["mean_trip"].null_count == 2
    assert runs["mean_trip"].type == pa.float64()
    assert runs["waiting"].type == pa.int64()


@pytest.mark.parametrize("first", [[12, 7], ["A1"]])
def test_node_ids_of_both_kinds_become_text(first):
    mixed = config(sweep={"network.node": [7, "A1", 12]})
    taxisim.sweep(mixed, out="whole")
    taxisim.sweep(config(sweep={"network.node": first}), out="grown")
    taxisim.sweep(mixed, out="grown")
    assert_same_tables("grown", "whole")
    assert set(tables("whole")["series"]["node"].to_pylist()) == {"7", "A1", "12"}
    simulated()
    assert taxisim.sweep(mixed, out="grown").runs == tables("whole")["runs"]
    assert not simulated()


def test_large_tables_are_merged_in_parts(monkeypatch):
    wide = config(output={"requests": 40}, sweep={"fleet.size": [1, 2, 3, 4, 5]})
    expected = taxisim.sweep(wide).requests
    monkeypatch.setattr(details, "_ROWS_A_PART", 200)
    monkeypatch.setattr(parquet, "_BYTES_HELD", 0)
    taxisim.sweep(wide | {"sweep": {"fleet.size": [2, 4]}}, out="out")
    taxisim.sweep(wide, out="out")
    assert pq.read_metadata("out/requests.parquet").num_row_groups > 2
    assert tables("out")["requests"] == expected


def test_two_copies_of_a_file_are_two_points_of_one_run():
    for name in "ab":
        Path(name).write_text("50")
    results = taxisim.sweep(config(sweep={"network.path": ["a", "b"]}), out="out")
    assert results.runs["network.path"].to_pylist() == ["a", "a", "b", "b"]
    assert len(results.series) == 2 * 2


def test_each_network_is_prepared_once_and_its_runs_follow_each_other():
    Path("a").write_text("10")
    Path("b").write_text("20")
    taxisim.sweep(config(sweep={"fleet.size": [1, 2], "network.path": ["a", "b"]}), jobs=1)
    steps = [call[:2] for call in toy.calls]
    assert steps == [(s, n) for n in (10, 20) for s in ["prepare", *["simulate"] * 4]]


def test_probes_keep_to_tables_of_their_own_and_are_reused():
    loaded = taxisim.load(config())
    jobs = [Job(loaded.points[0], 5, "probes"), Job(loaded.points[0], 0)]
    seen = []
    for _ in range(2):
        with open_runner(loaded, "find-nstar", out="out") as runner:
            records = runner.run(jobs)
            seen.append([(record.row, record.series.to_pydict()) for record in records])
        assert records[0].series["mean_wait"][1].as_py() == records[0].row["mean_wait"]
    assert seen[0] == seen[1]
    assert [row["replicate"] for row, _ in seen[0]] == [5, 0]
    assert len(simulated()) == 2
    sizes = {name: len(table) for name, table in tables("out").items()}
    assert sizes == {"runs": 1, "series": 2, "probes": 1, "probes_series": 2}


def test_warnings_are_shown_once_and_again_when_runs_are_reused(caplog):
    for _ in range(2):
        caplog.clear()
        results = taxisim.run(config(warning="Mind the gap."), out="out")
        assert caplog.messages == ["Mind the gap."]
    assert results.runs["warnings"].to_pylist() == ["Mind the gap."] * 2
    assert taxisim.open_results("out").manifest["warnings"] == ["Mind the gap."]


def test_the_manifest_tells_how_the_results_came_about():
    Path("a").write_text("10")
    taxisim.sweep(SWEEP | {"network": {"path": "a"}}, out="out")
    found = json.loads(Path("out/manifest.json").read_text(), parse_constant=pytest.fail)
    assert (found["format_version"], found["command"], found["axes"]) == (1, "sweep", ["speed"])
    assert found["notes"]["facts"] == {"length": 10}
    assert found["versions"]["taxisim"] == taxisim.__version__
    sha256_of_10 = "4a44dc15364204a80fe80e9039455cc1608281820fe2b24f1e5233ade6af1dd5"
    assert found["inputs"] == {str(Path("a").resolve()): sha256_of_10}
    assert taxisim.sweep(found["config"]).runs == tables("out")["runs"]


def test_a_newer_format_is_refused_and_an_older_one_migrated(monkeypatch):
    taxisim.run(config(), out="out")
    with monkeypatch.context() as later:
        later.setattr(manifest, "FORMAT_VERSION", 2)
        later.setitem(manifest.MIGRATIONS, 1, lambda old: old | {"added": True})
        assert taxisim.open_results("out").manifest["added"]
        taxisim.run(config(), out="out")
    for use in (taxisim.open_results, lambda out: taxisim.run(config(), out=out, overwrite=True)):
        with pytest.raises(taxisim.InputError, match=r"format_version 2.*upgrade"):
            use("out")


def test_a_table_of_all_runs_is_flagged_once_more_runs_come(caplog):
    taxisim.run(config(), out="out")
    schema = pa.schema([pa.field("n_star", pa.float64(), metadata={"unit": "taxis"})])
    put_tables("out", {"nstar": pa.table({"n_star": [3.0]}, schema)})
    taxisim.run(config(), out="out")
    assert taxisim.open_results("out").nstar.schema.equals(schema, check_metadata=True)
    assert not caplog.messages
    taxisim.run(config(replicates=3), out="out")
    taxisim.open_results("out").get("nstar")
    assert ["before the latest runs" in message for message in caplog.messages] == [True, True]
    caplog.clear()
    put_tables("out", {"nstar": pa.table({"n_star": [4.0]})})
    assert taxisim.open_results("out").nstar.to_pydict() == {"n_star": [4.0]}
    assert not caplog.messages


def test_results_outlast_their_folder():
    results = taxisim.run(config(), out="out")
    taxisim.run(config(seed=2), out="out", overwrite=True)
    assert results.series == taxisim.run(config()).series


def test_a_missing_table_says_how_to_get_it():
    results = taxisim.run(config())
    assert results.get("requests") is None
    with pytest.raises(taxisim.InputError, match=r"output\.requests"):
        _ = results.requests


def test_progress_moves_within_a_run(monkeypatch, caplog):
    monkeypatch.setattr("taxisim.base.feedback._SECONDS_BETWEEN_LINES", 0)
    monkeypatch.setattr(toy, "_obey", lambda size, replicate, tick: (tick(0.25), tick(0.75)))
    with caplog.at_level(logging.INFO, "taxisim"):
        taxisim.run(config(replicates=1))
    lines = [message.split(",")[0] for message in caplog.messages if "s left" in message]
    assert lines == ["Running: 25% done", "Running: 75% done"]


def test_a_swept_duration_has_its_unit():
    taxisim.sweep(config(sweep={"warmup": [0, "1 min"], "seed": [1]}), out="out")
    schema = tables("out")["runs"].schema
    assert [unit_of(schema.field(name)) for name in ("warmup", "seed")] == ["s", None]


def test_the_unit_of_a_key_follows_from_its_type():
    durations = "horizon sharing.max_detour demand.spread policy.stations.max_gap steady.limit"
    assert {unit_of_key(key) for key in durations.split()} == {"s"}
    others = "seed policy.batch output.snapshots regions.step.area demand.passengers.window.limit"
    assert {unit_of_key(key) for key in others.split()} == {None}
    assert unit_of_key("demand.rate") == "requests/s"


def test_a_held_file_is_in_arrows_own_memory():
    """Arrow's threads abort the process if they free Python's bytes while it exits."""
    path, table = Path("held.parquet"), pa.table({"number": range(100_000)})
    pq.write_table(table, path, use_dictionary=False, compression="none")
    gc.collect()
    before = pa.total_allocated_bytes()
    stored = parquet.StoredTable(path)
    assert pa.total_allocated_bytes() - before >= stored.size
    assert stored.read() == table
