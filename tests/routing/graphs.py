"""Graphs to test on, and the answers that igraph gives for them."""

import igraph
import numpy as np
from hypothesis import strategies as st

from taxisim.network.graph import MAX_EDGE_STEPS, Graph


def graph_of(count, pairs, steps, closed=(), weight=None):
    """`pairs` are distinct (tail, head); `closed` are the nodes that are not through."""
    tail, head = np.array(pairs, np.int32).reshape(-1, 2).T
    order = np.lexsort((head, tail))

    def by_edge(values):
        return np.broadcast_to(np.array(values, np.int32), len(order))[order]

    return Graph(
        first_edge=np.searchsorted(tail[order], np.arange(count + 1)).astype(np.int32),
        head=head[order],
        steps=by_edge(steps),
        through=~np.isin(np.arange(count), closed),
        weight=None if weight is None else by_edge(weight),
    )


def ring(count, steps, weight=None):
    """One-way, so that the longest route has count - 1 edges."""
    return graph_of(count, [(i, (i + 1) % count) for i in range(count)], steps, weight=weight)


def town(side, seed=0, weighted=False, closed_share=0.0):
    """A grid whose times differ by direction, with short cuts through nodes that are closed."""
    rng = np.random.default_rng(seed)
    streets = igraph.Graph.Lattice([side, side], circular=False).as_directed().get_edgelist()
    closed = range(side * side, side * side + int(closed_share * side * side))
    for node in closed:
        one, other = rng.choice(side * side, 2, replace=False)
        streets += [(node, one), (one, node), (node, other), (other, node)]
    weight = rng.integers(1, 4, len(streets)) if weighted else None
    return graph_of(closed.stop, streets, rng.integers(1, 7, len(streets)), closed, weight)


@st.composite
def graphs(draw):
    """Directed graphs in which all routes exist. Small costs give ties, large ones wide tables."""
    count = draw(st.integers(2, 14))
    nodes = draw(st.permutations(range(count)))
    closed_count = draw(st.just(0) | st.integers(0, count - 1))
    closed, core = nodes[:closed_count], nodes[closed_count:]
    pairs = set(zip(core, core[1:] + core[:1], strict=True))
    for node in closed:
        pairs |= {(node, draw(st.sampled_from(core))), (draw(st.sampled_from(core)), node)}
    node = st.integers(0, count - 1)
    pairs |= set(draw(st.lists(st.tuples(node, node), min_size=draw(node), max_size=4 * count)))
    pairs = sorted((tail, head) for tail, head in pairs if tail != head)

    def costs():
        cost = st.integers(1, draw(st.sampled_from([1, 2, 3, 20, 30_000, MAX_EDGE_STEPS])))
        return draw(st.lists(cost, min_size=len(pairs), max_size=len(pairs)))

    return graph_of(count, pairs, costs(), closed, costs() if draw(st.booleans()) else None)


def expected_routes_to(graph, target):
    """By node: the steps to `target`, and the first edge on a best route (-1 at the target)."""
    cost = graph.steps if graph.weight is None else graph.weight
    usable = np.flatnonzero(graph.through[graph.head] | (graph.head == target))
    ends = np.column_stack([graph.tail, graph.head])[usable].tolist()
    roads = igraph.Graph(graph.node_count, ends, directed=True)
    least = np.array(roads.distances(target, weights=cost[usable].tolist(), mode="in")[0])
    best = usable[cost[usable] + least[graph.head[usable]] == least[graph.tail[usable]]]
    edges = np.full(graph.node_count, -1)
    nodes, firsts = np.unique(graph.tail[best], return_index=True)
    edges[nodes] = best[firsts]
    steps = np.zeros(graph.node_count, np.int64)
    for node in np.argsort(least)[1:]:
        steps[node] = graph.steps[edges[node]] + steps[graph.head[edges[node]]]
    return steps, edges
