"""Travel times from many nodes to one, where routes are hub labels.

The target's label is spread over an array once. Each time then takes one pass over one label, with
no merge whose every step has to wait for the last.
"""

from numpy import uint64

from taxisim.base.arrays import Int64s
from taxisim.compiled import inlined
from taxisim.compiled.hints import prefetch
from taxisim.network.routing import Routes
from taxisim.network.routing.query.structs import COST_BITS, MAX_COST

_ENTRIES_A_LINE = 8


@inlined
def spread_label(routes: Routes, target: int, from_hub: Int64s) -> None:
    label = routes.inbound
    for item in label.entries[label.start[target] : label.end[target]]:
        from_hub[uint64(item >> COST_BITS)] = item & MAX_COST


@inlined
def clear_label(routes: Routes, target: int, from_hub: Int64s) -> None:
    label = routes.inbound
    for item in label.entries[label.start[target] : label.end[target]]:
        from_hub[uint64(item >> COST_BITS)] = MAX_COST


@inlined
def expect_label(routes: Routes, source: int) -> None:
    label = routes.outbound
    for place in range(label.start[source], label.end[source], _ENTRIES_A_LINE):
        prefetch(label.entries, place)


@inlined
def steps_by_hubs(routes: Routes, source: int, target: int, from_hub: Int64s) -> int:
    label = routes.outbound
    least: int = MAX_COST * (source != target)
    for place in range(label.start[source], label.end[source]):
        item = label.entries[uint64(place)]
        least = min(least, (item & MAX_COST) + from_hub[uint64(item >> COST_BITS)])
    return least
