"""A plan as the search holds it, and as the keys of a config."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from taxisim.analysis.plan.shapes import Shape, Shapes
from taxisim.analysis.service.config_file import plain
from taxisim.base.arrays import Int64s
from taxisim.base.wording import clock
from taxisim.config.agents import AgentsScenario
from taxisim.config.vehicles import PLAIN, VehicleType
from taxisim.store.columns import Row

_CUTS_TRIED = 4


def types_to_choose_from(scenario: AgentsScenario) -> dict[str, VehicleType]:
    """In the order in which a fleet numbers them, once each has a count."""
    types = scenario.fleet.model_copy(update={"size": None}).all_types
    return dict(sorted(types.items(), key=lambda pair: pair[0] == PLAIN))


class Duty(NamedTuple):
    vehicle: int
    kind: int
    shape: Shape


@dataclass(frozen=True, eq=False)
class Roster:
    shapes: Shapes
    counts: Int64s
    """(types, shapes): how many such duties a day has."""
    plugs: tuple[tuple[str, int], ...] = ()
    """By the name of the site."""

    @property
    def key(self) -> object:
        return id(self.shapes), self.counts.tobytes(), self.plugs

    @functools.cached_property
    def duties(self) -> list[Duty]:
        """By vehicle, and then by start."""
        found = list[Duty]()
        for kind, counts in enumerate(self.counts):
            own = [self.shapes.all[row] for row in np.repeat(np.arange(len(counts)), counts)]
            first = found[-1].vehicle + 1 if found else 0
            days = sorted(share_vehicles(own, self.shapes.slots.count))
            found += [Duty(n, kind, shape) for n, day in enumerate(days, first) for shape in day]
        return found

    @functools.cached_property
    def vehicles(self) -> Int64s:
        """Of each type."""
        kinds = {duty.vehicle: duty.kind for duty in self.duties}
        return np.bincount(list(kinds.values()), minlength=len(self.counts))

    def rows(self, scenario: AgentsScenario) -> list[Row]:
        """As `fleet.duties` takes them. There are none without drivers."""
        if (rules := self.shapes.rules) is None:
            return []
        names, at = list(types_to_choose_from(scenario)), self.shapes.slots.time_of_day
        rows = []
        for vehicle, kind, (start, length, break_at) in self.duties:
            row = {"vehicle": vehicle, "start": clock(at(start)), "end": clock(at(start + length))}
            if break_at is not None:
                rests = at(start + break_at)
                row |= {"break_start": clock(rests), "break_end": clock(rests + rules.break_time)}
            rows.append(row | ({"type": names[kind]} if scenario.fleet.types else {}))
        return rows

    def settings(self, scenario: AgentsScenario) -> dict[str, Any]:
        fleet = plain(scenario.fleet.model_dump(exclude_unset=True, warnings=False))
        counts = dict(zip(types_to_choose_from(scenario), self.vehicles.tolist(), strict=True))
        for name, keys in fleet.get("types", {}).items():
            keys.pop("count", None)
            keys.pop("share", None)
            keys |= {"share": 1} if name == PLAIN else {"count": counts.get(name, 0)}
        fleet["size"] = sum(counts.values())
        if rows := self.rows(scenario):
            fleet["duties"] = rows
        checked = type(scenario.fleet).model_validate(fleet)
        if not (self.plugs and checked.is_electric):
            return {"fleet": checked}
        left_out = scenario.charging.plugs if isinstance(scenario.charging.plugs, dict) else {}
        return {"fleet": checked, "charging.plugs": left_out | dict(self.plugs)}


def share_vehicles(duties: list[Shape], day: int) -> list[list[Shape]]:
    """Each vehicle's duties, which it has every day. `day` is the number of slots.

    If there is a moment that no duty spans, it takes no more vehicles than are out at once. A
    service that never closes can take a few more.
    """
    out, spanning = np.zeros((2, day), int)
    for start, length, _ in duties:
        out[np.arange(start, start + length) % day] += 1
        spanning[np.arange(start + 1, start + length) % day] += 1
    best: list[list[Shape]] = [[duty] for duty in duties]
    for cut in np.argsort(spanning, kind="stable")[:_CUTS_TRIED].tolist():
        forwards = [((start - cut) % day, length) for start, length, _ in duties]
        backwards = [((cut - start - length) % day, length) for start, length, _ in duties]
        for spans in (forwards, backwards):
            if len(best) > out.max():
                found = [sorted(duties[n] for n in own) for own in _chained(spans, day)]
                best = min(best, found, key=len)
    return best


def _chained(spans: list[tuple[int, int]], day: int) -> list[list[int]]:
    """A duty goes to the free vehicle that is needed again soonest, and then to the most rested."""
    chains: list[list[int]] = []
    free_from, needed_at = np.zeros((2, len(spans)), int)
    for n in sorted(
        range(len(spans)), key=lambda n: (sum(spans[n]) <= day, spans[n][0], -spans[n][1])
    ):
        start, end, count = spans[n][0], sum(spans[n]), len(chains)
        free = np.flatnonzero((free_from[:count] <= start) & (needed_at[:count] >= end))
        if len(free):
            chosen = int(free[np.lexsort([free_from[free], needed_at[free]])[0]])
        else:
            chosen, needed_at[count] = count, start if end > day else day
            chains.append([])
        chains[chosen].append(n)
        free_from[chosen] = end - day * (end > day)
    return chains
