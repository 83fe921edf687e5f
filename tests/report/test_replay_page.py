"""The replay in a real browser. `visit` fails on any console error or network request."""

import os
import re

import pytest
import yaml

import taxisim
from tests.report.cities import LATTICE

NAME = "<img src=x onerror=alert(1)>"
CITY = LATTICE | {
    "fleet": {"size": 9},
    "sharing": {"p_s": 0.5},
    "riders": {"max_wait": 20, "boarding_time": 3},
    "start_time": "17:00",
    "horizon": 600,
    "replicates": 1,
    "output": {"requests": True, "samples": 600},
}


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("replay")
    return taxisim.replay(CITY, out=folder, start="17:02", versus={"fleet.size": 20})


def ready(tab):
    tab.wait_for_function("() => window.replay")
    return tab


def drawn(tab, expression="null"):
    """The value of the expression after the next frame."""
    return tab.evaluate(f"new Promise(requestAnimationFrame).then(() => {expression})")


def counters(tab, side=0):
    """Those that are not 0, by their words."""
    texts = tab.locator(".side").nth(side).locator(".legend li").all_text_contents()
    pairs = (re.search(r"(\d+) (.*)", text).groups() for text in texts)
    return {name: int(count) for count, name in pairs if count != "0"}


@pytest.mark.parametrize(("side", "size"), [(0, 9), (1, 20)])
def test_places_and_counts_agree_with_the_result_tables(visit, page, side, size):
    tab, results = ready(visit(page)), taxisim.run(CITY | {"fleet": {"size": size}})
    requests = results.requests.to_pylist()
    stops = [
        (request["taxi"], request[time], request[node])
        for request in requests
        for time, node in [("pickup_time", "origin"), ("dropoff_time", "destination")]
        if (request[time] or 0) >= 120
    ]
    places = tab.evaluate(f"(all) => all.map(([n, time]) => replay.taxiAt(n, time, {side}))", stops)
    assert len(stops) > 200
    assert [p["x"] + 5 * p["y"] for p in places] == pytest.approx([s[2] for s in stops], abs=1e-4)
    tab.fill("#time", "400")
    drawn(tab)
    row = results.series.to_pylist()[400]  # After step 400.
    refused = sum(r["refused"] and 120 <= r["abandon_time"] <= 400 for r in requests)
    expected = {
        "waiting": row["waiting"],
        "refused": refused,
        "vacant": row["vacant"],
        "fetching a rider": row["fetching"],
        "occupied": row["load_1"],
        "with 2 parties": row["load_2"],
    }
    assert counters(tab, side) == {name: count for name, count in expected.items() if count}
    assert refused > 0 or size == 20


def test_the_controls_and_their_keys(visit, page):
    tab = ready(visit(page))
    assert drawn(tab, "clock.value") == "17:02:00"
    tab.click("#play")
    tab.wait_for_function("() => replay.time > 121")
    tab.keyboard.press("Space")
    assert drawn(tab, "replay.time") == drawn(tab, "replay.time")
    tab.select_option("#speed", "30")
    for key in ("Home", "ArrowUp", "ArrowRight", "ArrowRight", "ArrowLeft"):
        tab.keyboard.press(key)
    assert drawn(tab, "clock.value") == "17:03:00"
    tab.locator(".queue").first.click()
    assert drawn(tab, "replay.time") == pytest.approx(360, abs=3)

    def view():
        return drawn(tab, "[replay.view.x, replay.view.y, replay.view.zoom]")

    whole, picture = view(), tab.locator(".streets").last.evaluate("(map) => map.toDataURL()")
    tab.mouse.move(200, 300)
    tab.mouse.down()
    tab.mouse.move(260, 300)
    tab.mouse.up()
    tab.keyboard.press("w")
    x, y, _ = view()
    assert (x < whole[0], y > whole[1]) == (True, True)
    tab.mouse.wheel(0, -300)
    tab.wait_for_function("() => replay.view.zoom === 2")
    tab.click("#zoom-in")
    assert view()[2] > 2
    assert tab.locator(".streets").last.evaluate("(map) => map.toDataURL()") != picture
    tab.keyboard.press("0")
    assert view() == whole


def test_a_click_on_a_taxi_lists_its_stops_with_users_text_as_text(visit, tmp_path):
    (tmp_path / "edges.csv").write_text(f"source,target,travel_time\n{NAME},b,9\nb,{NAME},9\n")
    (tmp_path / "nodes.csv").write_text(f"id,x,y\n{NAME},0,0\nb,900,700\n")
    network = {"kind": "file", "path": "edges.csv", "nodes": "nodes.csv"}
    config = tmp_path / ("<script>&amp;.yaml" if os.name == "posix" else "&amp;.yaml")
    config.write_text(yaml.safe_dump(CITY | {"network": network, "fleet": {"size": 1}}))
    tab = ready(visit(taxisim.replay(config, out=tmp_path), 390, 700))
    rides = [r for r in taxisim.run(config).requests.to_pylist() if r["dropoff_time"]]
    ride = next(r for r in rides if r["destination"] == NAME and r["dropoff_time"] > 60)
    tab.fill("#time", f"{ride['dropoff_time'] - 4:g}")
    x, y = drawn(tab, "[...replay.sides[0].map.shownAt]")
    tab.locator(".traffic").click(position={"x": x, "y": y})
    minutes, seconds = divmod(int(ride["dropoff_time"]), 60)
    stop = tab.locator(".stops .ahead").first.text_content()
    assert stop.startswith(f"17:{minutes:02}:{seconds:02}1. drop-off at node {NAME}")
    assert tab.text_content("h1").startswith("<script>&amp;")
    assert drawn(tab, "[document.images.length, document.body.scrollWidth]") == [0, 390]
    tab.keyboard.press("Escape")
    assert tab.locator(".stops").is_hidden()
