"""After `size` and `compare`, the page leads with the fleet and the day."""

import numpy as np
import pyarrow as pa
import pytest

import taxisim
from taxisim.report.study import Study
from taxisim.report.timeline import timeline_of
from taxisim.store.results import with_tables
from tests.days.conftest import write_trips
from tests.report.cities import RUSH_HOUR, pictures


@pytest.fixture(scope="module")
def sized(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sized")
    return taxisim.size(RUSH_HOUR, shifts=True, precision=0.2, out=folder, jobs=1)


def test_the_figures_show_the_tables(sized):
    made, hours = pictures(sized)[0], sized["size_hours"].to_pylist()
    shares = made["day"].figure.axes[0].patches[0].get_data()
    assert shares.edges.tolist() == [0, 3600, 7200, 10800]
    assert shares.values.tolist() == [r["share_in_time"] for r in hours if r["plan"] == "constant"]
    on_duty = made["shifts-1"].figure.axes[0].patches[0].get_data().values
    assert on_duty.tolist() == [row["scheduled"] for row in hours if row["plan"] == "shifts"]
    centres = made["areas-1"].figure.axes[0].collections[-1].get_offsets()
    assert np.array_equal(centres.T, [sized["size_areas"][axis].to_pylist() for axis in "xy"])
    assert timeline_of(Study(sized)).text(2 * 3600) == "09:00"


def test_the_map_marks_the_areas_that_the_answer_names(sized):
    figure = pictures(sized)[0]["areas-1"].figure
    first = " ".join(figure.texts[0].get_text().split("\nB: ")[0].split("A: ")[1].split())
    assert f"the share in time is {first}" in sized["size"]["message"][0].as_py()
    marked = {tuple(text.xy) for text in figure.axes[0].texts if text.get_text() == "A"}
    worst = [r for r in sized["size_areas"].to_pylist() if first.endswith(r["judged_as"] or "?")]
    assert marked == {(row["x"], row["y"]) for row in worst}


def test_an_hour_with_few_requests_is_set_apart_and_explained(sized):
    first, *others = sized["size_hours"].to_pylist()
    rows = [first | {"requests": 3, "share_in_time": 0.38}, *others]
    day = pictures(with_tables(sized, {"size_hours": pa.Table.from_pylist(rows)}))[0]["day"]
    assert day.figure.axes[0].get_ylim()[0] > 0.6
    assert "from 07:00, has 38.0% of about 3 requests" in day.caption
    assert "38" not in day.alt


@pytest.mark.parametrize(
    "window",
    [
        {"days": "all"},
        {"days": "2024-03-19", "start": "07:00", "end": "09:00"},
        {"lead_in": "1 h", "start": "2024-03-19 07:00", "end": "2024-03-19 09:00"},
    ],
)
def test_the_pages_clock_leaves_out_the_lead_in(window, tmp_path):
    demand = {"kind": "trips", "path": str(write_trips(tmp_path / "trips.csv", [200, 200]))}
    config = {"network": {"kind": "lattice", "side": 6}, "demand": demand | window}
    more = {"fleet": {"size": 2}, "replicates": 1, "output": {"service": True}}
    results = taxisim.run(config | more, jobs=1)
    first = results["hours"].to_pylist()[0]
    assert timeline_of(Study(results)).text(first["time"]) == window.get("start", "00:00")[-5:]


@pytest.fixture(scope="module")
def page(sized):
    return taxisim.write_report(sized)


def test_on_a_phone_a_scrolled_table_keeps_its_row_names(page, visit_in_each):
    tab = visit_in_each(page, 360, 700)
    scrolled = """[...document.querySelectorAll('.scroll')].map((table) => {
        table.scrollLeft = 1000;
        const left = (element) => element.getBoundingClientRect().left;
        return [table.scrollLeft, left(table.querySelector('tbody th')) - left(table)];
    })"""
    moved, names = zip(*tab.evaluate(scrolled), strict=True)
    assert max(moved) > 50
    assert max(map(abs, names)) < 1
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.verify
def test_the_first_screen_has_the_answer(sized, page, visit):
    (row,) = sized["size"].to_pylist()
    tab = visit(page, 1280, 800)
    assert tab.text_content(".opening p").strip() == row["message"].splitlines()[0]
    for part in (".tiles", "[data-taxisim-figure=day] img", "#basis"):
        box = tab.locator(part).bounding_box()
        assert box["y"] + box["height"] < 800
    assert tab.locator("h2").all_text_contents()[:2] == ["Shifts", "Areas"]


@pytest.mark.verify
def test_after_compare_the_steps_lead_from_the_configs_policy_to_the_best():
    config = RUSH_HOUR | {"horizon": "2 h", "sweep": {"policy": [{"booking_range": 3}]}}
    rows = {"far": {"policy.booking_range": "inf"}, "farther": {"policy.booking_range": 6}}
    results = taxisim.compare(config, policies=rows, built_in=False, precision=0.25, jobs=1)
    made, policies = pictures(results)[0], results["compare"].to_pylist()
    best, own = policies[0], next(row for row in policies if row["step"] == 0)
    bars = [(bar.get_x(), bar.get_width()) for bar in made["policy-steps-1"].figure.axes[0].patches]
    saved = (best["n_service"], best["taxis_saved"])
    assert bars == [(0, own["n_service"]), (0, best["n_service"]), saved]
    with_rider, empty = made["policy-driving-1"].figure.axes[0].patches[:2]
    hours = [with_rider.get_width() + empty.get_width(), empty.get_width()]
    assert hours == pytest.approx([own["driving_time"] / 3600, own["empty_driving_time"] / 3600])
    assert best["policy"] in made["day"].caption
