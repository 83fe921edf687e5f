"""What is left out of a network: parallel edges, and nodes that a taxi cannot reach and leave."""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from taxisim.arrays import Bools, Int64s
from taxisim.network.edges import Edges


def best_of_parallel(edges: Edges, route_by: dict[str, float] | None) -> Edges:
    """One edge from each node to each other: the least in weighted sum, else the fastest.

    An edge with costs counts all day, by its mean time. Without costs, each period has its fastest.
    """
    time = edges.seconds.mean(axis=0)
    columns = edges.costs | {"time": time}
    weight = sum(factor * columns[name] for name, factor in (route_by or {"time": 1}).items())
    edges = edges.take(np.lexsort((edges.metres, time, weight, edges.head, edges.tail)))
    is_first = (np.diff(edges.tail, prepend=-1) != 0) | (np.diff(edges.head, prepend=-1) != 0)
    best = edges.take(is_first)
    if edges.costs or len(best) == len(edges):
        return best
    return replace(best, seconds=np.minimum.reduceat(edges.seconds, np.flatnonzero(is_first), 1))


def connected_part(tail: Int64s, head: Int64s, through: Bools) -> Bools:
    """The largest strongly connected part of the through nodes, and the other nodes that have
    edges both into and out of it. Of equally large parts, the one with the first node."""
    count = len(through)
    inner = through[tail] & through[head]
    links = coo_array((np.ones(inner.sum(), bool), (tail[inner], head[inner])), (count, count))
    _, part = connected_components(links, connection="strong")
    size = np.bincount(part, weights=through)
    core: Bools = through & (part == part[np.argmax(size[part])])
    enters = np.bincount(tail[core[head]], minlength=count) > 0
    leaves = np.bincount(head[core[tail]], minlength=count) > 0
    return core | (~through & enters & leaves)
