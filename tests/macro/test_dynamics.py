import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from taxisim.config.macro import Meeting
from taxisim.macro.demand import schedule_of
from tests.macro.cities import ONE_REGION, PARABOLA, PEAK, column, run, totals

TIMES = [f"{kind}_time" for kind in ("car", "occupied", "vacant", "dispatched", "waiting", "total")]


def test_one_region_settles_where_a_hand_calculation_says():
    # At 7.5 m/s, 1.875 trips of 2 km a second are 500 cars. With the 500 taxis that makes 1,000
    # vehicles, which do go 7.5 m/s.
    meeting = {"constant": 1e-3, "vacant_elasticity": 0.5, "waiting_elasticity": 0.75}
    outcome = run(
        ONE_REGION,
        {
            "regions.city": {"mfd": PARABOLA, "area": 4},
            "demand.passengers.city.city": 0.5,
            "demand.cars.city.city": 1.875,
            "meeting": meeting,
            "fleet.size": 500,
            "horizon": "4 h",
        },
    )
    end = outcome.tables["regions"].to_pylist()[-1]
    occupied = 0.5 * 2000 / 7.5
    waiting = 4 * (0.5 / 4 / (1e-3 * ((500 - occupied) / 4) ** 0.5 * 7.5)) ** (1 / 0.75)
    assert end["speed"] == pytest.approx(7.5, rel=1e-6)
    assert end["cars"] == pytest.approx(500, rel=1e-6)
    assert end["occupied"] == pytest.approx(occupied, rel=1e-6)
    assert end["waiting"] == pytest.approx(waiting, rel=1e-4)


def _papers_equations(time, y):
    """Two regions without dispatch, written out with 2 x 2 matrices."""
    (n, o, p), vacant = y[:12].reshape(3, 2, 2), y[12:14]
    total = n.sum(1) + o.sum(1) + vacant
    trips = (1.4877e-7 * total**3 - 2.9815e-3 * total**2 + 15.0912 * total) / 3600
    m = Meeting()
    meetings = 10 * m.constant * (vacant / 10) ** m.vacant_elasticity * 2300 * trips / total
    meetings *= (np.maximum(p.sum(1), 0) / 10) ** m.waiting_elasticity
    b = p * (meetings / np.maximum(p.sum(1), 1e-12))[:, None]
    moved_n, moved_o = (x * (trips / total)[:, None] for x in (n, o))
    asked = np.array([[0.2, np.interp(time, [0, 900, 1800], [0.2, 1, 0.3])], [0.1, 0.3]])
    dn = np.array([[1.5, 1.5], [0.5, 1.5]]) - moved_n + np.diag([moved_n[1, 0], moved_n[0, 1]])
    do = b - moved_o + np.diag([moved_o[1, 0], moved_o[0, 1]])
    sums = [n.sum(), o.sum(), p.sum()]
    return [*dn.flat, *do.flat, *(asked - b).flat, *(moved_o.diagonal() - b.sum(1)), *sums]


def test_two_regions_follow_the_papers_equations():
    start = [2000, 2000, 750, 2250, *[0] * 8, 800, 800, 0, 0, 0]
    exact = solve_ivp(_papers_equations, (0, 1800), start, rtol=1e-9, atol=1e-9).y[-3:, -1]
    summary = run(PEAK, {"time_step": 5}).summary
    ours = [summary[key] for key in ("car_time", "occupied_time", "waiting_time")]
    assert ours == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize(
    "changes",
    [{}, {"control.strategy": "myopic"}, {"demand.car_scale": 3}, {"fleet.size": 100}],
    ids=["plain", "dispatch", "gridlock", "shortage"],
)
def test_halving_the_step_hardly_changes_the_totals(changes):
    whole, half = (run(PEAK, changes | {"time_step": step}).summary for step in (5, 2.5))
    assert [whole[key] for key in TIMES] == pytest.approx([half[key] for key in TIMES], rel=1e-3)


