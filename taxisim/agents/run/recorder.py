"""Watches a run for a replay. It changes nothing that happens in the run."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from taxisim.agents.kernel import state
from taxisim.agents.kernel.state import LOG_ROW, NONE, RequestRecords
from taxisim.agents.run.energy.repeated_day import started
from taxisim.agents.run.inputs import Inputs
from taxisim.agents.run.log import energy_now
from taxisim.agents.run.replay_charging import ChargingLog
from taxisim.agents.run.replay_log import ReplayLog
from taxisim.agents.run.simulation import joined
from taxisim.agents.vehicles.types import by_taxi
from taxisim.base.arrays import Int32s
from taxisim.config.agents import AgentsScenario
from taxisim.model.interface import Tick
from taxisim.model.recording import NO_TAXI, Recording, Riders


def record(
    inputs: Inputs,
    scenario: AgentsScenario,
    replicate: int,
    tick: Tick,
    controller: Any,
    window: range,
    most_rows: int,
) -> Recording:
    plain = scenario.changed({"output.activities": False})
    run, _ = started(inputs, plain, replicate, tick, controller)
    run.world.rules.edge_by_edge = True
    log = ReplayLog(run.world.fleet.node, inputs.network, window, most_rows)
    batteries = by_taxi(scenario.fleet, "battery", float)
    charging = inputs.sites and ChargingLog(inputs.sites, batteries, window, most_rows)
    records = []

    def run_to(end: int) -> None:
        for ended in run.stretches(end):
            last_seen = np.maximum.reduce([ended["time"], ended["dropoff"], _leaves(ended)])
            records.append(ended.compress(last_seen >= window.start))
            rows = np.concatenate([np.empty(0, LOG_ROW), *run.logged])
            run.logged.clear()
            log.add(rows, run.world.now)
            if charging:
                charging.add(rows)
            tick(run.world.now / window.stop)

    # The log starts early enough to see each taxi enter the edge that it is on at the start.
    longest_edge = math.ceil(inputs.network.seconds.max() / scenario.time_step) + 1
    for start in (window.start - longest_edge, window.start):
        run_to(start)
        run.start_log(has_edges=True)
    for step in charging.read_at if charging else [window.stop]:
        run_to(step)
        if charging:
            charging.read(energy_now(run.world))
    found = log.recording(_riders(joined([*records, run.open_requests()]), window.stop))
    return replace(found, electricity=charging.electricity(found.taxis)) if charging else found


def _leaves(records: RequestRecords) -> Int32s:
    return np.where(records["state"] == state.ABANDONED, records["gives_up"], NONE)


def _riders(records: RequestRecords, stop: int) -> Riders:
    records = records.take(np.lexsort([records["serial"], records["time"]]))

    def steps(values: Int32s) -> Int32s:
        return np.where(values == NONE, stop, values)

    return Riders(
        asks=records["time"].copy(),
        origin=records["origin"].copy(),
        destination=records["destination"].copy(),
        party=records["party"].astype(np.int32),
        taxi=np.where(records["taxi"] == NONE, NO_TAXI, records["taxi"]),
        booked=steps(records["booking"]),
        boards=steps(records["pickup"]),
        alights=steps(records["dropoff"]),
        leaves=steps(_leaves(records)),
        is_refused=records["refusal"] & (records["state"] == state.ABANDONED),
    )
