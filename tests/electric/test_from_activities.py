"""What the `activities` table alone shows of electric fleets, over random mixes of features."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings

from taxisim.agents import engine
from taxisim.agents.run.tables import outcome
from tests.agents.cities import one_of, services, simulate, with_errands

DISPATCH = ["booking", "hailing", "batch", "insertion", "reassignment"]
ELECTRIC = with_errands(services(dispatch=DISPATCH, horizon=300), electric=[True])
POLICIES = one_of("threshold", "ahead")
ROUNDING = 1e-7


def result_of(inputs, scenario, changes):
    return engine.simulate(inputs, scenario.changed(changes), 0, lambda done: None)


def stretches(result, scenario):
    """Those of taxis with a battery. A taxi's first has no `before`."""
    types, before = scenario.fleet.all_types, {}
    for row in result.tables["activities"].to_pylist():
        if (own := types[row["type"]]).battery:
            yield row | {"own": own, "before": before.get(row["taxi"])}
            before[row["taxi"]] = row["energy"]
        else:
            assert row["energy"] is row["site"] is None


@settings(max_examples=100)
@given(ELECTRIC, POLICIES, one_of(None, None, True))
def test_energy_balances_and_stays_between_empty_and_full(city, policy, repeat):
    inputs, scenario = city
    roads_change = len(inputs.network.period_starts) > 1
    repeat = None if roads_change else repeat  # Their whole day would take minutes.
    changes = {"output.activities": True, "charging.policy": policy, "charging.repeat_day": repeat}
    if repeat:  # The demand then has no day, and is soon repeated.
        changes |= {"fleet.duties": None, "fleet.schedule": None, "service.hours": None}
    result = result_of(inputs, scenario, changes)
    power = dict(zip(inputs.sites.names, inputs.sites.power, strict=True))
    for row in stretches(result, scenario):
        own, hours = row["own"], (row["end"] - row["start"]) / 3600
        assert row["energy"] <= own.battery + ROUNDING
        assert row["energy"] >= -ROUNDING or (roads_change and result.summary["ran_flat"])
        if row["before"] is None or min(row["before"], row["energy"]) <= ROUNDING:
            continue
        gain = row["energy"] - row["before"] + own.consumption * row["distance"] / 1000
        if row["activity"] == "charging":
            assert row["distance"] == 0
            assert 0 < gain <= power[row["site"]] * hours * (1 + 1e-5)
        elif row["activity"] == "vacant" and scenario.fleet.duties and not repeat:
            # Waiting for its duty to end, a taxi keeps what it needs to reach a charger.
            assert -own.steady_draw * hours - ROUNDING <= gain <= ROUNDING
        else:
            draws = row["activity"] not in ("off_duty", "break", "queueing")
            assert gain == pytest.approx(-own.steady_draw * hours * draws, abs=ROUNDING)


@settings(max_examples=100)
@given(ELECTRIC, POLICIES)
def test_no_site_has_more_taxis_charging_than_plugs_or_a_queue_beside_a_free_one(city, policy):
    inputs, scenario = city
    result = result_of(inputs, scenario, {"output.activities": True, "charging.policy": policy})
    sites, first = inputs.sites, int(scenario.warmup)
    taxis = {name: np.zeros((len(sites.names), 300), int) for name in ("charging", "queueing")}
    for row in stretches(result, scenario):
        if row["activity"] in taxis:
            site = sites.names.index(row["site"])
            assert row["node"] == sites.node[site]
            taxis[row["activity"]][site, int(row["start"]) : int(row["end"])] += 1
    assert (taxis["charging"] <= sites.plugs[:, None]).all()
    assert (taxis["charging"] == sites.plugs[:, None])[taxis["queueing"] > 0].all()
    by_site, by_hour = result.tables["sites"], result.tables["load"]
    assert by_site["longest_queue"].to_pylist() == taxis["queueing"].max(axis=1).tolist()
    use = taxis["charging"][:, first:].mean(axis=1) / sites.plugs
    assert by_site["plug_use"].to_numpy() == pytest.approx(use)
    for name, counts in taxis.items():
        assert by_hour[name].to_numpy() == pytest.approx(counts[:, first:].mean(axis=1))
    assert (by_site["peak_load"].to_numpy() <= sites.plugs * sites.power * (1 + 1e-3)).all()
    assert (result.summary["mean_queue_time"] or 0) <= (result.summary["longest_queue_time"] or 0)
    charged = result.summary["energy_charged"]
    assert by_site["energy_charged"].to_numpy().sum() == pytest.approx(charged)
    assert by_hour["load"].to_numpy().sum() * (300 - first) / 3600 == pytest.approx(charged)


@settings(max_examples=60)
@given(ELECTRIC, POLICIES)
def test_watching_changes_no_figure_and_the_thinned_log_loses_none(city, policy):
    inputs, scenario = city[0], city[1].changed({"charging.policy": policy})
    with mock.patch("taxisim.agents.run.energy.watch._ROWS_TO_THIN", 1):
        thinned, whole = (
            result_of(inputs, scenario, {"output.activities": on}) for on in (False, True)
        )
    unwatched = outcome(simulate(inputs, scenario))
    for other in (whole, unwatched):
        del other.summary["cpu_seconds"]
        assert {name: thinned.summary[name] for name in other.summary} == pytest.approx(
            other.summary
        )
    assert thinned.tables["requests"] == unwatched.tables["requests"]
    assert thinned.tables["sites"] == whole.tables["sites"]
    rows = whole.tables["activities"].to_pylist()
    metres = sum(row["distance"] for row in rows if row["activity"] == "to_charger")
    assert thinned.summary["distance_to_chargers"] == pytest.approx(metres)
