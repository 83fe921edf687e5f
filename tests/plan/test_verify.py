"""`plan` against brute force."""

import itertools

import numpy as np
import pytest

import taxisim
from tests.plan.cities import DRIVERLESS, WHEELCHAIRS, village
from tests.service.cities import answer

pytestmark = pytest.mark.verify

ROUNDS = (3, 16, 128, 1500)
HOURLY = {"drivers.step": "1 h"}
CASES = {
    "a peak": HOURLY,
    "every hour": HOURLY | {"service.every": "1 h", "service.share": "75%", "demand.rate": "24/h"},
    "dear vehicles": HOURLY
    | {"prices.vehicle_day": 150, "service.wait": "6 min", "service.share": 0.7},
    "half hours": {
        "service.hours": "06:00-09:00",
        "horizon": "3 h",
        "demand.rate": "14/h",
        "drivers": {"shortest": "1.5 h", "longest": "3 h"},
    },
    "two types": DRIVERLESS | WHEELCHAIRS | {"service.wait": "5 min", "demand.rate": "40/h"},
}


def clock(minutes):
    return f"{minutes // 60:02}:{minutes % 60:02}"


def legal_duties(scenario):
    """In minutes: the start, the end, and the start of the break."""
    rules, (opens, closes) = scenario.drivers, (int(t // 60) for t in scenario.service.open_hours)
    times = range(opens, closes + 1, int((rules.step or 1800) // 60))
    spell, pause = (rules.break_after or np.inf) / 60, getattr(rules, "break") / 60
    for start, end in itertools.combinations(times, 2):
        if rules.shortest <= 60 * (end - start) <= rules.longest:
            rests = [t for t in times if 0 < t - start <= spell and 0 < end - t - pause <= spell]
            yield from ((start, end, t) for t in ([None] if end - start <= spell else rests))


def rosters(scenario, most):
    """All that cost at most so much before driving, each with that cost."""
    prices, duties = scenario.prices, list(legal_duties(scenario))
    for count in range(1, int(most / prices.driver_hour / (scenario.drivers.shortest / 3600)) + 1):
        for chosen in itertools.combinations_with_replacement(duties, count):
            free_from, rows = [], []
            for start, end, rest in chosen:
                vehicle = next((n for n, t in enumerate(free_from) if t <= start), len(free_from))
                free_from[vehicle : vehicle + 1] = [end]
                rows.append({"vehicle": vehicle, "start": clock(start), "end": clock(end)})
                if rest:
                    rows[-1] |= {"break_start": clock(rest), "break_end": clock(rest + 30)}
            hours = sum(end - start for start, end, _ in chosen) / 60
            cost = prices.vehicle_day * len(free_from) + prices.driver_hour * hours
            if cost <= most:
                yield cost, {"fleet.duties": rows}


def fleets(most):
    for accessible, cars in itertools.product(range(1, 20), range(20)):
        if (cost := 70 * accessible + 40 * cars) <= most:
            counts = {"fleet.types.accessible.count": accessible, "fleet.size": accessible + cars}
            yield cost, counts


def measured(settings, promise):
    """The cost of a day, or None if the promise is missed. Hopeless plans get few runs."""
    for count in ROUNDS:
        output = {"output": {"service": bool(promise.every), "samples": 1}}
        results = taxisim.run(
            village(settings | output | {"replicates": count, "seed": 99}), jobs=1
        )
        runs, parts = results.runs.to_pydict(), []
        for who in {"", "wheelchair_"} if "wheelchair_requests" in runs else {""}:
            asked = np.array(runs[f"{who}requests"], float)
            parts.append((asked, asked * np.array([s or 0 for s in runs[f"{who}share_in_time"]])))
        if promise.every:
            hours = (
                results["periods"][n].to_numpy().reshape(count, -1).T
                for n in ("requests", "in_time")
            )
            parts += zip(*hours, strict=True)
        for asked, in_time in parts:
            spare = in_time - promise.share * asked
            doubt = 3 * max(spare.std(ddof=1), asked.mean() ** 0.5 / 2) / count**0.5
            if spare.mean() + doubt * (count < ROUNDS[-1]) < 0:
                return None
    return np.mean(runs["cost_per_day"])


@pytest.mark.parametrize("name", CASES)
def test_a_plan_is_within_3_percent_of_the_cheapest_by_brute_force(name, tmp_path):
    settings = CASES[name]
    scenario, row = (
        village(settings).scenario,
        answer(taxisim.plan(village(settings), out=tmp_path, jobs=1), "plan"),
    )
    most = row["cost_per_day"] - row["distance_per_day"]
    every = sorted(
        rosters(scenario, most + 1) if scenario.drivers else fleets(most + 1), key=lambda p: p[0]
    )
    costs = (measured(settings | changes, scenario.service) for _, changes in every)
    cheapest = next(filter(None, costs))
    print(f"{name}: {row['cost_per_day']:.0f} against {cheapest:.0f}, the first of {len(every)}.")
    assert row["lower_bound"] <= cheapest
    assert 0.99 * cheapest <= row["cost_per_day"] <= 1.03 * cheapest
    written = taxisim.load(tmp_path / "plan.yaml").scenario.fleet
    own = {"fleet.duties": written.duties, "fleet.size": written.size}
    own |= (
        {"fleet.types.accessible.count": written.types["accessible"].count} if written.types else {}
    )
    assert measured(settings | own, scenario.service)
