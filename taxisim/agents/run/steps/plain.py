"""The time step with the nearest taxi as the only dispatcher, and no rounds."""

from taxisim.agents.dispatch.nearest.step import dispatch_nearest
from taxisim.agents.kernel.log import begin_log, has_room_for_a_step
from taxisim.agents.kernel.state import World
from taxisim.agents.kernel.step import begin_step, end_step, review_fleet
from taxisim.compiled import entry


@entry
def advance(world: World, until: int) -> None:
    """Run the steps before `until`, or as many as the log has room for."""
    begin_log(world)
    if world.orders.review_fleet:
        review_fleet(world)
    while world.now < until and has_room_for_a_step(world.log):
        begin_step(world)
        dispatch_nearest(world)
        end_step(world)
