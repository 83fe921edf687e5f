import numpy as np
import pytest
from pydantic import ValidationError

from taxisim.network.build import build_network
from tests.networks.building import build, by_edge, config_of, refusal, warnings_of

HOURS = np.arange(24)
HEADINGS = ",".join(f"travel_time_{hour:02}" for hour in HOURS)
RISING, FALLING = (",".join(map(str, times)) for times in (10 + HOURS, 40 - HOURS))
HOURLY = f"source,target,{HEADINGS}\n1,2,{RISING}\n2,1,{FALLING}\n"
TOLLED = "source,target,travel_time,toll,length\n1,2,10,2,500\n1,2,50,0,300\n2,1,10,0,500\n"


def lattice(**keys):
    return build_network(config_of(kind="lattice", side=3, **keys))


def test_hourly_columns(tmp_path):
    network = build(tmp_path, {"e.csv": HOURLY})
    assert network.period_starts == tuple(3600.0 * HOURS)
    assert network.graph(1, network.period_at(8.5 * 3600)).steps.tolist() == [18, 32]
    assert build(tmp_path, {"e.csv": HOURLY}, hour=0).seconds.tolist() == [[10, 40]]


def test_a_single_column_wins_unless_hourly_is_set(tmp_path):
    files = {"e.csv": f"source,target,travel_time,{HEADINGS}\n1,2,5,{RISING}\n2,1,6,{FALLING}\n"}
    assert build(tmp_path, files).seconds.tolist() == [[5, 6]]
    assert build(tmp_path, files, hourly=True).seconds[23].tolist() == [33, 17]


def test_missing_hours_are_refused(tmp_path):
    assert "hour 7 is missing" in refusal(tmp_path, {"e.csv": HOURLY.replace("time_07", "x")})
    assert refusal(tmp_path, {"e.csv": TOLLED}, hourly=True).startswith("network.hourly")


def test_a_separate_hourly_file_is_matched_by_edge_id(tmp_path):
    files = {"e.csv": "8,1,2\n9,2,1\n", "t.csv": f"9,{FALLING}\n8,{RISING}\n"}
    keys = {"columns": ["id", "source", "target"], "times": "t.csv"}
    assert build(tmp_path, files, **keys).seconds[1].tolist() == [11, 39]
    message = refusal(tmp_path, files | {"t.csv": f"8,{RISING}\n"}, **keys)
    assert 'e.csv, line 2: id "9" has no row in t.csv' in message


def test_of_parallel_edges_each_hour_has_its_fastest(tmp_path):
    network = build(tmp_path, {"e.csv": f"{HOURLY}1,2,{FALLING}\n"})
    assert network.seconds[:, 0].tolist() == np.minimum(10 + HOURS, 40 - HOURS).tolist()


def test_factors_multiply_hourly_times(tmp_path):
    network = build(tmp_path, {"e.csv": HOURLY}, time_factors={"07:30": 2, "22:00": 3})
    clock = {0: 10 * 3, 7.25: 17 * 3, 7.5: 17 * 2, 8: 18 * 2, 23: 33 * 3}
    assert {hour: network.seconds[network.period_at(3600 * hour), 0] for hour in clock} == clock


def test_factors_on_a_lattice_carry_on_past_midnight():
    plain, varied = lattice(), lattice(time_factors={"07:00": 1.5, "19:00": 0.5})
    assert varied.period_starts == (7 * 3600, 19 * 3600)
    assert np.array_equal(varied.seconds[varied.period_at(0)], 0.5 * plain.seconds[0])
    assert np.array_equal(varied.seconds[varied.period_at(12 * 3600)], 1.5 * plain.seconds[0])
    assert (varied.notes.facts["nodes"], varied.notes.facts["edges"]) == (9, 24)


def test_a_lattice_has_lengths_only_with_spacing():
    assert lattice().costs == {}
    assert lattice(spacing=80).costs["length"].tolist() == [80] * 24
    assert len(set(lattice(spacing=80, route_by={"length": 1}).graph(1).weight)) == 1
    with pytest.raises(ValidationError, match="spacing"):
        lattice(costs=["length"])


@pytest.mark.parametrize(("price", "time", "toll"), [(19, 10, 2), (21, 50, 0)])
def test_of_parallel_edges_the_least_weighted_sum_counts(tmp_path, price, time, toll):
    network = build(tmp_path, {"e.csv": TOLLED}, route_by={"time": 1, "toll": price})
    assert by_edge(network)[1, 2] == time
    assert by_edge(network, network.costs["toll"])[1, 2] == toll


def test_costs_alone_leave_the_fastest_edge(tmp_path):
    network = build(tmp_path, {"e.csv": TOLLED}, costs=["length", "time"], length_unit="ft")
    assert list(network.costs) == ["length"]
    assert network.costs["length"] == pytest.approx([152.4, 152.4])
    assert network.graph(1).weight is None


def test_costs_that_are_absent_negative_or_empty(tmp_path):
    assert '"fuel"' in refusal(tmp_path, {"e.csv": TOLLED}, costs=["fuel"])
    assert "needs lengths" in refusal(tmp_path, {"e.csv": HOURLY}, costs=["length"])
    assert "line 2" in refusal(tmp_path, {"e.csv": TOLLED.replace("10,2", "10,-2")}, costs="toll")
    free = build(tmp_path, {"e.csv": TOLLED.replace("10,2", "10,")}, costs="toll")
    assert free.costs["toll"].tolist() == [0, 0]
    assert "counts as 0" in warnings_of(free)
