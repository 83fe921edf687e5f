"""The cheapest way to move vacant taxis from where there are too many to where there are few."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.optimize import linprog

from taxisim.arrays import Floats


def cheapest_flow(supply: ArrayLike, cost: ArrayLike) -> Floats:
    """(m, m): what each place with a surplus sends straight to each place with a deficit.

    The supplies sum to 0. Whole supplies give whole flows.
    """
    net, prices = np.asarray(supply, float), np.asarray(cost, float)
    sources, sinks = np.flatnonzero(net > 0), np.flatnonzero(net < 0)
    tail, head = np.repeat(sources, len(sinks)), np.tile(sinks, len(sources))
    flow = np.zeros((len(net), len(net)))
    flow[tail, head] = edge_flow(net, tail, head, prices[tail, head])
    return np.rint(flow) if np.array_equal(net, np.rint(net)) else flow


def edge_flow(
    supply: Floats, tail: NDArray[np.integer], head: NDArray[np.integer], cost: ArrayLike
) -> Floats:
    """The flow on each edge that carries `supply` at the least cost. Edges have no limits."""
    if not ((supply > 0).any() and (supply < 0).any()):
        return np.zeros(len(tail))
    scale = np.abs(supply[supply != 0]).mean()
    edges = np.arange(len(tail))
    places = (np.concatenate([tail, head]), np.tile(edges, 2))
    balance = sparse.csr_array(
        (np.repeat([1.0, -1.0], len(tail)), places), (len(supply), len(tail))
    )
    # One balance follows from the others. Leaving it out absorbs the rounding in their sum.
    kept = np.arange(len(supply)) != np.argmax(np.abs(supply))
    solution = linprog(cost, A_eq=balance[kept], b_eq=supply[kept] / scale, method="highs-ds")
    if not solution.success:
        raise RuntimeError(f"no cheapest flow was found: {solution.message}")
    flow: Floats = np.maximum(solution.x, 0) * scale
    return flow
