"""A config that runs, for a user's network and their trips or a day's total."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from taxisim.base.errors import InputError
from taxisim.base.new_files import refuse_existing, write_new_files
from taxisim.base.notes import Notes
from taxisim.demand.patterns import Trips
from taxisim.model.interface import model_of
from taxisim.starter.draft import Draft
from taxisim.starter.prices import choose_examples
from taxisim.starter.reading import write_rest
from taxisim.starter.requests import choose_demand
from taxisim.starter.shuttle import choose_shuttle
from taxisim.starter.streets import choose_network

_HEAD = """\
# Written by `taxisim init`. Paths are relative to this file.
#
#   taxisim check FILE      says what the inputs hold, and what was dropped
#   taxisim size FILE       finds the smallest fleet that keeps the promise under `service`
#   taxisim compare FILE    finds that fleet under each built-in policy
#   taxisim plan FILE       finds the cheapest vehicles and duties, at the `prices` below
#   taxisim replay FILE     plays one run on the map
#
# Results go into results/<this file's name>. After an edit, add --overwrite or --out DIR.
"""
_TAIL = """
# To let riders share a taxi (pooling):
# sharing: {p_s: 1, max_detour: 5 min}
"""
_WAY_OUT = "To set one of its keys, add --set KEY=VALUE to this command."
_WAIT_FOR_A_TAXI, _WAIT_FOR_A_SHUTTLE = "5 min", "15 min"
_TAXIS_A_BUSY_ONE, _SECONDS_TO_FETCH = 1.5, 180


class Sources(NamedTuple):
    """The demand comes from `trips`, or else is modelled for `per_day` requests."""

    network: Path
    trips: Path | None = None
    zones: Path | None = None
    per_day: float | None = None
    population: Path | None = None


def write_config(
    config: Path, sources: Sources, given: Mapping[str, Any]
) -> tuple[list[str], Notes]:
    """Returns what was chosen, and the notes on the inputs. `given` are the user's own keys."""
    refuse_existing(config)
    draft = Draft(given)
    try:
        network = choose_network(draft, sources.network)
        if sources.trips is not None:
            choose_demand(draft, network, sources.trips, sources.zones)
        elif sources.per_day is not None:
            choose_shuttle(draft, network, sources.per_day, sources.population)
        _choose_service(draft, _WAIT_FOR_A_TAXI if sources.trips else _WAIT_FOR_A_SHUTTLE)
        _choose_policy(draft)
        scenario: Any = draft.config().scenario
        choose_examples(draft, network.metres is not None, scenario.fleet.is_electric)
        notes = _try_out(draft)
        write_rest(draft, notes)
    except InputError as error:
        lacks_zones = sources.zones is None and getattr(error, "key", None) == "demand.zones"
        way_out = "Add --zones FILE." if lacks_zones else _WAY_OUT
        raise InputError(f"{error}\nNo config was written. {way_out}") from None
    tail = "" if draft.is_given("sharing") or draft.has("sharing.p_s") else _TAIL
    write_new_files({config: _HEAD + draft.text(config.parent) + tail})
    return draft.choices, notes


def _choose_service(draft: Draft, wait: str) -> None:
    draft.put("service.wait", wait, "a rider who is picked up within this long is in time")
    draft.put("service.share", "95%", "of riders are in time; with `every: 1 h`, in each hour")
    if not draft.is_given("service.wait", "service.share"):
        draft.choices.append(f"The promise is that 95% of riders are picked up within {wait}.")


def _choose_policy(draft: Draft) -> None:
    comment = "a request goes to the taxi, vacant or not, whose plan it fits best"
    draft.put("policy.dispatch", "insertion", comment, f"{comment.capitalize()}.")
    comment = "vacant taxis move to where requests are expected"
    draft.put("policy.idle", "forecast", comment, f"{comment.capitalize()}.")
    scenario: Any = draft.config().scenario
    if scenario.policy.uses("aim_for") and scenario.riders.max_wait > scenario.service.wait:
        comment = "as many riders as can be are in time, and the others are still served"
        draft.put("policy.aim_for", "promise", comment, f"{comment.capitalize()}.")


def _try_out(draft: Draft) -> Notes:
    """Read the inputs as a run will, and guess a fleet size from them."""
    scenario = draft.config().scenario
    model = model_of(scenario)
    inputs: Any = model.load(scenario)
    notes = model.describe(inputs, model.settle(inputs, scenario))
    demand, rate = inputs.demand, inputs.demand.rate
    if isinstance(demand.pattern, Trips) and demand.window is not None:
        busiest = np.bincount((demand.pattern.time // 3600).astype(int)).max()
        rate = max(rate, demand.scale * busiest / 3600)
    elif demand.profile:
        rate *= demand.profile.factors.max() / demand.profile.mean
    taxis = _TAXIS_A_BUSY_ONE * rate * (notes.facts["mean_trip"] + _SECONDS_TO_FETCH)
    size = max(int(float(f"{math.ceil(taxis):.2g}")), getattr(scenario.fleet, "counted", 0))
    draft.put("fleet.size", size, "a rough guess, for `run` and `replay`; `size` finds its own")
    return notes
