"""The declarations of policies and features."""

import pytest

import taxisim
from taxisim.config import features
from taxisim.config.agents import AgentsScenario, TaxiFleet

CITY = {"network": {"kind": "lattice", "side": 3}, "demand": {"kind": "uniform", "rate": 0.1}}


def scenario(settings):
    return taxisim.load(CITY, settings).scenario


def holding(scenario):
    return {form for form in features.FORMS if not features.against(form, scenario)}


def test_every_key_is_declared():
    assert list(features.undeclared(scenario({}))) == []


def test_a_key_that_is_not_declared_inherits_no_closed_form():
    class Flying(TaxiFleet):
        altitude: float | None = None

    plain: AgentsScenario = scenario({})
    assert holding(plain.changed({"fleet": Flying()})) == {"busy", "floor", "booking"}
    flying = plain.changed({"fleet": Flying(altitude=50)})
    assert holding(flying) == set()
    assert features.against("floor", flying) == "fleet.altitude is set"


@pytest.mark.parametrize(
    ("settings", "form"),
    [
        ({"policy.hailing_share": 1}, "hailing"),
        ({"policy.booking_range": 0}, "hailing"),
        ({"policy.hailing_share": 1, "policy.dispatch": "insertion"}, None),
        ({"policy.hailing_share": 1, "riders.advance_share": 0.5}, None),
        ({"policy.dispatch": "hailing", "policy.idle": "stay"}, None),
        ({"policy.idle": "forecast"}, "booking"),
    ],
)
def test_the_closed_form_of_the_dispatch_that_riders_really_get(settings, form):
    assert holding(scenario(settings)) - {"busy", "floor"} == ({form} if form else set())


@pytest.mark.parametrize(
    ("settings", "has_controller", "expected"),
    [
        ({"policy.idle": "forecast"}, False, False),
        ({"policy.idle": "forecast", "fleet.start": "demand"}, False, True),
        ({"policy.idle": "stands"}, True, True),
        ({"policy.idle": "stands", "policy.stands": [0]}, False, False),
        ({}, True, None),
    ],
)
def test_foresight(settings, has_controller, expected):
    assert features.has_foresight(scenario(settings), has_controller) is expected
