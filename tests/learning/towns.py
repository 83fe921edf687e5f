"""Small towns to learn in."""

import numpy as np

import taxisim

LATTICE = {"kind": "lattice", "side": 10, "travel_time": [10, 30]}
HAILING = {
    "network": LATTICE,
    "demand": {
        "kind": "uniform",
        "rate": 0.04,
        "hot_spots": [{"node": 22, "radius": 2, "origins": 0.7}],
    },
    "fleet": {"size": 15},
    "riders": {"patience": 120},
    "policy": {"dispatch": "hailing"},
    "horizon": "4 h",
    "replicates": 2,
}
OVERLOADED = {
    "network": LATTICE,
    "demand": {"kind": "uniform", "rate": 0.4},
    "fleet": {"size": 12},
    "riders": {"max_wait": 60},
    "policy": {"dispatch": "insertion", "idle": "forecast"},
    "horizon": "2 h",
    "replicates": 2,
}


def recorded(folder, name="trips.csv", days=(4, 5, 6), is_dated=True):
    """Each day has trips of its own, from 08:00 to 09:00."""
    rows = ["time,origin,destination"]
    for day in days:
        rng = np.random.default_rng(day)
        for second in np.sort(rng.integers(0, 3600, 200)):
            time = f"2024-03-0{day} " * is_dated + f"08:{second // 60:02}:{second % 60:02}"
            rows.append(f"{time},{rng.integers(50)},{rng.integers(50, 100)}")
    (folder / name).write_text("\n".join(rows))
    window = {"start": "08:00", "end": "09:00"} | (
        {"days": "all", "lead_in": 0} if is_dated else {}
    )
    demand = {"kind": "trips", "path": folder / name} | window
    config = {key: value for key, value in OVERLOADED.items() if key != "horizon"}
    return config | {"demand": demand, "replicates": 1}


def using(config, path, changes=None):
    return taxisim.load(config, {"policy.idle": "learned", "policy.values": path} | (changes or {}))


def mean(config, column="share_in_time"):
    return np.mean(taxisim.run(config, jobs=1).runs[column].to_numpy())
