import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.demand.helpers import TOWN, demand_of


@pytest.fixture
def write(tmp_path):
    """Writes text, or a mapping of columns as parquet."""

    def write(content, name="demand.csv"):
        path = tmp_path / name
        if isinstance(content, dict):
            pq.write_table(pa.table(content), path)
        else:
            path.write_text(content, encoding="utf-8")
        return path

    return write


@pytest.fixture
def trips(write):
    return lambda content, network=TOWN, **keys: demand_of(
        network, kind="trips", path=write(content), **keys
    )


@pytest.fixture
def timed(trips):
    """Trips from node 0 to node 1 at the given times."""

    def timed(times, **keys):
        if isinstance(times, pa.Array):
            ends = {"origin": [0] * len(times), "destination": [1] * len(times)}
            return trips({"time": times} | ends, **keys)
        return trips("time,origin,destination\n" + "".join(f'"{t}",0,1\n' for t in times), **keys)

    return timed
