"""How much each fault of Chicago's records adds to n_min, if the estimate does not allow for it."""

from dataclasses import replace

import numpy as np

import taxisim
from experiments.volkov.drivers import records_of
from taxisim.redistribution.observed import fit_chain, standing_for_all
from taxisim.redistribution.searches import longest_searches, searches_in
from taxisim.redistribution.system import minimum_fleet
from taxisim.stations import engine

SUSPECTS = ("breaks and shifts", "airport queue", "rounded times", "dropped trips", "thin stations")
_FEWER_STATIONS = 9


def suspects(config: taxisim.Config) -> list[dict]:
    """n_min with only one suspect allowed for, and with all but that one.

    Thin stations are mended by having fewer. The estimate does not do that, so their last column
    is with all five. "Breaks and shifts" stands for all the searches that the records hide.
    """
    usual = set(SUSPECTS[:-1])
    rows = [{"suspect": "none", "only_it_mended": _n_min(config, set())}]
    rows[0]["switched_in_the_estimate"] = _n_min(config, usual)
    return rows + [
        {
            "suspect": suspect,
            "only_it_mended": _n_min(config, {suspect}),
            "switched_in_the_estimate": _n_min(config, usual ^ {suspect}),
        }
        for suspect in SUSPECTS
    ]


def _n_min(config: taxisim.Config, mended: set[str]) -> int | None:
    scenario = config.scenario
    if "thin stations" in mended:
        scenario = scenario.changed({"stations.count": _FEWER_STATIONS})
    inputs = engine.load(scenario)
    stations, records = inputs.stations, records_of(scenario, inputs)
    if "rounded times" not in mended:
        spread = inputs.demand.pattern.time
        dropoff = spread + records.dropoff - records.pickup
        records = replace(records, pickup=spread, dropoff=dropoff, slot=0.0)
    if "dropped trips" not in mended:
        records = replace(records, dropped_before=0 * records.dropped_before)
    longest = np.full(stations.count, scenario.policy.max_gap)
    if "airport queue" in mended:
        longest = longest_searches(records, stations.count, scenario.policy.max_gap)
    searches, _ = searches_in(records, longest)
    if "breaks and shifts" in mended:
        searches = standing_for_all(stations, records, searches, np.ones(len(records.taxi)))
    else:
        searches = replace(searches, weight=np.ones(len(searches.weight)))
    return minimum_fleet(stations, fit_chain(stations, searches, records.slot).policy(stations))
