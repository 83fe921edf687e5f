"""From a settled batch to its rows of the table."""

from typing import Any

from numpy import uint32, uint64
from numpy.typing import NDArray

from taxisim.arrays import Int32s, Int64Grid, Int64s, UInt16Grid, UInt16s
from taxisim.compiled import entry, kernel
from taxisim.network.routing.table.sweeps import LANES, Batch

_BLOCK = 128


@entry
def copy_rows(batch: Batch, costs: NDArray[Any], table: NDArray[Any]) -> None:
    """Transpose the lanes into their targets' rows, by blocks that stay in the cache."""
    for first in range(0, len(costs), _BLOCK):
        block = costs[first : first + _BLOCK]
        for lane in range(batch.size):
            row = table[batch.targets[lane], first : first + _BLOCK]
            for node in range(len(block)):
                row[uint64(node)] = block[uint64(node), uint64(lane)]


@entry
def follow_routes(
    batch: Batch, costs: Int64Grid, steps: Int32s, turns: UInt16Grid, table: NDArray[Any]
) -> int:
    """Where costs are not times: choose the turns, add up their steps, and return the most."""
    _choose_turns(batch, costs, turns)
    longest = 0
    for lane in range(batch.size):
        target = batch.targets[lane]
        _add_up_steps(batch, target, steps, turns[target], batch.best)
        for node in range(len(costs)):
            table[target, node] = batch.best[node]
            longest = max(longest, batch.best[node])
    return longest


@kernel
def _choose_turns(batch: Batch, costs: Int64Grid, turns: UInt16Grid) -> None:
    """Going backwards through a node's edges leaves the first that is on a best route."""
    arcs, chosen = batch.outward, batch.heap
    for node in range(len(costs)):
        first = arcs.first[node]
        for arc in range(arcs.first[node + 1] - 1, first - 1, -1):
            head, cost = uint32(arcs.neighbour[arc]), arcs.cost[arc]
            through = arcs.through[head]
            for lane in range(LANES):
                onward = costs[head, lane]
                fits = (onward + cost == costs[node, lane]) & (through | (onward == 0))
                chosen[lane] = arc - first if fits else chosen[lane]
        for lane in range(batch.size):
            target = uint32(batch.targets[lane])
            turns[target, node] = 0 if node == target else chosen[lane]


@kernel
def _add_up_steps(batch: Batch, target: int, steps: Int32s, turns: UInt16s, total: Int64s) -> None:
    """Follow each node's route as far as a node whose total is known, then work back."""
    arcs, path = batch.outward, batch.heap
    for node in range(len(total)):
        total[node] = -1
    total[target] = 0
    for start in batch.order:
        node, length = start, 0
        while total[uint32(node)] < 0:
            path[length] = node
            length += 1
            node = arcs.neighbour[uint32(arcs.first[uint32(node)] + turns[uint32(node)])]
        so_far = total[uint32(node)]
        for place in range(length - 1, -1, -1):
            passed = uint32(path[place])
            so_far += steps[uint32(arcs.first[passed] + turns[passed])]
            total[passed] = so_far
