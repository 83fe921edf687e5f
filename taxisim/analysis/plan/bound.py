"""A cost that no plan within the same rules can go below, whatever its dispatcher knows.

A rider who is in time is aboard for their direct time, at some point between their request and
that time after the promised wait. A linear program buys the duties that this much work takes. It
may split duties and rides into fractions, fill every seat, leave out the riders who suit it least,
and it drives nowhere empty. So the bound is sure, and far below any real plan.
"""

import math
from typing import Any, cast

import numpy as np
from scipy import sparse

from taxisim.analysis.plan.program import Terms
from taxisim.analysis.plan.setting import terms_for
from taxisim.analysis.plan.shapes import Shapes
from taxisim.analysis.service.finding import Finding
from taxisim.analysis.service.rides import rides_of
from taxisim.analysis.service.trials import Trials
from taxisim.base.arrays import Floats, Int64s
from taxisim.config.agents import AgentsScenario, Output
from taxisim.config.units import DAY
from taxisim.model.days import on_day
from taxisim.runner.runner import Runner
from taxisim.theory.least_fleet import Rides

_SECONDS_A_CLASS = 20
_MOST_RUNS, _ENOUGH_RIDES = 16, 2000


def lower_bound(runner: Runner, finding: Finding, trials: Trials, shapes: Shapes) -> float | None:
    """Across days, it is for the quietest one."""
    scenario: Any = finding.scenario.changed({"output": Output(requests=True)})
    if trials.days:
        scenario = on_day(scenario, min(trials.days, key=lambda day: day.requests))
    inputs: Any = runner.inputs(scenario)[0]
    runs = [rides_of(runner, scenario)]
    while len(runs) < _MOST_RUNS and sum(len(run.asked) for run in runs) < _ENOUGH_RIDES:
        runs.append(rides_of(runner, scenario, len(runs)))
    asked, direct, room = np.hstack([(run.asked, run.direct, run.room) for run in runs])
    first = finding.hours[0]
    rides = Rides(asked + first["time_of_day"] - first["time"], direct, room)
    wait = DAY if inputs.demand.has_own_limits else scenario.service.wait
    terms = terms_for(cast(AgentsScenario, trials.scenario), shapes, {(1, False)}, 0)
    days = len(runs) * finding.figures["days_priced"]
    return least_cost(terms, rides, wait, scenario.service.share, days) if len(asked) else None


def least_cost(terms: Terms, rides: Rides, wait: float, share: float, days: float) -> float | None:
    """`rides.asked` are times of day. They are the requests of so many `days`."""
    slots, each = terms.shapes.slots, np.eye(terms.shapes.slots.count)
    since = rides.asked - slots.time_of_day(0)
    first = since // slots.step
    length = np.minimum((since + wait + rides.direct) // slots.step - first + 1, slots.count)
    work = rides.direct * rides.room // _SECONDS_A_CLASS * _SECONDS_A_CLASS / slots.step
    classes, counts = np.unique([first % slots.count, length, work], axis=1, return_counts=True)
    spans, span_of = np.unique(classes[:2].astype(int), axis=1, return_inverse=True)
    pairs = [
        (n, (start + k) % slots.count)
        for n, (start, count) in enumerate(spans.T)
        for k in range(count)
    ]
    span, slot = np.array(pairs).T
    program = terms.program()
    program.add("served", np.zeros(len(counts)))
    program.add("work", np.zeros(len(pairs)))
    program.require(most=counts / days, served=sparse.eye_array(len(counts)))
    program.require(share * counts.sum() / days, served=np.ones((1, len(counts))))
    program.require(
        0, work=_sums(span, np.ones(len(span))), served=-_sums(span_of.ravel(), classes[2])
    )
    works = terms.shapes.works + (terms.shapes.rules is None) * (1 - terms.shapes.works)
    working = sparse.kron(np.ones((1, len(terms.hour))), works.T)  # Rides outlast closing time.
    program.require(0, duties=working, work=-each[slot].T)
    found = program.relaxed()
    return float(math.floor(found.fun)) if found.success else None


def _sums(groups: Int64s, weights: Floats) -> sparse.csr_array:
    return sparse.csr_array((weights, (groups, np.arange(len(groups)))))
