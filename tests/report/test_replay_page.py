"""The replay in a real browser. `visit` fails on any console error or network request."""

import json
import os
import re

import pytest
import yaml

import taxisim
from taxisim.agents.run import replay_log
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
    wait = "(done) => { const look = () => (window.replay ? done() : setTimeout(look)); look(); }"
    tab.evaluate(f"new Promise({wait})")
    return tab


def text_of(tab, selector):
    """What can be seen of it."""
    return drawn(tab, f"document.querySelector('{selector}').innerText")


def box_of(tab, selector):
    return drawn(tab, f"document.querySelector('{selector}').getBoundingClientRect().toJSON()")


def on_screen(tab, pixel):
    """A pixel of the first map, as one of the window."""
    box, (x, y) = box_of(tab, ".traffic"), drawn(tab, pixel)
    assert 0 < x < box["width"]
    assert 0 < y < box["height"]
    return round(box["x"] + x), round(box["y"] + y)


def drawn(tab, expression="null"):
    """The value of the expression after the next frame."""
    return tab.evaluate(f"new Promise(requestAnimationFrame).then(() => {expression})")


def counters(tab, side=0):
    """Those that are not 0, by their words."""
    items = f"document.querySelectorAll('.side')[{side}].querySelectorAll('.legend li')"
    texts = drawn(tab, f"[...{items}].map((item) => item.textContent)")
    pairs = (found.groups() for text in texts if (found := re.search(r"(\d+) (.*)", text)))
    return {name: int(count) for count, name in pairs if count != "0"}


@pytest.mark.parametrize(("side", "size"), [(0, 9), (1, 20)])
def test_places_and_counts_agree_with_the_result_tables(visit_in_each, page, side, size):
    tab, results = ready(visit_in_each(page)), taxisim.run(CITY | {"fleet": {"size": size}})
    requests = results.requests.to_pylist()
    stops = [
        (request["taxi"], request[time], request[node])
        for request in requests
        for time, node in [("pickup_time", "origin"), ("dropoff_time", "destination")]
        if (request[time] or 0) >= 120
    ]
    places = drawn(tab, f"{json.dumps(stops)}.map(([n, time]) => replay.taxiAt(n, time, {side}))")
    assert len(stops) > 200
    assert [p["x"] + 5 * p["y"] for p in places] == pytest.approx([s[2] for s in stops], abs=1e-4)
    tab.evaluate("replay.seek(400)")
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


