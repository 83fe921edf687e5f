"""The integer programs that choose duties."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from taxisim.analysis.plan.highs import Program
from taxisim.analysis.plan.response import Response
from taxisim.analysis.plan.roster import Roster
from taxisim.analysis.plan.shapes import Shapes
from taxisim.base.arrays import Bools, Floats
from taxisim.config.base import MAX_FLEET

_CORNERS = 9
_PRICE_OF_STRAIN, _PRICE_OF_EXCESS = 0.02, 2.0
"""As shares of the plan's cost: of a strain of 1, and of as much again over what is aimed at."""


@dataclass(frozen=True, eq=False)
class Terms:
    """What every plan has to meet, and what it pays. Prices are by type."""

    shapes: Shapes
    vehicle_day: Floats
    hour: Floats
    always: Sequence[Bools]
    """Sets of types, of each of which a vehicle is on duty whenever riders ask."""
    ever: Sequence[Bools]
    """Sets of types, of each of which the fleet has a vehicle."""
    max_fleet: int = MAX_FLEET

    def cost(self, roster: Roster) -> float:
        hours, out = roster.counts @ roster.shapes.hours, roster.counts @ roster.shapes.holds
        return float(self.vehicle_day @ out.max(axis=1) + self.hour @ hours)

    def program(self) -> Program:
        """Its variables are the `duties` of each type and shape, and the `fleet` of each type."""
        shapes, each, program = self.shapes, np.eye(len(self.hour)), Program()
        program.add("duties", np.outer(self.hour, shapes.hours), whole=True)
        program.add("fleet", self.vehicle_day, whole=True)
        program.add("out", np.zeros((len(each), shapes.slots.count)), whole=True)
        by_slot = np.eye(shapes.slots.count)
        own = sparse.eye_array(len(each) * len(by_slot))
        program.require(0, 0, duties=sparse.kron(each, shapes.holds.T), out=-own)
        program.require(most=0, out=own, fleet=-np.repeat(each, len(by_slot), axis=0))
        program.require(most=self.max_fleet, fleet=np.ones((1, len(each))))
        for types in self.always:
            program.require(1, out=np.kron(types, by_slot[shapes.needed]))
        for types in self.ever:
            program.require(1, out=np.repeat(types, len(by_slot))[None] * 1.0)
        return program

    def solved(self, program: Program, like: Roster | None = None) -> Roster | None:
        is_like = like is not None and like.shapes is self.shapes
        counts = program.solve("duties", like.counts.ravel() > 0 if like and is_like else None)
        if counts is None:
            return None
        return Roster(self.shapes, counts.reshape(len(self.hour), -1), like.plugs if like else ())


def covering(terms: Terms, need: Floats, like: Roster | None = None) -> Roster | None:
    """The cheapest duties with `need` (types, slots) at work. One that is about to stop is half."""
    shapes, program = terms.shapes, terms.program()
    supply = shapes.works - shapes.stops / 2
    rows = sparse.kron(np.eye(len(need)), supply.T[shapes.needed])
    can = supply.max(axis=0)[shapes.needed]
    program.require((need[:, shapes.needed] * can).ravel(), duties=rows)
    return terms.solved(program, like)


class Group(NamedTuple):
    """All riders, or those in wheelchairs."""

    response: Response
    strain: Floats
    """(parts, slots): what a slot adds to a part's strain if all its riders are late."""
    fewest: Floats
    most: Floats
    """The vehicles between which the response is trusted."""


def keeping_the_promise(terms: Terms, groups: Sequence[Group], scale: float) -> Program:
    """By the model, no strain is over 1, if that can be had. `scale` is about a plan's cost."""
    shapes, program = terms.shapes, terms.program()
    for number, (response, strain, fewest, most) in enumerate(groups):
        working, vehicles, late, excess = (f"{n}{number}" for n in ("w", "v", "late", "excess"))
        asked, own = strain.any(axis=0), np.eye(shapes.slots.count)
        corners = np.geomspace(fewest + 0.5, most + 0.5, _CORNERS) - 0.5
        shares = response.late_share(corners)
        program.add(working, np.zeros(len(own)))
        program.add(vehicles, np.zeros(len(own)), fewest * asked)
        program.add(late, _PRICE_OF_STRAIN * scale * strain[0], shares[-1])
        program.add(excess, np.full(len(strain), _PRICE_OF_EXCESS * scale))
        supply = (shapes.works - response.stopping * shapes.stops).T
        program.require(0, 0, duties=sparse.kron(response.worth[None], supply), **{working: -own})
        program.require(0, 0, **{working: response.blend, vehicles: -own})
        program.require(most=1, **{late: strain, excess: -np.eye(len(strain))})
        slopes = np.diff(shares, axis=0) / np.diff(corners, axis=0)
        for line, slope in enumerate(slopes):  # From the steepest on, the curve is convex.
            among = asked & (line >= slopes.argmin(axis=0))
            level = (shares[line] - slope * corners[line])[among]
            program.require(level, **{late: own[among], vehicles: -np.diag(slope)[among]})
    return program


def cost_at_most(program: Program, terms: Terms, cost: float) -> None:
    duties = np.outer(terms.hour, terms.shapes.hours).reshape(1, -1)
    program.require(most=cost, duties=duties, fleet=terms.vehicle_day[None])


def hold_constant(program: Program, terms: Terms) -> None:
    """Each vehicle has a driver whenever riders ask, at the least overlap that the rules allow."""
    shapes, each, one = terms.shapes, np.eye(len(terms.hour)), Program()
    while_needed, count = shapes.holds @ shapes.needed, shapes.slots.count
    one.add("duties", while_needed, whole=True)
    one.require(1, duties=shapes.holds.T[shapes.needed])
    cover = one.solve("duties")
    assert cover is not None
    program.add("level", np.zeros(len(each)), whole=True)
    at_each = np.repeat(each, shapes.needed.sum(), axis=0)
    program.require(0, out=np.kron(each, np.eye(count)[shapes.needed]), level=-at_each)
    most = each * (cover @ while_needed)
    program.require(most=0, out=np.kron(each, shapes.needed * 1.0), level=-most)
    lengths = np.array([shape.length for shape in shapes.all])
    if shapes.needed.all() and (tiling := lengths[count % lengths == 0]).size:
        # Round the clock, other lengths would hand vehicles over at another time each day.
        program.require(most=0, duties=np.tile(lengths != tiling.max(), len(each))[None] * 1.0)
    program.settle("level")
