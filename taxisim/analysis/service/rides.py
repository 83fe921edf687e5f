"""A scenario's requests, for the floors that theory puts under a fleet and under a cost."""

import numpy as np

from taxisim.analysis.service.trials import ServiceScenario
from taxisim.model.interface import model_of
from taxisim.runner.runner import Runner
from taxisim.theory.least_fleet import Rides


def rides_of(runner: Runner, plain: ServiceScenario, replicate: int = 0) -> Rides:
    """Of one run of `plain`, which has `output.requests`."""
    inputs, settled = runner.inputs(plain)
    run = model_of(settled).simulate(inputs, settled, replicate, lambda done: None)
    requests = run.tables["requests"].sort_by("request_time")
    asked, direct = (requests[name].to_numpy() for name in ("request_time", "direct_time"))
    room = np.ones(len(requests))
    if plain.model == "agents":
        room[requests["open_to_sharing"].to_numpy()] = 1 / plain.fleet.most_parties
    return Rides(asked, direct, room)
