"""Remembers how far each node is from the queue.

Where one district starves while taxis roam the others, a taxi would go through all the queues only
to learn again that none is in range. A search that fails leaves its result at the node. The next
taxi there has only to allow for the queues that have started since.
"""

from taxisim.agents.kernel.state import NONE, SHARES, World
from taxisim.compiled import inlined, kernel
from taxisim.network.routing import travel_time


@inlined
def note_new_queue(world: World, node: int) -> None:
    distances = world.distances
    distances.newcomers[distances.newcomer_count % len(distances.newcomers)] = node
    distances.newcomer_count += 1


@inlined
def remember_distance(world: World, node: int, least: int) -> None:
    world.distances.least[node] = least
    world.distances.known_up_to[node] = world.distances.newcomer_count


@kernel
def forget_distances(world: World) -> None:
    for node in range(len(world.distances.known_up_to)):
        world.distances.known_up_to[node] = NONE


@kernel
def least_distance(world: World, node: int) -> int:
    """No queued booker is nearer than this. It is 0 where a search would be as quick."""
    distances = world.distances
    known, count = distances.known_up_to[node], distances.newcomer_count
    queues = world.queue.node_count[0] + world.queue.node_count[SHARES]
    if known == NONE or count - known > min(queues, len(distances.newcomers)):
        return 0
    least: int = distances.least[node]
    for entry in range(known, count):
        newcomer = distances.newcomers[entry % len(distances.newcomers)]
        least = min(least, travel_time(world.roads.routes, node, newcomer))
    remember_distance(world, node, least)
    return least
