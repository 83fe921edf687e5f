"""Least costs to many targets at once.

The targets of a batch lie close together, so their trees of best routes are much alike. One
Dijkstra search puts the nodes in order of their cost to the batch. A few Bellman-Ford sweeps in
that order then settle every target, one in each lane of the processor's vector instructions.
"""

from typing import Any

from numpy import uint32
from numpy.typing import NDArray

from taxisim.arrays import Bools, Int32s, Int64s
from taxisim.compiled import Struct, entry, inlined, kernel
from taxisim.compiled.heap import heap_pop, heap_push
from taxisim.network.routing.arcs import Arcs

LANES = 128
NODE_BITS = 22
_NODE_MASK = 2**NODE_BITS - 1
_UNSEEN = 2**62


class Batch(Struct):
    """A batch of targets, and the working space to settle it."""

    outward: Arcs
    inward: Arcs
    targets: Int32s
    size: int
    taken: Bools
    """By node: it is or was a target."""
    order: Int32s
    """The nodes, by ascending cost to the batch's first target."""
    stale: Bools
    """By node: its costs have fallen since it passed them on."""
    best: Int64s
    heap: Int64s


@entry
def settle_batch(batch: Batch, seed: int, costs: NDArray[Any], ceiling: int) -> None:
    """Take the untaken nodes nearest to `seed` as targets, and fill `costs` (nodes, LANES).

    Costs stop at `ceiling`, which leaves room in their type to add any edge.
    """
    _order_nodes(batch, seed)
    _take_targets(batch)
    _start_lanes(batch, costs, ceiling)
    while _sweep(batch, costs):
        pass


@kernel
def _order_nodes(batch: Batch, seed: int) -> None:
    """Dijkstra's search. It may cut through any node, as the order only affects speed."""
    arcs, best, heap = batch.inward, batch.best, batch.heap
    for node in range(len(best)):
        best[node] = _UNSEEN
    best[seed], heap[0] = 0, seed
    size, done = 1, 0
    while size:
        item = heap_pop(heap, size)
        size -= 1
        cost, node = item >> NODE_BITS, item & _NODE_MASK
        if cost > best[node]:
            continue
        batch.order[done] = node
        done += 1
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            tail, total = uint32(arcs.neighbour[arc]), cost + arcs.cost[arc]
            if total < best[tail]:
                best[tail] = total
                heap_push(heap, size, total << NODE_BITS | tail)
                size += 1


@kernel
def _take_targets(batch: Batch) -> None:
    batch.size = 0
    for node in batch.order:
        if batch.size < LANES and not batch.taken[node]:
            batch.taken[node] = True
            batch.targets[batch.size] = node
            batch.size += 1


@kernel
def _start_lanes(batch: Batch, costs: NDArray[Any], ceiling: int) -> None:
    """Enter the last edge of every route, which alone may lead into a node that is not through."""
    arcs = batch.inward
    for node in range(len(costs)):
        for lane in range(LANES):
            costs[node, lane] = ceiling if lane < batch.size else 0
    for lane in range(batch.size):
        target = batch.targets[lane]
        costs[target, lane] = 0
        for arc in range(arcs.first[target], arcs.first[target + 1]):
            tail = arcs.neighbour[arc]
            costs[tail, lane] = min(costs[tail, lane], arcs.cost[arc])
            batch.stale[tail] = True


@kernel
def _sweep(batch: Batch, costs: NDArray[Any]) -> bool:
    """Pass each stale node's costs on to the nodes before it. False if none was stale."""
    arcs, stale = batch.inward, batch.stale
    worked = False
    for node in batch.order:
        if stale[node] and arcs.through[node]:
            stale[node], worked = False, True
            for arc in range(arcs.first[node], arcs.first[node + 1]):
                tail = uint32(arcs.neighbour[arc])
                stale[tail] |= _relax(costs[tail], costs[uint32(node)], arcs.cost[arc])
    return worked


@inlined
def _relax(costs: NDArray[Any], onward: NDArray[Any], edge_cost: int) -> bool:
    """Lower `costs` to those by way of an edge. The casts keep the vector lanes narrow."""
    narrow = costs.dtype.type
    changes = narrow(0)
    for lane in range(len(costs)):
        old = costs[lane]
        new = min(old, narrow(onward[lane] + edge_cost))
        costs[lane] = new
        changes = narrow(changes | (old ^ new))
    return bool(changes)
