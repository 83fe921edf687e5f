"""Receding-horizon control: plan ahead, carry out the first step, and plan again."""

import numpy as np

from taxisim.base.arrays import Floats
from taxisim.config.macro import Control
from taxisim.macro.city import City
from taxisim.macro.demand import Schedule
from taxisim.macro.dynamics import State
from taxisim.macro.noise import disturbed
from taxisim.macro.optimiser import Optimiser, Situation


class Predictive:
    """Follows the cheapest, by its own model, of the solver's plan, its last plan and no dispatch.

    The problem is not convex, so the solver's plan can be the worst of them. If the solve fails,
    the choice is between the other two.
    """

    def __init__(
        self,
        city: City,
        control: Control,
        optimiser: Optimiser,
        end: float,
        rng: np.random.Generator,
    ) -> None:
        self.solves = self.failed_solves = 0
        self._city, self._control, self._optimiser, self._rng = city, control, optimiser, rng
        self._end = np.inf if control.past_horizon else end
        self.plan: Floats = np.zeros((control.control_steps, len(city.layout.dispatches.source)))

    def orders(self, state: State, time: float) -> Floats:
        situation = self.situation(state, time)
        carried_on = np.vstack([self.plan[1:], self.plan[-1:]])
        plans = [np.zeros_like(carried_on), carried_on]
        self.solves += 1
        if (solved := self._optimiser.solve(situation, carried_on)) is None:
            self.failed_solves += 1
        else:
            plans.append(solved)
        self.plan = min(plans, key=lambda plan: self._optimiser.cost(situation, plan))
        return np.asarray(self.plan[0])

    def situation(self, state: State, time: float) -> Situation:
        seconds, count = self._optimiser.seconds, self._optimiser.step_count
        counted = np.clip((self._end - time) / seconds - np.arange(count), 0, 1)
        cars, passengers = (
            self._forecast(trips, time) for trips in (self._city.cars, self._city.passengers)
        )
        return Situation(state, cars, passengers, counted)

    def _forecast(self, trips: Schedule, time: float) -> Floats:
        count, ahead = self._optimiser.step_count, self._control.prediction_steps
        ones = np.ones((ahead, len(trips.origin)))
        errors = disturbed(ones, self._control.noise.demand, self._rng)
        return trips.during(time, self._optimiser.seconds, count) * errors.repeat(count // ahead, 0)