@settings(max_examples=25)
@given(
    cars=st.sampled_from([0, 1, 20]),
    passengers=st.sampled_from([1e-4, 1, 50]),
    fleet=st.sampled_from([1, 1600, 12_000]),
    constant=st.sampled_from([1e-7, 1e-3, 10]),
    elasticity=st.sampled_from([0.2, 1, 1.5]),
    step=st.sampled_from([20, 60]),
)
def test_taxis_are_conserved_and_states_stay_in_bounds(
    cars, passengers, fleet, constant, elasticity, step
):
    outcome = run(
        PEAK,
        {
            "regions.c": {"neighbours": ["b"], "mfd": PARABOLA, "taxi_share": 0},
            "demand.passengers.c": {"a": 0.1},
            "demand.cars.a.c": 2,
            "demand.car_scale": cars,
            "demand.passenger_scale": passengers,
            "fleet.size": fleet,
            "firms": {"x": {"share": 3}, "y": {"dispatch": False}},
            "meeting": {"constant": constant, "vacant_elasticity": elasticity},
            "control": {"strategy": "myopic", "noise": {"state": 1}},
            "time_step": step,
        },
    )
    for firm, share in [("x", 0.75), ("y", 0.25)]:
        kinds = ("vacant", "occupied", "dispatched")
        taxis = sum(column(outcome, "firms", kind, firm=firm) for kind in kinds)
        assert np.abs(taxis.reshape(-1, 3).sum(axis=1) - share * fleet).max() < 1e-9
    assert not column(outcome, "firms", "dispatched", firm="y").any()
    for name in ("cars", "held_cars", "vacant", "occupied", "dispatched", "waiting"):
        assert column(outcome, "regions", name).min() >= 0
    accumulation = column(outcome, "regions", "accumulation").reshape(-1, 3)
    assert (accumulation <= np.array([10_000, 10_000, 4000]) + 1e-9).all()


def test_cars_that_find_their_region_full_are_kept_and_counted():
    changes = {"regions.city": {"mfd": PARABOLA, "cars": 3400}, "demand.cars.city.city": 2}
    outcome = run(ONE_REGION, changes)
    assert column(outcome, "series", "held_cars")[-1] == pytest.approx(2 * 3600)
    assert outcome.summary["car_time"] == pytest.approx(3400 * 3600 + 3600**2)
    assert "Gridlock in city" in outcome.warnings[0]


@pytest.mark.parametrize("strategy", ["none", "myopic"])
def test_two_identical_firms_equal_one(strategy):
    one = run(PEAK, {"control.strategy": strategy})
    two = run(PEAK, {"control.strategy": strategy, "firms": {"x": {}, "y": {}}})
    assert totals(two) == pytest.approx(totals(one), rel=1e-10)


def test_a_long_trip_divides_among_the_quickest_regions_between():
    slow = {"neighbours": ["a", "d"], "trip_length": {"cars": 5000}}
    between = {"neighbours": ["a", "d"]}
    outcome = run(
        PEAK,
        {
            "regions": {"a": {}, "b": between, "c": between, "d": {}, "slow": slow},
            "demand": {"passengers": {"a": {"a": 0.01}}, "cars": {"a": {"d": 2}}},
            "horizon": "3 h",
        },
    )
    end = outcome.tables["regions"].to_pylist()[-5:]
    assert [row["cars"] * row["speed"] / 2300 for row in end] == pytest.approx([2, 1, 1, 2, 0])


def test_the_mean_wait_counts_only_requests_after_the_warmup():
    nobody_meets = {"meeting.constant": 1e-15, "warmup": "20 min"}
    summary = run(ONE_REGION, nobody_meets).summary
    assert summary["requests"] == pytest.approx(2400)
    assert summary["waiting"] == pytest.approx(2400)
    assert summary["mean_wait"] == pytest.approx(1200)


def test_the_steady_mean_wait_obeys_littles_law():
    outcome = run(ONE_REGION, {"warmup": "2 h", "horizon": "8 h"})
    queue = column(outcome, "series", "waiting")[-1]
    assert outcome.summary["throughput"] == pytest.approx(1, rel=1e-6)
    assert outcome.summary["mean_wait"] == pytest.approx(queue * (1 - queue / 21_600), rel=2e-3)


def test_a_burst_shorter_than_a_step_is_not_missed():
    burst = schedule_of({"a": {"a": {11.0: 0.0, 12.0: 6.0, 13.0: 0.0}}}, 1.0, ["a"])
    assert burst.during(0, 10, 3)[:, 0] == pytest.approx([0, 0.6, 0])
