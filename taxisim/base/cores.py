"""The cores that the command may use for work before its runs, which is one unless it says so."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from taxisim.base.feedback import progress

T = TypeVar("T")

_count = 1


@contextmanager
def using_cores(count: int) -> Iterator[None]:
    global _count
    before, _count = _count, count
    try:
        yield
    finally:
        _count = before


def on_cores(task: str, work: Callable[[T], None], items: Sequence[T]) -> None:
    """In threads, so `work` has to free the GIL. The first item goes alone, as it may compile."""
    alone = 1 if _count > 1 and len(items) > 2 else len(items)
    for item in items[:alone]:
        work(item)
    if others := items[alone:]:
        with progress(task, len(others)) as advance, ThreadPoolExecutor(_count) as threads:
            for _ in threads.map(work, others):
                advance(1)
