"""What is drawn is what the tables hold."""

import math
import re

import numpy as np
import pytest
from matplotlib.text import Text
from scipy import stats

import taxisim
from taxisim.report import answer
from taxisim.report.study import Study
from tests.report.cities import LATTICE, RUSH_HOUR, line, pictures


def test_waits_at_the_horizon_are_the_runs_means_and_intervals(sweep):
    (axes,) = pictures(sweep)[0]["wait-vs-fleet"].figure.axes
    waits = sweep.runs["mean_wait"].to_numpy().reshape(6, 3)
    last = line(axes, "first 50 min")
    assert list(last.get_xdata()) == [5, 7, 9, 11, 16, 25]
    assert last.get_ydata() == pytest.approx(waits.mean(axis=1))
    band = axes.collections[-1].get_paths()[0].vertices
    ends = stats.t.interval(0.95, 2, waits[0].mean(), stats.sem(waits[0]))
    assert np.unique(band[band[:, 0] == 5, 1]) == pytest.approx(ends)
    assert line(axes, "first 5 min").get_ydata()[0] < last.get_ydata()[0] / 5


def test_oversaturated_waits_are_marked(sweep):
    fleets = Study(sweep).points[0].fleets
    assert (fleets[0].caveat, fleets[-1].caveat) == ("oversaturated", None)
    (axes,) = pictures(sweep)[0]["wait-vs-fleet"].figure.axes
    hollow = [each for each in axes.lines if str(each.get_markerfacecolor()) == "white"][-1]
    assert 5 in hollow.get_xdata()
    assert 25 not in hollow.get_xdata()


@pytest.mark.parametrize(("size", "is_oversaturated"), [(5, True), (25, False)])
def test_a_single_run_says_whether_it_is_oversaturated(size, is_oversaturated):
    study = Study(taxisim.run(LATTICE | {"fleet": {"size": size}, "replicates": 1}))
    assert ("oversaturated" in " ".join(answer.answer_of(study).opening)) == is_oversaturated
    assert "no interval" in " ".join(answer.alerts(study))


def test_a_search_has_its_boundary_bounds_and_probes(search):
    made, _ = pictures(search)
    (axes,) = made["phase-diagram-1"].figure.axes
    for label, column in [("N*", "n_star"), ("theory: floor for any policy", "bound_floor")]:
        assert list(line(axes, label).get_ydata()) == search.nstar[column].to_pylist()
    assert axes.get_xlabel() == "Demand (requests/s)"
    for axes, n_star in zip(made["omega0"].figure.axes, search.nstar["n_star"], strict=True):
        assert line(axes, "N*").get_xdata()[0] == n_star.as_py()
        assert line(axes, "probes that start with a backlog").get_ydata().min() < 0
    assert {"map-1", "map-2", "wait-and-trip-1"} <= made.keys()


def test_a_fleet_has_one_phase_in_all_tables_and_figures(search):
    study, (made, _) = Study(search), pictures(search)
    for point, axes in zip(study.points, made["wait-vs-fleet"].figure.axes, strict=True):
        phases = {r["fleet_size"]: r["phase"] for r in point.tried if r["start"] == "empty"}
        assert {"oversaturated", "undersaturated"} <= set(phases.values())
        for fleet in (fleet for fleet in point.fleets if phases[fleet.runs.size]):
            assert (fleet.caveat or "undersaturated") == phases[fleet.runs.size]
        shades = {str(patch.get_label()).split(":")[0]: patch for patch in axes.patches}
        shade = shades["undersaturated"]
        corners = shade.get_patch_transform().transform(shade.get_path().vertices)
        assert corners[:, 0].min() == pytest.approx(point.n_star)


def test_no_title_axis_or_legend_has_a_key_or_json():
    axes = {"network.time_factors": [1.2, {"00:00": 1, "08:00": 2}], "sharing.p_s": [0, 0.5]}
    made, _ = pictures(taxisim.sweep(LATTICE | {"sweep": axes, "horizon": 200, "replicates": 1}))
    texts = {text.get_text() for p in made.values() for text in p.figure.findobj(Text)}
    texts = {" ".join(text.split()) for text in texts} | {p.title for p in made.values()}
    assert {"1.2 all day", "1 from 00:00, 2 from 08:00", "Riders willing to share"} <= texts
    assert [text for text in texts if re.search(r"[{_]|[a-z]\.[a-z]", text)] == []


