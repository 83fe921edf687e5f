"""Daylight saving, nights, abbreviations of zones, and rounded times."""

import datetime as dt
import zoneinfo

import numpy as np
import pyarrow as pa
import pytest

from taxisim.agents.run.timetable import Timetable
from taxisim.base.errors import InputError
from taxisim.config.agents import AgentsScenario
from taxisim.readers.tables.city_clock import CityClock
from tests.demand.helpers import TOWN

NEW_YORK = {"timezone": "America/New_York"}


def every(minutes, first, count):
    return [
        dt.datetime.fromisoformat(first) + dt.timedelta(minutes=minutes * i) for i in range(count)
    ]


@pytest.mark.parametrize("name", ["America/New_York", "Australia/Lord_Howe", "Africa/Casablanca"])
def test_a_clock_agrees_with_zoneinfo(name):
    zone, utc = zoneinfo.ZoneInfo(name), np.arange(1.704e9, 1.736e9, 1800 * 7.0)
    clock = CityClock.of_zone(zone, utc)
    utc = np.concatenate([utc, clock.changes - 1, clock.changes, clock.changes + 1700])
    moments = [dt.datetime.fromtimestamp(time, zone) for time in utc]
    offsets = [moment.utcoffset().total_seconds() for moment in moments]
    assert clock.offset_at(utc).tolist() == offsets
    first, second = (clock.offset_of(clock.local(utc), fold) for fold in (False, True))
    assert np.where([moment.fold for moment in moments], second, first).tolist() == offsets


@pytest.mark.parametrize(
    ("times", "keys"),
    [
        (["2024-03-30 23:00", "2024-03-31 03:30"], {"timezone": "Europe/Berlin"}),
        (["2024-03-30 23:00+01:00", "2024-03-31 03:30+02:00"], {}),
        (["2024-03-30 23:00 CET", "2024-03-31 03:30 CEST"], {}),
        (pa.array([1711836000, 1711848600], pa.timestamp("s", "Europe/Berlin")), {}),
    ],
)
def test_shifts_follow_the_clock_when_it_goes_forward(timed, times, keys):
    demand = timed(times, end="2024-03-31 06:00", repeat=True, **keys)
    assert (demand.pattern.time.tolist(), demand.window) == ([0, 3.5 * 3600], 6 * 3600)
    scenario = AgentsScenario.model_validate(
        {
            "network": {"kind": "lattice"},
            "demand": {"kind": "uniform", "rate": 1},
            "fleet": {"size": 10, "schedule": {"02:30": 1, "05:00": 0.5}},
        }
    )
    timetable, changes = Timetable(scenario, TOWN, demand), [0]
    for _ in range(3):
        changes.append(timetable.next_change(changes[-1]))
    assert [step / 3600 for step in changes] == [0, 3, 5, 6]
    assert [round(timetable.time_of_day(step) / 3600) for step in changes] == [23, 3, 5, 23]
    assert [(timetable.spells_at(step) >= 0).sum() for step in changes] == [5, 10, 5, 5]


def test_a_window_may_start_before_the_change_and_its_trips_after(timed):
    demand = timed(["2024-03-10 07:00", "2024-03-10 08:00"], start="00:00", **NEW_YORK)
    assert (demand.pattern.time.tolist(), demand.start_time) == ([6 * 3600, 7 * 3600], 0)


