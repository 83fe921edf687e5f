import numpy as np
from scipy.sparse.csgraph import shortest_path


def ring_city(folder, nodes=12, seed=0):
    """A one-way ring with some short cuts and uneven demand: config, edge times and weights."""
    rng = np.random.default_rng(seed)
    has_edge = np.roll(np.eye(nodes, dtype=bool), 1, axis=1) | (rng.random((nodes, nodes)) < 0.2)
    edges = rng.integers(1, 7, (nodes, nodes)) * (has_edge & ~np.eye(nodes, dtype=bool))
    weights = rng.integers(1, 9, (nodes, 2))
    write(
        folder / "edges.csv",
        "source,target,travel_time",
        [(*at, edges[*at]) for at in np.argwhere(edges)],
    )
    write(folder / "weights.csv", "id,origin,destination", [(i, *w) for i, w in enumerate(weights)])
    config = {
        "network": {"kind": "file", "path": folder / "edges.csv"},
        "demand": {"kind": "weighted", "path": folder / "weights.csv", "rate": 0.5},
    }
    return config, edges, np.outer(*weights.T) * (1.0 - np.eye(nodes))


def write(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")
    return path


def times_of(edges):
    return shortest_path(edges.astype(float))
