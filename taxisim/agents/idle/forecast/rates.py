"""Where riders are about to ask, by the requests seen so far and the history of other days."""

from taxisim.agents.idle.forecast.state import LONG, SHORT, Forecast
from taxisim.agents.kernel.state import World
from taxisim.compiled import inlined, kernel


@inlined
def note_requests(world: World, forecast: Forecast, first: int) -> None:
    """Take in the incoming requests from `first` on that have been made by now, served or not."""
    memory = forecast.memory
    for place in range(first, world.slots.incoming_done):
        request = world.slots.incoming[place]
        zone = forecast.vacant.zone_of[request.origin]
        memory.requests[SHORT, zone] += 1
        memory.requests[LONG, zone] += 1
        memory.trips += 1
        memory.trip_steps += request.direct + world.rules.boarding + world.rules.alighting


@kernel
def estimate_rates(forecast: Forecast) -> None:
    """The short memory sets the level. One request a zone from the long one steadies the pattern.

    The history is scaled by how busy today has been beside it.
    """
    memory, zones, lately, before = forecast.memory, len(forecast.rate), 0.0, 0.0
    memory.steps += forecast.interval
    memory.usual_requests += memory.usual_now * forecast.interval
    for zone in range(zones):
        lately += memory.requests[SHORT, zone]
        before += memory.requests[LONG, zone]
    borrowed = min(1.0, zones / before) if before > 0 else 0.0
    level = lately / memory.steps / (lately + borrowed * before) if lately > 0 else 0.0
    busier = (lately + zones) / (memory.usual_requests + zones)
    for zone in range(zones):
        rate = level * (memory.requests[SHORT, zone] + borrowed * memory.requests[LONG, zone])
        if len(memory.usual) > 0:
            rate += memory.trust * (busier * memory.usual[zone] - rate)
        forecast.rate[zone] = rate


@kernel
def forget_a_little(forecast: Forecast) -> None:
    memory = forecast.memory
    for span in (SHORT, LONG):
        for zone in range(len(forecast.rate)):
            memory.requests[span, zone] *= memory.kept[span]
    memory.steps *= memory.kept[SHORT]
    memory.usual_requests *= memory.kept[SHORT]
    memory.trips *= memory.kept[LONG]
    memory.trip_steps *= memory.kept[LONG]


@kernel
def expected_growth(forecast: Forecast) -> float:
    """The requests of the time ahead for each one now, by the history. 1 without one."""
    memory, ahead = forecast.memory, 0.0
    for rate in memory.usual:
        ahead += rate
    return 1 + memory.trust * (ahead / memory.usual_now - 1) if memory.usual_now > 0 else 1.0
