"""The log of what the taxis do. The `activities` table and the replay are both made from it."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from taxisim.agents.errands.readings import read_batteries
from taxisim.agents.kernel.state import LOG_ROW, NONE, Log, LogRows, World
from taxisim.agents.run.inputs import Inputs
from taxisim.agents.vehicles.types import by_taxi, type_numbers
from taxisim.base.arrays import Floats, Int64s
from taxisim.config.agents import AgentsScenario
from taxisim.model.activities import ACTIVITIES

_SPARE_ROWS = 65_536


class Stretches(NamedTuple):
    """The log's rows at the start and at the end of each, by taxi and time."""

    start: LogRows
    end: LogRows

    def off_duty_steps(self) -> Int64s:
        """By activity."""
        steps = (self.end["step"] - self.start["step"]) * ~self.start["on_duty"]
        return np.bincount(self.start["activity"], steps, len(ACTIVITIES)).astype(np.int64)


def new_log(taxis: int, has_edges: bool) -> Log:
    """Each taxi starts on an activity. Those rows stay in the log until its first step has run."""
    last = np.zeros(taxis, LOG_ROW)
    last["taxi"] = np.arange(taxis)
    last["activity"] = last["step"] = last["edge"] = NONE
    rows = np.empty(3 * taxis + _SPARE_ROWS if taxis else 0, LOG_ROW)
    place = np.zeros(taxis, np.int64)
    return Log(last=last, place=place, rows=rows, count=0, has_edges=has_edges, is_new=True)


def take_rows(log: Log) -> LogRows:
    """Only when the kernel has ended a step, as it rewrites a taxi's row until then."""
    rows, log.count = log.rows[: log.count].copy(), 0
    return rows


def energy_now(world: World) -> Floats:
    """By taxi, in kWh."""
    energy = np.zeros(len(world.fleet.node))
    if world.rules.is_electric:
        read_batteries(world, energy)
    return energy


def stretches_of(logged: list[LogRows], world: World, *keys: str) -> Stretches:
    """In each, a taxi's activity and those other fields stay the same. The last ones end now."""
    ends = world.log.last.copy()
    ends["step"], ends["activity"], ends["node"] = world.now, NONE, world.fleet.node
    ends["odometer"], ends["energy"] = world.fleet.odometer, energy_now(world)
    rows = np.concatenate([*logged, ends])
    rows = rows[np.argsort(rows["taxi"], kind="stable")]
    changes = [np.diff(rows[key].astype(np.int32), prepend=NONE) for key in ("activity", *keys)]
    rows = rows[np.any(changes, axis=0)]
    is_start = rows["activity"] != NONE
    return Stretches(rows[is_start], rows[np.roll(is_start, 1)])


def activities(
    logged: list[LogRows], world: World, inputs: Inputs, scenario: AgentsScenario
) -> pa.Table:
    (start, end), network, fleet = (
        stretches_of(logged, world, "site"),
        inputs.network,
        scenario.fleet,
    )
    taxi, metres = start["taxi"].astype(np.int64), end["odometer"] - start["odometer"]
    site = pa.array(start["site"].copy(), mask=start["site"] == NONE)
    return pa.table(
        {
            "taxi": taxi,
            "type": pa.array(list(fleet.all_types)).take(type_numbers(fleet)[taxi]),
            "activity": pa.array(ACTIVITIES).take(start["activity"].copy()),
            "start": start["step"] * scenario.time_step,
            "end": end["step"] * scenario.time_step,
            "node": network.ids.take(end["node"].copy()),
            "energy": pa.array(
                end["energy"].copy(), mask=by_taxi(fleet, "battery", bool)[taxi] == 0
            ),
            "distance": pa.array(metres, mask=np.full(len(taxi), network.metres is None)),
            **({"site": pa.array(inputs.sites.names).take(site)} if inputs.sites else {}),
        }
    )