def test_a_repeated_hour_in_no_order_is_shared_out_with_a_warning(timed):
    times = every(0.25, "2024-11-03 00:00", 720) + every(0.25, "2024-11-03 01:00", 240)
    for rows in (sorted(times), np.random.default_rng(0).permutation(times)):
        demand = timed(rows, **NEW_YORK)
        counts = np.bincount((demand.pattern.time // 3600).astype(int))
        np.testing.assert_allclose(counts, [240] * 4, atol=4 * 120**0.5)
        assert "2024-11-03 01:00:00 twice" in demand.notes.warnings[0]
    assert "demand.timezone" in timed(times).notes.warnings[0]


def test_rides_keep_their_length_when_the_clock_changes(trips):
    rides = [("00:55", "01:05"), ("01:55", "01:05"), ("01:20", "01:30"), ("01:55", "02:05")]
    rows = "".join(f"2024-11-03 {a},2024-11-03 {b},0,1\n" for a, b in rides)
    demand = trips("pickup_time,dropoff_time,origin,destination\n" + rows, **NEW_YORK)
    assert demand.pattern.duration.tolist() == [600] * 4


def test_a_ride_or_a_reservation_may_end_after_midnight(trips):
    header = "Start Date,Start Time,End Date,End Time,origin,destination\n"
    demand = trips(header + "2024-05-01,23:55,2024-05-02,00:05,0,1\n")
    assert (demand.pattern.duration.tolist(), demand.notes.warnings) == ([600], [])
    header = "request_time,scheduled_pickup_time,origin,destination\n"
    demand = trips(header + "2024-05-01 20:00,09:00,0,1\n")
    assert (demand.pattern.lead.tolist(), demand.start_time) == ([13 * 3600], 9 * 3600)


@pytest.mark.parametrize(
    ("zone", "written", "hour"),
    [
        ("Asia/Kolkata", "IST", 7),
        ("Europe/Dublin", "IST", 7),
        ("Asia/Manila", "PST", 7),
        ("Australia/Sydney", "AEST", 7),
        ("America/New_York", "CDT", 8),
        ("Asia/Shanghai", "UTC", 15),
    ],
)
def test_an_abbreviation_means_what_it_does_in_the_city(timed, zone, written, hour):
    assert timed([f"2024-07-01 07:00 {written}"], timezone=zone).start_time == hour * 3600


@pytest.mark.parametrize(
    ("written", "keys"), [("IST", {}), ("EST", {"timezone": "Australia/Sydney"})]
)
def test_other_abbreviations_are_not_guessed(timed, written, keys):
    with pytest.raises(InputError, match=r"line 2: .* ambiguous\. Set demand\.timezone"):
        timed([f"2024-07-01 07:00 {written}"], **keys)


def test_times_in_several_zones_are_warned_of(timed):
    demand = timed([f"2024-07-01 1{i}:00+0{2 * (i % 2)}:00" for i in range(6)])
    assert "several time zones" in demand.notes.warnings[0]


NIGHT = ["22:00", "23:58", "00:01", "23:59", "02:00"]


def test_a_night_in_order_is_found(timed):
    assert timed(NIGHT).pattern.time.tolist() == [0, 7080, 7140, 7260, 14_400]
    assert timed(NIGHT, start="00:00").pattern.time.tolist() == [60, 7200]
    assert timed(NIGHT, end="01:00").window == 3 * 3600
    assert timed(NIGHT, fold_days=True).start_time == 60


def test_a_night_in_no_order_needs_a_window(timed):
    assert 'demand.start to "22:00"' in timed(sorted(NIGHT)).notes.warnings[0]
    demand = timed(sorted(NIGHT), start="22:00", end="03:00")
    assert demand.pattern.time.tolist() == [0, 7080, 7140, 7260, 14_400]


def test_days_are_not_taken_for_a_night(timed):
    day = [f"{hour}:30" for hour in range(24)]
    for rows in (day, day[::-1], np.random.default_rng(0).permutation(day)):
        demand = timed(rows)
        assert (demand.start_time, demand.window, demand.notes.warnings) == (1800, 86_400, [])
    twice = timed([*day, "0:31", *day[1:]])
    assert twice.window < 86_400
    assert "several days" in twice.notes.warnings[0]


@pytest.mark.parametrize(("rounded", "start"), [("down", 3600), ("nearest", 3150), ("up", 2700)])
def test_the_slot_of_a_rounded_time(timed, rounded, start):
    demand = timed([3600, 4500] * 500, spread="15 min", rounded=rounded)
    assert (demand.start_time, demand.window) == (start, 1800)
    np.testing.assert_allclose(
        np.quantile(demand.pattern.time, [0, 0.5, 1]), [0, 900, 1800], atol=15
    )


def test_a_window_takes_half_of_the_slots_at_its_ends(timed):
    times = every(15, "2024-03-13 00:00", 5) * 400
    demand = timed(times, spread="15 min", rounded="nearest", start="00:00", end="01:00")
    counts = np.bincount((demand.pattern.time // 450).astype(int))
    np.testing.assert_allclose(counts, [200] * 8, atol=40)
