"""Every result column is described in tools/reference/columns.yaml, and no other is.

A feature that brings new columns needs an entry in EXAMPLES, or its keys in SHUTTLE.
"""

import pyarrow.parquet as pq
import pytest

import taxisim
from tools.reference import columns

TOWN = {
    "network": {"kind": "lattice", "side": 4, "spacing": 200, "costs": ["length"]},
    "demand": {"kind": "uniform", "rate": 0.05},
    "fleet": {"size": 4},
    "service": {"wait": 30, "share": 0.8},
    "horizon": 600,
    "replicates": 2,
}
TABLES = {f"output.{name}": True for name in ("requests", "nodes", "activities", "service")}
SHUTTLE = {
    "horizon": "2 h",
    "service.every": "1 h",
    "service.hours": "00:00-01:30",
    "service.areas": 0.5,
    "stops": {"spacing": 300},
    "riders.wheelchair_share": 0.1,
    "fleet.types": {"accessible": {"count": 1, "wheelchairs": 1}},
    "cases": {"usual": {}},
}
STATIONS = {
    "model": "stations",
    "stations": {"kind": "clusters", "count": 2},
    "time_step": 5,
    "output": {"policy": True, "service": True, "requests": True},
}
MACRO = {
    "model": "macro",
    "regions": {"a": {"neighbours": ["b"]}, "b": {}},
    "demand": {"passengers": {"a": {"b": 0.1}}},
    "fleet": {"size": 100},
    "control": {"strategy": "myopic"},
    "horizon": 120,
}
PLANNED = {"drivers": {"longest": "1 h"}, "prices": {"driver_hour": 20, "fare": 2}}
ELECTRIC = {
    "fleet": {"size": 4, "battery": 1, "consumption": 0.5},
    "charging": {"sites": 1, "plugs": 1, "power": 50},
}
ON_DUTIES = {"fleet.size": None, "fleet.duties": [{"vehicle": 1, "start": "00:00", "end": "01:00"}]}
ROUGHLY = {"precision": "25%", "jobs": 1}


def town(changes):
    return taxisim.load(TOWN, changes)


def two_days(folder):
    rows = [
        f"2024-03-0{day} 08:{n:02},{n % 16},{(n + 5) % 16}" for day in (4, 5) for n in range(40)
    ]
    (folder / "trips.csv").write_text("\n".join(["time,origin,destination", *rows]))
    demand = {"kind": "trips", "path": folder / "trips.csv", "days": "all"}
    keys = {key: TOWN[key] for key in ("network", "service")}
    return keys | {"demand": demand | {"start": "08:00", "end": "09:00", "lead_in": 0}}


def modelled(folder):
    demand = {"kind": "gravity", "per_day": 2000, "min_length": 0, "mean_length": 500}
    return town({"demand": demand, "start_time": "08:00"})


def with_values(folder):
    path = taxisim.learn(TOWN, out=folder / "values.parquet", rounds=1).path
    return town({"policy.idle": "learned", "policy.values": path})


EXAMPLES = [
    lambda out: taxisim.run(town(SHUTTLE | TABLES | {"output.snapshots": [60]}), out=out),
    lambda out: taxisim.run(town(STATIONS), out=out),
    lambda out: taxisim.run(town(ELECTRIC | ON_DUTIES | TABLES), out=out),
    lambda out: taxisim.size(town(ELECTRIC), max_fleet=4, out=out, **ROUGHLY),
    lambda out: taxisim.run(MACRO, out=out),
    lambda out: taxisim.size(town(SHUTTLE), shifts=True, out=out, **ROUGHLY),
    lambda out: taxisim.size(town({"demand.rate": 3, "service.wait": 1}), out=out, **ROUGHLY),
    lambda out: taxisim.size(modelled(out.parent), out=out, **ROUGHLY),
    lambda out: taxisim.size(two_days(out.parent), out=out, **ROUGHLY),
    lambda out: taxisim.compare(two_days(out.parent), built_in=False, out=out, **ROUGHLY),
    lambda out: taxisim.compare(
        town({"sweep.policy": [{}], "stops.spacing": 300}), built_in=False, out=out, **ROUGHLY
    ),
    lambda out: taxisim.run(town({"backlog": {"size": 9, "hold": True, "by": "count"}}), out=out),
    lambda out: taxisim.plan(two_days(out.parent) | PLANNED, out=out, budget=2, jobs=1),
    lambda out: taxisim.find_nstar(TOWN, out=out, **ROUGHLY),
    lambda out: taxisim.run(with_values(out.parent), out=out),
    lambda out: taxisim.replay(TOWN, out=out, paths=True),
]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """The table and the name of each column, apart from swept keys."""
    found = set()
    for example in EXAMPLES:
        out = tmp_path_factory.mktemp("example") / "results"
        example(out)
        for path in out.glob("*.parquet"):
            found |= {(path.stem, name) for name in pq.read_schema(path).names if "." not in name}
    return found


def test_the_columns_that_are_stored_are_those_that_are_described(stored):
    assert sorted(pair for pair in stored if not columns.is_described(*pair)) == []
    described = {
        pattern
        for section in columns.sections().values()
        for key in section.get("columns", {})
        for pattern in key.split()
    }
    names = {name for _, name in stored}
    unseen = {p for p in described if not any(columns.matches(name, {p: ""}) for name in names)}
    assert unseen == set()


def test_an_unknown_table_or_column_is_not_described():
    assert columns.is_described("size", "n_service_low")
    assert not columns.is_described("runs", "n_service")
    assert not columns.is_described("unheard_of", "run_id")
