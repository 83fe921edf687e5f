"""The values file: a row for each node and time of day, and what they were learned from."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pydantic import BaseModel, ConfigDict, NonNegativeFloat, PositiveFloat, ValidationError

from taxisim.base.arrays import Floats
from taxisim.base.errors import InputError
from taxisim.config.units import DAY
from taxisim.network.graph import Network

_KEY = b"taxisim.values"
_HOUR = 3600.0


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Streets(_Record):
    """Tells one network from another."""

    digest: str
    nodes: int
    seconds: list[PositiveFloat]
    """Of some edges."""
    geographic: bool


class Seen(_Record):
    """Tells whether the trips of a run are those that were learned from."""

    dates: list[str] = []
    marks: list[list[int]] = []
    """For each day, of some of its trips: the second of the day and a check sum of the places."""


class Round(_Record):
    """A point of the learning curve. Round 0 is before any learning."""

    round: int
    runs: int
    share_in_time: float


class About(_Record):
    format: Literal[1] = 1
    streets: Streets
    seen: Seen
    fleet_size: int
    selects: bool
    seed: int
    wait: float
    horizon: PositiveFloat
    """A rider this many seconds ahead counts 1/e."""
    days: list[NonNegativeFloat]
    """By slot of the day: how many days were seen of it."""
    hails: bool
    sharpness: list[NonNegativeFloat]
    """By slot: how strongly taxis prefer a place where they are worth more."""
    curve: list[Round] = []


@dataclass(frozen=True, eq=False)
class ValueTable:
    worth: Floats
    """(slots of the day, nodes): the riders in time that one more vacant taxi would add."""
    requests: Floats
    """The same shape: the usual requests a second."""
    about: About

    @property
    def slot(self) -> float:
        return DAY / len(self.worth)

    @property
    def usual(self) -> Floats:
        """By node: in proportion to the requests of all times of day."""
        return np.asarray(self.requests.sum(axis=0))

    def slot_at(self, time_of_day: float) -> int:
        return int(time_of_day // self.slot) % len(self.worth)

    def worth_at(self, time_of_day: Floats | float, nodes: np.ndarray) -> Floats:
        """A row is for the middle of its slot."""
        row, part = np.divmod(np.asarray(time_of_day) / self.slot - 0.5, 1)
        before, later = ((row.astype(int) + n) % len(self.worth) for n in (0, 1))
        return np.asarray((1 - part) * self.worth[before, nodes] + part * self.worth[later, nodes])


def as_stored(requests: Floats) -> Floats:
    """Rounded as in the file, since the forecast's zones follow from them."""
    return np.asarray((_HOUR * requests).astype(np.float32).astype(float) / _HOUR)


def as_rows(table: ValueTable, network: Network) -> pa.Table:
    slots, nodes = table.worth.shape
    node = np.tile(np.arange(nodes), slots)
    xy = np.full((nodes, 2), np.nan) if network.xy is None else network.xy
    columns = {
        "time_of_day": np.repeat(np.arange(slots) * table.slot, nodes),
        "node": network.ids.take(node),
        **{axis: pa.array(xy[node, i], from_pandas=True) for i, axis in enumerate("xy")},
        "value": table.worth.ravel().astype(np.float32),
        "requests_per_hour": (_HOUR * table.requests).ravel().astype(np.float32),
    }
    return pa.table(columns, metadata={_KEY: table.about.model_dump_json()})


def has_values(path: Path) -> bool:
    with suppress(OSError, pa.ArrowException):
        return _KEY in (pq.read_schema(path).metadata or {})
    return False


def read_values(path: Path) -> tuple[ValueTable, pa.Table]:
    """The table, and the rows of its first slot, which have the nodes."""
    try:
        rows = pq.ParquetFile(path).read()
        about = About.model_validate_json((rows.schema.metadata or {})[_KEY])
        shape = len(about.days), about.streets.nodes
        times, worth, requests = (
            rows[name].to_numpy().astype(float).reshape(shape)
            for name in ("time_of_day", "value", "requests_per_hour")
        )
        nodes = rows.select(["node", "x", "y"]).slice(0, shape[1])
    except (OSError, KeyError, ValueError, ValidationError, pa.ArrowException):
        raise InputError(f"{path} is not a whole file of values from `taxisim learn`.") from None
    same_nodes = pa.chunked_array(nodes["node"].chunks * shape[0]).equals(rows["node"])
    if not same_nodes or (times != np.arange(shape[0])[:, None] * (DAY / shape[0])).any():
        raise InputError(f"{path}: the rows are not in the order that `taxisim learn` gave them.")
    if not all(((each >= 0) & (each < 1e6)).all() for each in (worth, requests)):
        raise InputError(f"{path}: a value or a number of requests is missing, negative or huge.")
    return ValueTable(worth, requests / _HOUR, about), nodes