def test_paused_counters_are_exact_between_the_charts_samples(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(replay_log, "_MOST_SAMPLES", 10)
    tab = ready(visit(taxisim.replay(CITY, out=tmp_path)))
    series = taxisim.run(CITY).series.to_pylist()
    for step in range(101, 600, 47):
        tab.evaluate(f"replay.seek({step})")
        shown = counters(tab)
        for name, column in [("waiting",) * 2, ("vacant",) * 2, ("occupied", "load_1")]:
            assert shown.get(name, 0) == series[step][column]


def lone_rider():
    """One who waits a while for a booked taxi, and the time at which nobody else waits there."""
    requests = taxisim.run(CITY).requests.to_pylist()
    for rider in (r for r in requests if (r["pickup_time"] or 0) > max(150, r["request_time"] + 8)):
        time = rider["pickup_time"] - 2
        here = [r for r in requests if r["origin"] == rider["origin"]]
        if sum(time - 40 < r["request_time"] <= time for r in here) == 1:
            return rider, time


@pytest.mark.parametrize(("size", "is_touch"), [((1100, 700), False), ((390, 700), True)])
def test_a_click_on_a_rider_shows_the_taxi_that_comes(visit_in_each, page, size, is_touch):
    tab, (rider, time) = ready(visit_in_each(page, *size)), lone_rider()
    tab.evaluate(f"void (replay.seek({time}), (window.map = replay.sides[0].map))")
    x, y = on_screen(tab, f"map.pixelOf(replay.view.on(map.traffic), {rider['origin']})")
    (tab.touchscreen.tap if is_touch else tab.mouse.click)(x, y)
    minutes, seconds = divmod(int(rider["pickup_time"]), 60)
    said = text_of(tab, ".rider")
    assert said.startswith(f"A rider at node {rider['origin']},")
    assert f"Taxi {rider['taxi']} is coming, and arrives at 17:{minutes:02}:{seconds:02}" in said
    assert drawn(tab, "replay.sides[0].panel.taxi") == rider["taxi"]
    state, panel = box_of(tab, ".state"), box_of(tab, ".panel")
    assert panel["top"] < state["top"] < state["bottom"] < panel["bottom"] <= size[1]


@pytest.mark.parametrize("size", [(1100, 700), (390, 700)])
def test_the_map_keeps_a_chosen_taxi_in_sight(visit_in_each, tmp_path, size):
    tab = ready(visit_in_each(taxisim.replay(CITY, out=tmp_path), *size))
    for key in "++++t":
        tab.keyboard.press(key)
        drawn(tab)
    tab.evaluate("void (window.side = replay.sides[0])")
    views = set()
    for time in range(0, 300, 30):
        tab.evaluate(f"replay.seek({time})")
        x, y = on_screen(tab, "[...side.map.shownAt].slice(2 * side.panel.taxi).slice(0, 2)")
        assert drawn(tab, f"!document.elementFromPoint({x}, {y}).closest('.panel')")
        views.add(drawn(tab, "replay.view.x"))
    assert len(views) > 2
    tab.keyboard.press("a")
    moved = drawn(tab, "replay.view.x")
    tab.evaluate("replay.seek(500)")
    assert drawn(tab, "replay.view.x") == moved


def test_space_works_the_control_that_has_the_focus(visit_in_each, page):
    tab = ready(visit_in_each(page))
    tab.evaluate("document.getElementById('zoom-in').focus()")
    tab.keyboard.press(" ")
    assert drawn(tab, "[replay.isPlaying, replay.view.zoom > 1]") == [False, True]
    tab.evaluate("document.activeElement.blur()")
    tab.keyboard.press(" ")
    assert drawn(tab, "replay.isPlaying")


def test_a_print_keeps_the_shapes_and_the_colours(visit, page):
    tab = ready(visit(page))
    shapes = "[...document.querySelectorAll('canvas')].map((c) => c.clientWidth / c.clientHeight)"
    before = drawn(tab, shapes)
    tab.emulate_media(media="print")
    assert tab.evaluate(shapes) == pytest.approx(before, rel=0.02)
    style = "getComputedStyle(document.querySelector('.legend i'))"
    assert drawn(tab, f"{style}.getPropertyValue('-webkit-print-color-adjust')") == "exact"
    corner = "document.querySelector('.streets').getContext('2d').getImageData(1, 1, 1, 1).data"
    assert drawn(tab, f"[...{corner}]") == [14, 19, 27, 255]


def test_charges_and_queues_agree_with_the_activities(visit_in_each, tmp_path):
    config = LATTICE | {
        "network": LATTICE["network"] | {"spacing": 100},
        "demand": {"kind": "uniform", "rate": 0.2},
        "fleet": {"size": 8, "battery": "1 kWh", "consumption": "15 kWh/100km"},
        "charging": {"sites": 1, "plugs": 1, "power": "100 kW", "repeat_day": True},
        "horizon": 900,
        "replicates": 1,
        "output": {"activities": True},
    }
    tab = ready(visit_in_each(taxisim.replay(config, out=tmp_path, start=100)))
    rows = taxisim.run(config)["activities"].to_pylist()
    ends = [row for row in rows if 100 <= row["end"] < 899 and row["activity"] == "charging"]
    asked = json.dumps([[row["taxi"], row["end"]] for row in ends])
    shown = drawn(tab, f"{asked}.map(([taxi, time]) => replay.taxiAt(taxi, time).charge)")
    assert len(ends) > 5
    assert shown == pytest.approx([row["energy"] for row in ends], abs=0.005)
    last = max((row for row in rows if row["activity"] == "queueing"), key=lambda r: r["start"])
    time = last["start"]
    queue = sum(r["activity"] == "queueing" and r["start"] <= time < r["end"] for r in rows)
    tab.evaluate(f"void (replay.seek({time}), (window.map = replay.sides[0].map))")
    tab.mouse.click(*on_screen(tab, f"map.pixelOf(replay.view.on(map.traffic), {last['node']})"))
    assert f"1 of 1 plug of 100 kW in use, and {queue} taxi" in text_of(tab, ".site")
    assert counters(tab)["queueing for a plug"] == queue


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
    assert tab.locator(".panel").is_hidden()
