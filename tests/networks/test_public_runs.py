import pytest

import taxisim
from tests.networks.public_sets import LARGE, NETWORKS

_FILE_KEYS = ("path", "nodes", "times")


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.verify] * (name in LARGE)) for name in NETWORKS]
)
def test_every_network_carries_riders(data, name):
    keys = {k: data / v if k in _FILE_KEYS else v for k, v in NETWORKS[name].items()}
    if keys["path"].suffix == ".pbf":
        pytest.importorskip("osmium")
    config = {
        "network": {"kind": "file", **keys},
        "demand": {"kind": "uniform", "rate": 0.004},
        "fleet": {"size": 60},
        "horizon": "5 h",
        "replicates": 1,
    }
    (run,) = taxisim.run(config, jobs=1).runs.to_pylist()
    assert run["requests"] == run["picked_up"] + run["waiting"]
    assert run["completed"] > run["requests"] / 2 > 10
    assert run["mean_trip"] > 0
