"""Batteries and charging sites, as configs and files give them."""

import itertools
import json

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

import taxisim
from taxisim.agents.engine import load
from taxisim.analysis.service.config_file import as_mapping
from taxisim.store.identity import FileHashes, settings_of
from tests.agents.street import write
from tests.cities import lattice

ELECTRIC = {"network.spacing": 200, "fleet.battery": "50 kWh", "fleet.consumption": 0.15}
PLACED = ELECTRIC | {"charging": {"sites": 2, "plugs": 1, "power": 50}}
HIVE = "station_id,node,charger_count,charger_id,on_shift_access"
HIVE_ROWS = [
    ("base", 0, 30, "LEVEL_2", "FALSE"),
    ("a", 3, 4, "DCFC", "TRUE"),
    ("a", 3, 2, "LEVEL_1", "TRUE"),
]


def scenario(settings):
    return lattice(4, 0.01, settings).scenario


def sites_of(tmp_path, header, rows, settings=None, key="charging.sites"):
    path = write(tmp_path / "sites.csv", header, rows)
    return load(scenario(ELECTRIC | {key: path} | (settings or {}))).sites


def rows_of(sites):
    columns = (sites.node, sites.plugs, sites.power, sites.on_duty)
    return list(zip(sites.names, *(column.tolist() for column in columns), strict=True))


@pytest.mark.parametrize(
    ("text", "per_km"),
    [
        ("14 kWh/100km", 0.14),
        ("14kWh per 100 km", 0.14),
        ("140 Wh/km", 0.14),
        (0.14, 0.14),
        ("4 mi/kWh", 1 / 4 / 1.609344),
        ("30 kWh/100 mi", 0.3 / 1.609344),
    ],
)
def test_consumption_in_its_usual_units(text, per_km):
    found = scenario(PLACED | {"fleet.consumption": text}).fleet.consumption
    assert found == pytest.approx(per_km)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (PLACED | {"fleet.consumption": 14}, "with its unit"),
        (PLACED | {"fleet.consumption": "14 kWh"}, "with its unit"),
        (PLACED | {"fleet.consumption": "0.5 kWh"}, "with its unit"),
        (PLACED | {"fleet.consumption": "6 l/100km"}, "with its unit"),
        (PLACED | {"fleet.consumption": None}, "needs a `consumption`"),
        (PLACED | {"fleet.battery": "50 kW"}, "should be an energy"),
        (PLACED | {"fleet.steady_draw": 800}, "in kW"),
        (PLACED | {"charging.below": "80%"}, "less than charging.to"),
        (PLACED | {"charging.reserve": "30%"}, "reserve of 30%"),
        (PLACED | {"charging.curve": {"90%": 0}}, "above 0"),
        (PLACED | {"charging.power": None}, "charging.power is needed"),
        (PLACED | {"charging.plugs": {"site 9": 1}}, 'names "site 9"'),
        (PLACED | {"charging.plugs": 0}, "no plug that a taxi on duty may use"),
        (PLACED | {"charging.sites": 17}, "only 16 places"),
        (PLACED | {"network.spacing": None}, "needs the length of every street"),
        (ELECTRIC, "needs chargers"),
        ({"charging.policy": "ahead"}, "charging.policy needs fleet.battery"),
        ({"fleet.start_charge": 1}, "fleet.start_charge needs fleet.battery"),
        ({"fleet.types": {"van": {"share": 1, "consumption": 0.2}}}, "needs a `battery`"),
    ],
)
def test_what_cannot_run_is_refused_with_its_cause(settings, message):
    with pytest.raises(taxisim.InputError, match=message):
        taxisim.check(lattice(4, 0.01, settings))


@pytest.mark.parametrize("none", ["none", None, 0])
def test_types_mix_batteries_and_engines_and_are_written_back_so(none):
    types = {"diesel": {"count": 1, "battery": none}, "van": {"count": 1, "consumption": 0.3}}
    written = scenario(PLACED | {"fleet.types": types, "fleet.steady_draw": "800 W"})
    for each in (written, taxisim.load(json.loads(json.dumps(as_mapping(written)))).scenario):
        found = [(t.battery, t.consumption, t.steady_draw) for t in each.fleet.all_types.values()]
        assert found == [(0, 0, 0), (50, 0.3, 0.8), (50, 0.15, 0.8)]


def test_a_sweep_can_have_engines_beside_batteries():
    config = lattice(4, 0.01, PLACED | {"sweep": {"fleet.battery": ["none", "50 kWh"]}})
    assert [load(point.scenario).sites is None for point in config.points] == [True, False]


def test_a_type_without_a_battery_keeps_the_id_of_its_runs():
    settings = settings_of(scenario({"fleet.types": {"van": {"share": 1}}}), FileHashes())
    assert set(settings["fleet.types"]["van"]) == {
        "count",
        "share",
        "seats",
        "max_parties",
        "wheelchairs",
    }


