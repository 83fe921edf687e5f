"""MPC's solver beside a global search, differential evolution, on the same costs."""

import numpy as np
from scipy.optimize import differential_evolution

import taxisim
from taxisim.macro.city import city_of, initial_state
from taxisim.macro.mpc import Predictive
from taxisim.macro.optimiser import Optimiser, Situation, open_optimiser
from taxisim.macro.plant import moments

MOMENTS = (0, 600, 1200, 1800, 2400)
_EXACT = {"control.strategy": "mpc", "control.noise.demand": 0.0, "control.noise.state": 0.0}
_WHOLE_HOUR = {"control.step": 300.0, "control.prediction_steps": 12, "control.control_steps": 12}


def compare_solver(config: taxisim.Config) -> list[dict]:
    """Per cent saved against sending no taxis: by MPC's plans, and by one plan for the hour."""
    short = _compare(config.scenario.changed(_EXACT), MOMENTS)
    [whole] = _compare(config.scenario.changed(_EXACT | _WHOLE_HOUR), (0,))
    return [*({"plan": "MPC's"} | row for row in short), {"plan": "whole hour"} | whole]


def _compare(scenario, times: tuple[int, ...]) -> list[dict]:
    city, control = city_of(scenario, scenario.meeting, scenario.meeting), scenario.control
    rng, rows = np.random.default_rng(0), []
    with open_optimiser(city, control, lambda: None) as optimiser:
        mpc = Predictive(city, control, optimiser, scenario.horizon, rng)

        def dispatch(state, time):
            orders = mpc.orders(state, time)
            if time in times:
                most = scenario.fleet.size / control.step
                savings = _savings(optimiser, mpc.situation(state, time), mpc.plan, most)
                rows.append({"time": time} | savings)
            return orders

        start = initial_state(city, scenario, scenario.fleet.size)
        for moment in moments(city, scenario, start, dispatch, rng):
            if moment.time > times[-1]:
                break
    return rows


def _savings(optimiser: Optimiser, situation: Situation, plan: np.ndarray, most: float) -> dict:
    """The search's scale has room for rates of 0, small ones, and the whole fleet in a step."""

    def cost(point: np.ndarray) -> float:
        return optimiser.cost(situation, most * np.maximum(point, 0) ** 3)

    bounds = [(-0.3, 1)] * plan.size
    best = differential_evolution(cost, bounds, maxiter=150, popsize=10, tol=1e-5, seed=0)
    idle = cost(np.zeros(plan.size))
    costs = {"solver": optimiser.cost(situation, plan), "global_search": best.fun}
    return {name: round(100 * (1 - float(each) / idle), 2) for name, each in costs.items()}
