import pytest

from taxisim.network.routing import disk, forget_routes, prepare


@pytest.fixture(autouse=True)
def _own_caches(tmp_path, monkeypatch):
    """Routes start unprepared. Compiled code stays in its usual cache."""
    monkeypatch.setattr(disk, "cache_folder", lambda: tmp_path)
    forget_routes()
    yield
    forget_routes()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The disk cache, which here takes even the smallest graphs."""
    monkeypatch.setattr(prepare, "MIN_STORED_NODES", 0)
    return tmp_path / "routes"
