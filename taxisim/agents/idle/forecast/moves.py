"""One round: vacant taxis go where one more taxi is likeliest to be needed soon.

Around each zone, the requests expected in the time ahead are set against the taxis that are
vacant there, on their way, or about to come free. The chance that these run out is what one more
taxi is worth. Taxis are sent one at a time, while the gain is worth the drive.
"""

import math

from taxisim.agents.idle.forecast.floor import weigh_zones
from taxisim.agents.idle.forecast.rates import estimate_rates, forget_a_little
from taxisim.agents.idle.forecast.state import ONE_FEWER, ONE_MORE, Forecast, Links
from taxisim.agents.idle.vacant import add, clear, send_nearest
from taxisim.agents.kernel.plans import end_of_plan
from taxisim.agents.kernel.state import NEVER, NONE, TAKES_NOW, World
from taxisim.base.arrays import Floats
from taxisim.compiled import inlined, kernel
from taxisim.model.activities import VACANT

_LEAST_GAIN = 0.02
"""Riders. A smaller gain is within the forecast's error."""
_TAXIS_A_LATE_RIDER = 3.0


@inlined
def _spread(links: Links, zone: int, amount: float, totals: Floats) -> None:
    for link in range(links.first[zone], links.first[zone + 1]):
        totals[links.zone[link]] += amount * links.weight[link]


@inlined
def _gathered(links: Links, zone: int, values: Floats) -> float:
    total = 0.0
    for link in range(links.first[zone], links.first[zone + 1]):
        total += links.weight[link] * values[links.zone[link]]
    return total


@kernel
def _time_ahead(world: World, forecast: Forecast) -> float:
    """A mean trip time, or the mean time for which a taxi is vacant, if that is longer."""
    rate, trip = 0.0, forecast.memory.trip_steps / forecast.memory.trips
    for zone in range(len(forecast.rate)):
        rate += forecast.rate[zone]
    vacant: int = world.supply.count[TAKES_NOW]
    return max(trip, min(vacant / rate, forecast.max_drive)) if rate > 0 else trip


@kernel
def _count_taxis(world: World, forecast: Forecast, ahead: float) -> None:
    """A busy taxi counts the less, the later it comes free: half, if that is `ahead` from now."""
    fleet, vacant, count = world.fleet, forecast.vacant, forecast.own_taxis
    clear(vacant)
    for zone in range(len(count)):
        count[zone] = 0
    for taxi in range(len(fleet.node)):
        if not fleet.on_duty[taxi] or world.errands.doing[taxi] != NONE:
            continue
        if fleet.activity[taxi] != VACANT:
            node, free_at = end_of_plan(world, taxi)
            count[vacant.zone_of[node]] += max(0.0, 1 - (free_at - world.now) / (2 * ahead))
        elif fleet.stop_count[taxi] > 0:
            count[vacant.zone_of[fleet.node[taxi]]] += 1  # Its next booking is still some way off.
        elif fleet.target[taxi] != NONE:
            count[vacant.zone_of[fleet.target[taxi]]] += 1
        else:
            count[vacant.zone_of[fleet.node[taxi]]] += 1
            add(vacant, taxi, vacant.zone_of[fleet.node[taxi]])


@kernel
def _count_late_riders(world: World, forecast: Forecast) -> None:
    """Where riders are late, taxis are lacking."""
    fleet = world.fleet
    for taxi in range(len(fleet.node)):
        for place in range(fleet.stop_count[taxi]):
            stop = fleet.stops[taxi, place]
            if stop.step > stop.aim:
                forecast.own_taxis[forecast.vacant.zone_of[stop.node]] -= _TAXIS_A_LATE_RIDER


@inlined
def _chance_of_more(expected: float, taxis: float) -> float:
    """Roughly that a Poisson count exceeds `taxis`, with room for error in what is expected.

    The square root of such a count has the same spread whatever its mean.
    """
    margin = math.sqrt(max(taxis, 0.0) + 0.75) - math.sqrt(expected)
    return expected / (expected + 0.3) / (1 + math.exp(2.5 * margin))


@kernel
def _revalue(forecast: Forecast, zone: int) -> None:
    requests, taxis = forecast.requests_around[zone], forecast.taxis_around[zone]
    for fewer in (ONE_MORE, ONE_FEWER):
        shortage = forecast.share[zone] * _chance_of_more(requests, taxis - fewer)
        change = shortage - forecast.shortage[fewer, zone]
        forecast.shortage[fewer, zone] = shortage
        _spread(forecast.reach.served_by, zone, change, forecast.worth[fewer])


@kernel
def _value_zones(forecast: Forecast, ahead: float) -> None:
    served_by, zones = forecast.reach.served_by, len(forecast.rate)
    for zone in range(zones):
        around = _gathered(served_by, zone, forecast.rate)
        forecast.requests_around[zone] = around * ahead
        forecast.taxis_around[zone] = _gathered(served_by, zone, forecast.own_taxis)
        forecast.share[zone] = (
            forecast.floor.weight[zone] * forecast.rate[zone] / around if around > 0 else 0.0
        )
        forecast.is_settled[zone] = False
        for fewer in (ONE_MORE, ONE_FEWER):
            forecast.shortage[fewer, zone] = forecast.worth[fewer, zone] = 0.0
    for zone in range(zones):
        _revalue(forecast, zone)


@kernel
def _change_taxis(forecast: Forecast, zone: int, change: float) -> None:
    serves = forecast.reach.serves
    _spread(serves, zone, change, forecast.taxis_around)
    for link in range(serves.first[zone], serves.first[zone + 1]):
        _revalue(forecast, serves.zone[link])


@kernel
def _neediest(forecast: Forecast) -> int:
    """NONE once no zone can gain more than the least useful vacant taxi would lose."""
    neediest, most, least = NONE, 0.0, math.inf
    for zone in range(len(forecast.rate)):
        if not forecast.is_settled[zone] and forecast.worth[ONE_MORE, zone] > most:
            neediest, most = zone, forecast.worth[ONE_MORE, zone]
        if forecast.vacant.count[zone] > 0:
            least = min(least, forecast.worth[ONE_FEWER, zone])
    return neediest if most > least + _LEAST_GAIN else NONE


@kernel
def _best_source(forecast: Forecast, target: int) -> int:
    """The zone whose taxi gains most by the move, after the drive; NONE if none gains."""
    best, most, steps = NONE, _LEAST_GAIN, forecast.reach.steps[target]
    for zone in range(len(forecast.rate)):
        gain = forecast.worth[ONE_MORE, target] - forecast.worth[ONE_FEWER, zone]
        gain -= steps[zone] / forecast.max_drive
        if gain > most and forecast.vacant.count[zone] > 0:
            best, most = zone, gain
    return best


@kernel
def _send_taxis(world: World, forecast: Forecast) -> None:
    target = _neediest(forecast)
    while target != NONE:
        source = _best_source(forecast, target)
        if source == NONE:
            forecast.is_settled[target] = True
        else:
            send_nearest(world, forecast.vacant, source, target)
            _change_taxis(forecast, source, -1.0)
            _change_taxis(forecast, target, 1.0)
        target = _neediest(forecast)


@kernel
def send_ahead(world: World, forecast: Forecast) -> None:
    estimate_rates(forecast)
    if forecast.memory.trips > 0:
        ahead = _time_ahead(world, forecast)
        _count_taxis(world, forecast, ahead)
        if world.rules.aim_for != NEVER:
            _count_late_riders(world, forecast)
        weigh_zones(world, forecast.floor, forecast.rate)
        _value_zones(forecast, ahead)
        _send_taxis(world, forecast)
    forget_a_little(forecast)