def test_text_and_infinite_values_stand_at_even_steps():
    axes = {"policy.booking_range": ["inf", 10, 30], "policy.idle": ["stay", "random_walk"]}
    made, _ = pictures(taxisim.sweep(LATTICE | {"sweep": axes, "horizon": 200}))
    ranges, idles = (made[f"wait-and-trip-{n}"].figure.axes[0] for n in (1, 2))
    assert [tick.get_text() for tick in ranges.get_xticklabels()] == ["10 s", "30 s", "no limit"]
    assert "not to scale" in ranges.get_xlabel()
    assert {each.get_linestyle() for each in idles.lines} == {"None"}


def test_many_points_are_capped_and_say_so():
    config = LATTICE | {"sweep": {"seed": list(range(20))}, "horizon": 100, "replicates": 1}
    picture = pictures(taxisim.sweep(config))[0]["backlog"]
    titles = [axes.get_title() for axes in picture.figure.axes]
    assert (len(titles), titles[0], titles[-1]) == (6, "random draw: 0", "random draw: 19")
    assert "6 of the 20 swept points" in picture.caption


def test_maps_weigh_waits_by_requests_and_put_nodes_in_their_places():
    results = taxisim.run(LATTICE | {"output": {"nodes": True, "snapshots": [50]}, "warmup": 1200})
    made, _ = pictures(results)
    maps = (made[name].figure.axes[0] for name in ("map-1-dropoffs", "map-1"))
    dropoffs, waits = (axes.collections[0].get_array() for axes in maps)
    rows = [row for row in results["nodes"].to_pylist() if (row["x"], row["y"]) == (3, 1)]
    expected = np.average([r["mean_wait"] for r in rows], weights=[r["requests"] for r in rows])
    assert waits[1, 3] == pytest.approx(expected)
    assert dropoffs[1, 3] == pytest.approx(2 * np.mean([row["dropoffs"] for row in rows]))
    taxis = made["snapshots"].figure.axes[0].collections[1:]
    assert sum(len(each.get_offsets()) for each in taxis) == 25


def test_a_real_day_is_on_the_clock_and_long_waits_are_in_minutes():
    results = taxisim.sweep(RUSH_HOUR | {"sweep": {"fleet.size": [3, 4]}})
    made, _ = pictures(results)
    assert "were run, none does" in answer.answer_of(Study(results)).statements[0].lines[0]
    (axes,) = made["backlog"].figure.axes
    ticks = {tick.get_text(): tick.get_position()[0] for tick in axes.get_xticklabels()}
    assert (ticks["07:00"], ticks["08:30"]) == (0, 5400)
    (axes,) = made["wait-vs-fleet"].figure.axes
    assert axes.get_ylabel() == "Mean wait (minutes)"
    assert all(60 * float(t.get_text()) == t.get_position()[1] for t in axes.get_yticklabels())
    assert "omega0" not in made


def test_pooled_taxis_are_drawn_by_their_load():
    results = taxisim.run(LATTICE | {"sharing": {"p_s": 1}, "fleet": {"size": 8}, "horizon": 500})
    (axes,) = pictures(results)[0]["occupancy"].figure.axes
    tops = {each.get_label(): each.get_paths()[0].vertices[:, 1].max() for each in axes.collections}
    for label, column in [("2 parties", "load_2"), ("1 party", "occupied")]:
        means = results.series[column].to_numpy().reshape(3, -1).mean(axis=0)
        assert tops[label] == pytest.approx(means.max())


def test_stations_come_longest_wait_first():
    stations = {
        "kind": "matrices",
        "rate": 0.2,
        "arrivals": [0.3, 0.7],
        "travel_time": [[60, 120], [120, 60]],
        "destinations": [[0.5, 0.5], [0.9, 0.1]],
    }
    config = {"model": "stations", "stations": stations, "fleet": {"size": 20}, "replicates": 2}
    results = taxisim.run(config)
    (axes,) = pictures(results)[0]["stations"].figure.axes
    waits = results["stations"]["mean_wait"].to_numpy().reshape(2, 2).mean(axis=0)
    assert axes.lines[0].get_ydata() == pytest.approx(sorted(waits, reverse=True))
    assert axes.get_xticklabels()[0].get_text() == str(waits.argmax() + 1)


def test_runs_without_a_request_draw_no_wait():
    config = {"demand": {"kind": "uniform", "rate": 1e-9}, "sweep": {"fleet.size": [1, 2]}}
    made, _ = pictures(taxisim.sweep(LATTICE | config | {"output": {"nodes": True}}))
    waits = line(made["wait-vs-fleet"].figure.axes[0], "first 50 min").get_ydata()
    assert all(map(math.isnan, waits))
    assert made["map-1"].figure.axes[0].collections[0].get_array().mask.all()