def test_hives_stations(tmp_path):
    assert rows_of(sites_of(tmp_path, HIVE, HIVE_ROWS)) == [
        ("base", 0, 30, 7.2, False),
        ("a", 3, 4, 50, True),
        ("a (2)", 3, 2, 3.3, True),
    ]


def test_the_config_replaces_the_plugs_and_the_power(tmp_path):
    settings = {"charging.plugs": 1, "charging.without": "base", "charging.power": {"a": "0.15 MW"}}
    found = rows_of(sites_of(tmp_path, HIVE, HIVE_ROWS, settings))
    assert found == [("a", 3, 1, 150, True), ("a (2)", 3, 1, 3.3, True)]


def test_a_row_without_plugs_gets_some_only_by_its_name(tmp_path):
    file = ("name,node,plugs,power", [("old", 1, 2, "22 kW"), ("new", 2, 0, "50kW")])
    assert sites_of(tmp_path, *file, {"charging.plugs": 3}).names == ("old",)
    assert sites_of(tmp_path, *file, {"charging.plugs": {"new": 3}}).plugs.tolist() == [2, 3]


def test_a_depot_with_plugs_is_a_site(tmp_path):
    file = ("name,node,plugs,power", [("north", 1, 2, 11), ("south", 2, "", "")])
    assert rows_of(sites_of(tmp_path, *file, key="fleet.depots")) == [("north", 1, 2, 11, True)]
    given = {"charging.plugs": 3, "charging.power": 22}
    found = sites_of(tmp_path, "node", [[5]], given, key="fleet.depots")
    assert rows_of(found) == [("depot 1", 5, 3, 22, True)]


def test_sites_from_a_layer(tmp_path):
    nodes = write(tmp_path / "nodes.csv", "id,lon,lat", [(0, 4.3, 52), (1, 4.31, 52)])
    edges = write(tmp_path / "edges.csv", "source,target,travel_time", [(0, 1, 60), (1, 0, 60)])
    features = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": xy}, "properties": own}
        for xy, own in [([4.31, 52], {"n": 2, "kW": 50}), ([5, 52], {"n": 1, "kW": 50})]
    ]
    path = tmp_path / "chargers.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    settings = ELECTRIC | {
        "network": {"kind": "file", "path": edges, "nodes": nodes},
        "charging": {"sites": path, "columns": {"plugs": "n"}},
    }
    sites = load(scenario(settings)).sites
    assert rows_of(sites) == [("site 1", 1, 2, 50, True)]
    assert "1 charging site, site 2" in sites.notes.warnings[0]


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("node,plugs,power", (1, 1.5, 50), "line 2: plugs .1.5. is not a whole number"),
        ("node,plugs,power", (1, 2, 50_000), "Give the power in kW"),
        ("node,plugs,power", (1, 2, ""), "charging.power: is needed"),
        ("node,power", (1, 50), "charging.plugs: is needed"),
        (HIVE, HIVE_ROWS[0], "no plug that a taxi on duty may use"),
        (HIVE, ("a", 1, 2, "GAS_PUMP", "TRUE"), "charging.power: is needed"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, header, row, message):
    with pytest.raises(taxisim.InputError, match=message):
        sites_of(tmp_path, header, [row])


def test_a_column_that_could_matter_is_warned_of(tmp_path):
    file = ("node,plugs,power,opening_hours,operator", [(1, 2, 50, "8-18", "Acme")])
    (warning,) = sites_of(tmp_path, *file).notes.warnings
    assert "nothing is read from opening_hours." in warning
    assert not sites_of(tmp_path, *file, {"charging.ignore": "opening_hours"}).notes.warnings


@pytest.mark.parametrize("count", [1, 2, 3])
def test_placed_sites_save_as_much_driving_as_the_best_choice(count):
    inputs = load(
        lattice(5, 0.01, PLACED | {"charging.sites": count, "demand.kind": "random"}).scenario
    )
    metres, demand = dijkstra(inputs.network.matrix(inputs.network.metres)), inputs.demand
    cost = metres.T * demand.destinations + metres * demand.origins
    totals = [
        cost[list(nodes)].min(axis=0).sum() for nodes in itertools.combinations(range(25), count)
    ]
    assert cost[inputs.sites.node].min(axis=0).sum() <= 1.02 * min(totals) < np.median(totals)


def test_placed_sites_are_the_same_on_every_day(tmp_path):
    trips = [
        (f"2024-03-{day} {hour}:00", *ends)
        for day, ends in [(18, (0, 1)), (19, (14, 15))]
        for hour in range(10, 20)
    ]
    path = write(tmp_path / "trips.csv", "time,origin,destination", trips)
    nodes = [
        load(
            scenario(PLACED | {"demand": {"kind": "trips", "path": path, "days": days}})
        ).sites.node.tolist()
        for days in ("2024-03-18", "2024-03-19", "all")
    ]
    assert nodes[0] == nodes[1] == nodes[2]
    assert nodes[0][0] in (0, 1)
    assert nodes[0][1] in (14, 15)
