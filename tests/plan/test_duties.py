"""The duties that the search may choose, their vehicles, and the programs that choose them."""

import itertools

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from taxisim.analysis.plan.bound import least_cost
from taxisim.analysis.plan.program import Terms, covering
from taxisim.analysis.plan.roster import share_vehicles
from taxisim.analysis.plan.shapes import Shape, Shapes, Slots
from taxisim.base.errors import InputError
from taxisim.config.drivers import Drivers
from taxisim.config.hours import parse_hours
from taxisim.theory.least_fleet import Rides

ANY = [np.array([True])]


def shapes_of(hours, rules):
    rules = Drivers.model_validate(rules)
    slots = Slots.of(parse_hours(hours), rules)
    return Shapes.of(slots, np.arange(slots.count) < slots.open_count, rules, 0)


@settings(max_examples=40)
@given(
    st.sampled_from(["06:00-22:00", "20:15-03:45", "06:10-18:00"]),
    *(st.integers(least, most) for least, most in [(0, 300), (0, 300), (5, 70), (100, 300)]),
)
def test_every_shape_keeps_the_rules_and_the_opening_hours(hours, shortest, more, pause, spell):
    minutes = {"shortest": shortest, "longest": shortest + more + 30, "break": pause}
    try:
        shapes = shapes_of(
            hours, {k: 60 * v for k, v in (minutes | {"break_after": spell}).items()}
        )
    except (InputError, ValueError):
        assume(False)
    step = shapes.slots.step / 60
    for (start, length, at), works in zip(shapes.all, shapes.works.sum(axis=1), strict=True):
        spells = [length * step] if at is None else [at * step, (length - at) * step - pause]
        assert shortest <= length * step <= minutes["longest"]
        assert 0 < min(spells) <= max(spells) <= spell
        assert (start + length) * step <= parse_hours(hours).length / 60
        assert abs(works * step - sum(spells)) < 1e-6


@given(
    st.lists(st.tuples(st.integers(0, 23), st.integers(1, 9)), min_size=1, max_size=30),
    st.booleans(),
)
def test_no_vehicle_has_two_duties_at_once_and_none_is_needless(spans, closes):
    duties = [
        Shape(start, min(length, 24 - start) if closes else length) for start, length in spans
    ]
    days = share_vehicles(duties, 24)

    def out(some):
        return np.bincount([(d.start + n) % 24 for d in some for n in range(d.length)]).max()

    assert sorted(itertools.chain(*days)) == sorted(duties)
    assert all(out(day) == 1 for day in days)
    assert len(days) == out(duties) if closes else len(days) < 2 * out(duties)


@pytest.mark.parametrize("need", [(1, 2, 2, 1), (2, 1, 1, 2), (1, 1, 3, 1)])
def test_the_integer_program_finds_the_cheapest_cover(need):
    shapes = shapes_of("06:00-10:00", {"shortest": "2 h", "longest": "4 h", "step": "1 h"})
    terms = Terms(shapes, np.array([40.0]), np.array([28.0]), ANY, ANY)
    found = covering(terms, np.pad(need, (0, 20))[None] * 1.0)
    supply = (shapes.works - shapes.stops / 2)[:, :4]
    costs = [
        40 * (counts @ shapes.holds).max() + 28 * counts @ shapes.hours
        for counts in map(np.array, itertools.product(range(4), repeat=len(shapes.all)))
        if (counts @ supply >= need * supply.max(axis=0)).all()
    ]
    assert terms.cost(found) == min(costs)


def test_the_lower_bound_is_exact_where_vehicles_need_never_be_empty():
    """Three riders ask every 20 minutes, for rides of 20 minutes."""
    shapes = shapes_of("06:00-10:00", {"shortest": "4 h", "longest": "4 h", "step": "1 h"})
    terms = Terms(shapes, np.array([40.0]), np.array([28.0]), ANY, ANY)
    asked = np.repeat(np.arange(6 * 3600.0, 10 * 3600, 1200), 3)

    def bound(share, room):
        rides = Rides(asked, np.full(36, 1200.0), np.full(36, room))
        return least_cost(terms, rides, 0, share, 1) / (40 + 4 * 28)

    assert [bound(1, 1), bound(2 / 3, 1), bound(1, 0.5)] == pytest.approx([3, 2, 1.5], abs=0.01)
