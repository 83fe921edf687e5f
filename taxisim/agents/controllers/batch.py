"""`dispatch: batch`: at intervals, the assignment that gets riders their taxis soonest."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.optimize import linear_sum_assignment

from taxisim.agents.controllers.orders import Book
from taxisim.agents.controllers.view import City
from taxisim.config.agents import Batch


class BatchDispatch:
    """It books as many riders as the range allows, with the least total ETA."""

    def __init__(self, config: Batch, booking_range: float) -> None:
        self.interval = config.window
        self._config = config
        self._range = booking_range

    def decide(self, city: City) -> Iterator[Book]:
        fleet = city.taxis
        frees_soon = fleet.bookable & (fleet.free_in < self._config.look_ahead)
        taxis = np.flatnonzero(fleet.vacant | frees_soon)
        if len(taxis) == 0:
            return
        # With a limited range, the oldest riders may all be out of reach and hide the others.
        limit = max(self._config.max_riders, len(taxis)) if math.isinf(self._range) else None
        riders = city.riders(limit)
        ids, origins = riders.id[~riders.hails], riders.origin[~riders.hails]
        eta = fleet.free_in[taxis] + city.travel_time(fleet.node[taxis], origins[:, None])
        in_range = eta <= self._range
        dearer_than_any_plan = eta.max(initial=0) * min(eta.shape) + 1
        rider, taxi = linear_sum_assignment(np.where(in_range, eta, dearer_than_any_plan))
        kept = in_range[rider, taxi]
        yield from map(Book, taxis[taxi[kept]].tolist(), ids[rider[kept]].tolist())
