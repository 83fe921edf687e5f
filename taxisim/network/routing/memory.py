"""What is kept in memory between runs."""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

import numpy as np

from taxisim.compiled import Struct

S = TypeVar("S", bound=Struct)

MEMORY_LIMIT = 2_600_000_000
_MAX_GRAPHS = 200


def held_bytes(value: Any) -> int:
    """The size of the arrays in a `Struct`."""
    if isinstance(value, Struct):
        return sum(map(held_bytes, vars(value).values()))
    return value.nbytes if isinstance(value, np.ndarray) else 0


class MemoryCache:
    """Builds each thing once, however many threads ask for it.

    Over `limit` bytes it lets go of the graphs used longest ago, but never of the one at hand.
    A thing that someone else still holds is found again, so it never exists twice.
    """

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self._kept: OrderedDict[str, dict[Struct, int]] = OrderedDict()
        """By graph: its things, and their sizes."""
        self._alive = weakref.WeakValueDictionary[tuple[str, Hashable], Struct]()
        self._books = threading.Lock()
        self._building = threading.RLock()
        self._small = weakref.WeakValueDictionary[str, Any]()

    def get(
        self, graph_key: str, what: Hashable, build: Callable[[], S], is_small: bool = False
    ) -> S:
        """Small things of different graphs are built at the same time, and others one by one."""
        key = graph_key, what
        thing = self._alive.get(key)
        if thing is None:
            with self._lock_of(graph_key) if is_small else self._building:
                thing = self._alive.get(key)
                if thing is None:
                    thing = self._alive[key] = build()
        with self._books:
            self._kept.setdefault(graph_key, {})[thing] = held_bytes(thing)
            self._kept.move_to_end(graph_key)
        self.make_room(graph_key, 0)
        return cast(S, thing)

    def _lock_of(self, graph_key: str) -> Any:
        with self._books:
            return self._small.setdefault(graph_key, threading.RLock())

    def make_room(self, graph_key: str, needed: int) -> None:
        """Let go of other graphs until `needed` more bytes are within the limit."""
        with self._books:
            sizes = {key: sum(things.values()) for key, things in self._kept.items()}
            excess = needed + sum(sizes.values()) - self.limit
            for key, size in sizes.items():
                if (excess > 0 or len(self._kept) > _MAX_GRAPHS) and key != graph_key:
                    del self._kept[key]
                    excess -= size

    @property
    def held(self) -> int:
        with self._books:
            return sum(sum(things.values()) for things in self._kept.values())

    def clear(self) -> None:
        with self._books:
            self._kept.clear()
            self._alive.clear()
