"""Wrapping prepared arrays, uncopied, in the struct that look-ups read."""

import numpy as np

from taxisim.network.graph import Graph
from taxisim.network.routing.arcs import arcs_out
from taxisim.network.routing.disk import NamedArrays
from taxisim.network.routing.query.structs import Labels, Routes


def assemble(graph: Graph, arrays: NamedArrays) -> Routes:
    """`arrays` are those of a table or of hub labels."""
    no_table, no_wide_table = np.empty((0, 0), np.uint16), np.empty((0, 0), np.int32)
    table = arrays.get("table", no_wide_table)
    narrow = table.dtype == np.uint16
    arcs = arcs_out(graph)
    return Routes(
        first_edge=arcs.first,
        head=arcs.neighbour,
        steps=np.ascontiguousarray(graph.steps, np.int32),
        metric=graph.weight is None and bool(graph.through.all()),
        narrow=narrow,
        table=table if narrow else no_table,
        wide_table=no_wide_table if narrow else table,
        turns=arrays.get("turns", no_table),
        weighted=graph.weight is not None,
        cost=arcs.cost,
        through=arcs.through,
        labelled="table" not in arrays,
        outbound=_labels(arrays, "outbound"),
        inbound=_labels(arrays, "inbound"),
    )


def _labels(arrays: NamedArrays, side: str) -> Labels:
    nothing = np.empty(0, np.int64)
    return Labels(
        start=arrays.get(f"{side}_start", nothing),
        end=arrays.get(f"{side}_end", nothing),
        entries=arrays.get(f"{side}_entries", nothing),
    )
