"""The plans that differ from a small one in a single duty. The model is least exact for those."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from taxisim.analysis.plan.program import Group, Terms
from taxisim.analysis.plan.roster import Roster
from taxisim.base.arrays import Floats

_BEST_OF_EACH = 20


def neighbours(
    roster: Roster, terms: Terms, groups: Sequence[Group], most_cost: float
) -> Iterator[tuple[float, Roster]]:
    """With one duty changed or left out, and with the highest strain that the model expects."""
    shapes, kinds = terms.shapes, len(roster.counts)

    def of_each(rows: Floats) -> Floats:
        """(duties and then none, types, ...): what each adds."""
        each = np.einsum("ab,s...->asb...", np.eye(kinds), rows).reshape(-1, kinds, *rows.shape[1:])
        return np.concatenate([each, 0 * each[:1]])

    counts = np.append(roster.counts, 0)
    out, hours = of_each(shapes.holds), of_each(shapes.hours)
    at_work = np.stack([of_each(shapes.works), of_each(shapes.stops)], axis=1)
    vehicles = [group.response.counted(at_work) for group in groups]
    for old in np.flatnonzero(counts):
        new_out, new_hours, *new_vehicles = (
            np.tensordot(counts, each, 1) - each[old] + each for each in (out, hours, *vehicles)
        )
        is_allowed = new_out.max(axis=2) @ terms.vehicle_day + new_hours @ terms.hour <= most_cost
        is_allowed &= new_out.max(axis=2).sum(axis=1) <= terms.max_fleet
        for types in terms.always:
            is_allowed &= new_out[:, types].sum(axis=1)[:, shapes.needed].all(axis=1)
        for types in terms.ever:
            is_allowed &= new_hours[:, types].any(axis=1)
        allowed = np.flatnonzero(is_allowed)
        strains = [
            (group.response.late_share(each[allowed]) @ group.strain.T).max(axis=1)
            for group, each in zip(groups, new_vehicles, strict=True)
        ]
        highest = np.max(strains, axis=0)
        for place in np.argsort(highest, kind="stable")[:_BEST_OF_EACH]:
            changed = counts.copy()
            changed[old] -= 1
            changed[allowed[place]] += 1
            yield float(highest[place]), replace(roster, counts=changed[:-1].reshape(kinds, -1))
