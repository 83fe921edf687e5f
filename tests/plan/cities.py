"""Small services to plan, and checks that know nothing of the search."""

import csv

import taxisim

VILLAGE = {
    "network": {"kind": "lattice", "side": 5, "travel_time": [30, 60], "spacing": 400},
    "demand": {
        "kind": "uniform",
        "rate": "20/h",
        "profile": {"00:00": 0, "06:00": 1, "07:00": 3, "08:00": 1, "10:00": 0},
    },
    "start_time": "06:00",
    "horizon": "4 h",
    "time_step": 15,
    "policy": {"dispatch": "insertion", "idle": "stay"},
    "service": {"wait": "10 min", "share": "85%", "hours": "06:00-10:00"},
    "drivers": {"shortest": "2 h", "longest": "4 h", "break": "30 min", "break_after": "3 h"},
    "prices": {"currency": "EUR", "vehicle_day": 40, "km": 0.2, "driver_hour": 28, "fare": 3},
}
WHEELCHAIRS = {
    "riders.wheelchair_share": "15%",
    "fleet.types": {
        "accessible": {"count": 1, "wheelchairs": 1, "prices": {"vehicle_day": 70}},
        "car": {"share": "100%"},
    },
}
DRIVERLESS = {"drivers": None, "prices.driver_hour": None}


def village(settings=None):
    return taxisim.load(VILLAGE, settings)


def seconds(time):
    return 3600 * int(time[:2]) + 60 * int(time[3:5])


def duties_in(path):
    """Each with its times in seconds from midnight, which count on past the next one."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        start = seconds(row["start"])
        later = [row[key] for key in ("break_start", "break_end", "end") if row[key]]
        row["times"] = [start, *(start + (seconds(time) - start) % 86_400 for time in later)]
    return rows


def faults(duties, activities, rules, clock_at_zero):
    """From the CSV and one run's activities alone. `rules` are in hours."""
    shortest, longest, pause, spell = (3600 * rule for rule in rules)
    first, last = min(a["start"] for a in activities), max(a["end"] for a in activities)
    for taxi, name in enumerate(dict.fromkeys(duty["vehicle"] for duty in duties)):
        own = [duty["times"] for duty in duties if duty["vehicle"] == name]
        for times in own:
            spells = [b - a for a, b in zip(times[::2], times[1::2], strict=True)]
            if not shortest <= times[-1] - times[0] <= longest or max(spells) > spell:
                yield f"{name}: an illegal duty, {times}"
            if len(times) > 2 and times[2] - times[1] < pause:
                yield f"{name}: a short break, {times}"
            if sum((other[0] - times[0]) % 86_400 < times[-1] - times[0] for other in own) > 1:
                yield f"{name}: two duties at once"
        days = [
            [t + 86_400 * day - clock_at_zero for t in each] for each in own for day in (-1, 0, 1)
        ]
        stretches = [a for a in activities if a["taxi"] == taxi]

        def time_in(kinds, start, end, stretches=stretches):
            spans = ((a["start"], a["end"]) for a in stretches if a["activity"] in kinds)
            return sum(max(0, min(b, end) - max(a, start)) for a, b in spans)

        for start, end in (times[1:3] for times in days if len(times) > 2):
            if first <= start and end <= last and time_in(RESTING, start, end) < end - start:
                yield f"{name}: the break from {start} s was not taken"
        on_duty = sum(time_in(WORKING, times[0], times[-1]) for times in days)
        if time_in(WORKING, first, last) > on_duty:
            yield f"{name}: it works outside its duties"


RESTING = ("break", "queueing", "charging")
WORKING = ("vacant", "fetching", "occupied", "to_depot", "to_charger")
