"""A day on which the clock changes gets the hours of any other day, so that days line up."""

import numpy as np
import pyarrow as pa

from taxisim.config.units import DAY
from taxisim.model.service import HOUR
from taxisim.runner.jobs import Record


def on_the_clock(record: Record, every: float | None) -> Record:
    """Of an hour that comes twice the busier is kept, and one that is skipped has no requests."""

    def table(name: str) -> pa.Table:
        length = {"hours": HOUR, "periods": every}.get(name)
        return _lined_up(record.table(name), length) if length else record.table(name)

    return Record(record.row, table)


def _lined_up(table: pa.Table, length: float) -> pa.Table:
    clock, time = (table[name].to_numpy() for name in ("time_of_day", "time"))
    # By the clock since the first period. It is never half a day off the time that has passed.
    since = time - time[0]
    since = since + (clock - clock[0] - since + DAY / 2) % DAY - DAY / 2
    if np.allclose(since, time - time[0], atol=1):
        return table
    slots = ((since + clock[0] % length + 1e-3) // length).astype(int).tolist()
    by_requests = sorted(zip(slots, table.to_pylist(), strict=True), key=lambda p: p[1]["requests"])
    busiest, rows = dict(by_requests), list[dict[str, float | None]]()
    nothing = {field.name: 0 for field in table.schema if pa.types.is_integer(field.type)}
    unknown = dict.fromkeys(("share_in_time", "mean_wait", "mean_wait_served"))
    for slot in range(max(slots) + 1):
        start = max(0.0, slot * length - clock[0] % length)
        row = busiest.get(slot) or rows[-1] | nothing | unknown
        rows.append(row | {"time": time[0] + start, "time_of_day": (clock[0] + start) % DAY})
    return pa.Table.from_pylist(rows, table.schema)
