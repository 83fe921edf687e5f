"""A file with a place a row, such as stops: a table, a GIS layer, or a GTFS feed's stops.txt."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from taxisim.base.arrays import Floats, Int32s
from taxisim.base.errors import InputError
from taxisim.base.notes import Notes
from taxisim.base.wording import distance
from taxisim.config.tables import TableKeys
from taxisim.demand.snapping import PointIndex, boardable_index, describe_extent
from taxisim.network.graph import Network
from taxisim.readers.earth import are_degrees, conversion_from
from taxisim.readers.maps.formats import map_format, read_layer
from taxisim.readers.maps.layer import Wanted
from taxisim.readers.tables.ids import positions
from taxisim.readers.tables.table import Table, open_table

_NODE = ("node", "node_id")
_LON = ("lon", "longitude", "lng", "long", "stop_lon", "stop_longitude")
_LAT = ("lat", "latitude", "stop_lat", "stop_latitude")
_X, _Y = ("x", "x_coord", "easting"), ("y", "y_coord", "northing")
_WKT = ("geometry", "wkt", "the_geom")
PLACE_COLUMNS = (*_NODE, *_LON, *_LAT, *_X, *_Y, *_WKT)
_USUAL_KEYS = TableKeys()


@dataclass(frozen=True, eq=False)
class Places:
    nodes: Int32s
    """By row: the node at which riders can board there. -1 if the network has none."""
    table: Table
    """For the other columns."""
    notes: Notes


def read_places(
    path: Path,
    network: Network,
    what: str,
    max_snap: float = 200.0,
    keys: TableKeys = _USUAL_KEYS,
    layer: str | None = None,
    roles: tuple[str, ...] = (),
) -> Places:
    """`what` is the config's key, such as "stops". It is refused if no place is on the network.

    `roles` are the other columns that `keys` may name.
    """
    if map_format(path):
        wanted = Wanted(what, ("Point", "Polygon"), (what.rpartition(".")[2][:4],), layer)
        found = read_layer(path, wanted, keys.encoding)
        xy = _in_degrees(path, _middles(path, found.shapes), found.crs)
        table = found.table(keys.columns, what) if roles else found.table()
        table.file.allow_roles(roles)
        table.file.ignore(keys.ignore, may_be_absent=True)
        return Places(_snapped(path, xy, network, max_snap), table, found.notes)
    file = open_table(path, keys, what, (*PLACE_COLUMNS, *roles))
    file.allow_roles(["node", "lon", "lat", "x", "y", *roles])
    file.ignore(keys.ignore, may_be_absent=bool(roles))
    table = file.read()
    if node := _node_column(table):
        named = positions(table.ids(node), network.ids)
        nodes = np.where(network.boardable[named], named, -1).astype(np.int32)
        if (nodes < 0).all():
            raise InputError(f"{path}: no {node} is a node of the network where riders can board.")
        return Places(nodes, table, table.notes)
    return Places(_snapped(path, _coordinates(table), network, max_snap), table, table.notes)


def _node_column(table: Table) -> str | None:
    has_chosen_others = "node" not in table.file.mapped and {*table.file.mapped} & {*PLACE_COLUMNS}
    return None if has_chosen_others else table.find(*_NODE)


def _coordinates(table: Table) -> Floats:
    pairs = [(_LON, _LAT), (_X, _Y)][:: -1 if "x" in table.file.mapped else 1]
    for names in pairs:
        x, y = (table.find(*each) for each in names)
        if x and y:
            return np.column_stack([table.numbers(name, allow_missing=True) for name in (x, y)])
    if not (column := table.find(*_WKT)):
        raise table.file.lacks("place, as `lon` and `lat` or as `node`,", "lon: ..., lat: ...")
    import shapely

    values = table.raw(column)
    parse = shapely.from_wkb if pa.types.is_binary(values.type) else shapely.from_wkt
    shapes = parse(values.to_numpy(zero_copy_only=False), on_invalid="ignore")
    table.refuse(shapely.is_missing(shapes), column, "is not a shape in WKT")
    return _middles(table.path, shapes)


def _middles(path: Path, shapes: np.ndarray) -> Floats:
    """NaN for a feature without a shape."""
    import shapely

    if (shapely.get_num_geometries(shapes) > 1).any():
        raise InputError(f"{path}: a feature has several parts. Give each place one of its own.")
    points, rows = shapely.get_coordinates(shapely.centroid(shapes), return_index=True)
    xy = np.full((len(shapes), 2), np.nan)
    xy[rows] = points
    return xy


def _in_degrees(path: Path, xy: Floats, crs: str | None) -> Floats:
    if crs is None:
        return xy
    if (conversion := conversion_from(crs)) is None:
        raise InputError(f'{path}: the coordinate system "{crs[:60]}" is not known.')
    return np.column_stack(conversion[1].transform(*xy.T.tolist()))


def _snapped(path: Path, xy: Floats, network: Network, max_snap: float) -> Int32s:
    """Coordinates that cannot be degrees are in the system of the network's files."""
    if (index := boardable_index(network)) is None:
        raise InputError(
            f"{path}: the places have coordinates, but the network's nodes have none. Set "
            "network.nodes, or give a column `node`."
        )
    is_known = np.isfinite(xy).all(axis=1)
    if not is_known.any():
        raise InputError(f"{path}: no row has coordinates.")
    if network.to_degrees and are_degrees(xy[is_known]).mean() < 0.5:
        xy = np.column_stack(network.to_degrees.transform(*xy.T.tolist()))
    nodes = index.nearest(xy, max_snap)
    if (nodes < 0).all():
        raise InputError(f"{path}: {_why_none_is_near(xy[is_known], index, max_snap)}")
    return nodes


def _why_none_is_near(xy: Floats, index: PointIndex, max_snap: float) -> str:
    said = f"no place is within {distance(max_snap)} of the network"
    if (index.nearest(xy[:, ::-1], max_snap) >= 0).any():
        return f"{said}, but some are with their two coordinates exchanged. Check the headings."
    return f"{said}. They lie from {describe_extent(xy)}, and it from {describe_extent(index.xy)}."
