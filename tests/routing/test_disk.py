import errno
import os

import numpy as np
import pytest

from taxisim.network.routing import disk, forget_routes, nearby, prepare, prepare_routes
from tests.routing.answers import assert_exact
from tests.routing.graphs import ring, town

ARRAYS = {"one": np.arange(12).reshape(3, 4), "other": np.arange(5, dtype=np.uint16)}


def must_not_build(*_):
    pytest.fail("built again")


def as_lists(arrays):
    return {name: (array.dtype, array.tolist()) for name, array in arrays.items()}


def names(folder):
    return sorted(path.name.split("-")[0] for path in folder.iterdir())


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize("method", ["table", "hierarchy"])
def test_a_second_start_reads_the_cache(monkeypatch, method):
    graph = town(6, weighted=True, closed_share=0.1)
    prepare_routes(graph, method)
    listed = nearby(town(6), inbound=True).node
    forget_routes()
    for builder in "fill_table", "build_hierarchy", "build_labels", "list_nearest":
        monkeypatch.setattr(prepare, builder, must_not_build)
    assert_exact(prepare_routes(graph, method), graph)
    assert nearby(town(6), inbound=True).node.tolist() == listed.tolist()


@pytest.mark.usefixtures("folder")
def test_a_changed_graph_is_prepared_anew():
    for graph in ring(4, 1), ring(4, [1, 1, 1, 2]), ring(4, 1, weight=5):
        assert_exact(prepare_routes(graph, "hierarchy"), graph)


def test_small_graphs_leave_no_files(tmp_path):
    prepare_routes(town(6), "hierarchy")
    assert not list(tmp_path.iterdir())


def test_no_damaged_byte_or_lost_tail_changes_the_arrays(folder, monkeypatch):
    disk.stored("a", lambda: ARRAYS)
    (path,) = folder.iterdir()
    sound = path.read_bytes()
    with monkeypatch.context() as patch, path.open("r+b", buffering=0) as file:
        patch.setattr(disk, "_save", lambda *_: None)  # Replacing the file each time is slow.
        for place in range(len(sound)):
            flipped = sound[:place] + bytes([sound[place] ^ 1]) + sound[place + 1 :]
            for damaged in flipped, sound[:place]:
                file.seek(0)
                file.truncate(file.write(damaged))
                assert as_lists(disk.stored("a", lambda: ARRAYS)) == as_lists(ARRAYS)
    assert disk.stored("a", lambda: ARRAYS) is ARRAYS
    assert as_lists(disk.stored("a", must_not_build)) == as_lists(ARRAYS)


def test_a_header_that_claims_a_shorter_array_is_noticed(folder):
    disk.stored("a", lambda: {"long": np.arange(90_000)})
    (path,) = folder.iterdir()
    path.write_bytes(path.read_bytes().replace(b"(90000,)", b"(10000,)"))
    assert disk.stored("a", lambda: ARRAYS) is ARRAYS


def test_a_file_under_another_name_is_not_used(folder):
    disk.stored("a", lambda: {"x": np.ones(3)})
    (path,) = folder.iterdir()
    path.rename(path.with_name("b" + path.name[1:]))
    assert disk.stored("b", lambda: ARRAYS) is ARRAYS


def test_the_files_used_longest_ago_make_way(folder, monkeypatch):
    monkeypatch.setattr(disk, "SIZE_LIMIT", 25_000)
    for age, name in enumerate("ab"):
        disk.stored(name, lambda: {"x": np.ones(1250)})
        os.utime(next(folder.glob(f"{name}-*")), (age, age))
    disk.stored("a", must_not_build)
    disk.stored("c", lambda: {"x": np.ones(1250)})
    disk.stored("huge", lambda: {"x": np.ones(5000)})
    assert names(folder) == ["a", "c"]


def test_only_abandoned_drafts_are_removed(folder):
    folder.mkdir()
    for name in "old-.part", "new-.part":
        (folder / name).touch()
    os.utime(folder / "old-.part", (0, 0))
    disk.stored("a", lambda: ARRAYS)
    assert names(folder) == ["a", "new"]


def test_an_unwritable_cache_warns_once(folder, caplog):
    folder.write_text("a file is in the folder's way")
    assert_exact(prepare_routes(town(4), "hierarchy"), town(4))
    assert caplog.text.count("Set TAXISIM_CACHE") == 1


def test_a_full_disk_leaves_no_file(folder, monkeypatch):
    def fail(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(disk, "write_array", fail)
    assert disk.stored("a", lambda: ARRAYS) is ARRAYS
    assert names(folder) == []
