"""Notes what each taxi starts to do, and which edge it enters."""

from taxisim.agents.kernel.energy import energy_of
from taxisim.agents.kernel.state import NONE, Log, World
from taxisim.compiled import inlined, kernel


@inlined
def has_room_for_a_step(log: Log) -> bool:
    return log.count + 2 * len(log.last) <= len(log.rows)


@kernel
def note_activity(world: World, taxi: int) -> None:
    """A taxi has one such row a step, the latest. It comes before the edge that it enters."""
    log, fleet, last = world.log, world.fleet, world.log.last[taxi]
    site = world.batteries[taxi].site if world.rules.is_electric else NONE
    now = fleet.activity[taxi], fleet.parties[taxi], fleet.on_duty[taxi], site
    if now == (last.activity, last.parties, last.on_duty, last.site):
        return
    if last.step != world.now:
        log.place[taxi], log.count = log.count, log.count + 1
    last.activity, last.parties, last.on_duty, last.site = now
    last.step, last.node, last.odometer = world.now, fleet.node[taxi], fleet.odometer[taxi]
    last.energy = energy_of(world, taxi) if world.rules.is_electric else 0.0
    log.rows[log.place[taxi]] = last


@kernel
def note_edge(world: World, taxi: int, edge: int) -> None:
    log = world.log
    log.rows[log.count] = log.last[taxi]
    row, log.count = log.rows[log.count], log.count + 1
    row.edge, row.step, row.due = edge, world.now, world.fleet.due[taxi]
    row.odometer = world.fleet.odometer[taxi]
    row.energy = energy_of(world, taxi) if world.rules.is_electric else 0.0


@inlined
def begin_log(world: World) -> None:
    for taxi in range(len(world.log.last) if world.log.is_new else 0):
        note_activity(world, taxi)
    world.log.is_new = False
