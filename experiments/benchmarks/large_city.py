"""A made-up city of any size, as the files that a planner would bring to `taxisim init`."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

BLOCK, MEAN_TRIP = 100.0, 3000.0
"""Metres."""
CORNER, METRES_A_DEGREE = np.array([10.0, 50.0]), np.array([71_500.0, 111_200.0])
BY_HOUR = np.array([3, 2, 1, 1, 1, 2, 4, 7, 9, 7, 6, 6, 6, 6, 6, 7, 8, 9, 9, 8, 7, 6, 5, 4])


def write_city(folder: Path, nodes: int, requests: int) -> tuple[Path, Path]:
    """The files of its edges and of a day's trips. That of the nodes lies beside them."""
    rng, side = np.random.default_rng(0), round(nodes**0.5)
    xy = BLOCK * (np.indices((side, side)).reshape(2, -1).T + rng.uniform(-0.2, 0.2, (side**2, 2)))
    lon, lat = (CORNER + xy / METRES_A_DEGREE).T
    tables = {"nodes": {"id": np.arange(side**2), "lon": lon, "lat": lat}}
    tables["edges"] = streets(side, xy, rng)
    for name, columns in tables.items():
        pyarrow.csv.write_csv(pa.table(columns), folder / f"{name}.csv")
    pq.write_table(pa.table(trips(BLOCK * (side - 1), requests, rng)), folder / "trips.parquet")
    return folder / "edges.csv", folder / "trips.parquet"


def streets(side: int, xy: np.ndarray, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """A grid in which every 10th street is fast, every 50th faster, and some others have gaps."""
    node = np.arange(side**2).reshape(side, side)
    one = np.append(node[:, :-1], node.T[:, :-1])
    other = np.append(node[:, 1:], node.T[:, 1:])
    street = np.tile(np.repeat(np.arange(side), side - 1), 2)
    speed = np.select([street % 50 == 0, street % 10 == 0], [70, 45], 25) / 3.6
    kept = (street % 10 == 0) | (rng.random(len(one)) > 0.15)
    metres = np.linalg.norm(xy[one] - xy[other], axis=1)
    return {
        "source": np.append(one[kept], other[kept]),
        "target": np.append(other[kept], one[kept]),
        "length_m": np.tile(metres[kept].round(1), 2),
        "travel_time_s": np.tile((metres / speed)[kept].round(1), 2),
    }


def trips(width: float, count: int, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Most start near the centre, and there are two rush hours."""
    origin = rng.normal(width / 2, width / 6, (count, 2))
    destination = origin + rng.normal(0, MEAN_TRIP / (np.pi / 2) ** 0.5, (count, 2))
    seconds = 3600 * (rng.choice(24, count, p=BY_HOUR / BY_HOUR.sum()) + rng.random(count))
    columns = {"pickup_datetime": np.datetime64("2025-03-04") + np.sort(seconds).astype("m8[s]")}
    for end, places in {"pickup": origin, "dropoff": destination}.items():
        inside = width - np.abs(width - np.abs(places))
        lon, lat = (CORNER + inside / METRES_A_DEGREE).T
        columns |= {f"{end}_longitude": lon, f"{end}_latitude": lat}
    return columns
