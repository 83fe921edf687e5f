"""Small maps from the coordinates in the result tables."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from matplotlib.axes import Axes

import taxisim

_KM_A_DEGREE = 111.2


def first_run_nodes(results: taxisim.Results) -> pa.Table:
    nodes = results["nodes"]
    return nodes.filter(pc.equal(nodes["run_id"], results.runs["run_id"][0]))


def kilometres(places: pa.Table, nodes: pa.Table) -> np.ndarray:
    """(2, places): east and north of the nodes' median."""
    longitude, latitude = (np.median(nodes[name]) for name in "xy")
    east = (places["x"].to_numpy() - longitude) * np.cos(np.radians(latitude))
    return _KM_A_DEGREE * np.array([east, places["y"].to_numpy() - latitude])


def as_map(axes: Axes, title: str) -> None:
    axes.set(aspect="equal", xlabel="km")
    axes.grid(False)
    axes.set_title(title, fontsize=10, loc="left")
