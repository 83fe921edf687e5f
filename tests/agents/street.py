"""A straight two-way street, on which runs can be worked out by hand."""

import taxisim


def write(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")
    return path


def street(folder, trips, starts, settings=None, columns="", edges=None, edge_columns=""):
    """Nodes 0 to 9 lie 10 s apart. A trip is (time, origin, destination, *columns)."""
    if edges is None:
        edges = [(a, b, 10) for node in range(9) for a, b in [(node, node + 1), (node + 1, node)]]
    config = {
        "network": {
            "kind": "file",
            "path": write(folder / "edges.csv", f"source,target,travel_time{edge_columns}", edges),
        },
        "demand": {
            "kind": "trips",
            "path": write(folder / "trips.csv", f"time,origin,destination{columns}", trips),
        },
        "fleet": {
            "size": len(starts),
            "start": "file",
            "start_path": write(folder / "starts.csv", "node", [[node] for node in starts]),
        },
        "policy": {"idle": "stay"},
        "horizon": 400,
        "replicates": 1,
        "output": {"requests": True},
    }
    return taxisim.load(config, settings)


def rides(config, **options):
    """(taxi, pick-up time, drop-off time) of each request."""
    requests = taxisim.run(config, **options).requests.to_pylist()
    return [(row["taxi"], row["pickup_time"], row["dropoff_time"]) for row in requests]


def positions(config, time, **options):
    results = taxisim.run(taxisim.load(config, {"output.snapshots": [time]}), **options)
    return results["snapshots"]["node"].to_pylist()
