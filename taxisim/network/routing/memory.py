"""What is kept in memory between runs."""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

import numpy as np

from taxisim.compiled import Struct

S = TypeVar("S", bound=Struct)


def held_bytes(value: Any) -> int:
    """The size of the arrays in a `Struct`."""
    if isinstance(value, Struct):
        return sum(map(held_bytes, vars(value).values()))
    return value.nbytes if isinstance(value, np.ndarray) else 0


class MemoryCache:
    """Builds each thing once, however many threads ask for it.

    Over `limit` bytes it lets go of what was used longest ago, but for the things of the graph at
    hand. A thing that someone else still holds is found again, so it never exists twice.
    """

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self._kept: OrderedDict[tuple[str, Hashable], Struct] = OrderedDict()
        self._alive = weakref.WeakValueDictionary[tuple[str, Hashable], Struct]()
        self._books = threading.Lock()
        self._building = threading.Lock()

    def get(self, graph_key: str, what: Hashable, build: Callable[[], S]) -> S:
        key = graph_key, what
        thing = self._alive.get(key)
        if thing is None:
            with self._building:
                thing = self._alive.get(key)
                if thing is None:
                    thing = self._alive[key] = build()
        with self._books:
            is_new = key not in self._kept
            self._kept[key] = thing
            self._kept.move_to_end(key)
        if is_new:
            self.make_room(graph_key, 0)
        return cast(S, thing)

    def make_room(self, graph_key: str, needed: int) -> None:
        """Let go of other graphs' things until `needed` more bytes are within the limit."""
        with self._books:
            excess = needed + sum(map(held_bytes, self._kept.values())) - self.limit
            for key in list(self._kept):
                if excess > 0 and key[0] != graph_key:
                    excess -= held_bytes(self._kept.pop(key))

    def clear(self) -> None:
        with self._books:
            self._kept.clear()
            self._alive.clear()
