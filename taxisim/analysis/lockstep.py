"""Several searches side by side, whose runs are made in common batches, so that no core is idle.

Each search has a thread, but only one goes on at a time, and always in the same order. So they
need no locks, and what they find depends neither on the cores nor on which run ends first.
"""

import threading
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from taxisim.base.errors import InputError, RunError

T = TypeVar("T")
Item = TypeVar("Item")
Serve = Callable[[Sequence[Item]], Sequence[Any]]
"""Gives an answer for each item."""

_here = threading.local()


class _Abandoned(BaseException):
    """Ends a search that nobody waits for any more."""


class _Search(Generic[T]):
    def __init__(self, call: Callable[[], T]) -> None:
        self.asks_for: Sequence[Any] = ()
        self.is_done = False
        self.result: T
        self.error: BaseException | None = None
        self._answer: Sequence[Any] | BaseException = ()
        self._its_turn, self._our_turn = threading.Semaphore(0), threading.Semaphore(0)
        threading.Thread(target=self._live, args=(call,), daemon=True).start()

    def go_on(self, answer: Sequence[Any] | BaseException) -> None:
        """Until it asks again, or ends."""
        self._answer = answer
        self._its_turn.release()
        while not self._our_turn.acquire(timeout=0.2):  # Windows sees no Ctrl-C during a wait.
            pass
        if self.error:
            raise self.error

    def abandon(self) -> None:
        self._answer = _Abandoned()
        self._its_turn.release()

    def ask(self, items: Sequence[Any]) -> Sequence[Any]:
        self.asks_for = items
        self._our_turn.release()
        return self._wait()

    def _wait(self) -> Sequence[Any]:
        self._its_turn.acquire()
        if isinstance(self._answer, BaseException):
            raise self._answer
        return self._answer

    def _live(self, call: Callable[[], T]) -> None:
        _here.search = self
        try:
            self._wait()
            self.result = call()
        except BaseException as error:
            self.error = error
        self.is_done = True
        self._our_turn.release()


def ask(serve: Serve[Item], items: Sequence[Item]) -> Sequence[Any]:
    """`serve(items)`. Within `side_by_side`, they are served along with the others' items."""
    search: _Search[Any] | None = getattr(_here, "search", None)
    return search.ask(items) if search else serve(items)


def side_by_side(serve: Serve[Any], calls: Sequence[Callable[[], T]]) -> list[T]:
    """The result of each call. The first error ends them all. A call may itself use this."""
    if len(calls) == 1:
        return [calls[0]()]
    searches = [_Search(call) for call in calls]
    try:
        for search in searches:
            search.go_on(())
        while asking := [search for search in searches if not search.is_done]:
            _serve_all(serve, asking)
    finally:
        for search in searches:
            search.abandon()
    return [search.result for search in searches]


def _serve_all(serve: Serve[Any], searches: list[_Search[Any]]) -> None:
    """If runs fail, each search is served alone, so that only those that failed are told so."""
    try:
        answers = iter(ask(serve, [item for search in searches for item in search.asks_for]))
    except (RunError, InputError) as error:
        if len(searches) == 1:
            searches[0].go_on(error)
            return
        for search in searches:
            _serve_all(serve, [search])
        return
    for search in searches:
        search.go_on([next(answers) for _ in search.asks_for])
