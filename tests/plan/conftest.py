import pytest

from taxisim.analysis.plan import bench, search


@pytest.fixture(scope="module")
def short_searches():
    """For tests of what is done with a plan, to which its last percent does not matter."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bench, "_MOST_RUNS", 16)
        patch.setattr(bench, "_MOST_REQUESTS", 0)
        patch.setattr(search, "_STEERING", search._STEERING[:4])
        patch.setattr(search, "_MOST_TRIMS", 2)
        yield
